//! Groups a few glowing voxels into compact clusters, each of which `live` can treat as one box-shaped lamp.

use glam::{Affine3A, Vec3, Vec4};
use rustc_hash::FxHashSet;

use crate::{
    constants::MAX_BOX_LIGHTS,
    geometry::{Emitter, Emitters},
    render::records::{BoxLight, Light},
};

/// More voxels than this are not clustered.
const MAX_VOXELS: usize = 4096;
/// The least fraction of its box's largest face that a cluster must cover. A frame or a ring covers less.
const MIN_COVERAGE: f32 = 0.6;
/// A cluster that is more than this many times as long as it is wide is a strip, for which no point can stand.
const MAX_ELONGATION: f32 = 3.5;
/// The radius of the disc that casts a cluster's soft shadows, as a fraction of the distance to its box's corners.
const DISC_RADIUS: f32 = 0.75;

/// Adjacent glowing voxels. The areas of `emitter` are those of their silhouettes.
pub struct Cluster {
    emitter: Emitter,
    /// 0 for a box, and 1 for a ball or anything that fills less of its box.
    roundness: f32,
}

/// Returns the clusters of exact voxels, or none unless a few compact ones hold them all.
pub fn find(voxels: &Emitters) -> Vec<Cluster> {
    if voxels.block.max_element() > 1 || voxels.list.len() > MAX_VOXELS {
        return Vec::new();
    }
    let mut groups: Vec<Emitter> = Vec::new();
    for &voxel in &voxels.list {
        let mut grown = voxel;
        while let Some(index) = groups.iter().position(|group| touch(group, &grown)) {
            grown = grown.union(groups.swap_remove(index));
        }
        groups.push(grown);
    }
    if groups.len() > MAX_BOX_LIGHTS as usize {
        return Vec::new();
    }
    groups
        .into_iter()
        .map(|group| Cluster::new(group, &voxels.list))
        .collect::<Option<_>>()
        .unwrap_or_default()
}

fn touch(a: &Emitter, b: &Emitter) -> bool {
    a.cells.min.cmple(b.cells.max).all() && b.cells.min.cmple(a.cells.max).all()
}

impl Cluster {
    fn new(group: Emitter, voxels: &[Emitter]) -> Option<Self> {
        // Of the faces that look one way along a row of cells, only the outermost is seen.
        let silhouette = |end: usize, axis: usize| {
            let faces = voxels.iter().filter(|voxel| touch(voxel, &group) && voxel.areas[end][axis] > 0.0);
            let row = |voxel: &Emitter| [1, 2].map(|step| voxel.cells.min[(axis + step) % 3]);
            faces.map(row).collect::<FxHashSet<_>>().len() as f32
        };
        let areas = [0, 1].map(|end| Vec3::from([0, 1, 2].map(|axis| silhouette(end, axis))));
        let size = group.cells.size().as_vec3();
        let widest = areas[0].max(areas[1]);
        let coverage = (widest * size / size.element_product())[widest.max_position()];
        // A ball covers pi / 4 of each face of its box.
        let roundness = ((1.0 - coverage) / (1.0 - std::f32::consts::FRAC_PI_4)).min(1.0);
        (coverage >= MIN_COVERAGE).then_some(Self { emitter: Emitter { areas, ..group }, roundness })
    }

    /// Returns the cluster as a lamp in world space, with its radiance times `tint`, or `None` if it is a strip there.
    pub fn lamp(&self, to_world: &Affine3A, tint: Vec3) -> Option<(Light, BoxLight)> {
        let Emitter { cells, radiance, areas } = self.emitter;
        let edges = [0, 1, 2].map(|axis| Vec3::from(to_world.matrix3.col(axis)));
        let cell_size = Vec3::from(edges.map(Vec3::length));
        let half_size = cell_size * cells.size().as_vec3() / 2.0;
        let width = half_size.element_sum() - half_size.max_element() - half_size.min_element();
        let [low_areas, high_areas] = areas.map(|areas| areas * cell_size.element_product() / cell_size);
        let light = Light {
            position: to_world.transform_point3((cells.min + cells.max).as_vec3() / 2.0),
            radius: DISC_RADIUS * half_size.length(),
            intensity: radiance * tint,
            padding: 0.0,
        };
        // A ball shines as if from its centre, and a box from its faces.
        let axis = |axis: usize| -> Vec4 {
            (edges[axis] / cell_size[axis]).extend(half_size[axis] * (1.0 - self.roundness))
        };
        let shape = BoxLight {
            axes: [0, 1, 2].map(axis),
            low_areas,
            roundness: self.roundness,
            high_areas,
            bounding_radius: half_size.length(),
        };
        (half_size.max_element() <= MAX_ELONGATION * width).then_some((light, shape))
    }
}
