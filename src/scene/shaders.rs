//! The shaders that a scene runs over its picture: effects, and a transition.

use super::Scene;
use crate::shader_call::ShaderCall;

/// A shader over the graded picture, under the titles.
#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    pub call: ShaderCall,
    /// Above 0, and at most 1.
    pub opacity: f32,
}

/// A shader that blends a scene's finished picture in over that of the shot before.
#[derive(Clone, Debug, PartialEq)]
pub struct Transition {
    pub call: ShaderCall,
    /// It runs from 0 to 1.
    pub progress: f32,
    /// The shot before, as it runs on. It has no transition of its own. With `None`, the picture comes in over black.
    pub outgoing: Option<Scene>,
}
