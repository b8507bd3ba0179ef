//! Reads the records of a binary PLY element. Each field is decoded for a whole block at once, so that no time goes
//! on choosing a type for each number.

use std::io::{self, BufRead, ErrorKind, Read};

use anyhow::{Result, anyhow};

use super::header::Element;

/// A block and its points fit the processor's cache.
const BLOCK_BYTES: usize = 32 << 10;

/// Hands out the first `fields` of each record's x, y, z, red, green and blue.
pub fn read(
    reader: &mut dyn BufRead,
    element: &Element,
    fields: usize,
    is_big_endian: bool,
    on_points: &mut dyn FnMut(&[[f64; 6]]),
) -> Result<()> {
    let scalars = || element.properties.iter().filter(|property| property.list_length.is_none());
    let has_lists = scalars().count() < element.properties.len();
    let stride: usize = scalars().map(|property| property.scalar.bytes()).sum();
    let (mut block, mut points) = (Vec::new(), Vec::new());
    let mut left = element.count as usize;
    while left > 0 {
        let count = left.min(BLOCK_BYTES.div_ceil(stride.max(1)));
        block.resize(count * stride, 0);
        points.resize(count, [0.0; 6]);
        let outcome = if has_lists {
            read_without_lists(reader, element, count, is_big_endian, &mut block)
        } else {
            reader.read_exact(&mut block)
        };
        outcome.map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => {
                anyhow!("it is cut short: its header claims {} of {}", element.count, element.name)
            }
            _ => error.into(),
        })?;
        let mut offset = 0;
        for property in scalars() {
            if let Some(field) = property.field.filter(|&field| field < fields) {
                let column = points.iter_mut().map(|point| &mut point[field]);
                property.scalar.decode(&block[offset..], stride, is_big_endian, column);
            }
            offset += property.scalar.bytes();
        }
        on_points(&points);
        left -= count;
    }
    Ok(())
}

/// Fills `block` with `count` records, less their lists, so that they all have one length.
fn read_without_lists(
    reader: &mut dyn BufRead,
    element: &Element,
    count: usize,
    is_big_endian: bool,
    mut block: &mut [u8],
) -> io::Result<()> {
    for property in (0..count).flat_map(|_| &element.properties) {
        let Some(scalar) = property.list_length else {
            let (value, rest) = block.split_at_mut(property.scalar.bytes());
            reader.read_exact(value)?;
            block = rest;
            continue;
        };
        let (mut bytes, mut length) = ([0; 8], 0.0);
        reader.read_exact(&mut bytes[..scalar.bytes()])?;
        scalar.decode(&bytes, bytes.len(), is_big_endian, [&mut length]);
        let list_bytes = (length as u64).saturating_mul(property.scalar.bytes() as u64);
        if length < 0.0 || io::copy(&mut reader.take(list_bytes), &mut io::sink())? < list_bytes {
            return Err(ErrorKind::UnexpectedEof.into());
        }
    }
    Ok(())
}
