//! Checks that a second driver, SwiftShader, draws the same pictures. Its subgroups have 4 invocations, and
//! its texel buffer views are limited to 65,536 texels.

use std::path::Path;

use crate::{effects::shadertoy, support::TestDir};

const MANIFEST: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

const SHADERS: &str = r#"
    sky().shader("sky.glsl"); place(generate("cube", 12));
    shot("One", 1, || {});
    shot("Two", 1, || { transition("push", 1); effect("blur.glsl").channel(1, "depth"); });"#;

#[test]
#[ignore = "needs SwiftShader; ./dev test runs it where that is installed"]
fn every_kind_a_crowd_and_shaders_agree_with_the_default_driver() {
    assert!(Path::new(MANIFEST).exists(), "{MANIFEST} is missing: install Debian's chromium-common");
    let dir = TestDir::new();
    dir.write("sky.glsl", "vec3 sky(vec3 direction) { return abs(direction); }");
    dir.write("blur.glsl", shadertoy("", "color = textureLod(iChannel0, uv, 1.0) * texture(iChannel1, uv);"));
    for (scene, flags) in [
        (
            r#"let ball = generate("ball", 8); for spot in grid(110, 110, 1) { place(ball).position(spot).fit(0.9); }"#,
            "--view normal",
        ),
        (r#"place(generate("bulb", 48));"#, "--view albedo"),
        (r#"place(generate("knot", 40)).morph(generate("gyroid", 40), 0.2);"#, "--view normal"),
        (
            r#"place(generate("terrain", 64)).cut_plane([0, 0, 0], [0, 0, 1]).layer(8).visible(false);"#,
            "--view albedo",
        ),
        (r#"ground(); place(generate("vase", 2));"#, "--quality live"),
        (SHADERS, "--quality draft --at 1.5"),
    ] {
        let line = format!("render scene.rhai --size 96x64 {flags} --validate -o -");
        let expected = dir.write("scene.rhai", scene).run(&line);
        let output = dir.command(&line).env("VK_ICD_FILENAMES", MANIFEST).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && stderr.contains("SwiftShader"), "{scene}: {stderr}");
        let differing = expected.iter().zip(&output.stdout).filter(|(a, b)| a.abs_diff(**b) > 4).count();
        assert!(differing < expected.len() / 200, "{scene}: {differing} bytes differ");
    }
}
