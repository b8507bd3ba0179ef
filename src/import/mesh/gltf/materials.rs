//! glTF materials.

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
    import::{bitmap, mesh::Source},
};

/// Which set of coordinates a texture uses, and how they are transformed.
pub type Mapping = (u32, Affine2);

/// One for each material, and a last one for no material.
pub fn read(document: &Document, source: &Source) -> Result<(Vec<MeshMaterial>, Vec<Mapping>)> {
    let mut images = HashMap::new();
    let convert = |material: &json::Material| {
        let legacy =
            material.extensions.as_ref().and_then(|extensions| extensions.pbr_specular_glossiness.as_ref());
        let pbr = &material.pbr_metallic_roughness;
        let (color, info) = legacy.map_or((pbr.base_color_factor.0, &pbr.base_color_texture), |old| {
            (old.diffuse_factor.0, &old.diffuse_texture)
        });
        let texture = info
            .as_ref()
            .map(|info| texture(document, document.get(info.index)?, source, &mut images))
            .transpose()?
            .flatten();
        let cutoff = match material.alpha_mode {
            Valid(AlphaMode::Mask) => material.alpha_cutoff.map_or(0.5, |cutoff| cutoff.0),
            Valid(AlphaMode::Blend) => 0.05,
            _ => 0.0,
        };
        let material = MeshMaterial {
            color: Vec4::from(color),
            texture,
            cutoff,
            shading: surface(material, legacy.is_some()),
        };
        Ok((material, info.as_ref().map_or((0, Affine2::IDENTITY), mapping)))
    };
    let has_colors = |primitive: &json::mesh::Primitive| {
        primitive.attributes.contains_key(&Valid(json::mesh::Semantic::Colors(0)))
    };
    let bare = if document.root.meshes.iter().flat_map(|mesh| &mesh.primitives).any(has_colors) {
        MeshMaterial::WHITE
    } else {
        MeshMaterial::CLAY
    };
    document.root.materials.iter().map(convert).chain([Ok((bare, (0, Affine2::IDENTITY)))]).collect()
}

/// A factor that only scales a texture says nothing by itself, so then the surface stays matte.
fn surface(material: &json::Material, is_legacy: bool) -> Material {
    let pbr = &material.pbr_metallic_roughness;
    let mut surface = Material::MATTE;
    if pbr.metallic_roughness_texture.is_none() && !is_legacy {
        surface.roughness = pbr.roughness_factor.0;
        // Fully rough metal is glTF's default, and almost always means that nobody chose.
        surface.metal = if surface.roughness < 1.0 { pbr.metallic_factor.0 } else { 0.0 };
    }
    if material.emissive_texture.is_none() {
        let strength =
            material.extensions.as_ref().and_then(|extensions| extensions.emissive_strength.as_ref());
        surface.emission = Vec3::from(material.emissive_factor.0).max_element()
            * strength.map_or(1.0, |strength| strength.emissive_strength.0);
    }
    if material.alpha_mode == Valid(AlphaMode::Blend) {
        (surface.glass, surface.ior) = (1.0 - pbr.base_color_factor.0[3], 1.0);
    }
    surface.clamped()
}

fn mapping(info: &json::texture::Info) -> Mapping {
    match info.extensions.as_ref().and_then(|extensions| extensions.texture_transform.as_ref()) {
        None => (info.tex_coord, Affine2::IDENTITY),
        Some(by) => (
            by.tex_coord.unwrap_or(info.tex_coord),
            Affine2::from_scale_angle_translation(by.scale.0.into(), -by.rotation.0, by.offset.0.into()),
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
    let mut found = match images.entry(index.value()) {
        Entry::Occupied(known) => known.get().clone(),
        Entry::Vacant(new) => new
            .insert(image(document, document.get(index)?, source).with_context(|| format!("image {index}"))?)
            .clone(),
    };
    if let (Some(found), Some(sampler)) = (&mut found, texture.sampler) {
        let sampler = document.get(sampler)?;
        found.smooth = sampler.mag_filter != Some(Valid(MagFilter::Nearest));
        found.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
            Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
            Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
    }
    Ok(found)
}

fn image(document: &Document, image: &json::Image, source: &Source) -> Result<Option<Texture>> {
    let bitmap = match &image.uri {
        None => bitmap::decode(document.view(image.buffer_view.context("it has no data")?)?)?,
        Some(uri) => match document::embedded(uri) {
            Some(bytes) => bitmap::decode(&bytes?)?,
            None => return source.texture(&document::file_name(uri)),
        },
    };
    Ok(Some(Texture::new(Arc::new(bitmap))))
}
