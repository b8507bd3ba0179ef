//! Converts MagicaVoxel's three generations of material: MATT chunks, and MATL before and after version
//! 0.99.5.

use anyhow::{Result, bail};
use dot_vox::Dict;

use super::chunks::Chunks;
use crate::geometry::Material;

/// The material of each palette entry.
pub fn read(chunks: &Chunks) -> Result<[Material; 256]> {
    let mut materials = [Material::MATTE; 256];
    let mut set = |id: u32, properties: &Dict| {
        if let Some(material) = materials.get_mut(id.wrapping_sub(1) as usize) {
            *material = convert(properties);
        }
    };
    for content in &chunks.legacy_materials {
        let (id, properties) = upgrade_legacy(content)?;
        set(id, &properties);
    }
    for material in &chunks.data.materials {
        set(material.id, &material.properties);
    }
    Ok(materials)
}

/// Files store the properties of every material type, so only those of the selected `_type` are used.
fn convert(properties: &Dict) -> Material {
    // Some tools write decimal commas, following the locale.
    let number = |name| properties.get(name)?.trim().replace(',', ".").parse::<f32>().ok();
    // Before version 0.99.5, `_weight` held the main property of every type.
    let amount = |name| number(name).or(number("_weight")).unwrap_or(0.0);
    let emission = amount("_emit") * Material::POWER_BASE.powf(number("_flux").unwrap_or(0.0));
    let metal = amount("_metal");
    let glass = number("_trans").unwrap_or(amount("_alpha"));
    let glossy = Material {
        roughness: number("_rough").unwrap_or(0.1),
        ior: number("_ri").unwrap_or(1.0 + number("_ior").unwrap_or(0.3)),
        ..Material::MATTE
    };
    let material = match properties.get("_type").map(String::as_str) {
        Some("_emit") => Material { emission, ..Material::MATTE },
        Some("_metal") => Material { metal, ..glossy },
        Some("_glass") => Material { glass, ..glossy },
        Some("_blend") => Material { emission, metal, glass, ..glossy },
        // A cloud material tints light without refracting it.
        Some("_media") => Material { glass: 1.0 - number("_d").unwrap_or(0.05), ior: 1.0, ..Material::MATTE },
        _ => Material::MATTE,
    };
    material.clamped()
}

/// Converts a MATT chunk to a MATL id and dictionary. MATT holds an id, a type, a weight, a bit mask of
/// properties, and a float for each bit that is set.
fn upgrade_legacy(content: &[u8]) -> Result<(u32, Dict)> {
    let words: Vec<u32> = content.as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect();
    let [id, kind, weight, property_bits, values @ ..] = &words[..] else {
        bail!("damaged MATT chunk: it ends too early")
    };
    let kind = ["_diffuse", "_metal", "_glass", "_emit"].get(*kind as usize).unwrap_or(&"_diffuse");
    let names = ["_plastic", "_rough", "_spec", "_ior", "_att", "_flux", "_glow"].into_iter().enumerate();
    let names = names.filter(|(bit, _)| property_bits >> bit & 1 == 1).map(|(_, name)| name);
    let numbers = names.zip(values).chain([("_weight", weight)]);
    let numbers = numbers.map(|(name, &bits)| (name.into(), f32::from_bits(bits).to_string()));
    Ok((*id, numbers.chain([("_type".into(), kind.to_string())]).collect()))
}
