//! The free camera, which the user flies with the keyboard and the mouse.

use glam::{Vec2, Vec3};

use crate::scene::Camera;

const RADIANS_PER_PIXEL: f32 = 0.003;
/// In radians. It stops just short of looking straight up or down, where the yaw is undefined.
const MAX_PITCH: f32 = 1.55;

pub struct FreeCamera {
    pub camera: Camera,
    /// The speed in world units per second.
    pub speed: f32,
}

impl FreeCamera {
    pub fn from(camera: Camera) -> Self {
        let distance = camera.position.distance(camera.target).max(1.0);
        let target = camera.position + camera.axes()[2] * distance;
        Self { camera: Camera { target, roll: 0.0, ..camera }, speed: distance / 2.0 }
    }

    /// Moves the camera. `movement` gives the movement to the right, up and forward, in multiples of `speed`.
    pub fn fly(&mut self, movement: Vec3, seconds: f32) {
        let [right, _, forward] = self.camera.axes();
        let step = (right * movement.x + Vec3::Y * movement.y + forward * movement.z) * self.speed * seconds;
        self.camera.position += step;
        self.camera.target += step;
    }

    pub fn turn(&mut self, pixels: Vec2) {
        let Camera { position, target, .. } = self.camera;
        let forward = self.camera.axes()[2];
        let pitch =
            (forward.y.clamp(-1.0, 1.0).asin() - pixels.y * RADIANS_PER_PIXEL).clamp(-MAX_PITCH, MAX_PITCH);
        let yaw = forward.x.atan2(forward.z) - pixels.x * RADIANS_PER_PIXEL;
        self.camera.target = position
            + position.distance(target)
                * Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
    }
}

/// Returns a line of script that reproduces this camera.
pub fn script(camera: &Camera) -> String {
    let [position, target] = [camera.position, camera.target]
        .map(|point| format!("[{:.2}, {:.2}, {:.2}]", point.x, point.y, point.z));
    let roll = if camera.roll == 0.0 { String::new() } else { format!(".roll({:.1})", camera.roll) };
    format!("camera().position({position}).look_at({target}).fov({:.1}){roll};", camera.fov)
}
