//! Header parsing that several volume formats share.

use anyhow::{Result, ensure};
use glam::{Mat3, UVec3};

use crate::{files, geometry::dense_size};

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
const MAX_LINES: usize = 10_000;
const MAX_LINE_BYTES: usize = 4096;

/// The decoded and trimmed lines at the start of a file, each with the byte offset of the next line.
pub fn header_lines(bytes: &[u8]) -> impl Iterator<Item = (String, usize)> {
    let mut end = if bytes.starts_with(UTF8_BOM) { UTF8_BOM.len() } else { 0 };
    bytes[end..].split_inclusive(|&byte| byte == b'\n').take(MAX_LINES).map(move |line| {
        end += line.len();
        (files::decode_text(&line[..line.len().min(MAX_LINE_BYTES)]).trim().to_owned(), end)
    })
}

/// The numbers in a header field, separated by blanks, commas or parentheses. Other words are skipped.
pub fn parse_numbers<T: std::str::FromStr>(text: &str) -> Vec<T> {
    text.split([' ', '\t', ',', '(', ')']).filter_map(|word| word.parse().ok()).collect()
}

/// The size of a volume with one to three dimensions. Further dimensions are accepted if their length is 1.
pub fn size_from_dimensions(mut dimensions: Vec<u64>) -> Result<UVec3> {
    while let Some(singleton) =
        dimensions.iter().rposition(|&length| length == 1).filter(|_| dimensions.len() > 3)
    {
        dimensions.remove(singleton);
    }
    ensure!(
        (1..=3).contains(&dimensions.len()),
        "it has {} dimensions; a volume has three, and one number in each cell",
        dimensions.len()
    );
    dimensions.resize(3, 1);
    dense_size([dimensions[0], dimensions[1], dimensions[2]])
}

/// Axis-aligned cell edges with the given spacings. A spacing that is missing, 0 or not finite becomes 1.
pub fn axes_from_spacing(spacings: &[f32]) -> Mat3 {
    Mat3::from_diagonal(
        [0, 1, 2]
            .map(|axis| spacings.get(axis).copied().filter(|spacing| spacing.is_normal()).unwrap_or(1.0))
            .into(),
    )
}
