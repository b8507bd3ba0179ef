//! A glTF file's JSON and buffers, with checked access to both.

use std::cell::Cell;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use glam::Vec4;
use gltf::json::{
    Accessor, Index, Root,
    accessor::ComponentType,
    buffer::View,
    root::Get,
    validation::Checked::{self, Valid},
};

use crate::{files, import::mesh::Source};

/// Extensions that change what the bytes mean. Any other can be ignored at the cost of some looks.
const UNREADABLE: [&str; 4] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_texture_basisu",
    "EXT_mesh_gpu_instancing",
];
/// Read from all accessors together. Sharing and sparseness let a small file stand for any number.
const MAX_NUMBERS: u64 = 1 << 28;
const FREE_ZEROS: u64 = 1 << 16;

pub struct Document {
    pub root: Root,
    buffers: Vec<Vec<u8>>,
    numbers_read: Cell<u64>,
}

impl Document {
    pub fn open(bytes: &[u8], source: &Source) -> Result<Self> {
        let (json, mut binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
        let root: Root = serde_json::from_str(&files::decode_text(json)).context("it is not glTF 2.0")?;
        ensure!(root.asset.version.starts_with('2'), "it is glTF {}, not 2.0", root.asset.version);
        if let Some(name) = root.extensions_required.iter().find(|name| UNREADABLE.contains(&name.as_str())) {
            bail!("it needs the extension {name}; export it without that");
        }
        let buffers = root.buffers.iter().map(|buffer| match &buffer.uri {
            None => binary.take().map(<[u8]>::to_vec).context("a buffer has no data"),
            Some(uri) => embedded(uri).unwrap_or_else(|| {
                let path = source.companion(&file_name(uri));
                files::read(&path, buffer.byte_length.0.saturating_add(3).min(2 << 30))
                    .with_context(|| path.display().to_string())
            }),
        });
        Ok(Self { buffers: buffers.collect::<Result<_>>()?, root, numbers_read: Cell::new(0) })
    }

    pub fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        let kind = || std::any::type_name::<T>().rsplit("::").next().unwrap_or_default().to_lowercase();
        self.root.get(index).with_context(|| format!("it refers to {} {index}, which is missing", kind()))
    }

    pub fn view(&self, index: Index<View>) -> Result<&[u8]> {
        let view = self.get(index)?;
        let start = view.byte_offset.map_or(0, |offset| offset.0 as usize);
        let bytes = self
            .buffers
            .get(view.buffer.value())
            .and_then(|buffer| buffer.get(start..)?.get(..view.byte_length.0 as usize));
        bytes.with_context(|| format!("buffer view {index} lies outside its buffer"))
    }

    /// Parts that the accessor lacks are 0, and a fourth is 1.
    pub fn vectors(&self, index: Index<Accessor>) -> Result<Vec<Vec4>> {
        let (numbers, width) = self.numbers(index)?;
        let vector = |parts: &[f64]| {
            Vec4::from(std::array::from_fn(|lane| parts.get(lane).map_or(Vec4::W[lane], |&part| part as f32)))
        };
        Ok(numbers.chunks(width).map(vector).collect())
    }

    /// All of an accessor's numbers, and how many make an element.
    pub fn numbers(&self, index: Index<Accessor>) -> Result<(Vec<f64>, usize)> {
        self.decode(self.get(index)?).with_context(|| format!("accessor {index}"))
    }

    fn decode(&self, accessor: &Accessor) -> Result<(Vec<f64>, usize)> {
        let kind = valid(accessor.component_type)?.0;
        let width = valid(accessor.type_)?.multiplicity();
        self.numbers_read.update(|read| read.saturating_add(accessor.count.0.saturating_mul(width as u64)));
        ensure!(self.numbers_read.get() <= MAX_NUMBERS, "the file unfolds to over {MAX_NUMBERS} numbers");
        let mut numbers = match accessor.buffer_view {
            Some(view) => self.read(
                view,
                accessor.byte_offset.map_or(0, |offset| offset.0),
                accessor.count.0,
                kind,
                width,
            )?,
            None => {
                // Its elements are zeros, one for each vertex or key, and those have to be stored somewhere.
                let stored: usize = self.buffers.iter().map(Vec::len).sum();
                ensure!(
                    accessor.count.0 <= FREE_ZEROS + stored as u64,
                    "it claims {} elements, and has no data",
                    accessor.count.0
                );
                vec![0.0; accessor.count.0 as usize * width]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let indices = &sparse.indices;
            let values = &sparse.values;
            let count = sparse.count.0.min(accessor.count.0);
            let places = self.read(
                indices.buffer_view,
                indices.byte_offset.0,
                count,
                valid(indices.component_type)?.0,
                1,
            )?;
            let values = self.read(values.buffer_view, values.byte_offset.0, count, kind, width)?;
            for (place, value) in places.into_iter().zip(values.chunks(width)) {
                numbers
                    .chunks_mut(width)
                    .nth(place as usize)
                    .context("a sparse index is past its end")?
                    .copy_from_slice(value);
            }
        }
        if accessor.normalized && kind != ComponentType::F32 {
            let is_signed = matches!(kind, ComponentType::I8 | ComponentType::I16);
            let full = ((1u64 << (8 * kind.size() - usize::from(is_signed))) - 1) as f64;
            numbers.iter_mut().for_each(|number| *number = (*number / full).max(-1.0));
        }
        Ok((numbers, width))
    }

    fn read(
        &self,
        view: Index<View>,
        offset: u64,
        count: u64,
        kind: ComponentType,
        width: usize,
    ) -> Result<Vec<f64>> {
        let size = kind.size() * width;
        let stride = self.get(view)?.byte_stride.map_or(size, |stride| stride.0.max(size));
        let bytes = self.view(view)?.get(offset as usize..).unwrap_or_default();
        let elements = bytes.chunks(stride).take(count as usize).filter_map(|element| element.get(..size));
        let numbers: Vec<f64> = elements
            .flat_map(|element| element.chunks(kind.size()))
            .map(|bytes| number(bytes, kind))
            .collect();
        ensure!(numbers.len() == count as usize * width, "it runs past the end of its buffer view");
        Ok(numbers)
    }
}

fn number(bytes: &[u8], kind: ComponentType) -> f64 {
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
    match kind {
        ComponentType::F32 => f32::from_bits(bits).into(),
        ComponentType::I8 => (bits as i8).into(),
        ComponentType::I16 => (bits as i16).into(),
        _ => bits.into(),
    }
}

pub fn valid<T>(value: Checked<T>) -> Result<T> {
    let Valid(value) = value else { bail!("it has a type or a mode that glTF does not define") };
    Ok(value)
}

/// The contents of a `data:` URI, if it is one.
pub fn embedded(uri: &str) -> Option<Result<Vec<u8>>> {
    let (_, text) = uri.strip_prefix("data:")?.split_once(',')?;
    Some(base64::engine::general_purpose::STANDARD.decode(text).context("its embedded data is not base64"))
}

pub fn file_name(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into()
}

/// After a header of 12 bytes come the JSON and the buffer, each with a length and a type.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let mut rest = bytes.get(12..).unwrap_or_default();
    let mut chunk = || {
        let length = u32::from_le_bytes(*rest.split_off(..8)?.first_chunk()?);
        Some(rest.split_off(..length as usize).context("the file is cut short"))
    };
    Ok((chunk().context("the file is cut short")??, chunk().transpose()?))
}
