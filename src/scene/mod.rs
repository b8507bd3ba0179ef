//! A scene: plain data that describes one instant. Colours are sRGB, and angles are in degrees.

mod look;
mod params;
mod shaders;

use glam::{Affine3A, Quat, Vec2, Vec3};

pub use self::{
    look::{Fog, Ground, Light, Look, Post, Sky, Sun},
    params::{Cut, FieldParams, InstanceParams, LayerOverride},
    shaders::{Effect, Transition},
};
pub use crate::shader_call::{Channel, Filter, Sampling, ShaderCall, Source, Wrap};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scene {
    pub camera: Camera,
    pub instances: Vec<Instance>,
    pub look: Look,
    /// The shader that takes the place of the sky's gradient or picture.
    pub sky_shader: Option<ShaderCall>,
    /// The effects, in the order that they run in.
    pub effects: Vec<Effect>,
    pub transition: Option<Box<Transition>>,
    /// The overlays, in drawing order from back to front.
    pub overlays: Vec<Overlay>,
    pub features: ShaderFeatures,
}

impl Scene {
    /// In a transition, the scene of the shot before.
    pub fn outgoing(&self) -> Option<&Self> {
        self.transition.as_ref()?.outgoing.as_ref()
    }

    pub fn outgoing_mut(&mut self) -> Option<&mut Self> {
        self.transition.as_mut()?.outgoing.as_mut()
    }

    /// Whether an effect or the transition reads the depth or the normals.
    pub fn reads_surfaces(&self) -> bool {
        let effects = self.effects.iter().map(|effect| &effect.call);
        let calls = effects.chain(self.transition.iter().map(|transition| &transition.call));
        calls
            .flat_map(|call| &call.channels)
            .any(|channel| matches!(channel.source, Source::Depth | Source::Normal))
    }
}

/// A thin-lens camera, with +Y up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Camera {
    pub position: Vec3,
    pub target: Vec3,
    /// The vertical field of view.
    pub fov: f32,
    /// The rotation about the view direction, clockwise as seen from behind the camera.
    pub roll: f32,
    /// The radius of the lens. 0 is a pinhole.
    pub aperture: f32,
    /// The distance that is in focus. With `None`, it is the distance to the target.
    pub focus: Option<f32>,
}

impl Camera {
    /// Returns the right, up and forward vectors. A camera that is at its target faces -Z, and one that looks
    /// straight up or down keeps +X on its right.
    pub fn axes(&self) -> [Vec3; 3] {
        let forward = (self.target - self.position).normalize_or(Vec3::NEG_Z);
        let right = Quat::from_axis_angle(forward, self.roll.to_radians())
            * forward.cross(Vec3::Y).normalize_or(Vec3::X);
        [right, right.cross(forward), forward]
    }
}

/// One placement of an asset in the world.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// Tells it from the others, and stays the same from scene to scene.
    pub actor: u32,
    /// An index into the demo's assets.
    pub asset: usize,
    /// An index into the frames of the asset's animation.
    pub frame: u32,
    /// Maps the asset's own units to world space. It is always invertible.
    pub transform: Affine3A,
    pub material: MaterialOverride,
    pub params: Option<Box<InstanceParams>>,
}

/// A frame of one of the demo's assets, as an instance shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AssetFrame {
    pub asset: usize,
    pub frame: usize,
    /// Whether any of its voxels may emit light.
    pub glows: bool,
}

/// The changes that an instance makes to its asset's colours and materials. `None` keeps the asset's own
/// value.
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
    /// The position of the overlay's anchor, from (0, 0) at the picture's top left to (1, 1) at its bottom
    /// right.
    pub position: Vec2,
    /// The font size, or an image's height, as a fraction of the picture's height.
    pub size: f32,
    /// The rotation about the anchor, clockwise.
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

/// The features that any scene between two cuts may use. Shaders are compiled without all others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ShaderFeatures {
    /// A bit mask, with one bit for each kind of geometry.
    pub kinds: u32,
    pub several_instances: bool,
    /// Some surface has specular reflections.
    pub glossy: bool,
    /// Some of those reflections are blurred.
    pub rough_gloss: bool,
    pub glass: bool,
    /// Some surface emits light.
    pub emissive: bool,
    pub fog: bool,
    /// The fog has light shafts.
    pub shafts: bool,
    /// The sky is a picture, or a shader, which draws one.
    pub sky_image: bool,
    pub sky_shader: bool,
    /// An effect or a transition reads the depth or the normals.
    pub reads_surfaces: bool,
    /// The camera has an aperture.
    pub depth_of_field: bool,
    pub shadow_catcher: bool,
    /// The scene has lights other than the sun and the sky.
    pub lamps: bool,
    /// Some distance field is inflated or morphed.
    pub deformed: bool,
    /// Some distance field uses cubic filtering.
    pub cubic: bool,
    pub layer_overrides: bool,
}

impl ShaderFeatures {
    /// Whether any surface may reflect or transmit light.
    pub fn is_shiny(self) -> bool {
        self.glossy || self.glass
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            kinds: self.kinds | other.kinds,
            several_instances: self.several_instances || other.several_instances,
            glossy: self.glossy || other.glossy,
            rough_gloss: self.rough_gloss || other.rough_gloss,
            glass: self.glass || other.glass,
            emissive: self.emissive || other.emissive,
            fog: self.fog || other.fog,
            shafts: self.shafts || other.shafts,
            sky_image: self.sky_image || other.sky_image,
            sky_shader: self.sky_shader || other.sky_shader,
            reads_surfaces: self.reads_surfaces || other.reads_surfaces,
            depth_of_field: self.depth_of_field || other.depth_of_field,
            shadow_catcher: self.shadow_catcher || other.shadow_catcher,
            lamps: self.lamps || other.lamps,
            deformed: self.deformed || other.deformed,
            cubic: self.cubic || other.cubic,
            layer_overrides: self.layer_overrides || other.layer_overrides,
        }
    }
}
