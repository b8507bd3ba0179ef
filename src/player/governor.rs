//! Trading resolution for frame rate.

/// Of each side.
const MIN_SCALE: f32 = 0.25;
/// The share of a refresh that a frame should take, and how far it may stray before the scale changes.
const LOAD: f32 = 0.8;
const SLACK: f32 = 0.15;

pub struct Governor {
    pub scale: f32,
    refresh_ms: f32,
    /// What a frame would take at full size, smoothed.
    full_ms: Option<f32>,
}

impl Governor {
    pub fn new(refreshes_per_second: f32) -> Self {
        // A fast display is not worth a coarse picture.
        Self { scale: 1.0, refresh_ms: 1000.0 / refreshes_per_second.clamp(24.0, 60.0), full_ms: None }
    }

    /// A frame that was traced at `scale` took `ms`.
    pub fn observe(&mut self, scale: f32, ms: f32) {
        let full = ms / (scale * scale);
        // One slow frame, such as the one that compiles the shaders, moves it only so far.
        let smoothed = self.full_ms.map_or(full.min(2.0 * self.refresh_ms), |before| {
            before + 0.25 * (full.min(4.0 * before) - before)
        });
        self.full_ms = Some(smoothed.max(1e-3));
        if (smoothed * self.scale * self.scale / self.refresh_ms - LOAD).abs() > SLACK {
            self.scale = (LOAD * self.refresh_ms / smoothed).sqrt().clamp(MIN_SCALE, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_settles_within_the_refresh_and_recovers() {
        let mut governor = Governor::new(60.0);
        let mut settle = |full_ms: f32| {
            (0..60).for_each(|_| governor.observe(governor.scale, 1.0 + full_ms * governor.scale.powi(2)));
            (governor.scale, 1.0 + full_ms * governor.scale.powi(2))
        };
        assert!((10.0..16.6).contains(&settle(80.0).1));
        assert_eq!([settle(5000.0).0, settle(4.0).0], [MIN_SCALE, 1.0]);
    }
}
