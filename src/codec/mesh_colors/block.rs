//! One block's way to quantised coefficients and back.
//!
//! A block is 8 x 8 samples, less the diagonals that the face's edge cuts off; or up to 8 samples of an edge. Its rows
//! are transformed, each at its own length, and then the columns of the results. The first coefficient of each
//! transform is a mean, so that blocks of any size can predict each other.

use std::{f64::consts::PI, sync::LazyLock};

use glam::{UVec2, Vec3};

/// The tables of the JPEG standard's annex K.
const LUMA: [[u8; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];
const CHROMA: [[u8; 4]; 4] = [[17, 18, 24, 47], [18, 21, 26, 66], [24, 26, 56, 99], [47, 66, 99, 99]];
/// An edge's steps, as a share of the table's. They count in the units of its mean.
const EDGE_STEPS: f32 = 0.1;

/// Rows of Y'CbCr.
pub type Samples = [[Vec3; 8]; 8];

/// For each length, the orthonormal DCT-II.
static COSINES: LazyLock<[[[f32; 8]; 8]; 9]> = LazyLock::new(|| {
    let cosine = |length: f64, k: f64, n: f64| {
        ((if k == 0.0 { 1.0 } else { 2.0 } / length).sqrt() * (PI / length * (n + 0.5) * k).cos()) as f32
    };
    std::array::from_fn(|length| {
        std::array::from_fn(|k| std::array::from_fn(|n| cosine(length.max(1) as f64, k as f64, n as f64)))
    })
});

pub struct Shape {
    /// How long each row is, and each column.
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// Where each coefficient lies, in zig-zag order, and its steps.
    pub scan: Vec<(UVec2, Vec3)>,
}

impl Shape {
    /// With `diagonals` left of its 15.
    pub fn of_face(diagonals: usize, quality: u8) -> Self {
        let rows: Vec<usize> = (0..diagonals.min(8)).map(|row| (diagonals - row).min(8)).collect();
        let mean_row = rows.iter().sum::<usize>() as f32 / rows.len() as f32;
        // A mean is smaller than the coefficient that the tables are made for.
        let gain = |at: UVec2| {
            (if at.x == 0 { mean_row } else { 1.0 }
                * if at.y == 0 { rows[at.x as usize] as f32 } else { 1.0 })
            .sqrt()
        };
        let scan = zig_zag()
            .filter(|at| (at.element_sum() as usize) < diagonals)
            .map(|at| (at, steps(at, quality) / gain(at)))
            .collect();
        Self { columns: rows.clone(), rows, scan }
    }

    pub fn of_edge(length: usize, quality: u8) -> Self {
        let gain =
            |index: u32| EDGE_STEPS * 8f32.sqrt() / if index == 0 { (length as f32).sqrt() } else { 1.0 };
        let scan = (0..length as u32)
            .zip(zig_zag())
            .map(|(index, at)| (UVec2::new(index, 0), steps(at, quality) * gain(index)))
            .collect();
        Self { rows: vec![length], columns: Vec::new(), scan }
    }

    pub fn forwards(&self, block: &mut Samples) {
        self.along_rows(block, forwards);
        self.along_columns(block, forwards);
    }

    pub fn backwards(&self, block: &mut Samples) {
        self.along_columns(block, backwards);
        self.along_rows(block, backwards);
    }

    fn along_rows(&self, block: &mut Samples, transform: fn(&[Vec3]) -> [Vec3; 8]) {
        block.iter_mut().zip(&self.rows).for_each(|(row, &length)| *row = transform(&row[..length]));
    }

    fn along_columns(&self, block: &mut Samples, transform: fn(&[Vec3]) -> [Vec3; 8]) {
        for (column, &length) in self.columns.iter().enumerate() {
            let values = transform(&block.map(|row| row[column])[..length]);
            block.iter_mut().zip(values).for_each(|(row, value)| row[column] = value);
        }
    }
}

fn forwards(values: &[Vec3]) -> [Vec3; 8] {
    let cosines = &COSINES[values.len()];
    let mut sums =
        cosines.map(|wave| values.iter().zip(wave).map(|(value, weight)| value * weight).sum::<Vec3>());
    sums[0] *= cosines[0][0];
    sums
}

fn backwards(coefficients: &[Vec3]) -> [Vec3; 8] {
    let mut values = [coefficients[0]; 8];
    for (coefficient, wave) in
        coefficients.iter().zip(&COSINES[coefficients.len()]).skip(1).filter(|pair| *pair.0 != Vec3::ZERO)
    {
        values.iter_mut().zip(wave).for_each(|(value, weight)| *value += coefficient * weight);
    }
    values
}

fn zig_zag() -> impl Iterator<Item = UVec2> {
    let place = |diagonal: u32, step: u32| {
        if diagonal.is_multiple_of(2) { [step, diagonal - step] } else { [diagonal - step, step] }
    };
    (0..15)
        .flat_map(move |diagonal| (0..=diagonal).map(move |step| UVec2::from(place(diagonal, step))))
        .filter(|at| at.max_element() < 8)
}

/// Scaled as libjpeg does it.
fn steps(at: UVec2, quality: u8) -> Vec3 {
    let [x, y] = at.to_array().map(|part| part as usize);
    let quality = f32::from(quality);
    let chroma = CHROMA.get(y).and_then(|row| row.get(x)).copied().unwrap_or(99);
    let scale = if quality < 50.0 { 50.0 / quality } else { 2.0 - quality / 50.0 };
    (Vec3::from([LUMA[y][x], chroma, chroma].map(f32::from)) * scale).max(Vec3::ONE)
}
