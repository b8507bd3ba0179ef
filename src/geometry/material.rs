//! The parameters that say how a surface reflects, transmits and emits light. Its colour is stored
//! separately.

/// A metallic-roughness material, with emission and transmission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Emitted radiance, as a multiple of the colour.
    pub emission: f32,
    /// The metalness, from 0 to 1.
    pub metal: f32,
    /// From 0 for a mirror finish to 1 for a matte one.
    pub roughness: f32,
    /// The fraction of light that is transmitted.
    pub glass: f32,
    /// The index of refraction.
    pub ior: f32,
}

impl Material {
    pub const MATTE: Self = Self { emission: 0.0, metal: 0.0, roughness: 1.0, glass: 0.0, ior: 1.5 };
    pub const MAX_EMISSION: f32 = 1024.0;
    /// Each notch of MagicaVoxel's "power" slider multiplies the emission by this.
    pub const POWER_BASE: f32 = 4.0;

    /// A default roughness for a metal whose source gives none. The usual default of 1 would make it look
    /// dull.
    pub fn roughness_of_metal(metal: f32) -> f32 {
        (1.0 - 3.0 * metal).max(0.25)
    }

    /// Whether a surface of this roughness has a blurred reflection, which neither a mirror nor a matte surface has.
    pub fn blurs_reflections(roughness: f32) -> bool {
        0.0 < roughness && roughness < 1.0
    }

    /// Returns this material's index in `known`, and appends it first if it is missing.
    pub fn index_in(self, known: &mut Vec<Self>) -> usize {
        known.iter().position(|material| *material == self).unwrap_or_else(|| {
            known.push(self);
            known.len() - 1
        })
    }

    /// Clamps each value to the range that the renderer accepts. NaN becomes the low end.
    pub fn clamped(self) -> Self {
        let clamp = |value: f32, min, max| if value.is_nan() { min } else { value.clamp(min, max) };
        Self {
            emission: clamp(self.emission, 0.0, Self::MAX_EMISSION),
            metal: clamp(self.metal, 0.0, 1.0),
            roughness: clamp(self.roughness, 0.0, 1.0),
            glass: clamp(self.glass, 0.0, 1.0),
            ior: clamp(self.ior, 1.0, 4.0),
        }
    }
}
