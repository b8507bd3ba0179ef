//! Random numbers and value noise. Both are pure functions, and their results must never change, because
//! demos and generated assets depend on them.

use glam::DVec3;

/// Hashes the seeds to a number from 0 up to 1, with SplitMix64's mixing function.
pub fn random<const N: usize>(seeds: [f64; N]) -> f64 {
    let hash = seeds.into_iter().fold(0u64, |hash, seed| {
        // Adding zero turns -0 into 0, so that both have the same bits.
        let x = (hash ^ (seed + 0.0).to_bits()).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ x >> 31
    });
    (hash >> 11) as f64 / (1u64 << 53) as f64
}

/// Value noise from -1 to 1, with a feature size of one unit and smooth, quintic interpolation.
pub fn noise(point: DVec3) -> f64 {
    let cell = point.floor();
    let fade = point.fract_gl().map(|u| u * u * u * (u * (6.0 * u - 15.0) + 10.0));
    let corner = |index: u8| {
        let side = DVec3::from([0, 1, 2].map(|axis| f64::from(index >> axis & 1)));
        (1.0 - (side - fade).abs()).element_product() * (2.0 * random((cell + side).to_array()) - 1.0)
    };
    (0..8).map(corner).sum()
}
