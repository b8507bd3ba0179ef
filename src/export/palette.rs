//! Colour quantisation: reduces paints to a small palette, with a variant of median cut (Heckbert, 1982) that
//! splits at the mean.

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::geometry::Paint;

/// A paint with the number of voxels that have it.
type Weighted = (Paint, u64);

pub struct Palette {
    pub paints: Vec<Paint>,
    /// For each original paint, the index in `paints` that replaces it.
    pub entries: FxHashMap<Paint, u8>,
}

impl Palette {
    /// Fits a palette of `size` entries. It is lossless if there are no more paints than that. Paints with
    /// different materials are never merged.
    pub fn fit(voxels: impl Iterator<Item = Weighted>, size: usize) -> Self {
        let mut counts = BTreeMap::<_, u64>::new();
        voxels.for_each(|(paint, uses)| *counts.entry((paint.material, paint)).or_default() += uses);
        let mut counts: Vec<Weighted> = counts.into_iter().map(|((_, paint), uses)| (paint, uses)).collect();
        let mut clusters: Vec<Cluster> =
            counts.chunk_by_mut(|a, b| a.0.material == b.0.material).map(Cluster::new).collect();
        while clusters.len() < size {
            let splittable = (0..clusters.len()).filter(|&index| clusters[index].members.len() > 1);
            let Some(worst) = splittable.max_by(|&a, &b| {
                clusters[a].squared_error.max_element().total_cmp(&clusters[b].squared_error.max_element())
            }) else {
                break;
            };
            let halves = clusters.remove(worst).split();
            clusters.extend(halves);
        }
        clusters.sort_by_key(Cluster::paint);
        let entries = clusters
            .iter()
            .zip(0..=u8::MAX)
            .flat_map(|(cluster, entry)| cluster.members.iter().map(move |member| (member.0, entry)));
        Self { entries: entries.collect(), paints: clusters.iter().map(Cluster::paint).collect() }
    }
}

/// The paints that one palette entry replaces.
struct Cluster<'a> {
    members: &'a mut [Weighted],
    mean: DVec3,
    /// The summed squared distance from the mean, in each channel.
    squared_error: DVec3,
}

impl<'a> Cluster<'a> {
    fn new(members: &'a mut [Weighted]) -> Self {
        let sum = |term: &dyn Fn(DVec3) -> DVec3| {
            members
                .iter()
                .map(|&(paint, uses)| term(paint.rgb.map(f64::from).into()) * uses as f64)
                .sum::<DVec3>()
        };
        let mean = sum(&|color| color) / sum(&|_| DVec3::ONE);
        Self { mean, squared_error: sum(&|color| (color - mean) * (color - mean)), members }
    }

    /// Splits the cluster at its mean, in the channel with the largest error.
    fn split(self) -> [Self; 2] {
        let channel = self.squared_error.max_position();
        self.members.sort_by_key(|member| member.0.rgb[channel]);
        let darker =
            self.members.partition_point(|member| f64::from(member.0.rgb[channel]) < self.mean[channel]);
        <[_; 2]>::from(self.members.split_at_mut(darker.clamp(1, self.members.len() - 1))).map(Self::new)
    }

    fn paint(&self) -> Paint {
        Paint { rgb: self.mean.round().to_array().map(|part| part as u8), ..self.members[0].0 }
    }
}
