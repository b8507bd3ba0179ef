//! Writes `.vox` files with emissive materials. The command's tests and the benchmarks include this file.

/// A cell, with z up, and the index of its colour.
pub type VoxCell = ([u8; 3], usize);

/// Returns a file with a model for each frame. `palette` has an sRGB colour and an emission for each index.
pub fn glowing_vox(frames: &[Vec<VoxCell>], palette: &[([u8; 3], f32)]) -> Vec<u8> {
    let word = |number: usize| (number as u32).to_le_bytes().to_vec();
    let text = |text: &str| [word(text.len()), text.into()].concat();
    let chunk = |name: &str, body: Vec<u8>| [name.into(), word(body.len()), word(0), body].concat();
    let mut chunks = Vec::new();
    for cells in frames {
        let voxels = cells.iter().flat_map(|&([x, y, z], color)| [x, y, z, color as u8 + 1]);
        chunks.extend(chunk("SIZE", word(256).repeat(3)));
        chunks.extend(chunk("XYZI", word(cells.len()).into_iter().chain(voxels).collect()));
    }
    let colors = (0..256).map(|index| palette[index % palette.len()].0);
    chunks.extend(chunk("RGBA", colors.flat_map(|[r, g, b]| [r, g, b, 255]).collect()));
    for (index, (_, emission)) in palette.iter().enumerate() {
        let properties = ["_type", "_emit", "_emit", &emission.to_string()].map(text).concat();
        chunks.extend(chunk("MATL", [word(index + 1), word(2), properties].concat()));
    }
    [b"VOX ".into(), word(150), b"MAIN".into(), word(0), word(chunks.len()), chunks].concat()
}
