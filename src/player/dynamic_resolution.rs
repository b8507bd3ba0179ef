//! Dynamic resolution: lowering the render scale until frames keep up with the display.

/// The lowest render scale, as a fraction of the picture's width and height.
const MIN_SCALE: f32 = 0.25;
/// The fraction of the refresh interval that a frame should take.
const TARGET_LOAD: f32 = 0.8;
/// How far the load may stray from its target before the scale changes.
const LOAD_TOLERANCE: f32 = 0.15;
/// The weight of the newest frame in the moving average.
const SMOOTHING: f32 = 0.25;

pub struct DynamicResolution {
    pub scale: f32,
    refresh_ms: f32,
    /// A moving average of the milliseconds that a frame would take at full resolution.
    full_ms: Option<f32>,
}

impl DynamicResolution {
    pub fn new(refreshes_per_second: f32) -> Self {
        // Matching a display faster than 60 Hz is not worth a coarser picture.
        Self { scale: 1.0, refresh_ms: 1000.0 / refreshes_per_second.clamp(24.0, 60.0), full_ms: None }
    }

    /// Updates the scale, given that a frame traced at `scale` took `ms` milliseconds.
    pub fn observe(&mut self, scale: f32, ms: f32) {
        let full = ms / (scale * scale);
        // The clamps limit the effect of one slow frame, such as the one that compiles the shaders.
        let smoothed = self.full_ms.map_or(full.min(2.0 * self.refresh_ms), |before| {
            before + SMOOTHING * (full.min(4.0 * before) - before)
        });
        self.full_ms = Some(smoothed.max(1e-3));
        if (smoothed * self.scale * self.scale / self.refresh_ms - TARGET_LOAD).abs() > LOAD_TOLERANCE {
            self.scale = (TARGET_LOAD * self.refresh_ms / smoothed).sqrt().clamp(MIN_SCALE, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_settles_within_the_refresh_and_recovers() {
        let mut resolution = DynamicResolution::new(60.0);
        let mut settle = |full_ms: f32| {
            (0..60)
                .for_each(|_| resolution.observe(resolution.scale, 1.0 + full_ms * resolution.scale.powi(2)));
            (resolution.scale, 1.0 + full_ms * resolution.scale.powi(2))
        };
        assert!((10.0..16.6).contains(&settle(80.0).1));
        assert_eq!([settle(5000.0).0, settle(4.0).0], [MIN_SCALE, 1.0]);
    }
}
