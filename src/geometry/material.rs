//! How a surface answers light, apart from its colour.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Emitted radiance, as a multiple of the colour.
    pub emission: f32,
    pub metal: f32,
    pub roughness: f32,
    /// The share of light that passes through.
    pub glass: f32,
    /// The index of refraction.
    pub ior: f32,
}

impl Material {
    pub const MATTE: Self = Self { emission: 0.0, metal: 0.0, roughness: 1.0, glass: 0.0, ior: 1.5 };
    pub const MAX_EMISSION: f32 = 1024.0;
    /// Each notch of MagicaVoxel's "power" slider multiplies the emission by this.
    pub const POWER_BASE: f32 = 4.0;

    /// For metal whose roughness is not given, which would otherwise be as rough as can be.
    pub fn roughness_of_metal(metal: f32) -> f32 {
        (1.0 - 3.0 * metal).max(0.25)
    }

    /// Its place in `known`, to which it is added if need be.
    pub fn index_in(self, known: &mut Vec<Self>) -> usize {
        known.iter().position(|material| *material == self).unwrap_or_else(|| {
            known.push(self);
            known.len() - 1
        })
    }

    /// Brings each value into the range that the renderer takes.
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
