//! The types of value that a tree can hold, and their conversion to `f32`.

use half::f16;

/// The type of one number.
#[derive(Clone, Copy, PartialEq)]
pub enum Number {
    Half,
    Float,
    Double,
    Int32,
    Int64,
    Bool,
}

/// What a tree's cells hold.
#[derive(Clone, Copy, PartialEq)]
pub enum ValueType {
    Scalar(Number),
    /// Nothing but the active state.
    Mask,
    /// Three numbers. They are read as their length.
    Vector(Number),
    /// Particles. The cells that hold any are active.
    Points,
}

impl ValueType {
    /// Parses a name such as `Tree_float_5_4_3`. The digits give the nodes' sizes, which no program changes.
    pub fn of_tree(name: &str) -> Option<Self> {
        Some(match name.strip_prefix("Tree_")?.strip_suffix("_5_4_3")? {
            "half" => Self::Scalar(Number::Half),
            "float" => Self::Scalar(Number::Float),
            "double" => Self::Scalar(Number::Double),
            "int32" => Self::Scalar(Number::Int32),
            "int64" => Self::Scalar(Number::Int64),
            "bool" => Self::Scalar(Number::Bool),
            "mask" => Self::Mask,
            "vec3s" => Self::Vector(Number::Float),
            "vec3d" => Self::Vector(Number::Double),
            "vec3i" => Self::Vector(Number::Int32),
            "ptdataidx32" => Self::Points,
            _ => return None,
        })
    }

    pub fn number(self) -> Number {
        match self {
            Self::Scalar(number) | Self::Vector(number) => number,
            Self::Mask => Number::Bool,
            Self::Points => Number::Int32,
        }
    }

    pub fn components(self) -> usize {
        if matches!(self, Self::Vector(_)) { 3 } else { 1 }
    }
}

impl Number {
    pub fn bytes(self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Half => 2,
            Self::Float | Self::Int32 => 4,
            Self::Double | Self::Int64 => 8,
        }
    }

    /// Converts little-endian numbers until `bytes` or `values` ends.
    pub fn convert(self, bytes: &[u8], values: &mut [f32]) {
        fn each<const N: usize>(bytes: &[u8], values: &mut [f32], convert: impl Fn([u8; N]) -> f32) {
            values.iter_mut().zip(bytes.as_chunks().0).for_each(|(value, &bytes)| *value = convert(bytes));
        }
        match self {
            Self::Half => each(bytes, values, |bytes| f16::from_le_bytes(bytes).to_f32_const()),
            Self::Float => each(bytes, values, f32::from_le_bytes),
            Self::Double => each(bytes, values, |bytes| f64::from_le_bytes(bytes) as f32),
            Self::Int32 => each(bytes, values, |bytes| i32::from_le_bytes(bytes) as f32),
            Self::Int64 => each(bytes, values, |bytes| i64::from_le_bytes(bytes) as f32),
            Self::Bool => each(bytes, values, |[byte]| f32::from(byte != 0)),
        }
    }
}
