//! The file layout: writes and reads a painted mesh as the payload of a `.reel` file. `docs/reel.md`
//! specifies it.

use anyhow::{Context, Result, ensure};
use glam::Vec3;
use rustc_hash::FxHashSet;

use super::{
    coder,
    entropy::CodedColors,
    mesh::MeshColors,
    options::{Chroma, Coding, Mips},
    quality::Psnr,
};
use crate::{
    codec::{ByteReader, ByteWriter},
    geometry::{MAX_RANK, MAX_TRIANGLES, PaintedMesh, SampleLayout, WeldedMesh},
};

impl MeshColors {
    /// Appends the mesh to a file's payload.
    pub fn write(&self, out: &mut ByteWriter) {
        let PaintedMesh { surface, materials, face_materials, layout, .. } = &self.mesh;
        let Coding { quality, chroma, mips } = self.coding;
        out.put([quality, chroma as u8, mips as u8]);
        out.floats([self.psnr.y, self.psnr.cb, self.psnr.cr]);
        out.materials(materials);
        out.varint(surface.positions.len() as u32);
        surface.positions.iter().for_each(|position| out.floats(position.to_array()));
        out.varint(surface.triangles.len() as u32);
        let mut last = 0;
        for &corner in surface.triangles.as_flattened() {
            out.signed_varint(corner as i32 - std::mem::replace(&mut last, corner as i32));
        }
        out.0.extend(layout.faces.iter().map(|face| face.rank).chain(face_materials.iter().copied()));
        out.section(&self.colors.0);
    }

    /// Reads and validates a mesh, and decodes its colours.
    pub fn read(input: &mut ByteReader) -> Result<Self> {
        let [quality, chroma, mips] = input.take()?;
        let [y, cb, cr] = input.floats()?;
        let chroma = *[Chroma::Full, Chroma::Half]
            .get(usize::from(chroma))
            .context("its chroma is of an unknown kind")?;
        let mips = *[Mips::Differences, Mips::Separate]
            .get(usize::from(mips))
            .context("its mip levels are of an unknown kind")?;
        ensure!((1..=100).contains(&quality), "it claims a quality of {quality}");
        let coding = Coding { quality, chroma, mips };
        let materials = input.materials()?;
        let surface = read_surface(input)?;
        let ranks = input.bytes(surface.triangles.len())?;
        let face_materials = input.bytes(surface.triangles.len())?.to_vec();
        ensure!(ranks.iter().all(|&rank| rank <= MAX_RANK), "a face's resolution is out of range");
        ensure!(
            face_materials.iter().all(|&material| usize::from(material) < materials.len()),
            "a face has an unknown material"
        );
        let layout = SampleLayout::new(&surface, ranks)?;
        let colors = CodedColors(input.section()?.to_vec());
        let levels = coder::decode(&layout, coding, &colors)?;
        Ok(Self {
            mesh: PaintedMesh { surface, materials, face_materials, layout, levels },
            coding,
            psnr: Psnr { y, cb, cr },
            colors,
        })
    }
}

fn read_surface(input: &mut ByteReader) -> Result<WeldedMesh> {
    let positions = (0..input.count("vertices", 3 * MAX_TRIANGLES)?)
        .map(|_| input.floats().map(Into::into))
        .collect::<Result<Vec<_>>>()?;
    let (mut triangles, mut last) = (Vec::new(), 0i32);
    for _ in 0..input.count("triangles", MAX_TRIANGLES)? {
        let mut corner = || {
            last = last.wrapping_add(input.signed_varint()?);
            ensure!((last as u32 as usize) < positions.len(), "a triangle has an unknown vertex");
            Ok(last as u32)
        };
        let corners @ [a, b, c] = [corner()?, corner()?, corner()?];
        ensure!(a != b && b != c && c != a, "a triangle has one vertex twice");
        triangles.push(corners);
    }
    let distinct_positions: FxHashSet<_> =
        positions.iter().map(|position: &Vec3| position.to_array().map(f32::to_bits)).collect();
    let distinct_faces: FxHashSet<_> = triangles.iter().copied().map(WeldedMesh::identity).collect();
    ensure!(
        distinct_positions.len() == positions.len() && distinct_faces.len() == triangles.len(),
        "a vertex or a triangle is there twice"
    );
    let surface = WeldedMesh { positions, triangles };
    surface.check()?;
    Ok(surface)
}
