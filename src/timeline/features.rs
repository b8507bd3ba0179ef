//! Works out which shader features each span between cuts uses, so that the shaders can leave out the others.

use std::ops::Range;

use super::{ALWAYS, Timeline, actor::Actor, moment::Moments, track::Track, transform::Visibility};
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
        self.features = spans.map(|span| (span.start, self.features_of_span(span))).collect();

        for index in 0..self.transitions.len() {
            let Some(moments) = self.transitions[index].outgoing_moments() else { continue };
            // Starting from the features before the cut saves compiling, since they seldom lack anything.
            let mut features = self.features_at(moments.shot_times.start);
            if cuts.len() <= MAX_CUTS {
                features = features.union(self.features_during(&moments));
            }
            self.transitions[index].outgoing_features = features;
        }
    }

    pub fn features_at(&self, time: f64) -> ShaderFeatures {
        let index = self.features.partition_point(|span| span.0 <= time).saturating_sub(1);
        self.features.get(index).map_or(ShaderFeatures::default(), |span| span.1)
    }

    /// The features of each span within the duration in playing order, then those of the shots that transitions leave.
    pub fn all_features(&self) -> impl Iterator<Item = ShaderFeatures> {
        let transitions = self.transitions.iter().filter(|transition| {
            transition.during.start < self.duration && transition.outgoing_moments().is_some()
        });
        let spans = self.features.iter().filter(|span| span.0 < self.duration).map(|span| span.1);
        spans.chain(transitions.map(|transition| transition.outgoing_features))
    }

    fn features_of_span(&self, span: Range<f64>) -> ShaderFeatures {
        let mut features = self.features_during(&Moments { times: span.clone(), shot_times: span.clone() });
        features.reads_surfaces |= self.transitions.iter().any(|transition| {
            transition.during.start.max(span.start) < transition.during.end.min(span.end)
                && transition.shader.may_read_surfaces(&span)
        });
        features
    }

    fn features_during(&self, moments: &Moments) -> ShaderFeatures {
        let span = &moments.shot_times;
        let is_present = |visibility: &Visibility| visibility.lifetime.overlaps(moments);
        let actors = self.actors.iter().filter(|actor| is_present(&actor.pose.visibility));
        let ground = &self.ground;
        let fog = self.fog.density.may_be(span, |density| density > 0.0);
        let sky_shader = self.sky_shader.during(span).any(Option::is_some);
        let sky_image = self.sky.image.may_be(span, |image| image.is_some())
            && self.sky_shader.during(span).any(Option::is_none);
        let mut effects = self.effects.iter().filter(|effect| is_present(&effect.visibility));
        let environment = ShaderFeatures {
            several_instances: actors.clone().nth(1).is_some(),
            glossy: ground.roughness.may_be(span, |roughness| roughness < 1.0)
                || ground.metal.may_be(span, |metal| metal > 0.0),
            rough_gloss: ground.roughness.may_be(span, Material::blurs_reflections),
            fog,
            shafts: fog && self.fog.shafts.may_be(span, |shafts| shafts > 0.0),
            depth_of_field: self.camera.aperture.may_be(span, |aperture| aperture > 0.0),
            shadow_catcher: ground.shadow_catcher.may_be(span, |catches| catches),
            sky_image: sky_image || sky_shader,
            sky_shader,
            reads_surfaces: effects.any(|effect| effect.shader.may_read_surfaces(span)),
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
