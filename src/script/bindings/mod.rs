//! The functions that scripts call, a file for each topic. `docs/script.md` is their reference.

mod assets;
mod camera;
mod curves;
mod instance_params;
mod instances;
mod load_options;
mod look;
mod math;
mod music;
mod overlays;
mod placement;
mod random;
mod rocket;
mod settings;
mod shaders;
mod shots;
mod vectors;

use rhai::Engine;

use super::engine::builder::SharedBuilder;

pub fn register(engine: &mut Engine, builder: &SharedBuilder) {
    // These only compute values.
    for register in [math::register, vectors::register, random::register, placement::register] {
        register(engine);
    }
    // These read or change the demo that is being built.
    for register in [
        curves::register,
        assets::register,
        instances::register,
        instance_params::register,
        camera::register,
        look::register,
        overlays::register,
        shaders::register,
        shots::register,
        music::register,
        rocket::register,
        settings::register,
    ] {
        register(engine, builder);
    }
}
