//! Code as it is written for WebGL and for old desktop compilers.

use rspirv::{
    dr::{Instruction, Operand, load_words},
    spirv::{GLOp, Op, StorageClass},
};

use super::{MAIN_IMAGE, effect, used_inputs, valid};
use crate::user_shader::{
    Convention, DefaultSource, Role, UserShader, built_in,
    syntax::token::{Place, spell, tokenize},
    zero,
};

fn instructions(shader: &UserShader, opcode: Op) -> Vec<Instruction> {
    let module = load_words(&shader.fragment).unwrap();
    module.all_inst_iter().filter(|it| it.class.opcode == opcode).cloned().collect()
}

#[test]
fn the_convention_is_told_from_the_functions_and_not_from_comments() {
    let sky = "/* void mainImage(out vec4 c, vec2 p) {} */ vec3 sky(vec3 d) { return d * iTime; }";
    let sky = valid(Role::Sky, &[("a.fs", sky)]);
    assert_eq!((sky.convention, &sky.inputs[0].default), (Convention::Sky, &DefaultSource::Nothing));

    let pasted = effect(&format!("/* {{ old code }} */ vec3 sky(vec3 d) {{ return d; }} {MAIN_IMAGE}"));
    assert_eq!(
        (pasted.convention, &pasted.inputs[0].default),
        (Convention::Shadertoy, &DefaultSource::Picture)
    );
}

#[test]
fn the_built_in_transitions_read_both_pictures_without_mips() {
    for file in built_in::TRANSITIONS {
        let shader = valid(Role::Transition, &[file]);
        assert_eq!((used_inputs(&shader), shader.uses_mips), (vec!["from", "to"], false), "{}", file.0);
    }
}

#[test]
fn entry_points_come_in_many_forms() {
    for source in [
        "#define mainImage(O, U) for (float i; i++ < 3.;) O += texture(iChannel0, U /= 2.)",
        "#define E void mainImage(inout highp vec4 o, const in vec2 u)\nE { o = texture(iChannel0, u); }",
        "#define mainImage once(out vec4 o, vec2 u); void mainImage(out vec4 o, vec2 u) { once(o, u); } void once
         void mainImage(out vec4 o, vec2 u) { o = texture(iChannel0, u); }",
        "#version 300 es\nprecision highp float;\nin vec2 uv; layout(location = 0) out vec4 color;
         void main() { color = texture(iChannel0, uv); }",
        "#extension GL_OES_standard_derivatives : enable\n#ifdef GL_ES\nprecision mediump float;\n#endif
         varying vec2 uv; uniform sampler2D iChannel0;;
         void main(void) { if (fwidth(uv.x) > 1.) discard; gl_FragData[0] = texture2D(iChannel0, uv, 1.); }",
    ] {
        assert_eq!(used_inputs(&effect(source)), ["iChannel0"], "{source}");
    }
}

#[test]
fn names_that_old_glsl_left_free_still_work() {
    let shader = effect(
        "uniform sampler2D texture; uniform float x, mix, filter, length;
         struct input { float x, sample, length; vec2 buffer[2]; };
         const float speed = iTime * x, twice = 2. * speed;
         float shared = speed, image2D, layout;
         float round(float v) { return floor(v + .5); }
         vec2 round(vec2 v) { return vec2(round(v.x), round(v.y)); }
         mat2 inverse(mat2 m) { return m; }
         float fma(float a, float b, float c) { return a * b + c; }
         float sign(vec2 a, vec2 b, vec2 c) { return sign(a.x - b.x) * c.x; }
         float smoothstep(float a, float b, float v) { return smoothstep(a, b, v * v); }
         float noise1(float v) { return v; }
         float smooth(float packed) { float packed = 2., smooth = packed; return smooth; }
         vec4 texture2DLod(sampler2D sampler, vec2 uv, float lod) { return texture2D(sampler, uv, lod); }
         const float rounded = round(2.5);
         void main() {
             input i; float x = x + i.x + i.sample + i.length + float(i.buffer.length()), iTime = rounded;
             vec2 uv = inverse(mat2(x)) * round(gl_FragCoord.xy) * smoothstep(vec2(0), vec2(1), vec2(twice));
             x += length(uv) * mix(length, mix, filter) + fma(x, sign(uv, uv, uv), smooth(noise1(iTime)));
             gl_FragColor = texture2DLod(texture, uv, x) + texture2DRect(iChannel1, uv)
                 + texture2DProj(texture, uv.xyy) + texture2DLodEXT(texture, uv, smoothstep(0., shared, layout));
         }",
    );
    assert_eq!(used_inputs(&shader), ["iChannel1", "texture"]);
    let is_round = |it: &Instruction| it.operands[1] == Operand::LiteralExtInstInteger(GLOp::Round as u32);
    assert!(!instructions(&shader, Op::ExtInst).iter().any(is_round));
}

