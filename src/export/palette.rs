//! Paints reduced to a small palette by median cut (Heckbert, 1982).

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::geometry::Paint;

/// A paint with the number of voxels that have it.
type Weighted = (Paint, u64);

pub struct Palette {
    pub paints: Vec<Paint>,
    /// The place in `paints` of each of the original ones.
    pub entries: FxHashMap<Paint, u8>,
}

impl Palette {
    /// Loses nothing if there are at most `size` paints. Materials are never merged.
    pub fn fit(voxels: impl Iterator<Item = Weighted>, size: usize) -> Self {
        let mut counts = BTreeMap::<_, u64>::new();
        voxels.for_each(|(paint, uses)| *counts.entry((paint.material, paint)).or_default() += uses);
        let mut counts: Vec<Weighted> = counts.into_iter().map(|((_, paint), uses)| (paint, uses)).collect();
        let mut groups: Vec<Group> =
            counts.chunk_by_mut(|a, b| a.0.material == b.0.material).map(Group::new).collect();
        while groups.len() < size {
            let splittable = (0..groups.len()).filter(|&index| groups[index].members.len() > 1);
            let Some(worst) = splittable
                .max_by(|&a, &b| groups[a].spread.max_element().total_cmp(&groups[b].spread.max_element()))
            else {
                break;
            };
            let halves = groups.remove(worst).split();
            groups.extend(halves);
        }
        groups.sort_by_key(Group::paint);
        let entries = groups
            .iter()
            .zip(0..=u8::MAX)
            .flat_map(|(group, entry)| group.members.iter().map(move |member| (member.0, entry)));
        Self { entries: entries.collect(), paints: groups.iter().map(Group::paint).collect() }
    }
}

struct Group<'a> {
    members: &'a mut [Weighted],
    mean: DVec3,
    /// The summed squared distance from the mean, in each channel.
    spread: DVec3,
}

impl<'a> Group<'a> {
    fn new(members: &'a mut [Weighted]) -> Self {
        let sum = |term: &dyn Fn(DVec3) -> DVec3| {
            members
                .iter()
                .map(|&(paint, uses)| term(paint.rgb.map(f64::from).into()) * uses as f64)
                .sum::<DVec3>()
        };
        let mean = sum(&|color| color) / sum(&|_| DVec3::ONE);
        Self { mean, spread: sum(&|color| (color - mean) * (color - mean)), members }
    }

    fn split(self) -> [Self; 2] {
        let channel = self.spread.max_position();
        self.members.sort_by_key(|member| member.0.rgb[channel]);
        let darker =
            self.members.partition_point(|member| f64::from(member.0.rgb[channel]) < self.mean[channel]);
        <[_; 2]>::from(self.members.split_at_mut(darker.clamp(1, self.members.len() - 1))).map(Self::new)
    }

    fn paint(&self) -> Paint {
        Paint { rgb: self.mean.round().to_array().map(|part| part as u8), ..self.members[0].0 }
    }
}
