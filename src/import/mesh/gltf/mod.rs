//! Imports glTF 2.0 and GLB.
//!
//! Only the gltf crate's JSON types are used, because its readers panic on malformed files.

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
    materials::UvMapping,
    rig::{PrimitiveInstance, Rig},
};
use super::{builder::MeshBuilder, source::Source};
use crate::geometry::{Mesh, Vertex};

pub fn parse(bytes: &[u8], source: &Source) -> Result<Mesh> {
    let document = Document::open(bytes, source)?;
    let (materials, uv_mappings) = materials::read(&document, source)?;
    let mut mesh = MeshBuilder { materials, ..MeshBuilder::default() };
    let mut rig = Rig::new(&document)?;
    for node in rig.scene_nodes(&document)? {
        let Some(index) = document.root.nodes[node].mesh else { continue };
        for primitive in &document.get(index)?.primitives {
            let instance = add_primitive(&document, primitive, node, &uv_mappings, &mut mesh);
            rig.primitives.extend(instance.with_context(|| format!("mesh {index}"))?);
        }
    }
    let animation = Animation::choose(&document, source.options)?;
    let MeshBuilder { positions, vertices, triangles, materials } = mesh;
    let frame_count = animation.frame_count;
    let pose = Box::new(move |frame| rig.pose(&positions, |nodes| animation.apply(frame, nodes)));
    Ok(Mesh { triangles, vertices, materials, frame_count, pose })
}

/// Adds one primitive of a node's mesh. Points and lines have no surface, so they give `None`.
fn add_primitive(
    document: &Document,
    primitive: &Primitive,
    node: usize,
    uv_mappings: &[UvMapping],
    mesh: &mut MeshBuilder,
) -> Result<Option<PrimitiveInstance>> {
    let attribute = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
    let (Checked::Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)), Some(positions)) =
        (primitive.mode, attribute(Semantic::Positions))
    else {
        return Ok(None);
    };
    let positions = document.read_vec4s(positions)?;
    let count = positions.len();
    let per_vertex = |accessor| {
        let values = document.read_vec4s(accessor)?;
        ensure!(
            values.len() == count,
            "accessor {accessor} has {} elements for {count} vertices",
            values.len()
        );
        Ok(values)
    };
    let optional = |semantic| attribute(semantic).map(per_vertex).transpose();

    // The last material is the default, for primitives that name none.
    let material = primitive
        .material
        .map_or(Ok(uv_mappings.len() - 1), |index| document.get(index).map(|_| index.value()))?;
    let (uv_set, uv_transform): (u32, Affine2) = uv_mappings[material];
    let uvs = optional(Semantic::TexCoords(uv_set))?;
    let colors = optional(Semantic::Colors(0))?;
    let first = mesh.vertices.len();
    for (index, position) in positions.iter().enumerate() {
        let uv = uvs
            .as_ref()
            .map_or(Vec2::NAN, |uvs| uv_transform.transform_point2(uvs[index].truncate().truncate()));
        mesh.add_vertex(
            position.truncate(),
            Vertex { uv, color: colors.as_ref().map_or(Vec4::ONE, |colors| colors[index]) },
        )?;
    }

    let indices = primitive.indices.map(|indices| document.read_components(indices)).transpose()?;
    let indices: Vec<usize> = indices.map_or_else(
        || (0..count).collect(),
        |(indices, _)| indices.iter().map(|&index| index as usize).collect(),
    );
    ensure!(indices.iter().all(|&index| index < count), "an index is past its {count} vertices");
    for (start, &[a, b, c]) in indices.array_windows().enumerate() {
        let corners = match mode {
            Mode::Triangles if start % 3 != 0 => continue,
            Mode::TriangleFan => [indices[0], b, c],
            // Every other triangle of a strip has the opposite winding order.
            Mode::TriangleStrip if start % 2 == 1 => [a, c, b],
            _ => [a, b, c],
        };
        mesh.add_face(&corners.map(|index| (first + index) as u32), material)?;
    }

    let offsets = |accessor| Ok(per_vertex(accessor)?.into_iter().map(Vec4::truncate).collect::<Vec<Vec3>>());
    let targets =
        primitive.targets.iter().flatten().map(|target| target.positions.map_or(Ok(Vec::new()), offsets));
    let sets = (0..).map_while(|set| attribute(Semantic::Joints(set)).zip(attribute(Semantic::Weights(set))));
    let influences =
        sets.map(|(joints, weights)| Ok(per_vertex(joints)?.into_iter().zip(per_vertex(weights)?).collect()));
    PrimitiveInstance::new(
        document,
        node,
        first..first + count,
        targets.collect::<Result<_>>()?,
        influences.collect::<Result<_>>()?,
    )
    .map(Some)
}
