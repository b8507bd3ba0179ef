//! Works out which shader features each span between cuts uses, so that the shaders can leave out the others.

use std::ops::Range;

use super::{ALWAYS, Timeline, actor::Actor, track::Track, transform::Visibility};
use crate::{geometry::Material, scene::ShaderFeatures};

/// A demo with more cuts than this gets one set of features for its whole duration.
const MAX_CUTS: usize = 200;

impl Timeline {
    /// Computes the shader features of each span between cuts. Call this after the timeline is complete.
    pub fn compute_features(&mut self) {
        let mut cuts: Vec<f64> = self
            .shots
            .iter()
            .flat_map(|shot| [shot.during.start, shot.during.end])
            .filter(|&cut| cut > 0.0)
            .collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let ends = cuts.iter().copied().filter(|_| cuts.len() <= MAX_CUTS).chain([ALWAYS.end]);
        let spans = ends.scan(0.0, |start, end| Some(std::mem::replace(start, end)..end));
        self.features = spans.map(|span| (span.start, self.features_during(&span))).collect();
    }

    pub fn features_at(&self, time: f64) -> ShaderFeatures {
        let index = self.features.partition_point(|span| span.0 <= time).saturating_sub(1);
        self.features.get(index).map_or(ShaderFeatures::default(), |span| span.1)
    }

    /// The features of each span within the duration, in playing order.
    pub fn all_features(&self) -> impl Iterator<Item = ShaderFeatures> {
        self.features.iter().filter(|span| span.0 < self.duration).map(|span| span.1)
    }

    fn features_during(&self, span: &Range<f64>) -> ShaderFeatures {
        let is_present = |visibility: &Visibility| {
            visibility.during.as_ref().is_none_or(|during| during.start < span.end && span.start < during.end)
        };
        let actors = self.actors.iter().filter(|actor| is_present(&actor.pose.visibility));
        let ground = &self.ground;
        let fog = self.fog.density.may_be(span, |density| density > 0.0);
        let sky_image = self.sky.image.may_be(span, |image| image.is_some());
        let environment = ShaderFeatures {
            several_instances: actors.clone().nth(1).is_some(),
            glossy: ground.roughness.may_be(span, |roughness| roughness < 1.0)
                || ground.metal.may_be(span, |metal| metal > 0.0),
            rough_gloss: ground.roughness.may_be(span, Material::blurs_reflections),
            fog,
            shafts: fog && self.fog.shafts.may_be(span, |shafts| shafts > 0.0),
            depth_of_field: self.camera.aperture.may_be(span, |aperture| aperture > 0.0),
            shadow_catcher: ground.shadow_catcher.may_be(span, |catches| catches),
            sky_image,
            // While the sun shines, the key light of a sky's picture is a lamp.
            lamps: self.lights.iter().any(|(visibility, _)| is_present(visibility))
                || sky_image && self.sun.intensity.may_be(span, |intensity| intensity > 0.0),
            ..ShaderFeatures::default()
        };
        actors.map(|actor| self.features_of_actor(actor, span)).fold(environment, ShaderFeatures::union)
    }

    fn features_of_actor(&self, actor: &Actor, span: &Range<f64>) -> ShaderFeatures {
        let mut features = actor.features;
        let is_set = |track: &Track<Option<f32>>| track.may_be(span, |value| value.is_some());
        let layers = actor.params.iter().flat_map(|params| &params.layers).map(|layer| &self.layers[layer.1]);
        let material_overrides = actor
            .material
            .iter()
            .map(|material| [&material.metal, &material.roughness, &material.glass, &material.emission]);
        for [metal, roughness, glass, emission] in material_overrides
            .chain(layers.map(|layer| [&layer.metal, &layer.roughness, &layer.opacity, &layer.emission]))
        {
            features.glossy |= is_set(metal) || is_set(roughness);
            // Metal that is given no roughness gets a little.
            features.rough_gloss |=
                roughness.may_be(span, |value| value.map_or(is_set(metal), Material::blurs_reflections));
            features.glass |= is_set(glass);
            features.emissive |= is_set(emission);
        }
        if let Some(params) = &actor.params {
            features.deformed = [&params.field.inflation, &params.field.morph]
                .iter()
                .any(|track| track.may_be(span, |value| value != 0.0));
            features.cubic = params.field.is_cubic.may_be(span, |is_cubic| is_cubic);
            features.layer_overrides = !params.layers.is_empty();
        }
        features
    }
}
