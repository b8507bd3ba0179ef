//! A file with four dimensions: a volume for each step of time.

use std::{io::Read, path::Path};

use anyhow::{Result, ensure};
use glam::{Mat3, UVec3};

use super::{
    gzip::MAX_HEADER_BYTES,
    raster::{Raster, Samples},
    source::Source,
    storage::{FrameStore, Layout, Location},
};
use crate::{
    files,
    geometry::{MAX_FRAMES, cell_count, dense_size},
    import::scalar::Scalar,
};

/// What a header says of such a file.
pub struct Series {
    /// The lengths of the axes, from the one that varies fastest in the file.
    pub sides: [u64; 4],
    pub time_axis: usize,
    /// Whether the other axes come in the order z, y, x.
    pub is_z_fastest: bool,
    pub scalar: Scalar,
    pub is_big_endian: bool,
    /// A slope and an intercept that turn the stored numbers into values.
    pub scaling: Option<[f32; 2]>,
    /// As in [`Raster`].
    pub axes: Mat3,
    pub location: Location,
}

/// The start of a file, gunzipped, which holds any header. What cannot be read is left for a later read to report.
pub fn head(path: &Path) -> Option<Vec<u8>> {
    let file = path.is_file().then(|| files::open(path).ok()).flatten()?;
    let reader: Box<dyn Read> = match files::extension(path).as_str() {
        "gz" => Box::new(flate2::read::MultiGzDecoder::new(file)),
        _ => Box::new(file),
    };
    let mut head = Vec::new();
    (reader.take(MAX_HEADER_BYTES).read_to_end(&mut head).is_ok() || !head.is_empty()).then_some(head)
}

impl Series {
    pub fn frame_count(&self) -> usize {
        self.sides[self.time_axis] as usize
    }

    /// Checks the size against the limits and the file, and gets ready to read frames.
    pub fn open(self, source: &mut Source) -> Result<OpenSeries> {
        let mut space = self.sides.to_vec();
        let frame_count = space.remove(self.time_axis);
        ensure!(
            (1..=MAX_FRAMES as u64).contains(&frame_count),
            "it has {frame_count} frames, and there can be from 1 to {MAX_FRAMES}"
        );
        if self.is_z_fastest {
            space.reverse();
        }
        let size = dense_size([space[0], space[1], space[2]])?;
        let layout = Layout {
            frame_count: self.frame_count(),
            frame_cells: cell_count(size),
            run_cells: self.sides[..self.time_axis].iter().product::<u64>() as usize,
            cell_bytes: self.scalar.bytes(),
        };
        Ok(OpenSeries { store: FrameStore::open(&self.location, layout, source)?, size, series: self })
    }
}

pub struct OpenSeries {
    series: Series,
    pub size: UVec3,
    store: FrameStore,
}

impl OpenSeries {
    pub fn frame(&self, frame: usize) -> Result<Raster> {
        let Series { scalar, is_big_endian, axes, .. } = self.series;
        let mut samples =
            Samples::from_binary(self.store.frame(frame)?, 0, self.size, scalar, is_big_endian)?;
        if self.series.is_z_fastest {
            samples = samples.transposed(self.size);
        }
        Ok(Raster { size: self.size, samples: samples.scaled(self.series.scaling), axes })
    }
}
