//! Rendering scenes and presenting them in the window, at a resolution that adapts to the frame rate.

use std::{
    collections::VecDeque,
    path::PathBuf,
    rc::Rc,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use glam::UVec2;
use indexmap::IndexSet;
use indicatif::HumanBytes;
use winit::window::Window;

use super::{dynamic_resolution::DynamicResolution, hud::Hud, options::Options};
use crate::{
    demo::Demo,
    export, files,
    gpu::{CompileJob, Device, Swapchain},
    progress,
    render::{Cost, Exposure, HudItem, LatePages, Renderer, Settings, View},
    scene::{Scene, ShaderFeatures},
};

/// The frame time in the statistics is the mean over this many frames.
const RECENT_FRAMES: usize = 30;
/// Drawing the loading bar waits for the display, so it is redrawn at most this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub struct Presenter {
    /// The swapchain is declared first so that it is dropped first, which waits for the GPU.
    swapchain: Swapchain,
    renderer: Option<Renderer>,
    device: Rc<Device>,
    settings: Settings,
    fixed_scale: Option<f32>,
    resolution: DynamicResolution,
    /// The render scales of the pictures in flight, oldest first.
    scales: VecDeque<f32>,
    cost: Cost,
    /// When the most recent frames were presented, newest first.
    shown_at: VecDeque<Instant>,
}

impl Presenter {
    pub fn new(device: &Rc<Device>, swapchain: Swapchain, window: &Window, options: &Options) -> Self {
        let millihertz = window
            .current_monitor()
            .and_then(|monitor| monitor.refresh_rate_millihertz())
            .filter(|&rate| rate > 0);
        Self {
            swapchain,
            renderer: None,
            device: device.clone(),
            settings: Settings { hud: true, ..options.settings },
            fixed_scale: options.scale,
            resolution: DynamicResolution::new(millihertz.map_or(60.0, |rate| rate as f32 / 1000.0)),
            scales: VecDeque::new(),
            cost: Cost::default(),
            shown_at: VecDeque::new(),
        }
    }

    /// Compiles all of the demo's pipelines while it shows the loading bar, so that no cut or seek has to
    /// wait for one. The frames of assets that are shown at `time` load meanwhile.
    pub fn load(&mut self, demo: &Demo, time: f64) -> Result<()> {
        let mut renderer = self.renderer_for(demo)?;
        // The player reports a scene that fails, once it draws that.
        let first_scene = demo.timeline.scene_at(time).unwrap_or_default();
        renderer.preload(&first_scene, Duration::ZERO)?;
        let all_features: IndexSet<ShaderFeatures> = demo.timeline.all_features().collect();
        let jobs = renderer.prepare(all_features.iter().copied())?;
        let bar = progress::bar("Compiling shaders", jobs.len() + all_features.len());
        let mut drawn_at = Instant::now();
        let mut advance = || {
            bar.inc(1);
            if drawn_at.elapsed() > PROGRESS_INTERVAL {
                self.show_progress()?;
                drawn_at = Instant::now();
            }
            Ok(())
        };
        CompileJob::finish_all(&jobs, &mut advance)?;
        for features in all_features {
            renderer.warm_up(features)?;
            advance()?;
        }
        drop(bar);
        let _bar = progress::bar("Loading frames", 1);
        while !renderer.preload(&first_scene, PROGRESS_INTERVAL)? {
            self.show_progress()?;
        }
        self.set_renderer(renderer)
    }

    /// Switches to an edited demo. So that its author sees the edit at once, this only waits for the
    /// frames and the pipelines of the shot at `time`, and compiles the others in the background. If it fails,
    /// the previous version can still be shown.
    pub fn reload(&mut self, demo: &Demo, time: f64) -> Result<()> {
        let mut renderer = self.renderer_for(demo)?;
        renderer.warm_up(demo.timeline.features_at(time))?;
        renderer.preload(&demo.timeline.scene_at(time).unwrap_or_default(), Duration::MAX)?;
        renderer.prepare_in_background(demo.timeline.all_features())?;
        self.set_renderer(renderer)
    }

    fn renderer_for(&mut self, demo: &Demo) -> Result<Renderer> {
        let size = self.swapchain.refresh()?.unwrap_or(UVec2::ONE);
        Renderer::new(&self.device, &demo.content, self.settings, size)
    }

    fn set_renderer(&mut self, renderer: Renderer) -> Result<()> {
        self.device.wait_idle()?;
        self.renderer = Some(renderer);
        self.scales.clear();
        Ok(())
    }

