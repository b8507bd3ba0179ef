//! The passes of a frame. `build`, `film` and `live` list them in their order. Each file's `add` function declares one stage,
//! which can be several passes, and returns the images that it writes. `shader!("NAME")` is `shaders/NAME.comp`.

/// Embeds the SPIR-V that `build.rs` has compiled from `shaders/NAME.comp`.
macro_rules! shader {
    ($name:literal) => {
        crate::gpu::Shader {
            name: $name,
            spirv: include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".spv")),
        }
    };
}

mod ambient;
mod antialias;
mod aov;
mod beam;
mod bloom;
mod call;
mod denoise;
mod draft;
mod effects;
mod film;
mod fog;
mod glow;
mod grade;
mod inspect;
mod lamp_shadows;
mod lens;
mod light;
mod overlay;
mod reflections;
mod resolve;
mod shadows;
mod sky;
mod surfaces;
mod visibility;

use glam::UVec2;

use super::{
    graph::{Graph, Image, Import},
    graphics::GraphicRange,
    settings::{Quality, Settings},
    sky_maps::SkyUpdate,
    user_shaders::GpuShaders,
};
use crate::scene::{OverlayStyle, Scene, ShaderFeatures};

/// Everything that decides which passes one sample of a picture needs.
pub struct GraphOptions<'a> {
    pub settings: Settings,
    pub features: ShaderFeatures,
    /// The size of the finished picture.
    pub full_size: UVec2,
    /// The size of the traced image, which is less than `full_size` when the resolution adapts.
    pub size: UVec2,
    /// Whether this is the picture's last sample. Only that one runs the post-processing and the overlays.
    pub is_last: bool,
    pub has_bloom: bool,
    /// The number of emitters in this sample's light tree.
    pub emitters: usize,
    /// Whether the picture is the one that a transition leaves, which is kept for that and not shown.
    pub is_outgoing: bool,
    /// The overlays to draw, or `None` in a demo that never draws any, which then needs no pipeline for them.
    pub overlays: Option<Overlays<'a>>,
    /// It is `None` in a graph that is only built to compile and allocate ahead.
    pub user: Option<UserShaders<'a>>,
}

#[derive(Clone, Copy, Default)]
pub struct Overlays<'a> {
    pub titles: &'a [(GraphicRange, OverlayStyle)],
    pub hud: &'a [(GraphicRange, OverlayStyle)],
}

/// What the passes that run users' shaders need.
#[derive(Clone, Copy)]
pub struct UserShaders<'a> {
    pub shaders: &'a GpuShaders,
    pub scene: &'a Scene,
    pub sky: SkyUpdate,
    pub is_transparent: bool,
}

impl GraphOptions<'_> {
    /// Returns the options for every pass that a scene with these features can need, for compiling and allocating ahead.
    pub fn with_all_passes(
        settings: Settings,
        features: ShaderFeatures,
        size: UVec2,
        has_graphics: bool,
    ) -> Self {
        let has_overlays = settings.hud || has_graphics && settings.shading().is_some();
        let (has_bloom, overlays) = (settings.has_bloom(), has_overlays.then(Overlays::default));
        Self {
            settings,
            features,
            full_size: size,
            size,
            is_last: true,
            has_bloom,
            emitters: features.emissive.into(),
            is_outgoing: false,
            overlays,
            user: None,
        }
    }
}

