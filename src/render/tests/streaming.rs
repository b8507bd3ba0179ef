//! Holds streamed assets against the same frames uploaded whole.

use std::{rc::Rc, sync::Arc, thread, time::Duration};

use glam::{Affine3A, UVec2, Vec3};

use super::{device, placed, scene};
use crate::{
    asset::{Asset, AssetData, Content},
    codec::hyper::Sequence,
    gpu::{self, Device},
    render::{LatePages, Renderer, Settings, View},
    scene::{AssetFrame, Instance, Scene, ShaderFeatures},
    testing,
    timeline::features_of,
};

const SIZE: UVec2 = UVec2::new(48, 32);
const FRAMES: usize = 80;
/// So many voxels a frame fill a chunk in 32 frames.
const SPECKS: usize = 2600;
const EMPTY_FRAME: usize = 41;

/// An animation in several chunks, and the same in one.
struct Pair {
    device: Rc<Device>,
    chunked: Arc<Asset>,
    whole: Arc<Asset>,
}

impl Pair {
    fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(3);
        let mut speck = |_| testing::voxel([(); 3].map(|()| random.u16(..20)), [random.u8(..), 0, 99]);
        let mut frames = Vec::from_iter((0..FRAMES).map(|_| Vec::from_iter((0..SPECKS).map(&mut speck))));
        frames[EMPTY_FRAME].clear();
        let chunked = Arc::new(testing::asset(frames));
        let sequence = chunked.require_voxels("this test").unwrap();
        assert!(sequence.chunk_count() > 2);
        let tree = Arc::into_inner(sequence.whole().unwrap()).unwrap();
        let whole = Arc::new(Asset::new("test".into(), AssetData::Voxels(Sequence::of_tree(tree).unwrap())));
        Self { device: device(), chunked, whole }
    }

    /// The budget is a fraction of the asset.
    fn renderer(&self, asset: &Arc<Asset>, view: View, fraction: f64) -> (Renderer, u64) {
        let budget = (fraction * asset.gpu_bytes().unwrap() as f64) as u64;
        let settings = Settings { view, gpu_memory: Some(budget), ..Settings::default() };
        let content = Content { assets: vec![asset.clone()], ..Content::default() };
        (Renderer::new(&self.device, &content, settings, SIZE).unwrap(), budget)
    }

    /// Draws a row of instances, which show these frames.
    fn draw(&self, renderer: &mut Renderer, frames: &[usize]) -> anyhow::Result<Vec<u8>> {
        let instance = |(actor, &frame): (u32, &usize)| {
            let place = Affine3A::from_translation(Vec3::X * 22.0 * (actor as f32 - 1.0));
            Instance { actor, frame: frame as u32, ..placed(0, place) }
        };
        let features = ShaderFeatures { several_instances: true, ..features_of(&self.whole) };
        let instances = (0..).zip(frames).map(instance).collect();
        let scene = Scene { features, ..scene([0.0, 20.0, 60.0], [0.0, 10.0, 0.0], instances) };
        renderer.snapshot(&|_| Ok(scene.clone()), 0.0)
    }
}

#[test]
fn pictures_are_those_of_a_resident_asset_and_the_budget_is_kept() {
    let pair = Pair::new();
    // One playhead runs forwards, one backwards and one at random.
    let frames_at = |step: usize| [step % FRAMES, FRAMES - 1 - step % FRAMES, step * step * 7 % FRAMES];
    let forecast = |time: f64, _: &(dyn Fn(usize, bool) -> bool + Sync)| {
        frames_at(time as usize).map(|frame| AssetFrame { asset: 0, frame, glows: false }).into()
    };
    let mut resident = pair.renderer(&pair.whole, View::Albedo, 1.0).0;
    let expected =
        Vec::from_iter((0..FRAMES).map(|step| pair.draw(&mut resident, &frames_at(step)).unwrap()));
    assert!(expected.array_windows().all(|[a, b]| a != b));
    for (asset, fraction) in
        [(&pair.chunked, 1.0), (&pair.chunked, 0.85), (&pair.chunked, 0.1), (&pair.whole, 0.25)]
    {
        let (mut renderer, budget) = pair.renderer(asset, View::Albedo, fraction);
        for (step, expected) in expected.iter().enumerate() {
            renderer.look_ahead((step + 1..step + 9).map(|step| step as f64), &forecast);
            assert!(
                pair.draw(&mut renderer, &frames_at(step)).unwrap() == *expected,
                "{fraction}, step {step}"
            );
        }
        assert!((budget / 2..=budget).contains(&renderer.content_bytes()), "{fraction}");
    }
    assert_eq!(gpu::validation_messages(), 0);
}

#[test]
fn only_the_chunks_that_are_shown_are_loaded_unless_all_are_asked_for() {
    let pair = Pair::new();
    let (mut renderer, all) = pair.renderer(&pair.chunked, View::Albedo, 1.0);
    pair.draw(&mut renderer, &[1, EMPTY_FRAME]).unwrap();
    let first_chunk = pair.chunked.require_voxels("this test").unwrap().chunk_gpu_bytes(0).unwrap();
    assert_eq!(renderer.content_bytes(), first_chunk);
    renderer.load_all().unwrap();
    assert_eq!(renderer.content_bytes(), all);
    let mut resident = pair.renderer(&pair.whole, View::Albedo, 1.0).0;
    assert!(
        pair.draw(&mut renderer, &[0, 50, 79]).unwrap() == pair.draw(&mut resident, &[0, 50, 79]).unwrap()
    );
}

#[test]
fn the_player_holds_the_last_frame_until_the_late_one_has_arrived() {
    let pair = Pair::new();
    let mut resident = pair.renderer(&pair.whole, View::Albedo, 1.0).0;
    // There is room for one chunk, so the late one takes the place of the held one.
    let mut renderer = pair.renderer(&pair.chunked, View::Albedo, 0.5).0;
    renderer.late_pages = LatePages::Hold;
    let mut held: &[usize] = &[];
    for due in [&[5], &[40], &[6]] {
        assert!(pair.draw(&mut renderer, due).unwrap() == pair.draw(&mut resident, held).unwrap());
        while !renderer.has_late_arrivals() {
            thread::sleep(Duration::from_millis(1));
        }
        assert!(pair.draw(&mut renderer, due).unwrap() == pair.draw(&mut resident, due).unwrap());
        assert!(!renderer.has_late_arrivals());
        held = due;
    }
}

#[test]
fn a_picture_that_does_not_fit_fails_alone() {
    let pair = Pair::new();
    let (mut renderer, budget) = pair.renderer(&pair.chunked, View::Albedo, 0.05);
    let error = pair.draw(&mut renderer, &Vec::from_iter(0..20)).unwrap_err().to_string();
    assert!(error.starts_with("showing 20 frames from 0 to 19 of test needs "), "{error}");
    assert!(error.contains(&format!("({} bytes); raise", indicatif::HumanCount(budget))), "{error}");
    pair.draw(&mut renderer, &[3]).unwrap();
}