#[test]
fn an_author_can_take_the_names_of_a_convention() {
    let source = "uniform vec2 from; float ratio = 2.; vec4 to(vec2 p) { return getToColor(p * ratio); }
        vec4 getFromColor(vec2 p, float zoom) { return getFromColor(p * zoom); }
        vec4 transition(vec2 uv) { return mix(getFromColor(from, 2.), to(uv), progress); }";
    let shader = valid(Role::Transition, &[("a.glsl", source)]);
    assert_eq!((used_inputs(&shader), &*shader.uniforms[0].name), (vec!["from", "to"], "from"));
}

#[test]
fn locals_and_out_parameters_start_at_zero_each_time() {
    let squeeze = |text: &str| text.replace(' ', "");
    let source =
        "void f(out vec2 a, inout int b) { struct S { int m; }; for (float i, j = g(b, i), k[2], l;;) {} }";
    let expected = "void f(out vec2 a, inout int b) { a = vec2(0);\
        { struct S { int m; }; for (float i = float(0), j = g(b, i), k[2], l = float(0);;) {} } }";
    let tokens = tokenize(source, &Place::start_of("a")).unwrap();
    assert_eq!(squeeze(&spell(&zero::initialize(&tokens))), squeeze(expected));
}

#[test]
fn nothing_is_left_undefined() {
    let shader = effect(
        "struct S { mat3 m[2]; }; float total; float f(float x) { if (x > 0.) return x; }
         void mainImage(out vec4 o, vec2 u) { S s; o.x = f(total) + s.m[iFrame][uint(u.x)][1]; }",
    );
    let is_ours = |it: &&Instruction| {
        matches!(it.operands[0], Operand::StorageClass(StorageClass::Private | StorageClass::Function))
    };
    assert!(instructions(&shader, Op::Variable).iter().filter(is_ours).all(|it| it.operands.len() == 2));
    assert!(instructions(&shader, Op::Undef).is_empty());
    let is_clamp = |it: &Instruction| it.operands[1] == Operand::LiteralExtInstInteger(GLOp::SClamp as u32);
    assert_eq!(instructions(&shader, Op::ExtInst).into_iter().filter(is_clamp).count(), 2);
}

#[test]
fn only_code_that_runs_uses_inputs_and_mips() {
    for (value, uses_mips) in [
        ("texture(iChannel2, u)", true),
        ("textureLod(iChannel2, u, 1.)", true),
        ("textureGrad(iChannel2, u, u, u)", true),
        ("texelFetch(iChannel2, ivec2(u), iFrame)", true),
        ("texture2DLod(iChannel2, u, 0.)", false),
        ("texelFetch(iChannel2, textureSize(iChannel2, 0) / 2, 0)", false),
    ] {
        let shader = effect(&format!(
            "vec4 unused() {{ return texture(iChannel1, vec2(0)); }}
             void mainImage(out vec4 o, vec2 u) {{ o = {value}; }}"
        ));
        assert_eq!((used_inputs(&shader), shader.uses_mips), (vec!["iChannel2"], uses_mips), "{value}");
    }
}

#[test]
fn a_shader_is_pointwise_only_if_it_can_sample_nowhere_else() {
    let helpers = "vec4 at(vec2 p) { return texture2D(iChannel0, p); }
        void shift(inout vec2 p) { p.x += 0.1; }
        vec4 shifted(vec2 p) { p.y *= 2.; return texture(iChannel0, p); }";
    for (body, is_pointwise) in [
        ("o = texture(iChannel0, uv) * uv.x + length(uv);", true),
        ("o = at(uv) + at(gl_FragCoord.xy / iResolution.xy) + textureLod(iChannel1, uv, 0.);", true),
        ("o = at(uv) + at(uv.yx);", false),
        ("o = at(u / iResolution.yy);", false),
        ("o = at(u / iMouse.xy);", false),
        ("o = at(uv / iResolution.xy);", false),
        ("uv.x = 0.5; o = at(uv);", false),
        ("if (iTime > 1.) uv = vec2(0.5); o = at(uv);", false),
        ("shift(uv); o = at(uv);", false),
        ("modf(u, uv); o = at(uv);", false),
        ("u = floor(u); o = at(u / iResolution.xy);", false),
        ("o = shifted(uv);", false),
        ("o = texture(iChannel0, uv, 2.);", false),
        ("o = textureLod(iChannel0, uv, 2.);", false),
        ("o = textureOffset(iChannel0, uv, ivec2(1));", false),
        ("o = at(uv) + texelFetch(iChannel0, ivec2(u), 1);", false),
    ] {
        let main = format!("void mainImage(out vec4 o, vec2 u) {{ vec2 uv = u / iResolution.xy; {body} }}");
        assert_eq!(effect(&format!("{helpers}\n{main}")).is_pointwise, is_pointwise, "{body}");
    }
    let pointwise =
        built_in::TRANSITIONS.into_iter().filter(|&file| valid(Role::Transition, &[file]).is_pointwise);
    assert_eq!(Vec::from_iter(pointwise.map(|file| file.0)), ["fade", "wipe", "iris", "dissolve"]);
}
