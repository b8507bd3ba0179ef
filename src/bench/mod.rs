//! The benchmark, which times a fixed list of frames of a demo or of the built-in suite.

mod baseline;
mod csv;
mod html;
mod plan;
mod report;
mod suite;
mod summary;
mod timing;
mod verify;

use std::rc::Rc;

use anyhow::{Context, Result};

pub use self::{
    baseline::Baseline,
    csv::write_csv,
    html::write_html,
    plan::{Display, Plan},
    report::Report,
    summary::Summary,
};
use self::{report::Run, suite::SuiteScene};
use crate::{
    codec::Layout,
    demo::Demo,
    gpu::Device,
    render::{Renderer, Settings},
};

/// Times every scene of the plan in every layout, after checking that the device draws correctly.
pub fn run(device: &Rc<Device>, plan: &Plan, mut display: Option<Display>) -> Result<Report> {
    let (mut runs, mut verified) = (Vec::new(), Vec::new());
    let mut time = |name: &str, demo: &Demo, settings: Settings, scene: Option<&SuiteScene>| {
        for &layout in &plan.layouts {
            let settings = Settings { layout, ..settings };
            let mut renderer = match Renderer::new(device, &demo.content, settings, plan.size) {
                Err(error) if layout != plan.layouts[0] => {
                    eprintln!("note: left out: {error:#}");
                    continue;
                }
                renderer => renderer?,
            };
            renderer.load_all()?;
            let thumbnail =
                verify::thumbnail(&mut renderer, demo, scene.map_or(plan.size, |_| verify::SIZE))?;
            match scene {
                Some(scene) => verify::check(&thumbnail, scene)?,
                None if verified.contains(&layout) => {}
                None => verify_device(device, layout).map(|()| verified.push(layout))?,
            }
            renderer.resize(plan.size)?;
            let timing = timing::measure(&mut renderer, demo, plan, name, display.as_mut())
                .with_context(|| name.to_owned())?;
            runs.push(Run::new(
                name,
                settings,
                plan.size,
                timing,
                (renderer.content_bytes(), device.used_bytes()),
                thumbnail,
            ));
        }
        anyhow::Ok(())
    };
    match &plan.demo {
        Some(demo) => time(&demo.name, demo, plan.settings, None)?,
        None => {
            for scene in &suite::SUITE {
                let settings = Settings {
                    view: plan.settings.view,
                    quality: plan.quality.unwrap_or(scene.quality),
                    samples: plan.settings.samples.or(scene.samples),
                    denoise: plan.settings.denoise,
                    gpu_memory: plan.settings.gpu_memory,
                    ..scene.settings()
                };
                time(scene.name, &scene.open()?, settings, Some(scene).filter(|_| plan.is_standard()))?;
            }
        }
    }
    Ok(Report::new(plan, device.info().clone(), display.map(|display| display.swapchain.mode), runs))
}

/// A user's own demo has no reference picture, so the device is checked on a built-in scene instead.
fn verify_device(device: &Rc<Device>, layout: Layout) -> Result<()> {
    let demo = suite::CHECK_SCENE.open()?;
    let mut renderer = Renderer::new(
        device,
        &demo.content,
        Settings { layout, ..suite::CHECK_SCENE.settings() },
        verify::SIZE,
    )?;
    verify::thumbnail(&mut renderer, &demo, verify::SIZE)
        .and_then(|picture| verify::check(&picture, &suite::CHECK_SCENE))
}