/// Builds the render graph of one sample.
pub fn build(options: &GraphOptions) -> Graph {
    let mut graph = Graph::new(options.full_size, options.size);
    let radiance_sum = graph.import(Import::Accumulation);
    let picture = graph.import(if options.is_outgoing { Import::Outgoing } else { Import::Picture });
    if options.features.sky_shader {
        sky::add(&mut graph, options);
    }
    let beams = beam::add(&mut graph);
    let is_live = options.settings.shading() == Some(Quality::Live);
    let gbuffer = is_live.then(|| visibility::add(&mut graph, options.features, beams));
    let radiance = options.settings.shading().map(|quality| match gbuffer {
        Some(gbuffer) => live(&mut graph, options, beams, gbuffer, radiance_sum),
        None if quality == Quality::Film => film(&mut graph, options, beams, radiance_sum),
        None => draft::add(&mut graph, beams, radiance_sum),
    });
    if let Some(radiance) = radiance.filter(|_| options.settings.linear) {
        aov::add(&mut graph, options, beams.ray_starts, radiance);
    } else if options.is_last {
        let reads_surfaces =
            options.user.map_or(options.features.reads_surfaces, |user| user.scene.reads_surfaces());
        // The G-buffer of an accumulated sample is jittered.
        let steady_gbuffer = gbuffer.filter(|_| options.settings.samples() == 1);
        let surfaces =
            reads_surfaces.then(|| surfaces::add(&mut graph, steady_gbuffer, beams.ray_starts, picture.size));
        match radiance {
            Some(radiance) => {
                let bloom = options.has_bloom.then(|| bloom::add(&mut graph, radiance));
                grade::add(&mut graph, radiance, bloom, picture);
            }
            None => inspect::add(&mut graph, beams, picture),
        }
        finish(&mut graph, options, surfaces, picture);
    }
    graph
}

/// Adds the passes that work on the graded picture.
fn finish(graph: &mut Graph, options: &GraphOptions, surfaces: Option<surfaces::Surfaces>, picture: Image) {
    if let Some(user) = options.user {
        effects::add_effects(graph, user, surfaces, picture);
    }
    if let Some(overlays) = options.overlays {
        overlay::add(graph, overlays.titles, picture);
    }
    if let Some(user) = options.user {
        effects::add_transition(graph, user, surfaces, picture);
    }
    if let Some(overlays) = options.overlays.filter(|overlays| !overlays.hud.is_empty()) {
        overlay::add(graph, overlays.hud, picture);
    }
}

/// Adds the passes of the `film` quality, and returns the radiance.
fn film(graph: &mut Graph, options: &GraphOptions, beams: beam::Beams, radiance_sum: Image) -> Image {
    let denoise_sums = graph.import(Import::DenoiseSums);
    let radiance = film::add(graph, beams.ray_starts, radiance_sum, denoise_sums);
    if options.is_last && options.settings.denoises() {
        return denoise::add(graph, radiance, denoise_sums, options.settings.transparent);
    }
    radiance
}

/// Adds the passes of the `live` quality that follow the G-buffer, and returns the radiance.
fn live(
    graph: &mut Graph,
    options: &GraphOptions,
    beams: beam::Beams,
    gbuffer: visibility::GBuffer,
    radiance_sum: Image,
) -> Image {
    let features = options.features;
    let (ambient, glow_samples) = ambient::add(graph, options.emitters > 0, gbuffer);
    if options.emitters > 0 {
        glow::add(graph, gbuffer, glow_samples, ambient, options.emitters);
    }
    let coarse = shadows::add(graph, features, gbuffer, ambient);
    if features.lamps {
        lamp_shadows::add(graph, gbuffer, coarse);
    }
    let lit = light::add(graph, features, gbuffer, coarse);
    let specular = reflections::add(graph, features, gbuffer, lit);
    let shafts = features.shafts.then(|| fog::add(graph, gbuffer, lit.shaded));
    let pixels = antialias::Pixels { gbuffer, lit, specular };
    // Accumulated samples are jittered within the pixel, so they need no other anti-aliasing.
    let subsamples =
        (options.settings.samples() == 1).then(|| antialias::add(graph, features, beams.ray_starts, pixels));
    if let Some((shafts, subsamples)) = shafts.zip(subsamples) {
        fog::add_to_subsamples(graph, shafts, subsamples);
    }
    if features.depth_of_field {
        let splats = resolve::add_splats(graph, gbuffer, lit.shaded, subsamples);
        return lens::add(graph, splats, radiance_sum);
    }
    resolve::add(graph, lit.shaded, subsamples, radiance_sum)
}
