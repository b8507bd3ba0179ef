//! The uniform block: its declaration, its std140 layout, and its contents for a draw.

use std::fmt::Write;

use super::{
    Draw,
    syntax::types::{Scalar, Type},
};

/// Vulkan guarantees this range for a uniform buffer.
pub const MAX_BLOCK_BYTES: usize = 16_384;
const SCALAR_BYTES: usize = 4;
/// The stride of a matrix's columns and of an array's elements.
const VECTOR_BYTES: usize = 16;
/// The calendar stands still, so that a picture depends on the demo's time alone.
const YEAR: f64 = 2000.0;
const SAMPLE_RATE: f64 = 44_100.0;
/// The fraction of a frame by which a time may fall short, through rounding, of the frame that it means.
const FRAME_TOLERANCE: f64 = 1e-4;

/// What a member of the block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// One of the uniforms that a script can set.
    Uniform(usize),
    /// The same, with what it holds until it is set.
    UniformOr(usize, &'static Content),
    Size,
    Ratio,
    Time,
    TimeDelta,
    Frame,
    FrameRate,
    /// The year, the month, the day and the seconds, given the number of January.
    Date(u8),
    SampleRate,
    ChannelSizes,
    InputSize(usize),
    InputRectangle(usize),
    Zero,
    Pass,
    Progress,
    KeepsAlpha,
    View,
    IsPanorama,
}

struct Member {
    name: String,
    of: Type,
    offset: usize,
    content: Content,
}

#[derive(Default)]
pub struct Block {
    members: Vec<Member>,
    bytes: usize,
}

impl Block {
    pub fn push(&mut self, name: String, of: Type, content: Content) {
        let (alignment, size) = match of.length.is_some() || of.columns > 1 {
            true => (VECTOR_BYTES, VECTOR_BYTES * of.vectors()),
            false => (SCALAR_BYTES * of.rows.next_power_of_two(), SCALAR_BYTES * of.rows),
        };
        let offset = self.bytes.next_multiple_of(alignment);
        self.bytes = offset + size;
        self.members.push(Member { name, of, offset, content });
    }

    pub fn size(&self) -> usize {
        self.bytes.next_multiple_of(VECTOR_BYTES)
    }

    /// The offsets are stated, so glslang refuses any that break std140's rules.
    pub fn declaration(&self) -> String {
        let mut text = String::from("layout(std140, binding = 0) uniform vxrBlock {\n");
        for Member { name, of, offset, .. } in &self.members {
            _ = writeln!(text, "layout(offset = {offset}) {of} {name};");
        }
        text + "};\n"
    }

    pub fn contents(&self, draw: &Draw, is_last_pass: bool) -> Vec<u8> {
        let mut bytes = vec![0; self.size()];
        for Member { of, offset, content, .. } in &self.members {
            for (index, value) in
                content.values(draw, is_last_pass).into_iter().take(of.components()).enumerate()
            {
                let bits = match of.scalar {
                    Scalar::Bool => u32::from(value != 0.0),
                    Scalar::Int => (value as i32).cast_unsigned(),
                    Scalar::Uint => value as u32,
                    Scalar::Float => (value as f32).to_bits(),
                };
                let start = offset + index / of.rows * VECTOR_BYTES + index % of.rows * SCALAR_BYTES;
                bytes[start..start + SCALAR_BYTES].copy_from_slice(&bits.to_ne_bytes());
            }
        }
        bytes
    }
}

impl Content {
    /// The member takes as many of these as its type has components.
    fn values(self, draw: &Draw, is_last_pass: bool) -> Vec<f64> {
        let (time, rate, size) = (draw.call.time, draw.call.frame_rate, draw.size.as_dvec2());
        let input = |index: usize| draw.input_sizes.get(index).copied().unwrap_or_default().as_dvec2();
        match self {
            Self::Uniform(index) => draw.call.values.get(index).cloned().unwrap_or_default(),
            Self::UniformOr(index, automatic) => Some(Self::Uniform(index).values(draw, is_last_pass))
                .filter(|values| !values.is_empty())
                .unwrap_or_else(|| automatic.values(draw, is_last_pass)),
            Self::Size => vec![size.x, size.y, 1.0],
            Self::Ratio => vec![size.x / size.y],
            Self::Time => vec![time; 4],
            Self::TimeDelta => vec![rate.recip()],
            Self::Frame => vec![(time * rate + FRAME_TOLERANCE).floor()],
            Self::FrameRate => vec![rate],
            Self::Date(january) => vec![YEAR, january.into(), 1.0, time],
            Self::SampleRate => vec![SAMPLE_RATE],
            Self::ChannelSizes => (0..4).flat_map(|index| input(index).extend(1.0).to_array()).collect(),
            Self::InputSize(index) => input(index).to_array().into(),
            Self::InputRectangle(index) => vec![0.0, 0.0, input(index).x, input(index).y],
            Self::Zero => Vec::new(),
            Self::Pass => vec![draw.pass as f64],
            Self::Progress => vec![draw.progress.into()],
            Self::KeepsAlpha => vec![f64::from(draw.is_transparent || !is_last_pass)],
            Self::View => draw.view.iter().flat_map(|view| view.to_cols_array()).map(f64::from).collect(),
            Self::IsPanorama => vec![f64::from(draw.view.is_none())],
        }
    }
}
