//! What a user says about a volume that its file does not.

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};

use super::Scalar;

#[derive(Args, Clone, Debug, Default, PartialEq)]
#[group(id = "volume")]
pub struct Options {
    /// The size of a raw volume, or of a GSLIB file that states none
    #[arg(long, value_name = "XxYxZ", value_parser = triple::<u64>)]
    pub dims: Option<[u64; 3]>,
    /// A raw volume's numbers [default: u8 or u16, by the file's length]
    #[arg(long, value_enum, ignore_case = true)]
    pub scalar: Option<Scalar>,
    /// A raw volume has the high byte first
    #[arg(long)]
    pub big_endian: bool,
    /// Cut continuous values into this many even levels; 0 keeps whole numbers as labels
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=65_536))]
    pub levels: Option<u32>,
    /// The file's axis that points up [default: z, or as its header says]
    #[arg(long, value_enum, value_name = "AXIS", ignore_case = true, allow_hyphen_values = true)]
    pub up: Option<Up>,
    /// A cell's edges, in place of the file's
    #[arg(long, value_name = "XxYxZ", value_parser = triple::<f32>)]
    pub spacing: Option<[f32; 3]>,
    /// Cells from an elevation raster's lowest point to its highest [default: an eighth of its longer side]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=8192))]
    pub relief: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Up {
    X,
    Y,
    Z,
    #[value(name = "-x")]
    MinusX,
    #[value(name = "-y")]
    MinusY,
    #[value(name = "-z")]
    MinusZ,
}

pub fn triple<T: std::str::FromStr>(text: &str) -> Result<[T; 3]> {
    let numbers =
        text.trim_matches(['[', ']']).split(['x', 'X', '×', ',']).map(|part| part.trim().parse().ok());
    numbers
        .collect::<Option<Vec<T>>>()
        .and_then(|all| all.try_into().ok())
        .context("it looks like 256x256x128")
}
