//! glTF 2.0 and GLB.
//!
//! Only the gltf crate's JSON types are used, since its readers panic on files that lie.

mod animation;
mod document;
mod materials;
mod rig;

use anyhow::{Context, Result, ensure};
use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::{
    mesh::{Mode, Primitive, Semantic},
    validation::Checked,
};

use self::{
    animation::Animation,
    document::Document,
    materials::Mapping,
    rig::{Part, Rig},
};
use super::{Source, builder::Builder};
use crate::geometry::{Mesh, Vertex};

pub fn parse(bytes: &[u8], source: &Source) -> Result<Mesh> {
    let document = Document::open(bytes, source)?;
    let (materials, mappings) = materials::read(&document, source)?;
    let mut mesh = Builder { materials, ..Builder::default() };
    let mut rig = Rig::new(&document)?;
    for node in rig.shown_nodes(&document)? {
        let Some(index) = document.root.nodes[node].mesh else { continue };
        for primitive in &document.get(index)?.primitives {
            let part = add_primitive(&document, primitive, node, &mappings, &mut mesh);
            rig.parts.extend(part.with_context(|| format!("mesh {index}"))?);
        }
    }
    let animation = Animation::choose(&document, source.options)?;
    let Builder { positions, vertices, triangles, materials } = mesh;
    let frame_count = animation.frame_count;
    let pose = Box::new(move |frame| rig.pose(&positions, |nodes| animation.apply(frame, nodes)));
    Ok(Mesh { triangles, vertices, materials, frame_count, pose })
}

/// Points and lines have no surface, and give nothing.
fn add_primitive(
    document: &Document,
    primitive: &Primitive,
    node: usize,
    mappings: &[Mapping],
    mesh: &mut Builder,
) -> Result<Option<Part>> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let (Checked::Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)), Some(positions)) =
        (primitive.mode, attribute(Semantic::Positions))
    else {
        return Ok(None);
    };
    let positions = document.vectors(positions)?;
    let count = positions.len();
    let per_vertex = |accessor| {
        let values = document.vectors(accessor)?;
        ensure!(
            values.len() == count,
            "accessor {accessor} has {} elements for {count} vertices",
            values.len()
        );
        Ok(values)
    };
    let optional = |semantic| attribute(semantic).map(per_vertex).transpose();

    // The last finish is for primitives that name no material.
    let material = primitive
        .material
        .map_or(Ok(mappings.len() - 1), |index| document.get(index).map(|_| index.value()))?;
    let (uv_set, to_uv): (u32, Affine2) = mappings[material];
    let uvs = optional(Semantic::TexCoords(uv_set))?;
    let colors = optional(Semantic::Colors(0))?;
    let first = mesh.vertices.len();
    for (index, position) in positions.iter().enumerate() {
        let uv =
            uvs.as_ref().map_or(Vec2::NAN, |uvs| to_uv.transform_point2(uvs[index].truncate().truncate()));
        mesh.vertex(
            position.truncate(),
            Vertex { uv, color: colors.as_ref().map_or(Vec4::ONE, |colors| colors[index]) },
        )?;
    }

    let indices = primitive.indices.map(|indices| document.numbers(indices)).transpose()?;
    let indices: Vec<usize> = indices.map_or_else(
        || (0..count).collect(),
        |(indices, _)| indices.iter().map(|&index| index as usize).collect(),
    );
    ensure!(indices.iter().all(|&index| index < count), "an index is past its {count} vertices");
    for (start, &[a, b, c]) in indices.array_windows().enumerate() {
        let corners = match mode {
            Mode::Triangles if start % 3 != 0 => continue,
            Mode::TriangleFan => [indices[0], b, c],
            // Every other triangle of a strip runs the other way round.
            Mode::TriangleStrip if start % 2 == 1 => [a, c, b],
            _ => [a, b, c],
        };
        mesh.face(&corners.map(|index| (first + index) as u32), material)?;
    }

    let offsets = |accessor| Ok(per_vertex(accessor)?.into_iter().map(Vec4::truncate).collect::<Vec<Vec3>>());
    let targets =
        primitive.targets.iter().flatten().map(|target| target.positions.map_or(Ok(Vec::new()), offsets));
    let sets = (0..).map_while(|set| attribute(Semantic::Joints(set)).zip(attribute(Semantic::Weights(set))));
    let influences =
        sets.map(|(joints, weights)| Ok(per_vertex(joints)?.into_iter().zip(per_vertex(weights)?).collect()));
    Part::new(
        document,
        node,
        first..first + count,
        targets.collect::<Result<_>>()?,
        influences.collect::<Result<_>>()?,
    )
    .map(Some)
}
