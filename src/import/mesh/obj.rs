//! Imports Wavefront OBJ. The text is normalised and checked line by line, and then parsed by the tobj crate.

use std::{cell::RefCell, path::Path};

use anyhow::{Context, Result, anyhow, ensure};
use glam::{Vec2, Vec3, Vec4};

use super::{
    builder::{MeshBuilder, linear_rgba},
    mtl,
    source::Source,
};
use crate::{
    files,
    geometry::{Mesh, MeshMaterial, Vertex},
};

pub fn parse(bytes: &[u8], source: &Source) -> Result<Mesh> {
    let (mut text, mut materials) = (String::new(), Vec::new());
    let names = RefCell::new(Vec::new());
    let mut checker = IndexChecker::default();
    for (number, line) in (1..).zip(files::decode_text(bytes).replace("\\\n", " ").lines()) {
        match line.trim().split_once(char::is_whitespace) {
            Some(("mtllib", library)) => {
                let (library_names, library_materials): (Vec<_>, Vec<_>) =
                    mtl::read(library.trim(), source)?.into_iter().unzip();
                names.borrow_mut().push(library_names);
                materials.extend(library_materials);
                text += "mtllib read";
            }
            Some(("usemtl", name)) => text.extend(["usemtl ", name.trim()]),
            Some((keyword @ ("v" | "vt" | "f"), values)) => {
                let start = text.len();
                normalise_line(keyword, values, &mut text);
                checker.check_line(&text[start..]).with_context(|| format!("line {number}"))?;
            }
            _ => {}
        }
        text.push('\n');
    }

    // tobj needs only the materials' names, to assign a material index to each face.
    let next_library = |_: &Path| {
        let names: Vec<String> = names.borrow_mut().remove(0);
        Ok((vec![tobj::Material::default(); names.len()], names.into_iter().zip(0..).collect()))
    };
    let options = tobj::LoadOptions { ignore_points: true, ignore_lines: true, ..Default::default() };
    let mut unread = text.as_bytes();
    let (models, _) =
        tobj::load_obj_buf(&mut unread, &options, next_library).map_err(|error| match unread.len() {
            0 if error.to_string().contains("out of bounds") => anyhow!("{error}"),
            left => anyhow!("line {}: {error}", text[..text.len() - left].lines().count()),
        })?;

    let has_colors = models.iter().any(|model| !model.mesh.vertex_color.is_empty());
    // Vertex colours run from 0 to 1 by convention, but some scanners write 0 to 255.
    let color_scale =
        if models.iter().flat_map(|model| &model.mesh.vertex_color).any(|&channel| channel > 1.5) {
            255.0
        } else {
            1.0
        };
    let default_material = materials.len();
    materials.push(if has_colors { MeshMaterial::WHITE } else { MeshMaterial::CLAY });
    let mut mesh = MeshBuilder { materials, ..MeshBuilder::default() };
    for model in &models {
        add_model(&mut mesh, &model.mesh, model.mesh.material_id.unwrap_or(default_material), color_scale)?;
    }
    Ok(mesh.build_static())
}

/// Counts the positions and the texture coordinates so far, to reject face indices that are far out of range.
/// tobj would let such an index wrap round.
#[derive(Default)]
struct IndexChecker([i64; 2]);

impl IndexChecker {
    fn check_line(&mut self, line: &str) -> Result<()> {
        match line.split_once(' ') {
            Some(("v", _)) => self.0[0] += 1,
            Some(("vt", _)) => self.0[1] += 1,
            Some((_, corners)) => {
                for (index, count) in corners.split(' ').flat_map(|corner| corner.split('/').zip(self.0)) {
                    let is_out_of_range =
                        index.parse().is_ok_and(|index| !(-count..=u32::MAX.into()).contains(&index));
                    ensure!(!is_out_of_range, "the index {index} is out of bounds");
                }
            }
            None => {}
        }
        Ok(())
    }
}

/// Appends a `v`, `vt` or `f` statement to `text` in a form that tobj accepts. It drops comments, normal
/// indices and a colour's alpha, and turns decimal commas into points.
fn normalise_line(keyword: &str, values: &str, text: &mut String) {
    *text += keyword;
    let values = values.split('#').next().unwrap_or_default().split_whitespace();
    for value in values.take(if keyword == "v" { 6 } else { usize::MAX }) {
        let value =
            value.match_indices('/').nth(1).map_or(value, |(at, _)| value[..at].trim_end_matches('/'));
        text.push(' ');
        text.extend(value.chars().map(|c| if c == ',' { '.' } else { c }));
    }
}

/// Adds a model's faces, with one vertex for each distinct pair of position and texture coordinate indices.
fn add_model(mesh: &mut MeshBuilder, model: &tobj::Mesh, material: usize, color_scale: f32) -> Result<()> {
    let positions = model.positions.as_chunks().0;
    let colors = model.vertex_color.as_chunks().0;
    let uvs = model.texcoords.as_chunks().0;
    let mut vertex_cache = rustc_hash::FxHashMap::default();
    let mut arities = model.face_arities.iter();
    let mut corners = Vec::new();
    let mut arity = arities.next().map_or(3, |&arity| arity as usize);
    for (index, &vertex) in model.indices.iter().enumerate() {
        let uv_index = model.texcoord_indices.get(index).copied();
        let uv =
            uv_index.and_then(|uv| uvs.get(uv as usize)).map_or(Vec2::NAN, |&[u, v]| Vec2::new(u, 1.0 - v));
        let color = colors
            .get(vertex as usize)
            .map_or(Vec4::ONE, |&color| linear_rgba(Vec3::from(color) / color_scale));
        corners.push(match vertex_cache.get(&(vertex, uv_index)) {
            Some(&corner) => corner,
            None => *vertex_cache
                .entry((vertex, uv_index))
                .or_insert(mesh.add_vertex(positions[vertex as usize].into(), Vertex { uv, color })?),
        });
        if corners.len() == arity {
            mesh.add_face(&corners, material)?;
            corners.clear();
            arity = arities.next().map_or(3, |&arity| arity as usize);
        }
    }
    ensure!(corners.is_empty(), "a face has too few corners");
    Ok(())
}
