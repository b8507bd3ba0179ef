//! Imports binary and ASCII STL. The existing crates mistake a binary file that begins with "solid" for
//! ASCII, and stop after the first solid, so this parser uses none of them.

use anyhow::{Context, Result, bail, ensure};
use glam::Vec3;

use super::builder::MeshBuilder;
use crate::{
    files,
    geometry::{Mesh, MeshMaterial, Vertex},
};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub fn parse(bytes: &[u8]) -> Result<Mesh> {
    let (header, body) = bytes.split_at(bytes.len().min(HEADER_BYTES));
    let claimed = header.last_chunk().map_or(0, |&count| u32::from_le_bytes(count) as usize);
    // In an ASCII file, the four characters in the place of the facet count read as more facets than the file
    // holds.
    let points = match body.as_chunks::<FACET_BYTES>().0.get(..claimed) {
        Some(facets) if claimed > 0 => facets.iter().flat_map(binary_corners).collect(),
        _ => match files::decode_text(bytes).to_lowercase() {
            text if text.trim_start().starts_with("solid") && !text.contains('\0') => ascii_corners(&text)?,
            _ => bail!(
                "it is not a text STL, and as a binary one it claims {claimed} triangles but holds {}",
                body.len() / FACET_BYTES
            ),
        },
    };
    let mut mesh = MeshBuilder { materials: vec![MeshMaterial::CLAY], ..MeshBuilder::default() };
    for corners in points.as_chunks::<3>().0 {
        let [a, b, c] = corners.map(|point| mesh.add_vertex(point, Vertex::BARE));
        mesh.add_face(&[a?, b?, c?], 0)?;
    }
    Ok(mesh.build_static())
}

/// A binary facet is a normal, three vertices and a two-byte attribute count.
fn binary_corners(facet: &[u8; FACET_BYTES]) -> [Vec3; 3] {
    let floats = facet.as_chunks().0;
    [3, 6, 9].map(|first| Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(floats[first + axis]))))
}

fn ascii_corners(text: &str) -> Result<Vec<Vec3>> {
    let (mut points, mut is_in_solid) = (Vec::new(), false);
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
            Some("solid") => is_in_solid = true,
            Some("endsolid" | "end") => is_in_solid = false,
            _ => {}
        }
    }
    ensure!(!is_in_solid, "the file is cut short: there is no endsolid");
    Ok(points)
}
