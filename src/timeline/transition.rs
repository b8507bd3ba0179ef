//! A transition blends a shot in over what was showing before it, which runs on meanwhile.

use std::ops::Range;

use anyhow::Result;

use super::{
    TIME_EPSILON, Timeline,
    moment::{Moment, Moments},
    shader::ShaderTracks,
    track::Track,
};
use crate::scene::{ShaderFeatures, Transition};

pub struct TransitionTracks {
    /// The index of the shot that it brings in.
    pub shot: usize,
    /// From the start of that shot to the transition's end, or the shot's if that is earlier.
    pub during: Range<f64>,
    /// The time that its progress takes from 0 to 1.
    pub seconds: f64,
    /// Replaces that even progress.
    pub progress: Track<Option<f32>>,
    pub shader: ShaderTracks,
    /// The features of the outgoing scenes. Filled by `compute_features`.
    pub outgoing_features: ShaderFeatures,
}

impl TransitionTracks {
    /// The time whose shots run on, or `None` if nothing comes before the transition.
    fn outgoing_shot_time(&self) -> Option<f64> {
        (self.during.start > 0.0 && !self.during.is_empty()).then_some(self.during.start - TIME_EPSILON)
    }

    /// The moment of the outgoing scene at `time`.
    pub(super) fn outgoing_moment(&self, time: f64) -> Option<Moment> {
        self.outgoing_shot_time().map(|shot_time| Moment { time, shot_time })
    }

    /// The moments of all its outgoing scenes.
    pub(super) fn outgoing_moments(&self) -> Option<Moments> {
        let shot_time = self.outgoing_shot_time()?;
        Some(Moments { times: self.during.clone(), shot_times: shot_time..shot_time.next_up() })
    }
}

impl Timeline {
    /// The transition that is running at `time`. Of several, the one that began last wins.
    pub(super) fn running_transition(&self, time: f64) -> Option<&TransitionTracks> {
        let running = self.transitions.iter().filter(|transition| transition.during.contains(&time));
        running.max_by(|a, b| a.during.start.total_cmp(&b.during.start))
    }

    pub(super) fn transition_at(&self, time: f64) -> Result<Option<Box<Transition>>> {
        let Some(tracks) = self.running_transition(time) else { return Ok(None) };
        let even = ((time - tracks.during.start) / tracks.seconds) as f32;
        let outgoing =
            tracks.outgoing_moment(time).map(|moment| self.shot_scene(moment, tracks.outgoing_features));
        Ok(Some(Box::new(Transition {
            call: self.shader_call(&tracks.shader, time.into())?,
            progress: tracks.progress.at(time)?.unwrap_or(even).clamp(0.0, 1.0),
            outgoing: outgoing.transpose()?,
        })))
    }
}
