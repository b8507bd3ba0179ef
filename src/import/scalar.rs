//! The types of the numbers in volumes and point clouds.

use anyhow::Result;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// The type of a volume's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Scalar {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    U64,
    I64,
    F32,
    F64,
}

impl Scalar {
    /// Parses a type's name as NRRD, MetaImage, VTK or PLY spell it.
    pub(crate) fn from_name(name: &str) -> Result<Self> {
        let normalised = name
            .to_lowercase()
            .replace("met_", "")
            .replace("vtktype", "")
            .replace("unsigned", "u")
            .replace("signed", "");
        Ok(match normalised.trim_end_matches("_t").replace([' ', '_'], "").as_str() {
            "uchar" | "uint8" => Self::U8,
            "char" | "int8" => Self::I8,
            "ushort" | "ushortint" | "uint16" => Self::U16,
            "short" | "shortint" | "int16" => Self::I16,
            "uint" | "uint32" => Self::U32,
            "int" | "int32" => Self::I32,
            "ulong" | "ulonglong" | "ulonglongint" | "uint64" => Self::U64,
            "long" | "longlong" | "longlongint" | "int64" => Self::I64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => anyhow::bail!("its numbers are of the unknown type {name:?}"),
        })
    }

    pub(crate) fn bytes(self) -> usize {
        [1, 1, 2, 2, 4, 4, 8, 8, 4, 8][self as usize]
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Fills `values` with numbers that lie `stride` bytes apart.
    pub(crate) fn decode<'a>(
        self,
        bytes: &[u8],
        stride: usize,
        is_big_endian: bool,
        values: impl IntoIterator<Item = &'a mut f64>,
    ) {
        macro_rules! decode {
            ($type:ty) => {
                for (value, record) in values.into_iter().zip(bytes.chunks(stride)) {
                    let bytes = *record.first_chunk().expect("a record holds all of its number");
                    *value = if is_big_endian {
                        <$type>::from_be_bytes(bytes)
                    } else {
                        <$type>::from_le_bytes(bytes)
                    } as f64;
                }
            };
        }
        match self {
            Self::U8 => decode!(u8),
            Self::I8 => decode!(i8),
            Self::U16 => decode!(u16),
            Self::I16 => decode!(i16),
            Self::U32 => decode!(u32),
            Self::I32 => decode!(i32),
            Self::U64 => decode!(u64),
            Self::I64 => decode!(i64),
            Self::F32 => decode!(f32),
            Self::F64 => decode!(f64),
        }
    }
}
