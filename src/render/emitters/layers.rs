//! The emitters of a layered volume: the parts of its glowing labels that touch a label that lets light through, the
//! space around the volume, or a cut.

use std::collections::BTreeMap;

use glam::{Vec3, Vec3A, Vec4};

use crate::{
    asset::Placement,
    codec::quadstack::{Interfaces, Neighbour, Patch, QuadStack},
    color::linear_from_bytes,
    geometry::{CellBox, Emitter, Emitters, Style},
    render::instance_params,
    scene::{Instance, InstanceParams},
};

/// Labels' radiances are rounded up to this many steps, so that a slowly changing one needs few new light trees.
const RADIANCE_STEPS: f32 = 32.0;

/// All that an instance's emitters depend on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct LayerGlow {
    labels: Vec<Label>,
    /// The cutting plane and the corners of the cut-out box in cell space, as the bits of floats.
    plane: [u32; 4],
    cutout: [[u32; 3]; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Label {
    /// The radiance of the strongest channel, in steps of the brightest label's.
    radiance: u8,
    is_opaque: bool,
}

impl LayerGlow {
    /// Returns an instance's glow and the radiance of its brightest label, or `None` if no label glows.
    pub fn of(instance: &Instance, stack: &QuadStack, placement: &Placement) -> Option<(Self, f32)> {
        let no_params = InstanceParams::default();
        let params = instance.params.as_deref().unwrap_or(&no_params);
        let styles = instance_params::layer_styles(stack, params);
        let radiance = |style: &Style| {
            let emission = instance.material.emission.unwrap_or(style.material.emission);
            f32::from(style.is_seen()) * emission * linear_from_bytes(style.color).max_element()
        };
        let brightest = Some(styles.iter().map(radiance).fold(0.0, f32::max)).filter(|&most| most > 0.0)?;
        let label = |style| Label {
            radiance: (radiance(style) / brightest * RADIANCE_STEPS).ceil() as u8,
            is_opaque: style.visible && style.opacity == 1.0,
        };
        let cutout = instance_params::cutout(&params.cut, placement);
        let glow = Self {
            labels: styles.iter().map(label).collect(),
            plane: instance_params::plane(&params.cut, placement),
            cutout: [cutout.min, cutout.max].map(|corner| corner.to_array().map(f32::to_bits)),
        };
        Some((glow, brightest))
    }

    pub fn emitters(&self, Interfaces { block, patches }: &Interfaces) -> Emitters {
        let mut blocks = BTreeMap::<[u32; 3], Emitter>::new();
        for (label, patches) in self.labels.iter().zip(patches).filter(|(label, _)| label.radiance > 0) {
            let radiance = Vec3::splat(f32::from(label.radiance) / RADIANCE_STEPS);
            for part in patches.iter().filter_map(|patch| self.visible_part(patch, radiance)) {
                blocks
                    .entry((part.cells.min / block).into())
                    .and_modify(|sum| *sum = sum.union(part))
                    .or_insert(part);
            }
        }
        Emitters { block: *block, list: blocks.into_values().collect() }
    }

    fn visible_part(&self, &Patch { neighbour, cells, count }: &Patch, radiance: Vec3) -> Option<Emitter> {
        let (is_cut, is_removed) = self.cut(cells);
        let area = match neighbour {
            _ if is_removed => None,
            // A cut shows about one side of the cells, were they a cube.
            Neighbour::Any => is_cut.then(|| count.cbrt().powi(2)),
            Neighbour::Outside => Some(count),
            Neighbour::Style(index) => (!self.labels[index].is_opaque).then_some(count),
        };
        Some(Emitter::isotropic(cells, radiance, area?))
    }

    /// Whether the instance's cuts touch a box of cells, and whether they remove all of it.
    fn cut(&self, cells: CellBox) -> (bool, bool) {
        let (min, max) = (cells.min.as_vec3a(), cells.max.as_vec3a());
        let plane = Vec4::from(self.plane.map(f32::from_bits));
        let height = plane.dot(((min + max) / 2.0).extend(1.0));
        let reach = Vec3A::from_vec4(plane).abs().dot(max - min) / 2.0;
        let [low, high] = self.cutout.map(|corner| Vec3A::from(corner.map(f32::from_bits)));
        let touches = low.cmple(max).all() && high.cmpge(min).all();
        let swallows = low.cmple(min).all() && high.cmpge(max).all();
        (touches || reach > 0.0 && height >= -reach, swallows || height > reach)
    }
}
