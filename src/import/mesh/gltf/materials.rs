//! Converts glTF materials and loads their base colour textures.

use std::{
    collections::{HashMap, hash_map::Entry},
    sync::Arc,
};

use anyhow::{Context, Result};
use glam::{Affine2, Vec3, Vec4};
use gltf::json::{
    self,
    material::AlphaMode,
    texture::{MagFilter, WrappingMode},
    validation::Checked::Valid,
};

use super::document::{self, Document};
use crate::{
    geometry::{Material, MeshMaterial, Texture, Wrap},
    import::{bitmap, mesh::source::Source},
};

/// The index of the `TEXCOORD` set that a texture uses, and the transform from `KHR_texture_transform`.
pub type UvMapping = (u32, Affine2);

/// The default `alphaCutoff` of the `MASK` mode.
const MASK_CUTOFF: f32 = 0.5;
/// In the `BLEND` mode, a surface with less alpha than this is cut out.
const BLEND_CUTOFF: f32 = 0.05;

/// Converts every material, and appends a default one for primitives that name none.
pub fn read(document: &Document, source: &Source) -> Result<(Vec<MeshMaterial>, Vec<UvMapping>)> {
    let mut images = HashMap::new();
    let convert = |material: &json::Material| {
        let specular_glossiness =
            material.extensions.as_ref().and_then(|extensions| extensions.pbr_specular_glossiness.as_ref());
        let pbr = &material.pbr_metallic_roughness;
        let (color, info) = specular_glossiness
            .map_or((pbr.base_color_factor.0, &pbr.base_color_texture), |extension| {
                (extension.diffuse_factor.0, &extension.diffuse_texture)
            });
        let texture = info
            .as_ref()
            .map(|info| texture(document, document.get(info.index)?, source, &mut images))
            .transpose()?
            .flatten();
        let cutoff = match material.alpha_mode {
            Valid(AlphaMode::Mask) => material.alpha_cutoff.map_or(MASK_CUTOFF, |cutoff| cutoff.0),
            Valid(AlphaMode::Blend) => BLEND_CUTOFF,
            _ => 0.0,
        };
        let material = MeshMaterial {
            color: Vec4::from(color),
            texture,
            cutoff,
            shading: shading(material, specular_glossiness.is_some()),
        };
        Ok((material, info.as_ref().map_or((0, Affine2::IDENTITY), uv_mapping)))
    };
    let has_colors = |primitive: &json::mesh::Primitive| {
        primitive.attributes.contains_key(&Valid(json::mesh::Semantic::Colors(0)))
    };
    let default_material = if document.root.meshes.iter().flat_map(|mesh| &mesh.primitives).any(has_colors) {
        MeshMaterial::WHITE
    } else {
        MeshMaterial::CLAY
    };
    document
        .root
        .materials
        .iter()
        .map(convert)
        .chain([Ok((default_material, (0, Affine2::IDENTITY)))])
        .collect()
}

/// Converts the metallic, roughness, emissive and alpha factors. Only base colour textures are read, and a
/// factor that scales another texture means nothing without it, so such a factor is ignored.
fn shading(material: &json::Material, is_specular_glossiness: bool) -> Material {
    let pbr = &material.pbr_metallic_roughness;
    let mut shading = Material::MATTE;
    if pbr.metallic_roughness_texture.is_none() && !is_specular_glossiness {
        shading.roughness = pbr.roughness_factor.0;
        // Fully rough metal is glTF's default, and almost always means that the author set no values.
        shading.metal = if shading.roughness < 1.0 { pbr.metallic_factor.0 } else { 0.0 };
    }
    if material.emissive_texture.is_none() {
        let strength =
            material.extensions.as_ref().and_then(|extensions| extensions.emissive_strength.as_ref());
        shading.emission = Vec3::from(material.emissive_factor.0).max_element()
            * strength.map_or(1.0, |strength| strength.emissive_strength.0);
    }
    if material.alpha_mode == Valid(AlphaMode::Blend) {
        (shading.glass, shading.ior) = (1.0 - pbr.base_color_factor.0[3], 1.0);
    }
    shading.clamped()
}

fn uv_mapping(info: &json::texture::Info) -> UvMapping {
    match info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.as_ref()) {
        None => (info.tex_coord, Affine2::IDENTITY),
        Some(transform) => (
            transform.tex_coord.unwrap_or(info.tex_coord),
            Affine2::from_scale_angle_translation(
                transform.scale.0.into(),
                -transform.rotation.0,
                transform.offset.0.into(),
            ),
        ),
    }
}

fn texture(
    document: &Document,
    texture: &json::Texture,
    source: &Source,
    images: &mut HashMap<usize, Option<Texture>>,
) -> Result<Option<Texture>> {
    let index = texture.source;
    let mut loaded = match images.entry(index.value()) {
        Entry::Occupied(cached) => cached.get().clone(),
        Entry::Vacant(new) => new
            .insert(image(document, document.get(index)?, source).with_context(|| format!("image {index}"))?)
            .clone(),
    };
    if let (Some(loaded), Some(sampler)) = (&mut loaded, texture.sampler) {
        let sampler = document.get(sampler)?;
        loaded.smooth = sampler.mag_filter != Some(Valid(MagFilter::Nearest));
        loaded.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    Ok(loaded)
}

fn image(document: &Document, image: &json::Image, source: &Source) -> Result<Option<Texture>> {
    let bitmap = match &image.uri {
        None => bitmap::decode(document.view(image.buffer_view.context("it has no data")?)?)?,
        Some(uri) => match document::decode_data_uri(uri) {
            Some(bytes) => bitmap::decode(&bytes?)?,
            None => return source.texture(&document::file_name(uri)),
        },
    };
    Ok(Some(Texture::new(Arc::new(bitmap))))
}
