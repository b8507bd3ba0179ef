//! Tests that compare each kind of geometry's shader with a CPU reference.

mod field;
mod layers;
mod mesh;
mod streaming;
mod voxels;

use std::{rc::Rc, sync::Arc};

use glam::{Affine3A, UVec2};

use super::{Renderer, Settings, View};
use crate::{
    asset::{Asset, Content},
    codec::Layout,
    gpu::{self, Device},
    scene::{Camera, Instance, MaterialOverride, Scene, ShaderFeatures},
    timeline::features_of,
};

/// Odd sides put some rays exactly on the axes, and leave some workgroups partly outside the picture.
const SIZE: UVec2 = UVec2::new(161, 121);

type Picture = Vec<[u8; 4]>;

fn device() -> Rc<Device> {
    Device::headless(&gpu::Instance::headless(true).unwrap(), None).unwrap()
}

fn render(assets: &[Arc<Asset>], scenes: &[Scene], layout: Layout, view: View) -> Vec<Picture> {
    let content = Content { assets: assets.into(), ..Content::default() };
    let all_params =
        || scenes.iter().flat_map(|scene| &scene.instances).filter_map(|instance| instance.params.as_deref());
    let features = ShaderFeatures {
        several_instances: scenes.iter().any(|scene| scene.instances.len() > 1),
        deformed: all_params().any(|params| params.field.morph != 0.0 || params.field.inflation != 0.0),
        cubic: all_params().any(|params| params.field.is_cubic),
        layer_overrides: all_params().any(|params| !params.layers.is_empty()),
        glass: all_params().flat_map(|params| &params.layers).any(|layer| layer.1.opacity.is_some()),
        ..ShaderFeatures::default()
    };
    let features = assets.iter().map(|asset| features_of(asset)).fold(features, ShaderFeatures::union);
    let mut renderer =
        Renderer::new(&device(), &content, Settings { layout, view, ..Settings::default() }, SIZE).unwrap();
    let pictures = scenes
        .iter()
        .map(|scene| {
            renderer
                .snapshot(&|_| Ok(Scene { features, ..scene.clone() }), 0.0)
                .unwrap()
                .as_chunks()
                .0
                .to_vec()
        })
        .collect();
    drop(renderer);
    assert_eq!(gpu::validation_messages(), 0);
    pictures
}

fn scene(position: [f32; 3], target: [f32; 3], instances: Vec<Instance>) -> Scene {
    Scene {
        camera: Camera { position: position.into(), target: target.into(), fov: 50.0, ..Camera::default() },
        instances,
        ..Scene::default()
    }
}

fn placed(asset: usize, transform: Affine3A) -> Instance {
    Instance { actor: 0, asset, frame: 0, transform, material: MaterialOverride::default(), params: None }
}

/// The fraction of the pixels in which a channel differs by more than `levels`.
#[track_caller]
fn disagreement(picture: &Picture, expected: &Picture, levels: u8) -> f32 {
    assert!(expected.iter().filter(|pixel| pixel[3] != 0).count() > 500, "too little is in view");
    let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > levels);
    picture.iter().zip(expected).filter(differs).count() as f32 / picture.len() as f32
}
