//! Sampling a shape. Cubes that are far from its surface are settled by their centres, so the work follows the surface.

use anyhow::{Result, ensure};
use glam::UVec3;
use rayon::prelude::*;

use super::{
    Block, CUBE, Curve, Field, INSIDE, Mip, OUTSIDE, PAGE_SAMPLES, SIDE, constant_pages, page_counts,
    palette::Palette,
};
use crate::geometry::{Sample, Shape, cell_at, cell_count, cell_index, cells_of};

/// Pages are sampled side by side, this many at a time.
const BATCH: usize = 512;

impl Field {
    /// Blocks that differ by no more than `similar` cells are merged. `on_progress` is told the pages done, and of all.
    pub fn encode(
        shape: &Shape,
        curve: Curve,
        similar: f32,
        on_progress: impl Fn(usize, usize),
    ) -> Result<Self> {
        let sampler = Sampler { shape, curve };
        let counts = page_counts(shape.lattice);
        let mut page_table = vec![OUTSIDE; cell_count(counts)];
        let mut near_surface = Vec::new();
        for (corner, side, verdict) in sampler.survey(counts) {
            match verdict {
                None => near_surface.push(cell_index(corner, counts)),
                Some(OUTSIDE) => {}
                Some(page) => cells_of((counts - corner).min(UVec3::splat(side)))
                    .for_each(|offset| page_table[cell_index(corner + offset, counts)] = page),
            }
        }
        near_surface.sort_unstable();

        let mut pages = constant_pages();
        let mut palette = Palette::new(curve, similar);
        for (batch, places) in near_surface.chunks(BATCH).enumerate() {
            on_progress(batch * BATCH, near_surface.len());
            let sampled: Vec<_> =
                places.par_iter().map(|&place| sampler.page(cell_at(place, counts))).collect();
            for (&place, blocks) in places.iter().zip(sampled) {
                let page = std::array::from_fn(|index| palette.entry(&blocks[index]));
                page_table[place] = pages[..2].iter().position(|known| *known == page).unwrap_or_else(|| {
                    pages.push(page);
                    pages.len() - 1
                }) as u32;
            }
        }
        let blocks = palette.blocks;
        ensure!(
            blocks[2..].iter().flatten().any(|&code| code <= curve.top() / 2),
            "no sample lies inside it: it is open, or thinner than a cell; try --thicken 1"
        );
        let Shape { lattice, color, material, .. } = *shape;
        let field = Self {
            lattice,
            curve,
            color,
            material,
            error: [0.0; 2],
            mip: Mip::of(shape),
            page_table,
            pages,
            blocks,
        };
        Ok(Self { error: field.error_at(&shape.probes), ..field })
    }

    fn error_at(&self, probes: &[Sample]) -> [f32; 2] {
        let mut errors: Vec<f32> =
            probes.par_iter().map(|probe| (self.distance(probe.point) - probe.distance).abs()).collect();
        errors.sort_unstable_by(f32::total_cmp);
        let mean = errors.iter().copied().map(f64::from).sum::<f64>() / errors.len().max(1) as f64;
        [mean as f32, errors.get(errors.len() * 99 / 100).copied().unwrap_or(0.0)]
    }
}

struct Sampler<'a> {
    shape: &'a Shape,
    curve: Curve,
}

impl Sampler<'_> {
    /// The centre of a cube of samples, and the side that they all lie on if none is in the band.
    fn judge(&self, corner: UVec3, side: u32, near: Option<Sample>) -> (Sample, Option<u32>) {
        let half = (side - 1) as f32 / 2.0;
        let point = corner.as_vec3() + half;
        let distance = (self.shape.distance)(point, near);
        let is_far = distance.abs() > half * 3f32.sqrt() + self.curve.band;
        (Sample { point, distance }, is_far.then_some(if distance < 0.0 { INSIDE } else { OUTSIDE }))
    }

    /// Cuts the pages into cubes: a corner, a side and a verdict. Those with no verdict are single pages.
    fn survey(&self, counts: UVec3) -> Vec<(UVec3, u32, Option<u32>)> {
        let (mut settled, mut open) = (Vec::new(), vec![UVec3::ZERO]);
        for side in (0..=counts.max_element().next_power_of_two().ilog2()).rev().map(|level| 1 << level) {
            let verdict = |&corner: &UVec3| {
                (corner, side, self.judge(corner * PAGE_SAMPLES, side * PAGE_SAMPLES, None).1)
            };
            let (done, rest): (Vec<_>, Vec<_>) =
                open.par_iter().map(verdict).partition(|cube| cube.2.is_some() || side == 1);
            settled.extend(done);
            let octants = rest
                .iter()
                .flat_map(|cube| cells_of(UVec3::splat(2)).map(move |octant| cube.0 + octant * side / 2));
            open = octants.filter(|corner| corner.cmplt(counts).all()).collect();
        }
        settled
    }

    fn page(&self, page: UVec3) -> Vec<Block> {
        let (constants, mut near) = (self.curve.constant_blocks(), None);
        let block = |place| {
            let corner = page * PAGE_SAMPLES + place * SIDE;
            let (centre, verdict) = self.judge(corner, SIDE, near);
            near = Some(centre);
            verdict.map_or_else(|| self.block(corner, centre), |side| constants[side as usize])
        };
        cells_of(CUBE).map(block).collect()
    }

    fn block(&self, corner: UVec3, centre: Sample) -> Block {
        let mut known = [centre; 64];
        std::array::from_fn(|index| {
            let point = (corner + cell_at(index, CUBE)).as_vec3();
            // The neighbour along the first axis that has one.
            let near = if index == 0 { centre } else { known[index - (1 << (index.trailing_zeros() & !1))] };
            let beyond = [centre, near]
                .into_iter()
                .find(|known| known.distance.abs() - known.point.distance(point) >= self.curve.band);
            known[index] = beyond
                .unwrap_or_else(|| Sample { point, distance: (self.shape.distance)(point, Some(near)) });
            self.curve.encode(known[index].distance)
        })
    }
}
