//! Colours in one word, as `shaders/rgb9e5.glsl` unpacks them: three mantissas of 9 bits under a shared exponent.

use glam::{UVec3, Vec3};
use rayon::prelude::*;

const BITS: u32 = 9;
const MAX_MANTISSA: u32 = (1 << BITS) - 1;
/// A channel's value is `mantissa * 2^(exponent - SCALE)`.
const SCALE: i32 = 24;
const MAX_EXPONENT: i32 = 31;
/// The largest power of two that can be stored.
const MAX_POWER: f32 = 32_768.0;
/// Keeps the unit of a black picture above zero.
const MIN_PEAK: f32 = 1e-12;
/// A float's exponent lies above this many bits, and has this bias.
const FLOAT_MANTISSA_BITS: u32 = 23;
const FLOAT_BIAS: i32 = 127;

/// Returns the power of two that values up to `peak` are divided by, so that they use the whole range.
pub fn unit_for(peak: f32) -> f32 {
    power_of_two(exponent_of(peak.max(MIN_PEAK)) + 1) / MAX_POWER
}

pub fn pack_all(colors: &[Vec3]) -> Vec<u32> {
    colors.par_iter().map(|&color| pack(color)).collect()
}

pub fn unpack(word: u32) -> Vec3 {
    let mantissas = UVec3::new(word, word >> BITS, word >> (2 * BITS)) & MAX_MANTISSA;
    mantissas.as_vec3() * power_of_two((word >> (3 * BITS)) as i32 - SCALE)
}

fn pack(color: Vec3) -> u32 {
    // A mantissa that would round up to 2^BITS takes the next exponent.
    let rounded_peak = color.max_element() * (1.0 + 1.0 / (2 << BITS) as f32);
    let exponent = (exponent_of(rounded_peak) + 1 - BITS as i32 + SCALE).clamp(0, MAX_EXPONENT);
    let mantissas = (color * power_of_two(SCALE - exponent) + 0.5).as_uvec3().min(UVec3::splat(MAX_MANTISSA));
    mantissas.x | mantissas.y << BITS | mantissas.z << (2 * BITS) | (exponent as u32) << (3 * BITS)
}

fn exponent_of(value: f32) -> i32 {
    (value.abs().to_bits() >> FLOAT_MANTISSA_BITS) as i32 - FLOAT_BIAS
}

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + FLOAT_BIAS) as u32) << FLOAT_MANTISSA_BITS)
}
