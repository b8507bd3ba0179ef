//! Writes binary PLY meshes with vertex colours.

use std::io::Write;

use anyhow::Result;

use crate::geometry::WeldedMesh;

/// `color` returns the sRGB colour of the vertex with a given index.
pub fn write(out: &mut dyn Write, surface: &WeldedMesh, color: impl Fn(usize) -> [u8; 3]) -> Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", surface.positions.len())?;
    ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue"]
        .iter()
        .try_for_each(|field| writeln!(out, "property {field}"))?;
    writeln!(
        out,
        "element face {}\nproperty list uchar int vertex_indices\nend_header",
        surface.triangles.len()
    )?;
    for (index, position) in surface.positions.iter().enumerate() {
        out.write_all(position.to_array().map(f32::to_le_bytes).as_flattened())?;
        out.write_all(&color(index))?;
    }
    for corners in &surface.triangles {
        out.write_all(&[3])?;
        out.write_all(corners.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}
