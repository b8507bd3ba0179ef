//! MetaImage: `.mha`, and `.mhd` with its data in a file beside it.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use glam::Mat3;

use super::{Numbers, Raster, Scalar, Source, gunzip, lines, list, size_of_sides, spaced};
use crate::{files, geometry::cell_count};

pub fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Raster> {
    // A header that stands alone is text, and may have been saved in any encoding.
    if files::extension(source.path) == "mhd"
        && !bytes.windows(5).any(|word| word.eq_ignore_ascii_case(b"local"))
    {
        bytes = files::decode_text(&bytes).into();
    }
    let (mut fields, mut start) = (HashMap::new(), 0);
    for (line, end) in lines(&bytes) {
        fields.extend(
            line.split_once('=').map(|(name, value)| (name.trim().to_lowercase(), value.trim().to_owned())),
        );
        start = end;
        if fields.contains_key("elementdatafile") {
            break;
        }
    }
    let any =
        |names: &[&str]| names.iter().find_map(|name| fields.get(&name.to_lowercase())).map(String::as_str);
    let field =
        |name: &str| any(&[name]).with_context(|| format!("not a MetaImage header: it has no {name}"));
    let flag = |names: &[&str]| any(names).map(|value| value.starts_with(['T', 't', '1']));
    let size = size_of_sides(list(field("DimSize")?))?;
    // Its longs have 32 bits.
    let scalar = Scalar::named(
        &field("ElementType")?.to_lowercase().replace("long_long", "int64").replace("long", "int"),
    )?;
    ensure!(
        any(&["ElementNumberOfChannels"]).is_none_or(|count| count == "1"),
        "it has several channels, and a label is one number"
    );
    if !field("ElementDataFile")?.eq_ignore_ascii_case("local") {
        (bytes, start) = (source.companion(field("ElementDataFile")?)?, 0);
    }
    let length = cell_count(size) * scalar.bytes();
    start = match any(&["HeaderSize"])
        .map_or(Ok(0), str::parse::<i64>)
        .context("its HeaderSize is not a number")?
    {
        ..0 => bytes.len().saturating_sub(length).max(start),
        skipped => start.max(skipped as usize).min(bytes.len()),
    };
    if flag(&["CompressedData"]) == Some(true) {
        (bytes, start) = (gunzip(&bytes[start..], length as u64)?, 0);
    }
    let numbers = match flag(&["BinaryData"]) {
        Some(false) => Numbers::text(&String::from_utf8_lossy(&bytes[start..]), size, 0, 1),
        _ => Numbers::binary(
            bytes,
            start,
            size,
            scalar,
            flag(&["BinaryDataByteOrderMSB", "ElementByteOrderMSB"]) == Some(true),
        ),
    }?;
    let turn =
        <[f32; 9]>::try_from(list(any(&["TransformMatrix", "Orientation", "Rotation"]).unwrap_or_default()));
    // A turn is in ITK's space, whose x and y are the opposites of NIfTI's. One that does nothing states no orientation.
    let turn = turn.ok().filter(|turn| *turn != Mat3::IDENTITY.to_cols_array());
    let from_lps = Mat3::from_diagonal(glam::vec3(-1.0, -1.0, 1.0));
    let spacing = spaced(&list(any(&["ElementSpacing", "ElementSize"]).unwrap_or_default()));
    Ok(Raster {
        size,
        numbers,
        axes: turn.map_or(Mat3::IDENTITY, |turn| from_lps * Mat3::from_cols_array(&turn)) * spacing,
    })
}
