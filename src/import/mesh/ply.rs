//! Imports Stanford PLY, with colours on vertices or faces, and texture coordinates on vertices or face
//! corners.

use anyhow::{Context, Result, ensure};
use glam::{Vec2, Vec3, Vec4};
use ply_rs_bw::{
    parser::{Parser, Reader},
    ply::{Property, PropertyAccess, PropertyAccessResult},
};

use super::{
    builder::{MeshBuilder, linear_rgba},
    source::Source,
};
use crate::{
    files,
    geometry::{Mesh, MeshMaterial, Vertex},
};

/// A PLY element: a vertex or a face. Scalar properties that the file omits are NaN.
struct Element {
    position: Vec3,
    uv: Vec2,
    color: Vec3,
    corners: Vec<u32>,
    corner_uvs: Vec<f32>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self {
            position: Vec3::NAN,
            uv: Vec2::NAN,
            color: Vec3::NAN,
            corners: Vec::new(),
            corner_uvs: Vec::new(),
        }
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let number = property.to_f32_lossy().unwrap_or(f32::NAN);
        let channel = match property {
            Property::Float(_) | Property::Double(_) if number <= 1.0 => number,
            Property::UShort(_) => number / 65_535.0,
            _ => number / 255.0,
        };
        match (name.trim_start_matches("diffuse_").trim_start_matches("texture_"), property) {
            ("x", _) => self.position.x = number,
            ("y", _) => self.position.y = number,
            ("z", _) => self.position.z = number,
            ("s" | "u", _) => self.uv.x = number,
            ("t" | "v", _) => self.uv.y = 1.0 - number,
            ("red" | "r", _) => self.color.x = channel,
            ("green" | "g", _) => self.color.y = channel,
            ("blue" | "b", _) => self.color.z = channel,
            ("texcoord", Property::ListFloat(uvs)) => self.corner_uvs = uvs,
            ("vertex_indices" | "vertex_index", list) => match list.to_u32_list() {
                Some(corners) => self.corners = corners,
                None => return PropertyAccessResult::UnsupportedType,
            },
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

impl Element {
    fn color(&self) -> Option<Vec4> {
        self.color.is_finite().then(|| linear_rgba(self.color))
    }
}

pub fn parse(bytes: &[u8], source: &Source) -> Result<Mesh> {
    let is_text = files::decode_text(&bytes[..bytes.len().min(512)]).contains("format ascii");
    let text = is_text.then(|| {
        files::decode_text(bytes)
            .lines()
            .filter(|line| !line.trim().is_empty())
            .flat_map(|line| [line.trim(), "\n"])
            .collect::<String>()
    });
    let parser = Parser::<Element>::new();
    let mut reader = Reader::new(text.as_deref().map_or(bytes, str::as_bytes));
    let header = parser.read_header(&mut reader).context("it has no PLY header")?;
    for element in header.elements.values() {
        let is_plausible =
            element.count == 0 || element.count <= bytes.len() && !element.properties.is_empty();
        ensure!(
            is_plausible,
            "its header claims {} of {}, more than the file can hold",
            element.count,
            element.name
        );
    }
    let payload = parser.read_payload(&mut reader, &header)?;
    let elements = |name: &str| payload.get(name).into_iter().flatten();

    let texture = header.comments.iter().find_map(|comment| comment.trim().strip_prefix("TextureFile "));
    let texture = texture.map(|name| source.texture(name.trim())).transpose()?.flatten();
    let has_color = texture.is_some()
        || elements("vertex").chain(elements("face")).any(|element| element.color().is_some());
    let material =
        if has_color { MeshMaterial { texture, ..MeshMaterial::WHITE } } else { MeshMaterial::CLAY };
    let mut mesh = MeshBuilder { materials: vec![material], ..MeshBuilder::default() };
    for element in elements("vertex") {
        mesh.add_vertex(
            element.position,
            Vertex { uv: element.uv, color: element.color().unwrap_or(Vec4::ONE) },
        )?;
    }
    let vertex_count = mesh.vertices.len();
    for face in elements("face") {
        let mut corners = face.corners.clone();
        for (index, corner) in corners.iter_mut().enumerate() {
            let original = *corner as usize;
            ensure!(
                original < vertex_count,
                "a face uses vertex {original}, but there are only {vertex_count}"
            );
            let uv = face.corner_uvs.as_chunks().0.get(index).map(|&[u, v]| Vec2::new(u, 1.0 - v));
            // A corner with attributes of its own needs its own copy of the vertex.
            if uv.is_some() || face.color().is_some() {
                let vertex = mesh.vertices[original];
                *corner = mesh.add_vertex(
                    mesh.positions[original],
                    Vertex { uv: uv.unwrap_or(vertex.uv), color: face.color().unwrap_or(vertex.color) },
                )?;
            }
        }
        mesh.add_face(&corners, 0)?;
    }
    Ok(mesh.build_static())
}
