//! The built-in voxel animations. All but the flame follow the six test scenes in section 4.3.1 of the Hyper
//! Octree thesis.

mod ball;
mod bulb;
mod clock;
mod cube;
mod flame;
mod orbs;
mod palette;
mod rings;
mod scene;

pub use self::scene::Scene;

pub const BULB: Scene = Scene { resolution: 128, frames: 11, solid: bulb::solid };
pub const ORBS: Scene = Scene { resolution: 64, frames: 21, solid: orbs::solid };
pub const BALL: Scene = Scene { resolution: 128, frames: 19, solid: ball::solid };
pub const RINGS: Scene = Scene { resolution: 128, frames: 18, solid: rings::solid };
pub const CUBE: Scene = Scene { resolution: 64, frames: 15, solid: cube::solid };
pub const CLOCK: Scene = Scene { resolution: 64, frames: 13, solid: clock::solid };
pub const FLAME: Scene = Scene { resolution: 64, frames: 40, solid: flame::solid };
