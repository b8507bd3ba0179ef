//! The tracks of a user's shader: its time, its uniforms and what its inputs read.

use std::{collections::BTreeMap, ops::Range, sync::Arc};

use anyhow::{Result, ensure};
use glam::Affine3A;

use super::{
    Timeline,
    moment::{Moment, PerShot},
    track::Track,
    transform::Visibility,
};
use crate::{
    music::SoundTexture,
    scene::{Channel, Effect, Sampling, ShaderCall, Source},
    user_shader::UserShader,
};

/// The limit on effects at one moment.
const MAX_EFFECTS: usize = 32;
/// The rate at which a shader's frame number counts in a script that states none.
const DEFAULT_FRAME_RATE: f64 = 60.0;

/// Gives all the components of a uniform at a time.
pub type UniformTrack = Arc<dyn Fn(f64) -> Result<Vec<f64>> + Send + Sync>;

/// One use of a shader.
pub struct ShaderTracks {
    /// The shader, and its index in the demo's content.
    pub shader: Arc<UserShader>,
    pub index: usize,
    /// The demo's time at which the shader's time is 0.
    pub origin: f64,
    /// Replaces the shader's time.
    pub time: Track<Option<f64>>,
    /// The uniforms that the script has set, by index. All others keep their defaults.
    pub uniforms: BTreeMap<usize, PerShot<Option<UniformTrack>>>,
    /// One for each of the shader's inputs.
    pub inputs: Vec<PerShot<(Feed, Sampling)>>,
}

/// What an input reads.
#[derive(Clone, PartialEq)]
pub enum Feed {
    Fixed(Source),
    /// It is made from the music at each moment.
    Sound(SoundTexture),
}

pub struct EffectTracks {
    pub visibility: Visibility,
    pub opacity: Track<f32>,
    pub shader: ShaderTracks,
}

impl ShaderTracks {
    /// Whether it may read the depth or the normals while the shots of `span` play.
    pub(super) fn may_read_surfaces(&self, span: &Range<f64>) -> bool {
        let mut feeds = self.inputs.iter().flat_map(|input| input.during(span));
        feeds.any(|(feed, _)| matches!(feed, Feed::Fixed(Source::Depth | Source::Normal)))
    }

    /// The names of the inputs that the code reads, and that the script never gives a source.
    pub fn unfed_inputs(&self) -> impl Iterator<Item = &str> {
        let is_unfed = |feeds: &PerShot<(Feed, Sampling)>| {
            feeds.during(&(f64::MIN..f64::MAX)).all(|(feed, _)| *feed == Feed::Fixed(Source::Nothing))
        };
        let inputs = self.shader.inputs.iter().zip(&self.inputs);
        inputs.filter(move |(input, feeds)| input.is_used && is_unfed(feeds)).map(|(input, _)| &*input.name)
    }
}

impl Timeline {
    pub(super) fn shader_call(&self, tracks: &ShaderTracks, moment: Moment) -> Result<ShaderCall> {
        let values = tracks.shader.uniforms.iter().enumerate().map(|(index, uniform)| {
            let track = tracks.uniforms.get(&index).and_then(|track| track.at(moment).as_ref());
            let unset = || if uniform.is_automatic { Vec::new() } else { uniform.default.clone() };
            track.map_or_else(|| Ok(unset()), |track| track(moment.time))
        });
        let channels = tracks.inputs.iter().map(|input| input.at(moment)).map(|(feed, sampling)| {
            let source = match feed {
                Feed::Fixed(source) => source.clone(),
                Feed::Sound(texture) => Source::Sound(texture.at(self.music.as_deref(), moment.time)),
            };
            Channel { source, sampling: *sampling }
        });
        Ok(ShaderCall {
            shader: tracks.index,
            time: tracks.time.at(moment)?.unwrap_or(moment.time - tracks.origin),
            frame_rate: self.frame_rate.unwrap_or(DEFAULT_FRAME_RATE),
            values: values.collect::<Result<_>>()?,
            channels: channels.collect(),
        })
    }

    pub(super) fn effects_at(&self, moment: Moment, groups: &[Option<Affine3A>]) -> Result<Vec<Effect>> {
        let mut effects = Vec::new();
        for effect in &self.effects {
            if effect.visibility.parent_transform(moment, groups)?.is_none() {
                continue;
            }
            let opacity = effect.opacity.at(moment)?.min(1.0);
            if opacity > 0.0 {
                let time = moment.time;
                ensure!(
                    effects.len() < MAX_EFFECTS,
                    "at t = {time:.3}, more effects run at once than the limit of {MAX_EFFECTS}"
                );
                effects.push(Effect { call: self.shader_call(&effect.shader, moment)?, opacity });
            }
        }
        Ok(effects)
    }

    pub(super) fn sky_shader_at(&self, moment: Moment) -> Result<Option<ShaderCall>> {
        self.sky_shader.at(moment).map(|index| self.shader_call(&self.sky_shaders[index], moment)).transpose()
    }

    /// Every use of a shader.
    pub fn shaders(&self) -> impl Iterator<Item = &ShaderTracks> {
        let transitions = self.transitions.iter().map(|transition| &transition.shader);
        self.effects.iter().map(|effect| &effect.shader).chain(transitions).chain(&self.sky_shaders)
    }
}
