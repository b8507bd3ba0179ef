//! The output for compositing: the radiance before the grade, and the arbitrary output variables (AOVs) of depth,
//! normal and albedo. It casts camera rays of its own, so it is the same in every quality.

use super::GraphOptions;
use crate::{
    constants::SPEC_VARIANT,
    render::{
        graph::{Graph, Image, Import},
        settings::Quality,
    },
};

pub fn add(graph: &mut Graph, options: &GraphOptions, ray_starts: Image, radiance: Image) {
    let [aovs, normal_sum, albedo_sum] =
        [Import::Aovs, Import::NormalSum, Import::AlbedoSum].map(|image| graph.import(image));
    let middle_sample = options.settings.samples() / 2;
    graph
        .pass("aov", shader!("aov_surface"))
        .constant(SPEC_VARIANT, options.settings.quality == Quality::Film)
        .reads("ray_starts", ray_starts)
        .writes("normal_sum", normal_sum)
        .writes("albedo_sum", albedo_sum)
        .writes("aovs", aovs)
        .run_with(aovs, &middle_sample);
    if options.is_last {
        graph.pass("aov", shader!("aov_light")).reads("radiance", radiance).writes("aovs", aovs).run(aovs);
    }
}
