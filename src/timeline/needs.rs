//! What the shaders have to be ready for, from one cut to the next.

use std::ops::Range;

use super::{ALWAYS, Actor, Presence, Timeline, Track};
use crate::{asset::Asset, geometry::Material, scene::Needs};

/// A demo with more cuts than this is taken as a whole.
const MAX_CUTS: usize = 200;

/// What an asset asks for by itself.
pub fn needs_of(asset: &Asset) -> Needs {
    let Material { emission, metal, roughness, glass, .. } = asset.extremes;
    Needs {
        kinds: 1 << asset.body.kind() as u32,
        gloss: metal > 0.0 || roughness < 1.0,
        glass: glass > 0.0,
        glow: emission > 0.0,
        ..Needs::default()
    }
}

impl Timeline {
    /// Call this once the timeline is complete.
    pub fn plan(&mut self) {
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
        self.needs = spans.map(|span| (span.start, self.needs_during(&span))).collect();
    }

    pub fn needs_at(&self, time: f64) -> Needs {
        let index = self.needs.partition_point(|span| span.0 <= time).saturating_sub(1);
        self.needs.get(index).map_or(Needs::default(), |span| span.1)
    }

    /// In the order that a show comes to them.
    pub fn all_needs(&self) -> impl Iterator<Item = Needs> {
        self.needs.iter().filter(|span| span.0 < self.duration).map(|span| span.1)
    }

    fn needs_during(&self, span: &Range<f64>) -> Needs {
        let is_on_stage = |presence: &Presence| {
            presence.during.as_ref().is_none_or(|own| own.start < span.end && span.start < own.end)
        };
        let actors = self.actors.iter().filter(|actor| is_on_stage(&actor.pose.presence));
        let ground = &self.ground;
        let world = Needs {
            several_instances: actors.clone().nth(1).is_some(),
            gloss: ground.roughness.may_be(span, |roughness| roughness < 1.0)
                || ground.metal.may_be(span, |metal| metal > 0.0),
            fog: self.fog.density.may_be(span, |density| density > 0.0),
            lamps: self.lights.iter().any(|(presence, _)| is_on_stage(presence)),
            ..Needs::default()
        };
        actors.map(|actor| self.needs_of_actor(actor, span)).fold(world, Needs::union)
    }

    fn needs_of_actor(&self, actor: &Actor, span: &Range<f64>) -> Needs {
        let mut needs = actor.needs;
        let is_set = |track: &Track<Option<f32>>| track.may_be(span, |value| value.is_some());
        let layers = actor.form.iter().flat_map(|form| &form.layers).map(|layer| &self.layers[layer.1]);
        let paints =
            actor.paint.iter().map(|paint| [&paint.metal, &paint.roughness, &paint.glass, &paint.emission]);
        for [metal, roughness, glass, emission] in paints
            .chain(layers.map(|layer| [&layer.metal, &layer.roughness, &layer.opacity, &layer.emission]))
        {
            needs.gloss |= is_set(metal) || is_set(roughness);
            needs.glass |= is_set(glass);
            needs.glow |= is_set(emission);
        }
        if let Some(form) = &actor.form {
            needs.reshape = [&form.reshape.inflation, &form.reshape.share]
                .iter()
                .any(|track| track.may_be(span, |value| value != 0.0));
            needs.cubic = form.reshape.is_cubic.may_be(span, |is_cubic| is_cubic);
            needs.restyle = !form.layers.is_empty();
        }
        needs
    }
}
