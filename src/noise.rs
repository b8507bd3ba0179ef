//! Random numbers and noise. Both are pure functions of their arguments, and must never change their answers.

use glam::DVec3;

/// From 0 up to 1, by SplitMix64's mixing.
pub fn random<const N: usize>(seeds: [f64; N]) -> f64 {
    let hash = seeds.into_iter().fold(0u64, |hash, seed| {
        // Adding 0 makes -0 equal to 0.
        let x = (hash ^ (seed + 0.0).to_bits()).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ x >> 31
    });
    (hash >> 11) as f64 / (1u64 << 53) as f64
}

/// Value noise from -1 to 1, with a feature about every unit and no kinks.
pub fn noise(point: DVec3) -> f64 {
    let cell = point.floor();
    let fade = point.fract_gl().map(|u| u * u * u * (u * (6.0 * u - 15.0) + 10.0));
    let corner = |index: u8| {
        let side = DVec3::from([0, 1, 2].map(|axis| f64::from(index >> axis & 1)));
        (1.0 - (side - fade).abs()).element_product() * (2.0 * random((cell + side).to_array()) - 1.0)
    };
    (0..8).map(corner).sum()
}