    pub fn show_progress(&mut self) -> Result<()> {
        if self.renderer.is_none() {
            let cheapest = Settings { view: View::Depth, hud: true, ..Settings::default() };
            self.renderer = Some(Renderer::new(&self.device, &Default::default(), cheapest, UVec2::ONE)?);
        }
        let Some(size) = self.size()? else { return Ok(()) };
        let mut hud = Hud::new(size.as_vec2());
        let (label, fraction) = progress::current().unwrap_or(("Loading".into(), 0.0));
        hud.loading(&label, fraction);
        self.show(&Scene::default(), 0.0, hud.items, false)
    }

    /// Resizes the renderer to match the window, and returns the size. Returns `None` while the window is
    /// minimised.
    pub fn size(&mut self) -> Result<Option<UVec2>> {
        let size = self.swapchain.refresh()?;
        self.renderer
            .as_mut()
            .zip(size)
            .map_or(Ok(()), |(renderer, size)| renderer.resize(size))
            .map(|()| size)
    }

    /// Announces the times that playback comes to next.
    pub fn look_ahead(&mut self, demo: &Demo, times: impl Iterator<Item = f64>) {
        if let Some(renderer) = &mut self.renderer {
            renderer.look_ahead(times, &|time, is_wanted| demo.timeline.frames_at(time, is_wanted));
        }
    }

    /// Whether the picture in the window holds a frame whose successor may have been loaded since.
    pub fn has_late_arrivals(&self) -> bool {
        self.renderer.as_ref().is_some_and(Renderer::has_late_arrivals)
    }

    /// Renders and presents one picture. Unless the scale is fixed, only a moving picture has its resolution
    /// lowered.
    pub fn show(&mut self, scene: &Scene, time: f64, hud: Vec<HudItem>, is_moving: bool) -> Result<()> {
        let renderer = self.renderer.as_mut().context("nothing is loaded")?;
        (renderer.hud, renderer.scale) =
            (hud, self.fixed_scale.unwrap_or(if is_moving { self.resolution.scale } else { 1.0 }));
        renderer.late_pages = LatePages::Hold;
        self.scales.push_back(renderer.scale);
        let started = Instant::now();
        renderer.submit(&|_| Ok(scene.clone()), Exposure::instant(time), false, &mut |cost, _| {
            // Without GPU timestamps, the only measure is the time spent waiting for an earlier picture.
            let ms = cost.gpu_ms().unwrap_or(started.elapsed().as_secs_f64() * 1e3);
            self.resolution.observe(self.scales.pop_front().unwrap_or(1.0), ms as f32);
            self.cost = cost;
            Ok(())
        })?;
        self.shown_at.truncate(if is_moving { RECENT_FRAMES } else { 0 });
        self.shown_at.push_front(Instant::now());
        self.swapchain.present(renderer.picture())
    }

    /// Saves a PNG at full resolution and without the HUD, under the first file name that is free.
    pub fn screenshot(&mut self, scene: &Scene, time: f64) -> Result<PathBuf> {
        let renderer = self.renderer.as_mut().context("nothing is loaded")?;
        (renderer.hud, renderer.scale, renderer.late_pages) = (Vec::new(), 1.0, LatePages::Wait);
        self.scales.clear();
        let pixels = renderer.snapshot(&|_| Ok(scene.clone()), time)?;
        let path = (1..)
            .map(|number| PathBuf::from(format!("voxreel-{number:03}.png")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        files::write_atomically(&path, |out| {
            export::png::write(out, renderer.picture().size(), &pixels, &[])
        })?;
        Ok(path)
    }

    pub fn statistics(&self) -> Vec<(&'static str, String)> {
        let (Some(renderer), ms) = (&self.renderer, |ms: f64| format!("{ms:.2} ms")) else {
            return Vec::new();
        };
        let span = self
            .shown_at
            .front()
            .zip(self.shown_at.back())
            .map_or(0.0, |(newest, oldest)| (*newest - *oldest).as_secs_f64());
        let size = (renderer.picture().size().as_vec2() * renderer.scale).ceil();
        let mut rows = vec![
            (
                "Frame",
                if span > 0.0 { ms(1e3 * span / (self.shown_at.len() - 1) as f64) } else { "still".into() },
            ),
            ("CPU", ms(self.cost.cpu.as_secs_f64() * 1e3)),
            ("GPU", self.cost.gpu_ms().map_or("no timer".into(), ms)),
        ];
        rows.extend(self.cost.by_pass().into_iter().map(|(name, time)| (name, ms(time))));
        rows.extend([
            ("Traced", format!("{} x {}", size.x, size.y)),
            ("Assets", HumanBytes(renderer.content_bytes()).to_string()),
            ("Memory", HumanBytes(self.device.used_bytes()).to_string()),
        ]);
        rows
    }
}
