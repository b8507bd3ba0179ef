//! The renderer's entry point. It splits each picture into samples, keeps two samples in flight, and hands
//! finished pictures back to the caller.

use std::{
    mem,
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use anyhow::Result;
use glam::UVec2;

use super::{
    cost::Cost,
    exposure::{Exposure, SceneSource},
    graphics::HudItem,
    sample::{SampleRenderer, SampleRequest},
    settings::Settings,
    slot::Slot,
    stream::{FrameSource, LatePages},
};
use crate::{
    asset::Content,
    gpu::{CompileJob, Device, Image},
    scene::{Scene, ShaderFeatures},
};

/// The height in pixels of a warm-up frame. It is large enough for every pass to run.
const WARM_UP_HEIGHT: f32 = 64.0;

pub struct Renderer {
    /// Items to draw over the pictures that follow. They are ignored unless the settings reserve space for them.
    pub hud: Vec<HudItem>,
    /// The fraction of the picture's width and height that the shaded view traces. The grading pass scales the
    /// result up to the full size.
    pub scale: f32,
    /// What the pictures that follow do about a frame of an asset that has not been loaded in time.
    pub late_pages: LatePages,
    /// The older slot comes first. The slots are dropped before the fields below, which waits for the GPU.
    slots: [Slot; 2],
    /// The cost so far of the picture whose samples are being retired.
    cost: Cost,
    /// The features of every scene that has been announced to [`Self::prepare`].
    prepared: Vec<ShaderFeatures>,
    sample_renderer: SampleRenderer,
}

/// A callback for each finished picture. It gets the picture's cost and, if they were read back, its RGBA8 pixels
/// from the top row down. With `Settings::linear`, it gets the planes that `constants.glsl` lists as `AOV_*` instead.
type OnPicture<'a> = &'a mut dyn FnMut(Cost, &[u8]) -> Result<()>;

impl Renderer {
    /// Uploads the content that does not stream, and allocates a picture of `size`. No pipeline is compiled yet.
    pub fn new(device: &Rc<Device>, content: &Content, settings: Settings, size: UVec2) -> Result<Self> {
        Ok(Self {
            sample_renderer: SampleRenderer::new(device, content, settings, size)?,
            hud: Vec::new(),
            scale: 1.0,
            late_pages: LatePages::default(),
            slots: [Slot::new(device)?, Slot::new(device)?],
            cost: Cost::default(),
            prepared: Vec::new(),
        })
    }

    /// The number of samples that are accumulated for each picture.
    pub fn samples(&self) -> u32 {
        self.sample_renderer.settings.samples()
    }

    /// The most GPU memory that the assets and the graphics have taken at once.
    pub fn content_bytes(&self) -> u64 {
        self.sample_renderer.content_bytes()
    }

    /// The image that the most recently submitted picture is drawn to.
    pub fn picture(&self) -> &Image {
        self.sample_renderer.picture()
    }

    pub fn resize(&mut self, size: UVec2) -> Result<()> {
        if size != self.picture().size() {
            self.sample_renderer.resize(size)?;
            self.prepare([])?;
        }
        Ok(())
    }

    /// Turns the counting of rays and steps on or off. The passes that trace then switch to other pipelines.
    pub fn set_counting(&mut self, counting: bool) -> Result<()> {
        self.discard_in_flight()?;
        self.sample_renderer.settings.counting = counting;
        Ok(())
    }

    /// Allocates memory for scenes with these features, and returns the jobs that compile their pipelines. Once
    /// the jobs are done, a cut to such a scene does not stall.
    pub fn prepare(
        &mut self,
        all_features: impl IntoIterator<Item = ShaderFeatures>,
    ) -> Result<Vec<Arc<CompileJob>>> {
        let settings = self.sample_renderer.settings;
        self.prepared.extend(all_features.into_iter().map(|features| settings.trim_features(features)));
        self.sample_renderer.prepare(&self.prepared)
    }

    /// Like [`Self::prepare`], but runs the jobs on background threads.
    pub fn prepare_in_background(
        &mut self,
        all_features: impl IntoIterator<Item = ShaderFeatures>,
    ) -> Result<()> {
        CompileJob::start(&self.prepare(all_features)?);
        Ok(())
    }

    /// Announces the times of the coming pictures, soonest first, so that their frames of assets are loaded ahead.
    pub fn look_ahead(&mut self, times: impl Iterator<Item = f64>, frames_at: FrameSource) {
        if let Some(streamer) = &mut self.sample_renderer.streamer {
            streamer.look_ahead(times, frames_at);
        }
    }

    /// Waits up to `timeout` for the frames of assets that a scene shows. Returns whether they are loaded.
    pub fn preload(&mut self, scene: &Scene, timeout: Duration) -> Result<bool> {
        let Some(streamer) = &mut self.sample_renderer.streamer else { return Ok(true) };
        Ok(streamer.preload(scene, timeout)?
            && scene.outgoing().map_or(Ok(true), |outgoing| streamer.preload(outgoing, timeout))?)
    }

    /// If all assets fit the budget together, this loads them whole, and waits for that.
    pub fn load_all(&mut self) -> Result<()> {
        self.discard_in_flight()?;
        self.sample_renderer.load_all(&mut self.slots[0])
    }

    /// Whether the last picture held an instance at an earlier frame, and is worth drawing again now.
    pub fn has_late_arrivals(&self) -> bool {
        self.sample_renderer.streamer.as_ref().is_some_and(|streamer| streamer.has_late_arrivals())
    }

    /// Renders a tiny, empty scene with these features, since some drivers only compile at the first dispatch.
    pub fn warm_up(&mut self, features: ShaderFeatures) -> Result<()> {
        self.discard_in_flight()?;
        let request = SampleRequest {
            time: 0.0,
            evaluation: Duration::ZERO,
            is_outgoing: false,
            index: self.samples() - 1,
            scale: WARM_UP_HEIGHT / self.picture().size().y as f32,
            hud: &self.hud,
            read_back: false,
            late_pages: LatePages::Wait,
        };
        let mut scene = Scene { features, ..Scene::default() };
        self.sample_renderer.settings.trim(&mut scene);
        self.sample_renderer.submit(scene, &request, &mut self.slots[0])?;
        self.discard_in_flight()
    }

    /// Submits all samples of one picture. Earlier pictures go to `on_picture` as they finish, while the GPU
    /// already has the next sample to work on. This picture goes to the callback of a later `submit`, or of
    /// [`Self::finish`]. Its pixels are empty unless `read_back` is set.
    pub fn submit(
        &mut self,
        scene_at: SceneSource,
        exposure: Exposure,
        read_back: bool,
        on_picture: OnPicture,
    ) -> Result<()> {
        let (settings, samples) = (self.sample_renderer.settings, self.samples());
        let evaluate = |index| {
            let started = Instant::now();
            let mut scene = exposure.scene(scene_at, index, samples)?;
            settings.trim(&mut scene);
            anyhow::Ok((scene, started.elapsed()))
        };
        let (mut first, evaluation) = evaluate(0)?;
        if let Some(streamer) = &mut self.sample_renderer.streamer {
            streamer.begin_picture(self.late_pages);
        }
        let mut submit = |index, is_outgoing, (scene, evaluation)| {
            self.retire_older_slot(on_picture)?;
            let (time, scale, late_pages, hud) = (exposure.time, self.scale, self.late_pages, &self.hud);
            let request =
                SampleRequest { time, evaluation, is_outgoing, index, scale, hud, read_back, late_pages };
            self.sample_renderer.submit(scene, &request, &mut self.slots[0])?;
            self.slots.reverse();
            anyhow::Ok(())
        };
        // In a transition, the shot before is finished first, since the two share the accumulation image.
        if let Some(outgoing) = first.outgoing_mut().map(mem::take) {
            submit(0, true, (outgoing, Duration::ZERO))?;
            for index in 1..samples {
                let (mut scene, evaluation) = evaluate(index)?;
                submit(index, true, (scene.outgoing_mut().map(mem::take).unwrap_or(scene), evaluation))?;
            }
        }
        submit(0, false, (first, evaluation))?;
        (1..samples).try_for_each(|index| submit(index, false, evaluate(index)?))
    }

    /// Renders the scene at `time`, waits for it and returns its pixels. Pictures still in flight are discarded.
    pub fn snapshot(&mut self, scene_at: SceneSource, time: f64) -> Result<Vec<u8>> {
        let mut picture = Vec::new();
        self.submit(scene_at, Exposure::instant(time), true, &mut |_, _| Ok(()))?;
        self.finish(&mut |_, pixels| {
            pixels.clone_into(&mut picture);
            Ok(())
        })?;
        Ok(picture)
    }

    /// Waits for the pictures that are still in flight, and passes them to `on_picture`.
    pub fn finish(&mut self, on_picture: OnPicture) -> Result<()> {
        for _ in 0..self.slots.len() {
            self.retire_older_slot(on_picture)?;
            self.slots.reverse();
        }
        Ok(())
    }

    fn discard_in_flight(&mut self) -> Result<()> {
        self.finish(&mut |_, _| Ok(()))
    }

    /// Waits until the older slot is free. If its sample finished a picture, that goes to `on_picture`.
    fn retire_older_slot(&mut self, on_picture: OnPicture) -> Result<()> {
        let slot = &mut self.slots[0];
        if slot.retire(&mut self.cost)? {
            on_picture(mem::take(&mut self.cost), slot.pixels.bytes())?;
        }
        Ok(())
    }
}
