//! The built-in procedural assets, of all four kinds.

mod erosion;
mod fields;
mod scenes;
mod terrain;
mod vase;

use anyhow::Result;
use strum::{EnumMessage, IntoStaticStr, VariantArray};

use crate::{
    errors::check_range,
    geometry::{Clip, DistanceFunction, PaintedMesh, Volume},
};

/// A built-in asset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "lowercase")]
pub enum Generator {
    /// A Mandelbulb that grows rounder
    Bulb,
    /// Spheres that merge and change colour
    Orbs,
    /// A chequered ball that spins and bounces
    Ball,
    /// Three patterned rings that turn inside each other
    Rings,
    /// A greebled cube that beats like a heart
    Cube,
    /// An hourglass that runs out and turns over
    Clock,
    /// A fire that licks upwards
    Flame,
    /// A distance field: a ball of winding passages
    Gyroid,
    /// A distance field: a trefoil of golden rope
    Knot,
    /// Layers: an eroded coast on folded, faulted strata
    Terrain,
    /// A painted mesh: porcelain with gilt bands
    Vase,
}

/// The uncompressed geometry that a generator makes.
pub enum GeneratedGeometry {
    Voxels(Clip),
    /// A shape, and the narrow band in cells that it should be encoded with.
    Field(DistanceFunction, f32),
    Layers(Volume),
    Mesh(PaintedMesh),
}

impl Generator {
    /// Makes the asset, at its default resolution unless one is given.
    pub fn make(self, resolution: Option<u32>) -> Result<GeneratedGeometry> {
        let voxels = |scene: scenes::Scene| scene.clip(resolution).map(GeneratedGeometry::Voxels);
        let field = |shape: fn(u32) -> Result<DistanceFunction>| {
            let side = check_range("the resolution", resolution.unwrap_or(160), 32..=1024)?;
            Ok(GeneratedGeometry::Field(shape(side)?, fields::band(side)))
        };
        match self {
            Self::Bulb => voxels(scenes::BULB),
            Self::Orbs => voxels(scenes::ORBS),
            Self::Ball => voxels(scenes::BALL),
            Self::Rings => voxels(scenes::RINGS),
            Self::Cube => voxels(scenes::CUBE),
            Self::Clock => voxels(scenes::CLOCK),
            Self::Flame => voxels(scenes::FLAME),
            Self::Gyroid => field(fields::gyroid),
            Self::Knot => field(fields::knot),
            Self::Terrain => Ok(GeneratedGeometry::Layers(terrain::volume(check_range(
                "the resolution",
                resolution.unwrap_or(1024),
                16..=4096,
            )?))),
            Self::Vase => vase::painted(resolution.unwrap_or(16)).map(GeneratedGeometry::Mesh),
        }
    }
}
