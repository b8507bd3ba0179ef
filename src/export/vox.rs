//! Writes MagicaVoxel `.vox` files. The asset is tiled into models of up to 256 cells a side, with keyframes.

use std::{collections::BTreeMap, io::Write, ops::Range};

use anyhow::{Result, ensure};
use dot_vox::{Color, Dict, DotVoxData, Frame, Layer, Model, SceneNode, ShapeModel, Size};
use glam::UVec3;

use super::palette::Palette;
use crate::{codec::hyper::Sequence, geometry::Material};

const TILE_SIDE: u32 = 256;
const MAX_COLORS: usize = 255;
/// At four bytes a voxel, this many still fit the signed 32-bit length of a chunk.
const MAX_VOXELS: u64 = 500_000_000;

/// Writes a range of frames. If the paints had to be reduced to fit the palette, returns how many there were.
pub fn write(mut out: &mut dyn Write, sequence: &Sequence, frames: Range<usize>) -> Result<Option<usize>> {
    let voxels: u64 = sequence.frames()[frames.clone()].iter().map(|frame| frame.voxels).sum();
    ensure!(voxels <= MAX_VOXELS, "it has {voxels} voxels, and a .vox file holds at most {MAX_VOXELS}");
    let tree = sequence.merged(frames.clone())?;
    let palette = Palette::fit(tree.stored_voxels(), MAX_COLORS);
    let (corner, size) = (sequence.bounds().min, sequence.bounds().size());
    let z_up = |cell: UVec3| UVec3::new(cell.x, size.z - 1 - cell.z, cell.y);

    let mut tiles =
        BTreeMap::<[u32; 3], BTreeMap<usize, Vec<dot_vox::Voxel>>>::from([([0; 3], BTreeMap::new())]);
    for key in 0..frames.len() {
        for voxel in tree.voxels(key) {
            let cell = z_up(voxel.cell.as_uvec3() - corner);
            let [x, y, z] = cell.to_array().map(|part| part as u8);
            let model = tiles.entry((cell / TILE_SIDE).into()).or_default().entry(key).or_default();
            model.push(dot_vox::Voxel { x, y, z, i: palette.entries[&voxel.paint] });
        }
    }

    let extent = UVec3::new(size.x, size.z, size.y);
    let children = (0..tiles.len() as u32).map(|tile| 2 + 2 * tile).collect();
    let mut scenes = vec![
        transform(1, u32::MAX, Dict::default()),
        SceneNode::Group { attributes: Dict::default(), children },
    ];
    let mut models = Vec::new();
    for (tile, mut keys) in tiles {
        let start = UVec3::from(tile) * TILE_SIDE;
        let side = (extent - start).min(UVec3::splat(TILE_SIDE));
        // MagicaVoxel positions a model by its centre. The asset as a whole is centred, and stands on z = 0.
        let centre = (start + side / 2).as_ivec3() - (extent / 2).with_z(0).as_ivec3();
        scenes.push(transform(
            scenes.len() as u32 + 1,
            0,
            dict([("_t", format!("{} {} {}", centre.x, centre.y, centre.z))]),
        ));
        // A model shows until the next keyframe, so an empty model must follow it where the tile becomes
        // empty. A keyframe on the last frame sets the animation's length.
        for key in keys
            .keys()
            .map(|key| key + 1)
            .filter(|&key| key < frames.len())
            .chain([0, frames.len() - 1])
            .collect::<Vec<_>>()
        {
            keys.entry(key).or_default();
        }
        let shown = keys.into_iter().map(|(key, voxels)| {
            models.push(Model { size: Size { x: side.x, y: side.y, z: side.z }, voxels });
            ShapeModel { model_id: models.len() as u32 - 1, attributes: dict([("_f", key.to_string())]) }
        });
        scenes.push(SceneNode::Shape { attributes: Dict::default(), models: shown.collect() });
    }

    let colors = palette.paints.iter().map(|paint| paint.rgb).chain(std::iter::repeat([0; 3])).take(256);
    let material = |(id, paint): (u32, &crate::geometry::Paint)| dot_vox::Material {
        id,
        properties: material_properties(tree.materials()[usize::from(paint.material)]),
    };
    let data = DotVoxData {
        version: 200,
        index_map: Vec::new(),
        models,
        palette: colors.map(|[r, g, b]| Color { r, g, b, a: 255 }).collect(),
        materials: (1..).zip(&palette.paints).map(material).collect(),
        scenes,
        layers: vec![Layer { attributes: Dict::default() }],
    };
    data.write_vox(&mut out)?;
    Ok((palette.entries.len() > MAX_COLORS).then_some(palette.entries.len()))
}

fn dict<const N: usize>(pairs: [(&str, String); N]) -> Dict {
    pairs.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

fn transform(child: u32, layer_id: u32, key: Dict) -> SceneNode {
    SceneNode::Transform { attributes: Dict::default(), frames: vec![Frame::new(key)], child, layer_id }
}

/// Converts a material to the properties of a `MATL` chunk.
fn material_properties(material: Material) -> Dict {
    let Material { emission, metal, roughness, glass, ior } = material;
    let kind = match (emission > 0.0, metal > 0.0, glass > 0.0) {
        _ if material == Material::MATTE => return dict([("_type", "_diffuse".into())]),
        _ if material == (Material { emission, ..Material::MATTE }) => "_emit",
        (false, _, false) => "_metal",
        (false, false, true) => "_glass",
        _ => "_blend",
    };
    let power = emission.log(Material::POWER_BASE).ceil().max(0.0);
    let numbers = [
        ("_emit", emission / Material::POWER_BASE.powf(power)),
        ("_flux", power),
        ("_metal", metal),
        ("_rough", roughness),
        ("_trans", glass),
        ("_alpha", glass),
        ("_ri", ior),
        ("_ior", ior - 1.0),
    ];
    dict(numbers.map(|(name, number)| (name, number.to_string())))
        .into_iter()
        .chain(dict([("_type", kind.into())]))
        .collect()
}
