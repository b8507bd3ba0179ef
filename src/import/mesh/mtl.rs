//! The colours and textures of an OBJ's material library.

use anyhow::{Context, Result, bail};
use glam::{Vec3, Vec4};

use super::{Source, builder::displayed};
use crate::{files, geometry::MeshMaterial};

/// Each finish with its name. A library that is not there gives none, and a warning.
pub fn read(name: &str, source: &Source) -> Result<Vec<(String, MeshMaterial)>> {
    let path = source.companion(name.trim_matches('"'));
    if !path.exists() {
        if source.options.texture.is_none() {
            eprintln!(
                "warning: {}: its materials, {name}, are missing; --texture supplies a texture",
                source.path.display()
            );
        }
        return Ok(Vec::new());
    }
    let library = files::read(&path, 64 << 20)
        .and_then(|bytes| parse(&files::decode_text(&bytes), &Source { path: &path, ..*source }));
    library.with_context(|| path.display().to_string())
}

fn parse(text: &str, source: &Source) -> Result<Vec<(String, MeshMaterial)>> {
    let mut materials: Vec<(String, MeshMaterial)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let Some((keyword, value)) = line.trim().split_once(char::is_whitespace) else { continue };
        match (keyword.to_lowercase().as_str(), materials.last_mut()) {
            ("newmtl", _) => materials.push((value.trim().into(), MeshMaterial::CLAY)),
            // Exporters write any Kd beside a texture, and viewers ignore it.
            ("kd", Some((_, material @ MeshMaterial { texture: None, .. }))) => {
                let parts: Vec<f32> =
                    value.split_whitespace().map_while(|word| word.replace(',', ".").parse().ok()).collect();
                material.color = displayed(match parts[..] {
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

/// Options such as `-s 1 1 1` and `-clamp on` come before the file's name, which may have spaces.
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
