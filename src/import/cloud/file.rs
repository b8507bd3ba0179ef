//! Opens a PLY file, and streams its points in blocks.

use std::{
    io::{BufRead, BufReader, Cursor},
    path::Path,
};

use anyhow::{Result, ensure};

use super::{
    binary,
    header::{Element, Encoding, Header},
    text,
};
use crate::{files, import::scalar::Scalar};

/// A frame's points are all in memory at once.
const MAX_POINTS: u64 = 1 << 27;
/// The limit on a file that has to be converted to UTF-8 with line feeds first.
const MAX_CONVERTED_BYTES: u64 = 2 << 30;

pub struct PlyFile {
    pub header: Header,
    reader: Box<dyn BufRead>,
    length: u64,
}

impl PlyFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = files::open(path)?;
        let length = file.metadata()?.len();
        let mut reader: Box<dyn BufRead> = Box::new(BufReader::new(file));
        let first_line = reader.fill_buf()?.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let is_converted = !first_line.trim_ascii().eq_ignore_ascii_case(b"ply");
        if is_converted {
            let start = files::decode_text(&reader.fill_buf()?.iter().copied().take(8).collect::<Vec<_>>());
            ensure!(
                start.to_lowercase().starts_with("ply"),
                "not a PLY file: it does not begin with \"ply\""
            );
            reader = Box::new(Cursor::new(files::decode_text(&files::read(path, MAX_CONVERTED_BYTES)?)));
        }
        let header = Header::read(&mut reader)?;
        ensure!(
            !is_converted || header.encoding == Encoding::Text,
            "its header has been saved as text, which damages its binary data"
        );
        Ok(Self { header, reader, length })
    }

    fn vertices(&self) -> Option<&Element> {
        self.header.elements.iter().find(|element| element.name == "vertex")
    }

    /// The type of the colours, if the points have any.
    pub fn color_scalar(&self) -> Option<Scalar> {
        let vertices = self.vertices()?;
        vertices.scalar_of(5).and(vertices.scalar_of(4)).and(vertices.scalar_of(3))
    }

    /// The number of points, once it has been checked against the file's length and the limit.
    pub fn point_count(&self) -> Result<usize> {
        self.header.check_counts(self.length)?;
        let count = self.vertices().map_or(0, |vertices| vertices.count);
        ensure!(count <= MAX_POINTS, "it has {count} points, and the limit for a frame is {MAX_POINTS}");
        Ok(count as usize)
    }

    /// Hands out all points as x, y, z, red, green and blue. The colours are only read `with_colors`.
    pub fn read(mut self, with_colors: bool, on_points: &mut dyn FnMut(&[[f64; 6]])) -> Result<()> {
        ensure!(!self.header.has_faces(), "it has faces, and the first frame is a point cloud");
        if self.point_count()? == 0 {
            let others = self.header.elements.iter().any(|element| element.count > 0);
            ensure!(self.vertices().is_some() || !others, "it has no element that is called vertex");
            return Ok(());
        }
        for element in &self.header.elements {
            let is_vertex = element.name == "vertex";
            let fields = if is_vertex { 3 + 3 * usize::from(with_colors) } else { 0 };
            ensure!(
                (0..fields.min(3)).all(|field| element.scalar_of(field).is_some()),
                "its points do not have all of x, y and z"
            );
            let on_points = &mut |points: &[[f64; 6]]| {
                if is_vertex {
                    on_points(points);
                }
            };
            match self.header.encoding {
                Encoding::Text if !is_vertex => text::skip(&mut self.reader, element),
                Encoding::Text => text::read(&mut self.reader, element, fields, on_points),
                order => {
                    binary::read(&mut self.reader, element, fields, order == Encoding::BigEndian, on_points)
                }
            }?;
            if is_vertex {
                break;
            }
        }
        Ok(())
    }
}
