//! Imports NRRD, with an attached or a detached header.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use glam::{Mat3, Vec3};

use super::{
    gzip::gunzip,
    header::{axes_from_spacing, header_lines, parse_numbers, size_from_dimensions},
    raster::{Raster, Samples},
    series::Series,
    source::Source,
    storage::{Encoding, Location},
};
use crate::{geometry::cell_count, import::scalar::Scalar};

pub fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Raster> {
    let header = Header::parse(&bytes)?;
    let sides = header.sides()?;
    let scalar = header.scalar()?;
    let mut spacings: Vec<f32> = parse_numbers(&header.optional("spacings"));
    spacings.drain(..spacings.len().min(usize::from(sides.len() == 4 && !sides[1..].contains(&1))));
    let Location { data_file, start, line_skip, encoding, byte_skip } = header.location()?;
    let size = size_from_dimensions(sides)?;
    if let Some(name) = data_file {
        bytes = source.read_data_file(&name)?;
    }
    let mut start = start as usize;
    start += header_lines(&bytes[start..]).take(line_skip).last().map_or(0, |line| line.1);
    let length = cell_count(size) * scalar.bytes();
    let binary = |bytes: Vec<u8>, start: usize| {
        let from_end = bytes.len().saturating_sub(length).max(start);
        let start = byte_skip.map_or(from_end, |skip| start.saturating_add(skip as usize));
        Samples::from_binary(bytes, start, size, scalar, header.is_big_endian())
    };
    let samples = match encoding {
        Encoding::Raw => binary(bytes, start),
        Encoding::Gzip => binary(gunzip(&bytes[start..], length as u64 + (1 << 20))?, 0),
        Encoding::Text => Samples::from_text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1),
    }?;
    Ok(Raster {
        size,
        samples,
        axes: header.axes(parse_numbers(&header.optional("spacedirections")), &spacings),
    })
}

pub fn series(head: &[u8]) -> Result<Option<Series>> {
    let header = Header::parse(head)?;
    let Ok(sides) = <[u64; 4]>::try_from(header.sides()?) else { return Ok(None) };
    // An axis that is not in space has the direction `none`, or in a space with time, a fourth component.
    let directions = header.optional("spacedirections").replace("none", "()");
    let directions: Vec<Vec<f32>> = directions.split_terminator(')').map(parse_numbers).collect();
    let spacings: Vec<f32> = parse_numbers(&header.optional("spacings"));
    let named = |field: &str, names: &[&str]| {
        header.optional(field).split_whitespace().position(|word| names.contains(&word.trim_matches('"')))
    };
    let clues = [
        named("kinds", &["time"]),
        directions
            .iter()
            .position(|direction| direction.is_empty() || direction.get(3).is_some_and(|&time| time != 0.0)),
        named("kinds", &["list"]),
        named("labels", &["t", "time"]),
        spacings
            .iter()
            .position(|spacing| spacing.is_nan())
            .filter(|_| spacings.iter().any(|spacing| !spacing.is_nan())),
        (sides[0] == 1).then_some(0),
    ];
    let time_axis = clues.into_iter().flatten().find(|&axis| axis < 4).unwrap_or(3);
    let in_space = || (0..4).filter(|&axis| axis != time_axis);
    let directions =
        in_space().filter_map(|axis| directions.get(axis)?.get(..3)).flatten().copied().collect();
    let spacings: Vec<f32> = in_space().filter_map(|axis| spacings.get(axis).copied()).collect();
    let location = header.location()?;
    let is_text = location.encoding == Encoding::Text;
    Ok(Some(Series {
        sides,
        time_axis,
        is_z_fastest: false,
        scalar: if is_text { Scalar::F32 } else { header.scalar()? },
        is_big_endian: !is_text && header.is_big_endian(),
        scaling: None,
        axes: header.axes(directions, &spacings),
        location,
    }))
}

struct Header {
    /// The names are in lower case, with no blanks.
    fields: HashMap<String, String>,
    end: usize,
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        ensure!(
            header_lines(bytes).next().is_some_and(|line| line.0.starts_with("NRRD")),
            "not a NRRD file: it does not begin with \"NRRD\""
        );
        let mut header = Self { fields: HashMap::new(), end: 0 };
        for (line, end) in header_lines(bytes) {
            header.end = end;
            match line.split_once(':') {
                _ if line.is_empty() => break,
                Some((name, value)) if !value.starts_with('=') => {
                    header.fields.insert(name.to_lowercase().replace(' ', ""), value.trim().to_owned())
                }
                _ => None,
            };
        }
        Ok(header)
    }

    fn field(&self, name: &str) -> Result<String> {
        self.fields
            .get(name)
            .map(|value| value.to_lowercase())
            .with_context(|| format!("its header has no `{name}`"))
    }

    fn optional(&self, name: &str) -> String {
        self.field(name).unwrap_or_default()
    }

    /// The lengths of the axes, none of which may hold the components of a vector or a colour.
    fn sides(&self) -> Result<Vec<u64>> {
        let sides = parse_numbers(&self.field("sizes")?);
        let is_spatial = |kind: &str| ["domain", "space", "time", "list", "none", "???"].contains(&kind);
        let kinds = self.optional("kinds");
        if let Some((kind, _)) =
            kinds.split_whitespace().zip(&sides).find(|&(kind, &side)| side > 1 && !is_spatial(kind))
        {
            bail!("one of its axes is a {kind}, and a cell holds one number");
        }
        Ok(sides)
    }

    fn scalar(&self) -> Result<Scalar> {
        Scalar::from_name(&self.field("type")?)
    }

    fn is_big_endian(&self) -> bool {
        self.optional("endian") == "big"
    }

    fn location(&self) -> Result<Location> {
        let skip = |name| {
            self.field(name)
                .map_or(Ok(0), |count| count.parse::<i64>())
                .with_context(|| format!("its `{name}` is not a number"))
        };
        let data_file = self.fields.get("datafile").cloned();
        Ok(Location {
            start: if data_file.is_some() { 0 } else { self.end as u64 },
            data_file,
            line_skip: skip("lineskip")? as usize,
            encoding: match self.field("encoding")?.as_str() {
                "raw" => Encoding::Raw,
                "gzip" | "gz" => Encoding::Gzip,
                "ascii" | "text" | "txt" => Encoding::Text,
                other => bail!("its encoding is {other}; voxreel reads raw, gzip and ascii"),
            },
            byte_skip: skip("byteskip")?.try_into().ok(),
        })
    }

    /// A cell's edges, from the nine numbers of their directions, or else from their lengths.
    fn axes(&self, directions: Vec<f32>, spacings: &[f32]) -> Mat3 {
        match <[f32; 9]>::try_from(directions) {
            Ok(directions) => to_ras(&self.optional("space")) * Mat3::from_cols_array(&directions),
            Err(_) => axes_from_spacing(spacings),
        }
    }
}

/// The transform from an NRRD `space` to right-anterior-superior (RAS), which is also NIfTI's space.
fn to_ras(space: &str) -> Mat3 {
    Mat3::from_diagonal(match space.trim_end_matches("-time") {
        "left-posterior-superior" | "lps" | "scanner-xyz" => Vec3::new(-1.0, -1.0, 1.0),
        "left-anterior-superior" | "las" | "3d-left-handed" => Vec3::new(-1.0, 1.0, 1.0),
        _ => Vec3::ONE,
    })
}
