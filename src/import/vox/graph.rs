//! Flattens a `.vox` scene graph into the model instances of each frame, in the file's Z-up axes.

use std::{
    cell::Cell,
    collections::{HashMap, HashSet},
};

use anyhow::{Context, Result, bail, ensure};
use dot_vox::{Dict, SceneNode};
use glam::I64Vec3;

use super::chunks::Chunks;
use crate::geometry::MAX_FRAMES;

const MAX_DEPTH: usize = 256;
/// The limit on node visits over all frames. With shared nodes, a small file can expand to an enormous tree.
const MAX_VISITS: usize = 1 << 22;

/// An axis-aligned rotation or reflection, followed by a translation.
#[derive(Clone, Copy)]
pub struct Transform {
    /// The rows of a signed permutation matrix.
    rows: [I64Vec3; 3],
    translation: I64Vec3,
}

impl Transform {
    const IDENTITY: Self = Self { rows: I64Vec3::AXES, translation: I64Vec3::ZERO };

    fn rotate(&self, v: I64Vec3) -> I64Vec3 {
        I64Vec3::from_array(self.rows.map(|row| row.dot(v)))
    }

    /// The transform that applies `child` first and then `self`.
    fn compose(&self, child: &Self) -> Self {
        let [x, y, z] = child.rows;
        Self {
            rows: self.rows.map(|row| x * row.x + y * row.y + z * row.z),
            translation: self.rotate(child.translation) + self.translation,
        }
    }

    /// Transforms the centre of a cell that is given relative to the model's pivot, and returns the cell that
    /// it lands in.
    pub fn apply_to_cell(&self, cell: I64Vec3) -> I64Vec3 {
        // Doubling the coordinates makes the centre, `cell + 0.5`, a whole number.
        (self.rotate(cell * 2 + 1) >> 1) + self.translation
    }
}

/// An instance of a model.
#[derive(Clone, Copy)]
pub struct ModelInstance {
    pub model: usize,
    pub transform: Transform,
}

/// Each frame's visible instances, ordered so that a later one wins where they overlap. Without a scene
/// graph, each model is one frame.
pub fn placements(chunks: &Chunks) -> Result<Vec<Vec<ModelInstance>>> {
    let data = &chunks.data;
    if data.scenes.is_empty() {
        return Ok((0..data.models.len())
            .map(|model| vec![ModelInstance { model, transform: Transform::IDENTITY }])
            .collect());
    }
    let graph = Graph::parse(chunks)?;
    let frames = (0..=graph.last_frame).map(|frame| {
        let mut placements = Vec::new();
        graph.visit(0, frame, Transform::IDENTITY, 0, &mut placements)?;
        // From format version 200, the instance that comes first in the graph wins an overlap, so it goes last.
        if data.version >= 200 {
            placements.reverse();
        }
        Ok(placements)
    });
    frames.collect()
}

enum Node {
    Hidden,
    Transform { transforms: Keyframes<Transform>, child: u32 },
    Group(Vec<u32>),
    Shape(Keyframes<usize>),
}

struct Graph {
    nodes: HashMap<u32, Node>,
    last_frame: i64,
    visits: Cell<usize>,
}

impl Graph {
    fn parse(chunks: &Chunks) -> Result<Self> {
        let layers = chunks.layer_ids.iter().zip(&chunks.data.layers);
        let hidden_layers: HashSet<u32> =
            layers.filter(|(_, layer)| layer.hidden()).map(|(&id, _)| id).collect();
        let (mut nodes, mut last_frame) = (HashMap::new(), 0);
        for (&id, source) in chunks.node_ids.iter().zip(&chunks.data.scenes) {
            let node =
                Node::parse(source, chunks.data.models.len()).with_context(|| format!("scene node {id}"))?;
            last_frame = last_frame.max(match &node {
                Node::Transform { transforms, .. } => transforms.last_frame(),
                Node::Shape(models) => models.last_frame(),
                _ => 0,
            });
            let hidden = match source {
                SceneNode::Transform { attributes, layer_id, .. } => {
                    flag(attributes, "_hidden") || hidden_layers.contains(layer_id)
                }
                SceneNode::Group { attributes, .. } | SceneNode::Shape { attributes, .. } => {
                    flag(attributes, "_hidden")
                }
            };
            let duplicate = nodes.insert(id, if hidden { Node::Hidden } else { node });
            ensure!(duplicate.is_none(), "two scene nodes have the id {id}");
        }
        Ok(Self { nodes, last_frame, visits: Cell::new(0) })
    }

