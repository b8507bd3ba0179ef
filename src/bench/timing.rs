//! Timing the frames of one demo.

use std::time::{Duration, Instant};

use anyhow::Result;
use indexmap::IndexMap;

use super::plan::{Display, Plan};
use crate::{
    demo::Demo,
    progress,
    render::{Cost, Exposure, Renderer},
};

/// Untimed frames run for this long first, while the driver compiles shaders and the GPU raises its clocks.
const WARM_UP: Duration = Duration::from_millis(250);
/// Repeats go on for this long, unless the plan gives their number.
const REPEAT_DURATION: Duration = Duration::from_secs(2);
const MAX_REPEATS: usize = 99;

#[derive(Clone)]
pub struct Frame {
    pub time: f64,
    /// The wall time from the end of the previous frame to the end of this one.
    pub frame_ms: f64,
    pub cpu_ms: f64,
    /// `None` on a device without timestamps.
    pub gpu_ms: Option<f64>,
    pub passes: IndexMap<&'static str, f64>,
    pub rays: u64,
    pub steps: u64,
}

pub struct Timing {
    /// The frames of the median repeat.
    pub frames: Vec<Frame>,
    /// Each repeat's mean frame time, from the fastest repeat to the slowest.
    pub repeat_ms: Vec<f64>,
}

pub fn measure(
    renderer: &mut Renderer,
    demo: &Demo,
    plan: &Plan,
    name: &str,
    mut display: Option<&mut Display>,
) -> Result<Timing> {
    let times: Vec<f64> = (0..plan.frames)
        .map(|frame| demo.timeline.duration * f64::from(frame) / f64::from(plan.frames))
        .collect();
    // Each shot may have its own pipelines, so the warm-up renders a frame wherever the features change.
    let (started, mut warm_up_times) = (Instant::now(), times.clone());
    warm_up_times.dedup_by_key(|time| demo.timeline.features_at(*time));
    while started.elapsed() < WARM_UP {
        time_frames(renderer, demo, &warm_up_times, "Warming up", display.as_deref_mut())?;
    }
    let (started, mut repeats) = (Instant::now(), Vec::new());
    while plan.repeats.map_or(
        repeats.len() < 2 || started.elapsed() < REPEAT_DURATION && repeats.len() < MAX_REPEATS,
        |wanted| repeats.len() < wanted as usize,
    ) {
        repeats.push(time_frames(
            renderer,
            demo,
            &times,
            &format!("Timing {name}, repeat {}", repeats.len() + 1),
            display.as_deref_mut(),
        )?);
    }
    let mean =
        |frames: &Vec<Frame>| frames.iter().map(|frame| frame.frame_ms).sum::<f64>() / frames.len() as f64;
    repeats.sort_by(|a, b| mean(a).total_cmp(&mean(b)));

    renderer.set_counting(true)?;
    let counted = time_frames(renderer, demo, &times, "Counting rays", display)?;
    let frames = repeats[(repeats.len() - 1) / 2].iter().zip(counted).map(|(timed, counted)| Frame {
        rays: counted.rays,
        steps: counted.steps,
        ..timed.clone()
    });
    Ok(Timing { frames: frames.collect(), repeat_ms: repeats.iter().map(mean).collect() })
}

fn time_frames(
    renderer: &mut Renderer,
    demo: &Demo,
    times: &[f64],
    label: &str,
    mut display: Option<&mut Display>,
) -> Result<Vec<Frame>> {
    let bar = progress::bar(label, times.len());
    let mut frames = Vec::new();
    let mut last_end = Instant::now();
    // One extra frame before and one after go untimed, so that the CPU and the GPU overlap during every timed
    // frame as they do in playback.
    let schedule = || [&times[..1], times, &times[..1]].into_iter().flatten().copied();
    let mut due = schedule();
    let mut receive = |cost: Cost, _: &[u8]| {
        let start = std::mem::replace(&mut last_end, Instant::now());
        let [frame_ms, cpu_ms] = [last_end - start, cost.cpu].map(|span| span.as_secs_f64() * 1e3);
        let Cost { rays, steps, .. } = cost;
        frames.extend(due.next().map(|time| Frame {
            time,
            frame_ms,
            cpu_ms,
            gpu_ms: cost.gpu_ms(),
            passes: cost.by_pass(),
            rays,
            steps,
        }));
        bar.inc(1);
        Ok(())
    };
    for (index, time) in schedule().enumerate() {
        // The next repeat follows at once.
        let coming = schedule().chain(schedule()).skip(index + 1);
        renderer.look_ahead(coming, &|time, is_wanted| demo.timeline.frames_at(time, is_wanted));
        renderer.submit(
            &|time| demo.timeline.scene_at(time),
            Exposure::instant(time),
            false,
            &mut receive,
        )?;
        if let Some(Display { swapchain, is_open }) = display.as_deref_mut() {
            is_open()?;
            swapchain.refresh()?;
            swapchain.present(renderer.picture())?;
        }
    }
    renderer.finish(&mut receive)?;
    // The renderer must outlive the copy to the window.
    display.map_or(Ok(()), |display| display.swapchain.wait())?;
    Ok(frames[1..=times.len()].to_vec())
}
