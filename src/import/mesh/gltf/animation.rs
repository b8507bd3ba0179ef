//! Samples one glTF animation at a fixed frame rate.

use anyhow::{Context, Result, ensure};
use glam::{Quat, Vec3, Vec4};
use gltf::json::{
    self,
    animation::{Interpolation, Property},
};

use super::{
    document::{Document, valid},
    rig::NodeState,
};
use crate::{geometry::MAX_FRAMES, import::mesh::source::Options};

pub struct Animation {
    channels: Vec<Channel>,
    start: f64,
    fps: f64,
    /// The animation's end time gets no frame, because in a loop it repeats the first.
    pub frame_count: usize,
}

struct Channel {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Vec<f64>,
    /// The sampler's output. A cubic spline has three entries for each keyframe: in-tangent, value and
    /// out-tangent.
    values: Vec<Vec<f32>>,
}

impl Animation {
    /// Reads the animation that `options` selects. With no animation, the result has one frame and no
    /// channels.
    pub fn choose(document: &Document, options: &Options) -> Result<Self> {
        let animations = &document.root.animations;
        let name = |(index, animation): (usize, &json::Animation)| {
            animation.name.clone().unwrap_or(index.to_string())
        };
        let names: Vec<String> = animations.iter().enumerate().map(name).collect();
        let by_name = |wanted: &str| {
            names
                .iter()
                .position(|name| name == wanted)
                .or(names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
        };
        let chosen = match options.animation {
            None => animations.first(),
            Some("none") if by_name("none").is_none() => None,
            Some(wanted) => {
                let found = by_name(wanted).or(wanted.parse().ok()).and_then(|index| animations.get(index));
                Some(found.with_context(|| {
                    format!("it has no animation {wanted:?}; its animations are {names:?}")
                })?)
            }
        };
        let channels = chosen.iter().flat_map(|animation| {
            animation.channels.iter().map(|channel| Channel::read(document, animation, channel))
        });
        let channels = channels.collect::<Result<Vec<_>>>().context("its animation")?;

        let times = || channels.iter().flat_map(|channel| &channel.times).copied();
        let start = times().reduce(f64::min).unwrap_or(0.0);
        let frames = ((times().fold(start, f64::max) - start) * options.fps - 1e-3).ceil().max(1.0);
        ensure!(
            frames <= MAX_FRAMES as f64,
            "its animation would have {frames} frames; the limit is {MAX_FRAMES}"
        );
        Ok(Self { channels, start, fps: options.fps, frame_count: frames as usize })
    }

    /// Writes the animated properties at `frame` into `nodes`.
    pub fn apply(&self, frame: usize, nodes: &mut [NodeState]) {
        for channel in &self.channels {
            let value = channel.at(self.start + frame as f64 / self.fps);
            let node = &mut nodes[channel.node];
            match channel.property {
                Property::Translation => node.translation = Vec3::from_slice(&value),
                Property::Rotation => node.rotation = rotation(&value),
                Property::Scale => node.scale = Vec3::from_slice(&value),
                Property::MorphTargetWeights => node.weights = value,
            }
        }
    }
}

impl Channel {
    fn read(
        document: &Document,
        animation: &json::Animation,
        channel: &json::animation::Channel,
    ) -> Result<Self> {
        let sampler =
            animation.samplers.get(channel.sampler.value()).context("a channel's sampler is missing")?;
        document.get(channel.target.node)?;
        let property = valid(channel.target.path)?;
        let interpolation = valid(sampler.interpolation)?;
        let (times, _) = document.read_components(sampler.input)?;
        let (components, _) = document.read_components(sampler.output)?;
        ensure!(
            !times.is_empty() && times.is_sorted() && times.iter().all(|time| time.is_finite()),
            "a channel's times are not in order"
        );
        let count = times.len() * if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        let width = match property {
            Property::Rotation => 4,
            Property::MorphTargetWeights => (components.len() / count).max(1),
            _ => 3,
        };
        ensure!(
            components.len() == count * width,
            "a channel has {} numbers for {} times",
            components.len(),
            times.len()
        );
        let values = components
            .chunks(width)
            .map(|value| value.iter().map(|&component| component as f32).collect())
            .collect();
        Ok(Self { node: channel.target.node.value(), property, interpolation, times, values })
    }

    fn at(&self, time: f64) -> Vec<f32> {
        // Keyframe times are single precision, so a key can lie just after the frame that it is meant for.
        let next = self.times.partition_point(|&key| key <= time + 1e-6);
        let from = next.saturating_sub(1);
        let to = next.min(self.times.len() - 1);
        let key_interval = (self.times[to] - self.times[from]) as f32;
        let fraction = if key_interval > 0.0 { (time - self.times[from]) as f32 / key_interval } else { 0.0 };
        let blend = |terms: &[(usize, f32)]| {
            (0..self.values[0].len())
                .map(|component| {
                    terms.iter().map(|&(key, weight)| self.values[key][component] * weight).sum()
                })
                .collect()
        };
        match (self.interpolation, self.property) {
            (Interpolation::Step, _) => self.values[from].clone(),
            (Interpolation::Linear, Property::Rotation) => {
                rotation(&self.values[from]).slerp(rotation(&self.values[to]), fraction).to_array().into()
            }
            (Interpolation::Linear, _) => blend(&[(from, 1.0 - fraction), (to, fraction)]),
            (Interpolation::CubicSpline, _) => {
                let (smoothstep, tangent_weight) = (
                    fraction * fraction * (3.0 - 2.0 * fraction),
                    key_interval * fraction * (1.0 - fraction),
                );
                blend(&[
                    (3 * from + 1, 1.0 - smoothstep),
                    (3 * from + 2, tangent_weight * (1.0 - fraction)),
                    (3 * to, -tangent_weight * fraction),
                    (3 * to + 1, smoothstep),
                ])
            }
        }
    }
}

fn rotation(components: &[f32]) -> Quat {
    Quat::from_vec4(Vec4::from_slice(components).normalize_or(Vec4::W))
}
