//! STL. The crates for it take a binary file that begins with "solid" for text, and stop after one solid.

use anyhow::{Context, Result, bail, ensure};
use glam::Vec3;

use super::builder::Builder;
use crate::{
    files,
    geometry::{Mesh, MeshMaterial, Vertex},
};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub fn parse(bytes: &[u8]) -> Result<Mesh> {
    let (header, body) = bytes.split_at(bytes.len().min(HEADER_BYTES));
    let claimed = header.last_chunk().map_or(0, |&count| u32::from_le_bytes(count) as usize);
    // Four letters in the place of the count would claim more than a file may hold.
    let points = match body.as_chunks::<FACET_BYTES>().0.get(..claimed) {
        Some(facets) if claimed > 0 => facets.iter().flat_map(binary_corners).collect(),
        _ => match files::decode_text(bytes).to_lowercase() {
            text if text.trim_start().starts_with("solid") && !text.contains('\0') => text_corners(&text)?,
            _ => bail!(
                "it is not a text STL, and as a binary one it claims {claimed} triangles but holds {}",
                body.len() / FACET_BYTES
            ),
        },
    };
    let mut mesh = Builder { materials: vec![MeshMaterial::CLAY], ..Builder::default() };
    for corners in points.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|point| mesh.vertex(point, Vertex::BARE));
        mesh.face(&[a?, b?, c?], 0)?;
    }
    Ok(mesh.still())
}

/// A facet is a normal, three corners and two spare bytes.
fn binary_corners(facet: &[u8; FACET_BYTES]) -> [Vec3; 3] {
    let floats = facet.as_chunks().0;
    [3, 6, 9].map(|first| Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(floats[first + axis]))))
}

fn text_corners(text: &str) -> Result<Vec<Vec3>> {
    let (mut points, mut is_open) = (Vec::new(), false);
    for (number, line) in (1..).zip(text.lines()) {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("vertex") => {
                let numbers: Option<Vec<f32>> =
                    words.map(|word| word.replace(',', ".").parse().ok()).collect();
                let point: Option<[f32; 3]> = numbers.and_then(|numbers| numbers.try_into().ok());
                points
                    .push(point.with_context(|| format!("line {number}: a vertex is three numbers"))?.into());
            }
            Some("endloop") => {
                ensure!(points.len().is_multiple_of(3), "line {number}: a facet has three vertices")
            }
            Some("solid") => is_open = true,
            Some("endsolid" | "end") => is_open = false,
            _ => {}
        }
    }
    ensure!(!is_open, "the file is cut short: there is no endsolid");
    Ok(points)
}
