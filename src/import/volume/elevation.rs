//! Builds a terrain from a heightmap, with layers of rock and soil, and a ground cover that depends on
//! altitude and slope.

use std::io::Cursor;

use anyhow::{Context, Result, ensure};
use glam::{Mat3, UVec2, Vec3};

use super::raster::{Raster, Samples};
use crate::{
    files,
    geometry::{Cells, Stack, Style, Volume, cell_count, cell_index, cells_of, dense_size},
    import::scalar::Scalar,
};

const MAX_PIXELS: usize = 1 << 26;
/// Deflate cannot compress this well, so a header that claims more pixels per byte is wrong.
const MAX_PIXELS_PER_BYTE: usize = 2048;
const BEDROCK: u16 = 1;
const ROCK: u16 = 2;
const SOIL: u16 = 3;
const GRASS: u16 = 4;
const FOREST: u16 = 5;
const SNOW: u16 = 6;
/// The sRGB colour of each label, from `BEDROCK` to `SNOW`.
const COLORS: [u32; 6] = [0x5c5660, 0xa08e7c, 0x74553a, 0x8fa655, 0x4f7a48, 0xf2f4f8];

pub fn parse_png(bytes: &[u8]) -> Result<Raster> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().context("not a PNG file")?;
    let info = reader.info();
    let (color, depth) = reader.output_color_type();
    let size = dense_size([info.width, info.height, 1].map(u64::from))?;
    ensure!(
        color == png::ColorType::Grayscale && depth as u8 >= 8,
        "an elevation raster is grey, with 8 or 16 bits, and this is {color:?} with {}",
        depth as u8
    );
    ensure!(
        cell_count(size) <= MAX_PIXELS_PER_BYTE * bytes.len(),
        "it claims more pixels than a file of its size can hold"
    );
    let scalar = if depth as u8 == 8 { Scalar::U8 } else { Scalar::U16 };
    files::check_memory((cell_count(size) * scalar.bytes()) as u64)?;
    let mut pixels = vec![0; cell_count(size) * scalar.bytes()];
    reader.next_frame(&mut pixels).context("the file is damaged or cut short")?;
    Ok(Raster { size, samples: Samples::from_binary(pixels, 0, size, scalar, true)?, axes: Mat3::IDENTITY })
}

/// A terrain as a label in every cell, with the colour of each label.
pub fn dense_terrain(raster: &Raster, relief: Option<u32>) -> Result<(Raster, Vec<Option<[u8; 3]>>)> {
    let Volume { size, cells, axes, styles } = terrain(raster, raster.axes, relief)?;
    let Cells::Stacks(stack) = cells else { unreachable!("a terrain is made of stacks") };
    let size = dense_size(size.to_array().map(u64::from)).context("as voxels")?;
    let mut bytes = vec![0; cell_count(size)];
    for column in cells_of(size.with_z(1)) {
        for (label, heights) in stack(column.truncate()).spans() {
            heights.for_each(|z| bytes[cell_index(column.with_z(z.into()), size)] = label as u8);
        }
    }
    let colors = [None].into_iter().chain(styles.iter().map(|(_, style)| Some(style.color))).collect();
    Ok((Raster { size, samples: Samples { scalar: Scalar::U8, bytes }, axes }, colors))
}

/// `relief` is the height in cells from the lowest point to the highest. The top of the picture is north, so
/// its rows run against the y axis. Pixels with no data get the lowest height.
pub fn terrain(raster: &Raster, axes: Mat3, relief: Option<u32>) -> Result<Volume> {
    let (size, count) = (raster.size.truncate(), cell_count(raster.size));
    ensure!(count <= MAX_PIXELS, "it has {count} pixels, and the limit for a terrain is {MAX_PIXELS}");
    let values = || (0..count).map(|index| raster.samples.value(index));
    let (min, max) =
        values().flatten().fold((f64::MAX, f64::MIN), |(min, max), value| (min.min(value), max.max(value)));
    ensure!(min <= max, "none of its heights is a number");
    let relief = relief.unwrap_or(size.max_element().div_ceil(8)) as f32;
    // The heights are normalised to run from 0 to 1.
    let heights: Vec<f32> = values()
        .map(|value| value.filter(|_| min < max).map_or(0.0, |value| ((value - min) / (max - min)) as f32))
        .collect();
    let base = (relief / 6.0).ceil() + 3.0;
    let height = (base + relief) as u32 + 1;
    let stack = move |column: UVec2| {
        let height_at = |x: u32, y: u32| heights[(y.min(size.y - 1) * size.x + x.min(size.x - 1)) as usize];
        let altitude = height_at(column.x, column.y);
        let UVec2 { x, y } = column;
        let slope = relief
            * f32::hypot(
                height_at(x + 1, y) - height_at(x.saturating_sub(1), y),
                height_at(x, y + 1) - height_at(x, y.saturating_sub(1)),
            )
            / 2.0;
        let cover = match altitude - 0.06 * slope {
            0.68.. => SNOW,
            _ if slope > 0.6 + 1.6 * (1.0 - altitude) => ROCK,
            ..0.12 => GRASS,
            _ => FOREST,
        };
        let ground = (base + relief * altitude).round() as u16;
        let mut stack = Stack::default();
        for (label, top) in [
            (BEDROCK, ground / 2),
            (ROCK, ground - 3),
            (if cover == ROCK { ROCK } else { SOIL }, ground - 2),
            (cover, ground),
            (0, height as u16),
        ] {
            stack.fill(label, top);
        }
        stack
    };
    Ok(Volume {
        size: size.extend(height),
        cells: Cells::Stacks(Box::new(stack)),
        axes: axes * Mat3::from_diagonal(Vec3::new(1.0, -1.0, 1.0)),
        styles: (BEDROCK..).zip(COLORS.map(Style::solid)).collect(),
    })
}
