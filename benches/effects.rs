//! What a pass-through effect adds to a frame of `live`: `cargo bench --bench effects [-- SCENE...]`.
//!
//! It is the time of the effect's passes over that of all others, in the same frames.

mod support;

use std::{fs, path::Path};

use self::support::Workspace;

const SCENES: [&str; 6] = ["model", "crowd", "lights", "field", "layers", "mesh"];
/// The first samples mip levels, which have to be made for it, and the second does not.
const SHADERS: [(&str, &str); 2] = [
    (
        "shadertoy.glsl",
        "void mainImage(out vec4 color, vec2 point) { color = texture(iChannel0, point / iResolution.xy); }",
    ),
    (
        "isf.fs",
        r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }*/
        void main() { gl_FragColor = IMG_THIS_PIXEL(inputImage); }"#,
    ),
];

fn main() {
    let workspace = Workspace::new();
    let named = support::arguments();
    println!("scene   shader          frame, ms  effect, ms  added");
    for scene in SCENES.into_iter().filter(|scene| named.is_empty() || named.contains(&scene.to_string())) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scripts/suite/{scene}.rhai"));
        let script = fs::read_to_string(path).unwrap();
        for (name, source) in SHADERS {
            fs::write(workspace.path(name), source).unwrap();
            fs::write(workspace.path("scene.rhai"), format!("{script}\neffect({name:?});")).unwrap();
            let report = workspace.json("bench scene.rhai --frames 4 --size 1280x720 --json -");
            let figure = |pointer| report.pointer(pointer).unwrap().as_f64().unwrap();
            let (frame_ms, effect_ms) = (figure("/gpu_ms/mean"), figure("/passes/effects/mean"));
            let added = 100.0 * effect_ms / (frame_ms - effect_ms);
            println!("{scene:8}{name:16}{frame_ms:9.1}{effect_ms:12.2}{added:6.1}%");
        }
    }
}
