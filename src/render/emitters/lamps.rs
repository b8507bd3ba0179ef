//! Chooses the glowing instances that `live` treats as lamps.
//!
//! Samples of the light tree have to be blurred, and so are their shadows. So the few small instances that give most of
//! the light become lamps, which cast sharp ones. An instance can be partly a lamp, so that nothing jumps as the scene
//! changes.

use std::sync::Arc;

use glam::FloatExt;

use super::{cache::Entry, glowing::Glowing};
use crate::{
    constants::{MAX_BOX_LIGHTS, MAX_LIGHTS},
    render::records::{BoxLight, Light},
    scene::Scene,
};

/// A cluster turns into a lamp as its fraction of all the scene's glow rises through this range. The low end bounds the
/// number of lamps.
const POWER_FRACTIONS: [f32; 2] = [1.0 / MAX_BOX_LIGHTS as f32, 0.1];
/// It stops being one as its radius, over its distance from the camera, rises through this range. Its shadows are then
/// soft anyway.
const ANGULAR_RADII: [f32; 2] = [0.08, 0.16];

/// Returns the lamps, and leaves in `glowing` only the light that they do not give.
pub fn take(glowing: &mut Vec<Glowing>, entries: &[Arc<Entry>], scene: &Scene) -> Vec<(Light, BoxLight)> {
    let capacity = (MAX_LIGHTS as usize).saturating_sub(scene.look.lights.len()).min(MAX_BOX_LIGHTS as usize);
    let total: f32 = glowing.iter().map(|instance| instance.power).sum();
    let mut lamps = Vec::new();
    glowing.retain_mut(|instance| {
        let clusters = &entries[instance.entry].clusters;
        let brightness = ramp(instance.power / total / clusters.len() as f32, POWER_FRACTIONS);
        if brightness > 0.0
            && (1..=capacity - lamps.len()).contains(&clusters.len())
            && let Some(own) = clusters
                .iter()
                .map(|cluster| cluster.lamp(&instance.to_world, instance.tint))
                .collect::<Option<Vec<_>>>()
        {
            let weight =
                brightness * own.iter().map(|(light, _)| suitability(light, scene)).fold(1.0, f32::min);
            let dimmed =
                |(light, shape): (Light, _)| (Light { intensity: weight * light.intensity, ..light }, shape);
            lamps.extend(own.into_iter().filter(|_| weight > 0.0).map(dimmed));
            instance.weight -= weight;
        }
        instance.weight > 0.0
    });
    lamps
}

/// How well a lamp can stand for its voxels where it is, from 0 to 1.
fn suitability(light: &Light, Scene { look, camera, .. }: &Scene) -> f32 {
    // The ground does not block the shadow rays of lamps.
    let is_buried = look.ground.visible && light.position.y < look.ground.height;
    if is_buried {
        0.0
    } else {
        1.0 - ramp(light.radius / light.position.distance(camera.position), ANGULAR_RADII)
    }
}

fn ramp(value: f32, [low, high]: [f32; 2]) -> f32 {
    f32::inverse_lerp(low, high, value).clamp(0.0, 1.0)
}
