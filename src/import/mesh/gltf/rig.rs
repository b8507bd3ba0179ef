//! Poses the vertices of a glTF scene: first morph targets, then linear blend skinning or the node's
//! transform.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{Mat4, Quat, Vec3, Vec4};
use gltf::json;

use super::document::Document;

/// A node's local transform and morph target weights, which an animation can change.
#[derive(Clone)]
pub struct NodeState {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    pub weights: Vec<f32>,
    matrix: Mat4,
}

/// One primitive as instanced by one node, with the data that deforms its vertices.
pub struct PrimitiveInstance {
    node: usize,
    vertices: Range<usize>,
    /// The position offsets of each morph target, one per vertex. A target that moves no positions is empty.
    targets: Vec<Vec<Vec3>>,
    /// Each joint's node and inverse bind matrix.
    joints: Vec<(usize, Mat4)>,
    /// For each `JOINTS_n` and `WEIGHTS_n` set, the four joint indices and the four weights of each vertex.
    influences: Vec<Vec<(Vec4, Vec4)>>,
}

impl PrimitiveInstance {
    pub fn new(
        document: &Document,
        node: usize,
        vertices: Range<usize>,
        targets: Vec<Vec<Vec3>>,
        influences: Vec<Vec<(Vec4, Vec4)>>,
    ) -> Result<Self> {
        let mut primitive = Self { node, vertices, targets, joints: Vec::new(), influences: Vec::new() };
        if let Some(skin) = document.root.nodes[node].skin {
            let skin = document.get(skin)?;
            let inverse_binds = skin
                .inverse_bind_matrices
                .map(|inverse_binds| document.read_components(inverse_binds))
                .transpose()?
                .unwrap_or_default()
                .0;
            let mut inverse_binds = inverse_binds.as_chunks().0.iter().map(|components: &[f64; 16]| {
                Mat4::from_cols_array(&components.map(|component| component as f32))
            });
            for &joint in &skin.joints {
                document.get(joint)?;
                primitive.joints.push((joint.value(), inverse_binds.next().unwrap_or_default()));
            }
            let mut weighted = influences
                .iter()
                .flatten()
                .flat_map(|(joints, weights)| joints.to_array().into_iter().zip(weights.to_array()));
            ensure!(
                weighted.all(|(joint, weight)| weight == 0.0 || (joint as usize) < primitive.joints.len()),
                "a vertex uses a joint that its skin lacks"
            );
            primitive.influences = influences;
        }
        Ok(primitive)
    }

    fn pose(&self, positions: &mut [Vec3], weights: &[f32], world_matrices: &[Mat4]) {
        for (offsets, &weight) in self.targets.iter().zip(weights) {
            positions.iter_mut().zip(offsets).for_each(|(position, &offset)| *position += weight * offset);
        }
        let joints: Vec<Mat4> =
            self.joints.iter().map(|&(node, inverse_bind)| world_matrices[node] * inverse_bind).collect();
        for (index, position) in positions.iter_mut().enumerate() {
            let influences = self
                .influences
                .iter()
                .flat_map(|set| set[index].0.to_array().into_iter().zip(set[index].1.to_array()));
            let skinned: Vec4 = influences
                .filter(|influence| influence.1 != 0.0)
                .map(|(joint, weight)| weight * (joints[joint as usize] * position.extend(1.0)))
                .sum();
            // Dividing by w normalises weights that do not sum to 1. A vertex with no weights follows its
            // node.
            *position = if skinned.w > 0.0 {
                skinned.truncate() / skinned.w
            } else {
                (world_matrices[self.node] * position.extend(1.0)).truncate()
            };
        }
    }
}

/// The node hierarchy, and the primitives that it moves.
pub struct Rig {
    rest: Vec<NodeState>,
    /// Each node with its parent, ordered so that parents come before their children.
    order: Vec<(usize, Option<usize>)>,
    pub primitives: Vec<PrimitiveInstance>,
}

impl Rig {
    pub fn new(document: &Document) -> Result<Self> {
        let nodes = &document.root.nodes;
        let children = |node: usize| nodes[node].children.iter().flatten();
        let mut has_parent = vec![false; nodes.len()];
        for &child in (0..nodes.len()).flat_map(children) {
            document.get(child)?;
            ensure!(!std::mem::replace(&mut has_parent[child.value()], true), "node {child} has two parents");
        }
        let mut order: Vec<_> =
            (0..nodes.len()).filter(|&node| !has_parent[node]).map(|node| (node, None)).collect();
        for next in 0..nodes.len() {
            ensure!(next < order.len(), "its nodes form a cycle");
            let parent = order[next].0;
            order.extend(children(parent).map(|child| (child.value(), Some(parent))));
        }
        Ok(Self {
            rest: nodes.iter().map(|node| rest_state(document, node)).collect::<Result<_>>()?,
            order,
            primitives: Vec::new(),
        })
    }

    /// The nodes of the default scene, or else of the first scene. If there is no scene, this gives all
    /// nodes.
    pub fn scene_nodes(&self, document: &Document) -> Result<Vec<usize>> {
        let scene = document
            .root
            .scene
            .map(|scene| document.get(scene))
            .transpose()?
            .or(document.root.scenes.first());
        let mut is_in_scene = vec![scene.is_none(); self.rest.len()];
        for &root in scene.iter().flat_map(|scene| &scene.nodes) {
            document.get(root)?;
            is_in_scene[root.value()] = true;
        }
        for &(node, parent) in &self.order {
            is_in_scene[node] |= parent.is_some_and(|parent| is_in_scene[parent]);
        }
        Ok((0..is_in_scene.len()).filter(|&node| is_in_scene[node]).collect())
    }

    /// The world position of every vertex, after `animate` has changed the nodes from their rest state.
    pub fn pose(&self, rest_positions: &[Vec3], animate: impl FnOnce(&mut [NodeState])) -> Vec<Vec3> {
        let mut states = self.rest.clone();
        let mut positions = rest_positions.to_vec();
        animate(&mut states);
        let mut world_matrices = vec![Mat4::IDENTITY; states.len()];
        for &(node, parent) in &self.order {
            let NodeState { translation, rotation, scale, matrix, .. } = states[node];
            let local = matrix * Mat4::from_scale_rotation_translation(scale, rotation, translation);
            world_matrices[node] = parent.map_or(local, |parent| world_matrices[parent] * local);
        }
        for primitive in &self.primitives {
            primitive.pose(
                &mut positions[primitive.vertices.clone()],
                &states[primitive.node].weights,
                &world_matrices,
            );
        }
        positions
    }
}

fn rest_state(document: &Document, node: &json::Node) -> Result<NodeState> {
    let mesh = node.mesh.map(|mesh| document.get(mesh)).transpose()?;
    Ok(NodeState {
        translation: node.translation.unwrap_or_default().into(),
        rotation: Quat::from_vec4(Vec4::from(node.rotation.unwrap_or_default().0).normalize_or(Vec4::W)),
        scale: node.scale.map_or(Vec3::ONE, Vec3::from),
        weights: node.weights.clone().or_else(|| mesh?.weights.clone()).unwrap_or_default(),
        matrix: node.matrix.as_ref().map_or(Mat4::IDENTITY, Mat4::from_cols_array),
    })
}
