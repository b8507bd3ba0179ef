//! Timing a fixed list of frames.

mod summary;

use std::{collections::BTreeMap, time::Instant};

use anyhow::Result;
use serde::Serialize;

pub use self::summary::Summary;
use crate::{
    demo::Demo,
    gpu::AdapterInfo,
    progress,
    render::{Fetch, Renderer, Settings},
};

/// They let the driver compile its shaders, and the GPU raise its clocks.
const WARM_UP_FRAMES: usize = 3;

#[derive(Serialize)]
pub struct Report {
    pub input: String,
    pub device: AdapterInfo,
    pub size: [u32; 2],
    #[serde(flatten)]
    pub settings: Settings,
    pub frames: usize,
    /// Pixels a second, in tens of thousands.
    pub score: f64,
    pub mrays_per_s: f64,
    pub steps_per_ray: f64,
    pub gpu_bytes: u64,
    /// From the end of one frame to the end of the next.
    pub frame_ms: Summary,
    pub gpu_ms: Summary,
    pub cpu_ms: Summary,
    pub passes: BTreeMap<&'static str, Summary>,
}

/// Spreads `frames` evenly over the demo.
pub fn run(
    renderer: &mut Renderer,
    demo: &Demo,
    frames: usize,
    device: AdapterInfo,
    settings: Settings,
) -> Result<Report> {
    let scene = |frame: usize| demo.timeline.scene_at(demo.timeline.duration * frame as f64 / frames as f64);
    let bar = progress::bar("Timing", 2 * frames + WARM_UP_FRAMES);

    let (mut rays, mut steps) = (0, 0);
    renderer.stream((0..frames).map(scene), Fetch::Work, |frame| {
        let [frame_rays, frame_steps] = frame.work();
        (rays, steps) = (rays + frame_rays, steps + frame_steps);
        bar.inc(1);
        Ok(())
    })?;

    let (mut timed, mut last_end) = (Vec::new(), Instant::now());
    renderer.stream(
        [0; WARM_UP_FRAMES].into_iter().chain(0..frames).map(scene),
        Fetch::Nothing,
        |frame| {
            let start = std::mem::replace(&mut last_end, Instant::now());
            timed.push(((last_end - start).as_secs_f64() * 1e3, frame.cpu.as_secs_f64() * 1e3, frame.passes));
            bar.inc(1);
            Ok(())
        },
    )?;
    let timed = &timed[WARM_UP_FRAMES..];

    let mut passes: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for pass in timed.iter().flat_map(|frame| &frame.2) {
        passes.entry(pass.name).or_default().push(pass.ms);
    }
    let frame_ms = Summary::of(timed.iter().map(|frame| frame.0));
    let gpu_ms = match passes.is_empty() {
        true => frame_ms,
        false => Summary::of(timed.iter().map(|frame| frame.2.iter().map(|pass| pass.ms).sum())),
    };
    let size = renderer.picture().size();
    Ok(Report {
        input: demo.name.clone(),
        device,
        size: size.into(),
        settings,
        frames,
        score: (f64::from(size.element_product()) / frame_ms.mean / 10.0).round(),
        mrays_per_s: rays as f64 / frames as f64 / frame_ms.mean / 1e3,
        steps_per_ray: steps as f64 / rays as f64,
        gpu_bytes: renderer.asset_bytes(),
        frame_ms,
        gpu_ms,
        cpu_ms: Summary::of(timed.iter().map(|frame| frame.1)),
        passes: passes.into_iter().map(|(name, times)| (name, Summary::of(times))).collect(),
    })
}
