//! Plain data for one instant. Colours are sRGB, and angles are degrees.

mod look;
mod params;

use glam::{Affine3A, Quat, Vec2, Vec3};

pub use self::{
    look::{Fog, Ground, Light, Look, Post, Sky, Sun},
    params::{Cut, FieldParams, InstanceParams, LayerOverride},
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub camera: Camera,
    pub instances: Vec<Instance>,
    pub look: Look,
    /// From the back to the front.
    pub overlays: Vec<Overlay>,
    pub features: ShaderFeatures,
}

/// A thin lens with +Y up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    pub target: Vec3,
    /// The vertical angle.
    pub fov: f32,
    /// Clockwise, as its operator sees it.
    pub roll: f32,
    /// The radius of the lens. 0 is a pinhole.
    pub aperture: f32,
    /// The distance that is sharp, if it is not the target's.
    pub focus: Option<f32>,
}

impl Camera {
    /// Right, up and forward. With no direction to go by, it faces -Z or keeps +X on its right.
    pub fn axes(&self) -> [Vec3; 3] {
        let forward = (self.target - self.position).normalize_or(Vec3::NEG_Z);
        let right = Quat::from_axis_angle(forward, self.roll.to_radians())
            * forward.cross(Vec3::Y).normalize_or(Vec3::X);
        [right, right.cross(forward), forward]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// An index into the demo's assets.
    pub asset: usize,
    pub frame: usize,
    /// From the asset's units and origin to the world. It is always invertible.
    pub transform: Affine3A,
    pub paint: MaterialOverride,
    pub params: Option<Box<InstanceParams>>,
}

/// What an instance changes about its asset's colours and materials.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MaterialOverride {
    pub tint: Option<Vec3>,
    pub emission: Option<f32>,
    pub metal: Option<f32>,
    pub roughness: Option<f32>,
    pub glass: Option<f32>,
    pub ior: Option<f32>,
}

/// A title or an image over the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlay {
    /// An index into the demo's graphics.
    pub graphic: usize,
    pub style: OverlayStyle,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OverlayStyle {
    /// Of its anchor, from (0, 0) at the picture's top left to (1, 1).
    pub position: Vec2,
    /// The type size or an image's height, as a share of the picture's height.
    pub size: f32,
    /// Clockwise.
    pub rotation: f32,
    pub color: Vec3,
    pub opacity: f32,
    /// The opacity of a drop shadow.
    pub shadow: f32,
}

impl Default for OverlayStyle {
    fn default() -> Self {
        Self {
            position: Vec2::splat(0.5),
            size: 0.1,
            rotation: 0.0,
            color: Vec3::ONE,
            opacity: 1.0,
            shadow: 0.0,
        }
    }
}

/// What any scene between two cuts may hold. Shaders are compiled without the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ShaderFeatures {
    /// A bit for each kind of geometry.
    pub kinds: u32,
    pub several_instances: bool,
    pub gloss: bool,
    pub glass: bool,
    pub glow: bool,
    pub fog: bool,
    pub lamps: bool,
    pub deformed: bool,
    pub cubic: bool,
    pub layer_overrides: bool,
}

impl ShaderFeatures {
    /// Whether any surface may mirror, or let light through.
    pub fn is_shiny(self) -> bool {
        self.gloss || self.glass
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            kinds: self.kinds | other.kinds,
            several_instances: self.several_instances || other.several_instances,
            gloss: self.gloss || other.gloss,
            glass: self.glass || other.glass,
            glow: self.glow || other.glow,
            fog: self.fog || other.fog,
            lamps: self.lamps || other.lamps,
            deformed: self.deformed || other.deformed,
            cubic: self.cubic || other.cubic,
            layer_overrides: self.layer_overrides || other.layer_overrides,
        }
    }
}