    fn visit(
        &self,
        id: u32,
        frame: i64,
        transform: Transform,
        depth: usize,
        placements: &mut Vec<ModelInstance>,
    ) -> Result<()> {
        ensure!(depth < MAX_DEPTH, "the scene graph has a cycle, or is over {MAX_DEPTH} nodes deep");
        self.visits.update(|visits| visits + 1);
        ensure!(
            self.visits.get() <= MAX_VISITS,
            "the scene graph unfolds to over {MAX_VISITS} nodes in all its frames"
        );
        match self
            .nodes
            .get(&id)
            .with_context(|| format!("the scene graph needs node {id}, which is missing"))?
        {
            Node::Hidden => {}
            Node::Transform { transforms, child } => {
                self.visit(
                    *child,
                    frame,
                    transform.compose(&transforms.transform_at(frame)),
                    depth + 1,
                    placements,
                )?;
            }
            Node::Group(children) => {
                for &child in children {
                    self.visit(child, frame, transform, depth + 1, placements)?;
                }
            }
            Node::Shape(models) => {
                placements.extend(
                    models
                        .surrounding_keys(frame)
                        .map(|(_, [(_, model), _])| ModelInstance { model, transform }),
                );
            }
        }
        Ok(())
    }
}

impl Node {
    fn parse(source: &SceneNode, model_count: usize) -> Result<Self> {
        Ok(match source {
            SceneNode::Group { children, .. } => Self::Group(children.clone()),
            SceneNode::Transform { attributes, frames, child, .. } => {
                let keys = frames
                    .iter()
                    .map(|key| Ok((key_frame(&key.attributes)?, key_transform(&key.attributes)?)));
                Self::Transform {
                    transforms: Keyframes::new(keys.collect::<Result<_>>()?, attributes),
                    child: *child,
                }
            }
            SceneNode::Shape { attributes, models } => {
                let keys = models.iter().map(|key| {
                    let model = key.model_id as usize;
                    ensure!(model < model_count, "it shows model {model}, but there are only {model_count}");
                    Ok((key_frame(&key.attributes)?, model))
                });
                Self::Shape(Keyframes::new(keys.collect::<Result<_>>()?, attributes))
            }
        })
    }
}

/// A node's keyframes, sorted by frame number.
struct Keyframes<T> {
    keys: Vec<(i64, T)>,
    looped: bool,
}

impl<T: Copy> Keyframes<T> {
    fn new(mut keys: Vec<(i64, T)>, attributes: &Dict) -> Self {
        keys.sort_by_key(|key| key.0);
        Self { keys, looped: flag(attributes, "_loop") }
    }

    fn last_frame(&self) -> i64 {
        self.keys.last().map_or(0, |key| key.0)
    }

    /// Wraps or clamps `frame` into the range of the keys. Returns that frame, the last key at or before it,
    /// and the following key (or the same key again at the end).
    fn surrounding_keys(&self, frame: i64) -> Option<(i64, [(i64, T); 2])> {
        let (first, last) = (self.keys.first()?.0, self.last_frame());
        let frame = if self.looped {
            first + (frame - first).rem_euclid(last - first + 1)
        } else {
            frame.clamp(first, last)
        };
        let next = self.keys.partition_point(|key| key.0 <= frame);
        Some((frame, [self.keys[next - 1], self.keys[next.min(self.keys.len() - 1)]]))
    }
}

impl Keyframes<Transform> {
    /// Interpolates the translation linearly between keys. The rotation is that of the earlier key.
    fn transform_at(&self, frame: i64) -> Transform {
        match self.surrounding_keys(frame) {
            None => Transform::IDENTITY,
            Some((frame, [(from, a), (to, b)])) if from < to => Transform {
                translation: (a.translation * (to - frame) + b.translation * (frame - from)) / (to - from),
                ..a
            },
            Some((_, [(_, held), _])) => held,
        }
    }
}

fn flag(attributes: &Dict, name: &str) -> bool {
    attributes.get(name).is_some_and(|value| value.trim() == "1")
}

fn key_frame(key: &Dict) -> Result<i64> {
    let Some(text) = key.get("_f") else { return Ok(0) };
    let frame = text.trim().parse().ok().filter(|frame| (0..MAX_FRAMES as i64).contains(frame));
    frame.with_context(|| format!("its frame number {text:?} is not from 0 to {}", MAX_FRAMES - 1))
}

fn key_transform(key: &Dict) -> Result<Transform> {
    let mut transform = Transform::IDENTITY;
    if let Some(text) = key.get("_t") {
        let numbers: Result<Vec<i32>, _> = text.split_whitespace().map(str::parse).collect();
        let Ok(&[x, y, z]) = numbers.as_deref() else {
            bail!("its translation {text:?} is not three whole numbers")
        };
        transform.translation = I64Vec3::new(x.into(), y.into(), z.into());
    }
    if let Some(text) = key.get("_r") {
        let rows = text.trim().parse().ok().and_then(rotation_rows);
        transform.rows = rows.with_context(|| format!("its rotation {text:?} is not a valid one"))?;
    }
    Ok(transform)
}

/// Decodes the ROTATION byte. Bits 0-1 and 2-3 are the columns of the non-zero entries in the first two rows,
/// and bits 4-6 are the signs of the three rows.
fn rotation_rows(bits: u8) -> Option<[I64Vec3; 3]> {
    let first = usize::from(bits & 3);
    let second = usize::from(bits >> 2 & 3);
    (first < 3 && second < 3 && first != second).then(|| {
        let axes = [first, second, 3 - first - second];
        std::array::from_fn(|row| I64Vec3::AXES[axes[row]] * if bits >> (4 + row) & 1 == 0 { 1 } else { -1 })
    })
}
