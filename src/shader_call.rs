//! What a user's shader is given when it runs: a time, the values of its uniforms, and its textures.

use crate::bitmap::Bitmap;

/// One use of a user's shader, at one instant.
#[derive(Clone, Debug, PartialEq)]
pub struct ShaderCall {
    /// An index into the content's shaders.
    pub shader: usize,
    /// The seconds since the start of its shot, or of the demo outside one.
    pub time: f64,
    /// The rate at which the shader's frame number counts.
    pub frame_rate: f64,
    /// The components of each of the shader's uniforms. An automatic one that is not set has none.
    pub values: Vec<Vec<f64>>,
    /// What each of the shader's inputs reads.
    pub channels: Vec<Channel>,
}

/// A texture, and how a shader samples it.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub source: Source,
    pub sampling: Sampling,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    /// Transparent black.
    Nothing,
    /// The picture so far. For a transition, that is the finished picture of the incoming shot.
    Picture,
    /// The finished picture of the shot that a transition leaves.
    Outgoing,
    Depth,
    Normal,
    /// An index into the content's textures.
    Texture(usize),
    /// The music's spectrum or wave at this instant. As in any bitmap, the first row is the top one, at v = 1.
    Sound(Bitmap),
    /// What the latest earlier pass with this target has drawn, or else nothing. It indexes the shader's targets.
    Target(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub filter: Filter,
    pub wrap: Wrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Nearest,
    Linear,
    Mipmap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wrap {
    Clamp,
    Repeat,
    /// It repeats across, and is clamped at the poles.
    Panorama,
}
