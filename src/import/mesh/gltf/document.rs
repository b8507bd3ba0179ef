//! A glTF file's JSON and buffers, with bounds-checked access to objects, buffer views and accessors.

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

use crate::{files, import::mesh::source::Source};

/// Extensions that change how the data is decoded. Ignoring any other extension affects only appearance.
const UNSUPPORTED_EXTENSIONS: [&str; 4] = [
    "KHR_draco_mesh_compression",
    "EXT_meshopt_compression",
    "KHR_texture_basisu",
    "EXT_mesh_gpu_instancing",
];
/// The limit on components read from all accessors together. With shared and sparse accessors, a small file
/// can expand to any size.
const MAX_COMPONENTS: u64 = 1 << 28;
/// An accessor without a buffer view may have this many more elements than the buffers have bytes.
const ZERO_FILL_ALLOWANCE: u64 = 1 << 16;
const MAX_BUFFER_BYTES: u64 = 2 << 30;
const GLB_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

pub struct Document {
    pub root: Root,
    buffers: Vec<Vec<u8>>,
    components_read: Cell<u64>,
}

impl Document {
    pub fn open(bytes: &[u8], source: &Source) -> Result<Self> {
        let (json, mut binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
        let root: Root = serde_json::from_str(&files::decode_text(json)).context("it is not glTF 2.0")?;
        ensure!(root.asset.version.starts_with('2'), "it is glTF {}, not 2.0", root.asset.version);
        if let Some(name) =
            root.extensions_required.iter().find(|name| UNSUPPORTED_EXTENSIONS.contains(&name.as_str()))
        {
            bail!("it needs the extension {name}; export it without that");
        }
        let buffers = root.buffers.iter().map(|buffer| match &buffer.uri {
            None => binary.take().map(<[u8]>::to_vec).context("a buffer has no data"),
            Some(uri) => decode_data_uri(uri).unwrap_or_else(|| {
                let path = source.resolve(&file_name(uri));
                files::read(&path, buffer.byte_length.0.saturating_add(3).min(MAX_BUFFER_BYTES))
                    .with_context(|| path.display().to_string())
            }),
        });
        Ok(Self { buffers: buffers.collect::<Result<_>>()?, root, components_read: Cell::new(0) })
    }

    pub fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        let type_name = || std::any::type_name::<T>().rsplit("::").next().unwrap_or_default().to_lowercase();
        self.root
            .get(index)
            .with_context(|| format!("it refers to {} {index}, which is missing", type_name()))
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

    /// Reads an accessor's elements as `Vec4`s. Missing components are taken from (0, 0, 0, 1).
    pub fn read_vec4s(&self, index: Index<Accessor>) -> Result<Vec<Vec4>> {
        let (components, components_per_element) = self.read_components(index)?;
        let vector = |element: &[f64]| {
            Vec4::from(std::array::from_fn(|axis| {
                element.get(axis).map_or(Vec4::W[axis], |&component| component as f32)
            }))
        };
        Ok(components.chunks(components_per_element).map(vector).collect())
    }

    /// Reads all of an accessor's components, and returns them with the number of components per element.
    pub fn read_components(&self, index: Index<Accessor>) -> Result<(Vec<f64>, usize)> {
        self.decode(self.get(index)?).with_context(|| format!("accessor {index}"))
    }

    fn decode(&self, accessor: &Accessor) -> Result<(Vec<f64>, usize)> {
        let component_type = valid(accessor.component_type)?.0;
        let components_per_element = valid(accessor.type_)?.multiplicity();
        self.components_read.update(|read| {
            read.saturating_add(accessor.count.0.saturating_mul(components_per_element as u64))
        });
        ensure!(
            self.components_read.get() <= MAX_COMPONENTS,
            "the file unfolds to over {MAX_COMPONENTS} numbers"
        );
        let mut components = match accessor.buffer_view {
            Some(view) => self.read(
                view,
                accessor.byte_offset.map_or(0, |offset| offset.0),
                accessor.count.0,
                component_type,
                components_per_element,
            )?,
            None => {
                // An accessor without a buffer view is all zeros. It has an element for each vertex or
                // keyframe, and those are stored in some buffer, so the buffers' size bounds a plausible
                // count.
                let stored: usize = self.buffers.iter().map(Vec::len).sum();
                ensure!(
                    accessor.count.0 <= ZERO_FILL_ALLOWANCE + stored as u64,
                    "it claims {} elements, and has no data",
                    accessor.count.0
                );
                vec![0.0; accessor.count.0 as usize * components_per_element]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let indices = &sparse.indices;
            let values = &sparse.values;
            let count = sparse.count.0.min(accessor.count.0);
            let sparse_indices = self.read(
                indices.buffer_view,
                indices.byte_offset.0,
                count,
                valid(indices.component_type)?.0,
                1,
            )?;
            let values = self.read(
                values.buffer_view,
                values.byte_offset.0,
                count,
                component_type,
                components_per_element,
            )?;
            for (sparse_index, value) in sparse_indices.into_iter().zip(values.chunks(components_per_element))
            {
                components
                    .chunks_mut(components_per_element)
                    .nth(sparse_index as usize)
                    .context("a sparse index is past its end")?
                    .copy_from_slice(value);
            }
        }
        if accessor.normalized && component_type != ComponentType::F32 {
            let is_signed = matches!(component_type, ComponentType::I8 | ComponentType::I16);
            let max_value = ((1u64 << (8 * component_type.size() - usize::from(is_signed))) - 1) as f64;
            components.iter_mut().for_each(|component| *component = (*component / max_value).max(-1.0));
        }
        Ok((components, components_per_element))
    }

    fn read(
        &self,
        view: Index<View>,
        offset: u64,
        count: u64,
        component_type: ComponentType,
        components_per_element: usize,
    ) -> Result<Vec<f64>> {
        let size = component_type.size() * components_per_element;
        let stride = self.get(view)?.byte_stride.map_or(size, |stride| stride.0.max(size));
        let bytes = self.view(view)?.get(offset as usize..).unwrap_or_default();
        let elements = bytes.chunks(stride).take(count as usize).filter_map(|element| element.get(..size));
        let components: Vec<f64> = elements
            .flat_map(|element| element.chunks(component_type.size()))
            .map(|bytes| decode_component(bytes, component_type))
            .collect();
        ensure!(
            components.len() == count as usize * components_per_element,
            "it runs past the end of its buffer view"
        );
        Ok(components)
    }
}

fn decode_component(bytes: &[u8], component_type: ComponentType) -> f64 {
    let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
    match component_type {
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

/// Decodes a base64 `data:` URI. Any other URI gives `None`.
pub fn decode_data_uri(uri: &str) -> Option<Result<Vec<u8>>> {
    let (_, text) = uri.strip_prefix("data:")?.split_once(',')?;
    Some(base64::engine::general_purpose::STANDARD.decode(text).context("its embedded data is not base64"))
}

pub fn file_name(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into()
}

/// Splits a GLB file into its JSON chunk and its optional binary chunk. Each chunk starts with a length and a
/// type.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let mut rest = bytes.get(GLB_HEADER_BYTES..).unwrap_or_default();
    let mut chunk = || {
        let length = u32::from_le_bytes(*rest.split_off(..CHUNK_HEADER_BYTES)?.first_chunk()?);
        Some(rest.split_off(..length as usize).context("the file is cut short"))
    };
    Ok((chunk().context("the file is cut short")??, chunk().transpose()?))
}
