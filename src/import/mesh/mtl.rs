//! Reads the diffuse colours and textures of an OBJ file's material library (MTL).

use anyhow::{Context, Result, bail};
use glam::{Vec3, Vec4};

use super::{builder::linear_rgba, source::Source};
use crate::{files, geometry::MeshMaterial};

const MAX_FILE_BYTES: u64 = 64 << 20;

/// Returns each material with its name. A missing library gives no materials, and a warning unless there is a
/// fallback texture.
pub fn read(name: &str, source: &Source) -> Result<Vec<(String, MeshMaterial)>> {
    let path = source.resolve(name.trim_matches('"'));
    if !path.exists() {
        if source.options.texture.is_none() {
            log::warn!(
                "{}: its materials, {name}, are missing; --texture supplies a texture",
                source.path.display()
            );
        }
        return Ok(Vec::new());
    }
    let library = files::read(&path, MAX_FILE_BYTES)
        .and_then(|bytes| parse(&files::decode_text(&bytes), &Source { path: &path, ..*source }));
    library.with_context(|| path.display().to_string())
}

fn parse(text: &str, source: &Source) -> Result<Vec<(String, MeshMaterial)>> {
    let mut materials: Vec<(String, MeshMaterial)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let Some((keyword, value)) = line.trim().split_once(char::is_whitespace) else { continue };
        match (keyword.to_lowercase().as_str(), materials.last_mut()) {
            ("newmtl", _) => materials.push((value.trim().into(), MeshMaterial::CLAY)),
            // Exporters write an arbitrary Kd for a textured material, and viewers ignore it.
            ("kd", Some((_, material @ MeshMaterial { texture: None, .. }))) => {
                let channels: Vec<f32> =
                    value.split_whitespace().map_while(|word| word.replace(',', ".").parse().ok()).collect();
                material.color = linear_rgba(match channels[..] {
                    [grey] => Vec3::splat(grey),
                    [r, g, b, ..] => Vec3::new(r, g, b),
                    _ => bail!("line {number}: Kd is one number or three"),
                });
            }
            ("map_kd", Some((_, material))) => {
                (material.color, material.texture) = (Vec4::ONE, source.texture(without_options(value))?)
            }
            _ => {}
        }
    }
    Ok(materials)
}

/// Extracts the file name from a `map_Kd` statement. Options such as `-s 1 1 1` and `-clamp on` come before
/// the name, which may contain spaces.
fn without_options(value: &str) -> &str {
    let (mut rest, mut in_option) = (value.trim(), false);
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        in_option = word.starts_with('-')
            || in_option && (word.parse::<f32>().is_ok() || matches!(word, "on" | "off"));
        if !in_option {
            break;
        }
        rest = after.trim_start();
    }
    rest.trim_matches('"')
}
