//! What the headers of the formats have in common.

use anyhow::{Result, ensure};
use glam::{Mat3, UVec3};

use crate::{files, geometry::dense_size};

/// A header's lines, in whatever encoding or line ends, each with where the next one starts.
pub fn lines(bytes: &[u8]) -> impl Iterator<Item = (String, usize)> {
    let mut end = if bytes.starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
    bytes[end..].split_inclusive(|&byte| byte == b'\n').take(10_000).map(move |line| {
        end += line.len();
        (files::decode_text(&line[..line.len().min(4096)]).trim().to_owned(), end)
    })
}

/// The numbers in a header's field, whatever stands between them.
pub fn list<T: std::str::FromStr>(text: &str) -> Vec<T> {
    text.split([' ', '\t', ',', '(', ')']).filter_map(|word| word.parse().ok()).collect()
}

/// One to three sides, or more if the others are 1.
pub fn size_of_sides(mut sides: Vec<u64>) -> Result<UVec3> {
    while let Some(unit) = sides.iter().rposition(|&side| side == 1).filter(|_| sides.len() > 3) {
        sides.remove(unit);
    }
    ensure!(
        (1..=3).contains(&sides.len()),
        "it has {} dimensions; a volume has three, and one number in each cell",
        sides.len()
    );
    sides.resize(3, 1);
    dense_size([sides[0], sides[1], sides[2]])
}

/// From spacings. Those that are missing, 0 or not a number are 1.
pub fn spaced(spacings: &[f32]) -> Mat3 {
    Mat3::from_diagonal(
        [0, 1, 2]
            .map(|axis| spacings.get(axis).copied().filter(|step| step.is_normal()).unwrap_or(1.0))
            .into(),
    )
}
