//! Timing a fixed list of frames.

mod baseline;
mod csv;
mod html;
mod proof;
mod report;
mod suite;
mod summary;
mod timing;

use std::rc::Rc;

use anyhow::{Context, Result};
use glam::UVec2;

pub use self::{baseline::Baseline, csv::write_csv, html::write_html, report::Report, summary::Summary};
use self::{report::Run, suite::Trial};
use crate::{
    codec::Layout,
    demo::Demo,
    gpu::{Device, Swapchain},
    render::{Quality, Renderer, Settings},
};

pub struct Plan {
    /// With none, it is the suite.
    pub demo: Option<Demo>,
    pub settings: Settings,
    /// Overrules the suite's own.
    pub quality: Option<Quality>,
    /// The first is the one that is scored.
    pub layouts: Vec<Layout>,
    pub size: UVec2,
    pub frames: u32,
    /// With none, it is as many as take a few seconds.
    pub repeats: Option<u32>,
}

/// A window that the frames are shown in.
pub struct Display<'a> {
    pub swapchain: Swapchain,
    /// Fails once the window is closed.
    pub is_open: &'a dyn Fn() -> Result<()>,
}

pub fn run(device: &Rc<Device>, plan: &Plan, mut display: Option<Display>) -> Result<Report> {
    let (mut runs, mut proven) = (Vec::new(), Vec::new());
    let mut time = |name: &str, demo: &Demo, settings: Settings, trial: Option<&Trial>| {
        for &layout in &plan.layouts {
            if let (Err(error), false) =
                (demo.content.packed(layout, device.max_buffer_bytes()), layout == plan.layouts[0])
            {
                eprintln!("note: left out: {error:#}");
                continue;
            }
            let settings = Settings { layout, ..settings };
            let mut renderer = Renderer::new(device, &demo.content, settings, plan.size)?;
            let thumbnail = proof::thumbnail(&mut renderer, demo, trial.map_or(plan.size, |_| proof::SIZE))?;
            match trial {
                Some(trial) => proof::check(&thumbnail, trial)?,
                None if proven.contains(&layout) => {}
                None => prove(device, layout).map(|()| proven.push(layout))?,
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
            for trial in &suite::SUITE {
                let settings = Settings {
                    view: plan.settings.view,
                    quality: plan.quality.unwrap_or(trial.quality),
                    samples: plan.settings.samples.or(trial.samples),
                    ..trial.settings()
                };
                time(trial.name, &trial.open()?, settings, Some(trial).filter(|_| plan.is_standard()))?;
            }
        }
    }
    Ok(Report::new(plan, device.info().clone(), display.map(|display| display.swapchain.mode), runs))
}

impl Plan {
    fn is_standard(&self) -> bool {
        self.settings.shading().is_some() && self.quality.is_none() && self.settings.samples.is_none()
    }
}

/// There is no right picture of a user's own demo, so the driver shows that it can draw one of ours.
fn prove(device: &Rc<Device>, layout: Layout) -> Result<()> {
    let demo = suite::PROOF.open()?;
    let mut renderer =
        Renderer::new(device, &demo.content, Settings { layout, ..suite::PROOF.settings() }, proof::SIZE)?;
    proof::thumbnail(&mut renderer, &demo, proof::SIZE)
        .and_then(|picture| proof::check(&picture, &suite::PROOF))
}
