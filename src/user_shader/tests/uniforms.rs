//! Defaults, and the contents of the uniform block.

use glam::Mat3;

use super::{MAIN_IMAGE, call, defaults, draw, effect, floats, member, valid};
use crate::user_shader::{Draw, Role};

#[test]
fn defaults_stand_in_initialisers_and_in_comments() {
    let shader = effect(&format!(
        "#define HALF 0.5
         const int N = 5 / 2;
         uniform lowp float a = -HALF, b;
         uniform vec2 c, d; // = vec2(1.0, -1.0)
         uniform ivec2 e /* = ivec2(4) */, f /* = ivec2(1, 2.9) */;
         uniform bool g; // = true; // or false
         uniform float h; //=.25 - the amount (0 to 1)
         uniform float i; // = 4.0 * HALF, twice
         uniform float j; // ===== next part =====
         // = 7
         uniform mat2 k = mat2(3);
         uniform float l[N] = float[](1., 2.);
         uniform vec3 m; // = 0.1, 0.2, 0.3
         uniform float n; // = 2.0 * unknown
         uniform vec2 o = normalize(vec2(3, 4)) * 10.;
         #if N > 0 || !defined(HALF)
         uniform float hidden;
         #endif
         {MAIN_IMAGE}"
    ));
    let expected: [(&str, &[f64]); 15] = [
        ("a", &[-0.5]),
        ("b", &[0.0]),
        ("c", &[1.0, -1.0]),
        ("d", &[1.0, -1.0]),
        ("e", &[4.0, 4.0]),
        ("f", &[1.0, 2.0]),
        ("g", &[1.0]),
        ("h", &[0.25]),
        ("i", &[2.0]),
        ("j", &[0.0]),
        ("k", &[3.0, 0.0, 0.0, 3.0]),
        ("l", &[1.0, 2.0]),
        ("m", &[0.1, 0.2, 0.3]),
        ("n", &[0.0]),
        ("o", &[6.0, 8.0]),
    ];
    assert_eq!(defaults(&shader), expected);
}

#[test]
fn included_files_declare_uniforms_too() {
    let main = format!("#include \"lib/a.glsl\"\n#include <lib/b.glsl>\n{MAIN_IMAGE}");
    let first = ("lib/a.glsl", "#include \"b.glsl\"\nuniform int a; // = 3");
    let second = ("lib/b.glsl", "#pragma once\nuniform uint b = 0x10u;\nfloat once() { return 1.; }");
    let shader = valid(Role::Effect, &[("main.glsl", &main), first, second]);
    assert_eq!(defaults(&shader), [("b", &[16.0][..]), ("a", &[3.0])]);
}

#[test]
fn the_block_has_each_value_where_the_shader_reads_it() {
    let shader = effect(
        "uniform vec2 iResolution; uniform bool on = true; uniform vec3 v = vec3(1, 2, 3); uniform int n = -2;
         uniform mat2 m = mat2(1, 2, 3, 4); uniform float list[2] = { 5., 6. };
         void main() { gl_FragColor = iMouse; }",
    );
    let mut call = call(&shader);
    call.values[0] = vec![9.0, 8.0, 7.0, 6.0];
    let draw = draw(&call);
    let expected: [(&str, &[f32]); 8] = [
        ("iResolution", &[320.0, 160.0]),
        ("iTimeDelta", &[1.0 / 30.0]),
        ("iDate", &[2000.0, 0.0, 1.0, 4.1]),
        ("iMouse", &[9.0, 8.0, 7.0, 6.0]),
        ("iChannelResolution", &[64.0, 32.0, 1.0, 0.0, 512.0, 2.0, 1.0]),
        ("v", &[1.0, 2.0, 3.0]),
        ("m", &[1.0, 2.0, 0.0, 0.0, 3.0, 4.0]),
        ("list", &[5.0, 0.0, 0.0, 0.0, 6.0]),
    ];
    for (name, values) in expected {
        assert_eq!(floats(&shader, &draw, name, values.len()), values, "{name}");
    }
    // In floating point, 4.1 x 30 is just under 123.
    let integers = ["iFrame", "on", "n"].map(|name| member(&shader, &draw, name)[0].cast_signed());
    assert_eq!(integers, [123, 1, -2]);
}

#[test]
fn a_sky_without_a_view_is_a_panorama() {
    let shader = valid(Role::Sky, &[("a.glsl", "vec3 sky(in vec3 d) { return d; }")]);
    let call = call(&shader);
    assert_eq!(member(&shader, &draw(&call), "vxrIsPanorama")[0], 1);
    let viewed = Draw { view: Some(Mat3::IDENTITY), ..draw(&call) };
    assert_eq!(member(&shader, &viewed, "vxrIsPanorama")[0], 0);
    assert_eq!(floats(&shader, &viewed, "vxrView", 6), [1.0, 0.0, 0.0, 0.0, 0.0, 1.0]);
}
