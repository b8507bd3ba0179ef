//! What a pass-through effect adds to a frame of `live`: `cargo bench --bench effects [-- FILE.vox...]`.
//!
//! The scenes are the suite's `model`, and each file on the ground. The figure is the time of the effect's
//! passes over that of all others, in the same frames.

mod support;

use std::fs;

use self::support::Workspace;

/// The last one may sample anywhere, so it gets mip levels and filtering.
const SHADERS: [(&str, &str); 3] = [
    (
        "shadertoy.glsl",
        "void mainImage(out vec4 color, vec2 point) { color = texture(iChannel0, point / iResolution.xy); }",
    ),
    (
        "isf.fs",
        r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }*/
        void main() { gl_FragColor = IMG_THIS_PIXEL(inputImage); }"#,
    ),
    (
        "shifted.glsl",
        "void mainImage(out vec4 color, vec2 point) { color = texture(iChannel0, (point + 0.25) / iResolution.xy); }",
    ),
];

fn main() {
    let workspace = Workspace::new();
    let mut scenes: Vec<(String, String)> =
        vec![("model".into(), include_str!("../scripts/suite/model.rhai").into())];
    for path in support::arguments().iter().map(|file| fs::canonicalize(file).unwrap()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        scenes.push((name, format!("ground(); place(load({path:?}));")));
    }
    println!("scene       shader          frame, ms  effect, ms  added");
    for (scene, script) in scenes {
        for (name, source) in SHADERS {
            fs::write(workspace.path(name), source).unwrap();
            fs::write(workspace.path("scene.rhai"), format!("{script}\neffect({name:?});")).unwrap();
            let report = workspace.json("bench scene.rhai --frames 16 --repeats 1 --size 1280x720 --json -");
            let figure = |pointer| report.pointer(pointer).unwrap().as_f64().unwrap();
            let (frame_ms, effect_ms) = (figure("/gpu_ms/mean"), figure("/passes/effects/mean"));
            let added = 100.0 * effect_ms / (frame_ms - effect_ms);
            println!("{scene:12}{name:16}{frame_ms:9.1}{effect_ms:12.2}{added:6.1}%");
        }
    }
}
