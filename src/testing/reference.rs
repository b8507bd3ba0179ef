//! A simple CPU ray caster in double precision: the reference that the shaders are tested against.

use std::sync::Arc;

use glam::{DVec2, DVec3, IVec3, UVec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::{
    asset::Asset,
    scene::{Instance, Scene},
};

/// The picture that `--view albedo` must give for a scene of voxel assets.
pub fn albedo(assets: &[Arc<Asset>], scene: &Scene, size: UVec2) -> Vec<[u8; 4]> {
    let mut grids = FxHashMap::default();
    for instance in &scene.instances {
        grids
            .entry((instance.asset, instance.frame))
            .or_insert_with(|| Grid::new(&assets[instance.asset], instance.frame as usize));
    }
    picture(scene, size, |instance, origin, direction| {
        grids[&(instance.asset, instance.frame)]
            .cast(origin, direction)
            .map(|(t, [r, g, b])| (t, [r, g, b, 255]))
    })
}

/// Casts a ray through each pixel's centre, and keeps the nearest hit. `cast` gets a ray's origin and
/// direction in an instance's object space, and returns the ray parameter and the colour of its hit.
pub fn picture(
    scene: &Scene,
    size: UVec2,
    cast: impl Fn(&Instance, DVec3, DVec3) -> Option<(f64, [u8; 4])> + Sync,
) -> Vec<[u8; 4]> {
    let eye = scene.camera.position.as_dvec3();
    let forward = (scene.camera.target.as_dvec3() - eye).normalize();
    let right = forward.cross(DVec3::Y).normalize_or(DVec3::X);
    let half_height = (f64::from(scene.camera.fov).to_radians() / 2.0).tan();
    let pixel = |index: u32| {
        let centre = UVec2::new(index % size.x, index / size.x).as_dvec2() + 0.5;
        let DVec2 { x, y } = (2.0 * centre - size.as_dvec2()) / f64::from(size.y) * half_height;
        let direction = forward + x * right - y * right.cross(forward);
        let hits = scene.instances.iter().filter_map(|instance| {
            let inverse = instance.transform.as_daffine3().inverse();
            cast(instance, inverse.transform_point3(eye), inverse.transform_vector3(direction))
        });
        hits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or([0; 4], |hit| hit.1)
    };
    (0..size.element_product()).into_par_iter().map(pixel).collect()
}

/// Walks a ray through a grid of `size` cells from (0, 0, 0), by a 3D DDA. Yields each cell with the ray
/// parameters at which the ray enters and leaves it.
pub fn cells_along(origin: DVec3, direction: DVec3, size: IVec3) -> impl Iterator<Item = (IVec3, [f64; 2])> {
    let direction = direction.map(|part| if part == 0.0 { 1e-300 } else { part });
    let low = -origin / direction;
    let high = (size.as_dvec3() - origin) / direction;
    let mut t = low.min(high).max_element().max(0.0);
    let hits_grid = t < low.max(high).min_element();
    let mut cell = (origin + t * direction).floor().as_ivec3().clamp(IVec3::ZERO, size - 1);
    std::iter::from_fn(move || {
        let exits = (cell.as_dvec3() + direction.signum().max(DVec3::ZERO) - origin) / direction;
        let axis = exits.min_position();
        let visited = (cell, [t, exits.min_element()]);
        t = exits[axis];
        cell[axis] += direction[axis].signum() as i32;
        (hits_grid && visited.0.min_element() >= 0 && visited.0.cmplt(size).all()).then_some(visited)
    })
}

/// One decoded frame of a voxel asset.
struct Grid {
    colors: FxHashMap<IVec3, [u8; 3]>,
    size: IVec3,
}

impl Grid {
    fn new(asset: &Asset, frame: usize) -> Self {
        let bounds = asset.voxels().bounds();
        let colors = asset
            .voxels()
            .into_voxels(frame)
            .map(|voxel| ((voxel.cell.as_uvec3() - bounds.min).as_ivec3(), voxel.paint.rgb));
        Self { colors: colors.collect(), size: bounds.size().as_ivec3() }
    }

    fn cast(&self, origin: DVec3, direction: DVec3) -> Option<(f64, [u8; 3])> {
        let origin = origin + self.size.as_dvec3() * DVec3::new(0.5, 0.0, 0.5);
        cells_along(origin, direction, self.size)
            .find_map(|(cell, [t, _])| Some((t, *self.colors.get(&cell)?)))
    }
}
