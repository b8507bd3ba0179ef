//! Samples a shape into a field.
//!
//! One distance at the centre of a cube can prove that the whole cube lies beyond the band. So the work grows
//! with the area of the surface, not with the volume.

use anyhow::{Result, ensure};
use glam::UVec3;
use rayon::prelude::*;

use super::{
    block::{
        BLOCK_SAMPLES, Block, CONSTANTS, CUBE, INSIDE, OUTSIDE, PAGE_SIDE, SIDE, constant_pages, page_counts,
    },
    field::Field,
    mip::Mip,
    palette::PaletteBuilder,
    quantizer::Quantizer,
};
use crate::geometry::{DistanceFunction, DistanceSample, cell_at, cell_count, cell_index, cells_of};

/// The number of pages that are sampled in one parallel batch.
const BATCH: usize = 512;

impl Field {
    /// Samples and compresses `shape`. Blocks whose samples differ by at most `tolerance` cells are merged.
    /// `on_progress` gets the number of pages done, and the total.
    pub fn encode(
        shape: &DistanceFunction,
        quantizer: Quantizer,
        tolerance: f32,
        on_progress: impl Fn(usize, usize),
    ) -> Result<Self> {
        let sampler = Sampler { shape, quantizer };
        let counts = page_counts(shape.lattice);
        let mut page_table = vec![OUTSIDE; cell_count(counts)];
        let mut near_surface = Vec::new();
        for (corner, side, constant) in sampler.classify_pages(counts) {
            match constant {
                None => near_surface.push(cell_index(corner, counts)),
                Some(OUTSIDE) => {}
                Some(page) => cells_of((counts - corner).min(UVec3::splat(side)))
                    .for_each(|offset| page_table[cell_index(corner + offset, counts)] = page),
            }
        }
        near_surface.sort_unstable();

        let mut pages = constant_pages();
        let mut palette = PaletteBuilder::new(quantizer, tolerance);
        for (batch, page_indices) in near_surface.chunks(BATCH).enumerate() {
            on_progress(batch * BATCH, near_surface.len());
            let sampled: Vec<_> = page_indices
                .par_iter()
                .map(|&page_index| sampler.page(cell_at(page_index, counts)))
                .collect();
            for (&page_index, blocks) in page_indices.iter().zip(sampled) {
                let page = std::array::from_fn(|index| palette.entry(&blocks[index]));
                page_table[page_index] =
                    pages[..CONSTANTS].iter().position(|known| *known == page).unwrap_or_else(|| {
                        pages.push(page);
                        pages.len() - 1
                    }) as u32;
            }
        }
        let blocks = palette.blocks;
        ensure!(
            blocks[CONSTANTS..].iter().flatten().any(|&code| code <= quantizer.max_code() / 2),
            "no sample lies inside it: it is open, or thinner than a cell; try --thicken 1"
        );
        let DistanceFunction { lattice, color, material, .. } = *shape;
        let field = Self {
            lattice,
            quantizer,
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

    /// The mean and the 99th percentile of the absolute error at the probes, in cells.
    fn error_at(&self, probes: &[DistanceSample]) -> [f32; 2] {
        let mut errors: Vec<f32> =
            probes.par_iter().map(|probe| (self.distance(probe.point) - probe.distance).abs()).collect();
        errors.sort_unstable_by(f32::total_cmp);
        let mean = errors.iter().copied().map(f64::from).sum::<f64>() / errors.len().max(1) as f64;
        [mean as f32, errors.get(errors.len() * 99 / 100).copied().unwrap_or(0.0)]
    }
}

struct Sampler<'a> {
    shape: &'a DistanceFunction,
    quantizer: Quantizer,
}

impl Sampler<'_> {
    /// Samples the centre of a cube that is `side` samples wide. Also returns `INSIDE` or `OUTSIDE` if that
    /// proves the whole cube to be beyond the band.
    fn classify_cube(
        &self,
        corner: UVec3,
        side: u32,
        near: Option<DistanceSample>,
    ) -> (DistanceSample, Option<u32>) {
        let half = (side - 1) as f32 / 2.0;
        let point = corner.as_vec3() + half;
        let distance = (self.shape.distance)(point, near);
        let is_far = distance.abs() > half * 3f32.sqrt() + self.quantizer.band;
        (DistanceSample { point, distance }, is_far.then_some(if distance < 0.0 { INSIDE } else { OUTSIDE }))
    }

    /// Subdivides the grid of pages as an octree. Returns each leaf's corner and side, in pages, and the
    /// constant page that fills it. A leaf without a constant page is a single page that must be sampled.
    fn classify_pages(&self, counts: UVec3) -> Vec<(UVec3, u32, Option<u32>)> {
        let (mut classified, mut pending) = (Vec::new(), vec![UVec3::ZERO]);
        for side in (0..=counts.max_element().next_power_of_two().ilog2()).rev().map(|level| 1 << level) {
            let classify = |&corner: &UVec3| {
                (corner, side, self.classify_cube(corner * PAGE_SIDE, side * PAGE_SIDE, None).1)
            };
            let (done, rest): (Vec<_>, Vec<_>) =
                pending.par_iter().map(classify).partition(|cube| cube.2.is_some() || side == 1);
            classified.extend(done);
            let octants = rest
                .iter()
                .flat_map(|cube| cells_of(UVec3::splat(2)).map(move |octant| cube.0 + octant * side / 2));
            pending = octants.filter(|corner| corner.cmplt(counts).all()).collect();
        }
        classified
    }

    /// Samples the blocks of one page.
    fn page(&self, page: UVec3) -> Vec<Block> {
        let (constants, mut near) = (self.quantizer.constant_blocks(), None);
        let block = |offset| {
            let corner = page * PAGE_SIDE + offset * SIDE;
            let (centre, constant) = self.classify_cube(corner, SIDE, near);
            near = Some(centre);
            constant.map_or_else(|| self.block(corner, centre), |id| constants[id as usize])
        };
        cells_of(CUBE).map(block).collect()
    }

    /// Samples one block. It skips the shape's distance function wherever the centre or a neighbour proves
    /// that a sample is beyond the band.
    fn block(&self, corner: UVec3, centre: DistanceSample) -> Block {
        let mut known = [centre; BLOCK_SAMPLES];
        std::array::from_fn(|index| {
            let point = (corner + cell_at(index, CUBE)).as_vec3();
            // The previous sample along the first axis that has one.
            let near = if index == 0 { centre } else { known[index - (1 << (index.trailing_zeros() & !1))] };
            let beyond = [centre, near]
                .into_iter()
                .find(|known| known.distance.abs() - known.point.distance(point) >= self.quantizer.band);
            known[index] = beyond.unwrap_or_else(|| DistanceSample {
                point,
                distance: (self.shape.distance)(point, Some(near)),
            });
            self.quantizer.encode(known[index].distance)
        })
    }
}
