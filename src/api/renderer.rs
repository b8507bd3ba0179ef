//! Rendering a demo to pixels, with no window.

use std::{fmt, path::Path};

use glam::UVec2;

use super::{
    demo::Demo,
    error::{Error, Result},
};
use crate::{
    bitmap::MAX_PICTURE_SIDE,
    errors::check_range,
    export, files,
    gpu::{Device, Instance},
    render::{self, LoadError, Quality, View},
    timeline::MAX_DURATION,
};

/// Two steps in time are equal if they differ by less than this fraction.
const STEP_TOLERANCE: f64 = 0.1;

/// What a [`Renderer`] draws, and on which device.
///
/// ```
/// let mut settings = voxreel::Settings::new(1920, 1080);
/// settings.quality = voxreel::Quality::Film;
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// In pixels, from 1 to 16,384.
    pub width: u32,
    /// In pixels, from 1 to 16,384.
    pub height: u32,
    /// How the light is computed.
    pub quality: Quality,
    /// The lit picture, or one of the views that inspect the scene.
    pub view: View,
    /// The samples for each pixel, from 1 to 65,536. The default is 64 for [`Quality::Film`], and otherwise 1.
    pub samples: Option<u32>,
    /// Filters the noise out of [`Quality::Film`]. With any other quality it is an error.
    pub denoise: bool,
    /// Makes the sky transparent, and hides a turntable's ground.
    pub transparent: bool,
    /// A device's number in `voxreel devices`, or a part of its name. The default is the best one.
    pub device: Option<String>,
    /// The budget for assets on the GPU, in bytes. Past it, voxels stream, with the same pixels. The default follows
    /// the device.
    pub gpu_memory: Option<u64>,
}

impl Settings {
    /// The lit picture at that size, in [`Quality::Live`].
    pub fn new(width: u32, height: u32) -> Self {
        let (quality, view) = (Quality::default(), View::default());
        Self {
            width,
            height,
            quality,
            view,
            samples: None,
            denoise: false,
            transparent: false,
            device: None,
            gpu_memory: None,
        }
    }
}

/// 1280 by 720 pixels.
impl Default for Settings {
    fn default() -> Self {
        Self::new(1280, 720)
    }
}

/// A Vulkan device with a demo's assets on it. Make one for a demo, and render any number of frames with it.
///
/// It stays on the thread that made it.
pub struct Renderer {
    renderer: render::Renderer,
    demo: Demo,
    hides_ground: bool,
    /// The time of the last picture, and the step that led to it.
    last: Option<(f64, f64)>,
}

impl Renderer {
    /// Opens a device, and uploads the demo's assets. Long voxel sequences are loaded as their frames are shown.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a setting, [`Error::NoDevice`] or [`Error::Gpu`].
    pub fn new(demo: &Demo, settings: &Settings) -> Result<Self> {
        let Settings { width, height, quality, view, samples, denoise, transparent, ref device, gpu_memory } =
            *settings;
        check_range("the width", width, 1..=MAX_PICTURE_SIDE).map_err(Error::invalid_argument)?;
        check_range("the height", height, 1..=MAX_PICTURE_SIDE).map_err(Error::invalid_argument)?;
        check_range("the samples", samples.unwrap_or(1), 1..=render::Settings::MAX_SAMPLES)
            .map_err(Error::invalid_argument)?;
        if denoise && quality != Quality::Film {
            return Err(Error::invalid_argument("--denoise is for --quality film"));
        }

        let device = Instance::headless(false)
            .and_then(|instance| Device::headless(&instance, device.as_deref()))
            .map_err(|error| Error::NoDevice { reason: format!("{error:#}") })?;
        let settings = render::Settings {
            quality,
            view,
            samples,
            denoise,
            transparent,
            gpu_memory,
            ..Default::default()
        };
        let size = UVec2::new(width, height);
        let renderer = render::Renderer::new(&device, &demo.0.content, settings, size).map_err(gpu_error)?;
        Ok(Self {
            renderer,
            demo: demo.clone(),
            hides_ground: transparent && demo.0.is_turntable,
            last: None,
        })
    }

    /// Draws the demo at `seconds`, and waits for the picture.
    ///
    /// The same time gives the same pixels on the same device, whatever was rendered before. The first frame of a shot
    /// can take longer, since it compiles the shot's pipelines.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] for a time that is not from 0 to 86,400 seconds, [`Error::Script`] if a closure
    /// fails at that time, [`Error::InvalidFile`] if a frame that it shows is damaged, or [`Error::Gpu`].
    pub fn render(&mut self, seconds: f64) -> Result<Picture> {
        check_range("the time", seconds, 0.0..=MAX_DURATION).map_err(Error::invalid_argument)?;
        self.look_ahead(seconds);
        let scene_at = |time| {
            let mut scene = self.demo.scene_at(time)?;
            scene.look.ground.visible &= !self.hides_ground;
            Ok(scene)
        };
        let pixels = self.renderer.snapshot(&scene_at, seconds).map_err(gpu_error)?;
        let (width, height) = self.renderer.picture().size().into();
        Ok(Picture { width, height, pixels })
    }

    /// A caller that has taken two equal steps in time is expected to take more, so their frames are loaded ahead.
    fn look_ahead(&mut self, time: f64) {
        let step = self.last.map_or(0.0, |(last, _)| time - last);
        let is_steady = self.last.is_some_and(|(_, last)| (step - last).abs() < STEP_TOLERANCE * step.abs());
        self.last = Some((time, step));
        let times = (1..).map(|steps| time + f64::from(steps) * step);
        let coming = times.take_while(|time| is_steady && (0.0..=MAX_DURATION).contains(time));
        self.renderer.look_ahead(coming, &|time, is_wanted| self.demo.frames_at(time, is_wanted));
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Renderer")
            .field("demo", &self.demo)
            .field("size", &self.renderer.picture().size())
            .finish_non_exhaustive()
    }
}

/// A rendered frame.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    width: u32,
    height: u32,
    pixels: Vec<u8>,
}

impl Picture {
    /// In pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// In pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Four bytes a pixel: red, green and blue in sRGB, and straight alpha. Rows run from the top down, unpadded.
    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }

    /// The same bytes as [`pixels`](Self::pixels), without a copy.
    pub fn into_pixels(self) -> Vec<u8> {
        self.pixels
    }

    /// Writes a PNG file. It appears whole or not at all, and missing folders are made.
    ///
    /// # Errors
    ///
    /// [`Error::Write`].
    pub fn save_png(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, size) = (path.as_ref(), UVec2::new(self.width, self.height));
        files::write_atomically(path, |out| export::png::write(out, size, &self.pixels, &[]))
            .map_err(|error| Error::writing(path, error))
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Picture")
            .field("width", &self.width)
            .field("height", &self.height)
            .finish_non_exhaustive()
    }
}

/// Reports a renderer's failure as [`Error::Gpu`]. One that is an [`Error`] already came from evaluating the scene, and
/// keeps its variant. A damaged chunk is the fault of its file.
fn gpu_error(error: anyhow::Error) -> Error {
    match error.downcast() {
        Ok(LoadError { asset, reason }) => Error::InvalidFile { path: asset.into(), reason },
        Err(error) => error.downcast().unwrap_or_else(|other| Error::Gpu { reason: format!("{other:#}") }),
    }
}
