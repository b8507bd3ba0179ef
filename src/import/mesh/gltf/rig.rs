//! What moves a glTF's vertices: morph targets, then skins or the node hierarchy.

use std::ops::Range;

use anyhow::{Result, ensure};
use glam::{Mat4, Quat, Vec3, Vec4};
use gltf::json;

use super::document::Document;

/// What an animation can change.
#[derive(Clone)]
pub struct NodeState {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    pub weights: Vec<f32>,
    matrix: Mat4,
}

/// The vertices of one primitive under one node.
pub struct Part {
    node: usize,
    vertices: Range<usize>,
    /// Each morph target's offset for each vertex, or none for any.
    targets: Vec<Vec<Vec3>>,
    /// Each joint's node and inverse bind matrix.
    joints: Vec<(usize, Mat4)>,
    /// Sets of four joints and their weights, for each vertex.
    influences: Vec<Vec<(Vec4, Vec4)>>,
}

impl Part {
    pub fn new(
        document: &Document,
        node: usize,
        vertices: Range<usize>,
        targets: Vec<Vec<Vec3>>,
        influences: Vec<Vec<(Vec4, Vec4)>>,
    ) -> Result<Self> {
        let mut part = Self { node, vertices, targets, joints: Vec::new(), influences: Vec::new() };
        if let Some(skin) = document.root.nodes[node].skin {
            let skin = document.get(skin)?;
            let binds = skin
                .inverse_bind_matrices
                .map(|binds| document.numbers(binds))
                .transpose()?
                .unwrap_or_default()
                .0;
            let mut binds = binds
                .as_chunks()
                .0
                .iter()
                .map(|numbers: &[f64; 16]| Mat4::from_cols_array(&numbers.map(|number| number as f32)));
            for &joint in &skin.joints {
                document.get(joint)?;
                part.joints.push((joint.value(), binds.next().unwrap_or_default()));
            }
            let mut weighted = influences
                .iter()
                .flatten()
                .flat_map(|(joints, weights)| joints.to_array().into_iter().zip(weights.to_array()));
            ensure!(
                weighted.all(|(joint, weight)| weight == 0.0 || (joint as usize) < part.joints.len()),
                "a vertex uses a joint that its skin lacks"
            );
            part.influences = influences;
        }
        Ok(part)
    }

    fn pose(&self, positions: &mut [Vec3], weights: &[f32], worlds: &[Mat4]) {
        for (offsets, &weight) in self.targets.iter().zip(weights) {
            positions.iter_mut().zip(offsets).for_each(|(position, &offset)| *position += weight * offset);
        }
        let joints: Vec<Mat4> = self.joints.iter().map(|&(node, bind)| worlds[node] * bind).collect();
        for (index, position) in positions.iter_mut().enumerate() {
            let pulls = self
                .influences
                .iter()
                .flat_map(|set| set[index].0.to_array().into_iter().zip(set[index].1.to_array()));
            let pulled: Vec4 = pulls
                .filter(|pull| pull.1 != 0.0)
                .map(|(joint, weight)| weight * (joints[joint as usize] * position.extend(1.0)))
                .sum();
            // Dividing mends weights that do not add up to 1.
            *position = if pulled.w > 0.0 {
                pulled.truncate() / pulled.w
            } else {
                (worlds[self.node] * position.extend(1.0)).truncate()
            };
        }
    }
}

pub struct Rig {
    rest: Vec<NodeState>,
    /// Each node with its parent, parents first.
    order: Vec<(usize, Option<usize>)>,
    pub parts: Vec<Part>,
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
            parts: Vec::new(),
        })
    }

    /// Those of the default scene, or all if there is no scene.
    pub fn shown_nodes(&self, document: &Document) -> Result<Vec<usize>> {
        let scene = document
            .root
            .scene
            .map(|scene| document.get(scene))
            .transpose()?
            .or(document.root.scenes.first());
        let mut shown = vec![scene.is_none(); self.rest.len()];
        for &root in scene.iter().flat_map(|scene| &scene.nodes) {
            document.get(root)?;
            shown[root.value()] = true;
        }
        for &(node, parent) in &self.order {
            shown[node] |= parent.is_some_and(|parent| shown[parent]);
        }
        Ok((0..shown.len()).filter(|&node| shown[node]).collect())
    }

    pub fn pose(&self, rest_positions: &[Vec3], animate: impl FnOnce(&mut [NodeState])) -> Vec<Vec3> {
        let mut states = self.rest.clone();
        let mut positions = rest_positions.to_vec();
        animate(&mut states);
        let mut worlds = vec![Mat4::IDENTITY; states.len()];
        for &(node, parent) in &self.order {
            let NodeState { translation, rotation, scale, matrix, .. } = states[node];
            let local = matrix * Mat4::from_scale_rotation_translation(scale, rotation, translation);
            worlds[node] = parent.map_or(local, |parent| worlds[parent] * local);
        }
        for part in &self.parts {
            part.pose(&mut positions[part.vertices.clone()], &states[part.node].weights, &worlds);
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
