use std::path::Path;

use super::{InMemory, MAIN_IMAGE, error};
use crate::user_shader::{Role, UserShader};

/// Checks the error of some code, which starts on line 2 of an effect.
#[track_caller]
fn refuses(code: &str, expected: &str) {
    let message = error(Role::Effect, &[("a.glsl", &format!("{MAIN_IMAGE}\n{code}"))]);
    assert!(message.starts_with("a.glsl:2: ") && message.contains(expected), "{message}");
}

#[test]
fn errors_have_the_authors_lines_and_names() {
    let source =
        "/* é\n*/ uniform float filter;\n#define TWO \\\n 2.\nvoid main() {\n float sample = missing;
        filter = TWO;\n texture2D(iChannel0, 1.);\n more;\n }";
    let message = error(Role::Effect, &[("ü:1.glsl", source)]);
    let lines: Vec<_> = message.lines().collect();
    assert_eq!(lines.len(), 3, "{message}");
    assert_eq!(lines[0], "ü:1.glsl:6: `missing`: undeclared identifier");
    assert_eq!(lines[1], "ü:1.glsl:7: a uniform cannot be changed: copy it to a variable");
    assert_eq!(
        lines[2],
        "ü:1.glsl:8: `texture2D` cannot take these arguments. Every input is a 2D texture, never a cube map or a volume"
    );
}

#[test]
fn an_error_names_the_included_file_in_any_encoding() {
    let main = format!("#include \"b.glsl\"\r\n{MAIN_IMAGE}");
    let included: Vec<u8> =
        "\u{feff}// €\r\rfloat a = b;".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut files = InMemory(&[("a.glsl", main.as_bytes()), ("b.glsl", &included)]);
    let message = UserShader::load(Path::new("a.glsl"), Role::Effect, &mut files).err().unwrap().to_string();
    assert_eq!(message, "b.glsl:3: `b`: undeclared identifier");
}

#[test]
fn a_path_that_is_no_fragment_shader_is_refused_as_such() {
    let vertex = error(Role::Effect, &[("a.VS", "void main() { isf_vertShaderInit(); }")]);
    assert_eq!(vertex, "a.VS: this is a vertex shader; give the ISF file of the same name");
    assert_eq!(error(Role::Effect, &[("", MAIN_IMAGE)]), "a shader's path must end in the name of a file");
}

#[test]
fn mistakes_are_told_in_plain_words() {
    refuses("void f() { int a = 1 int b; }", "syntax error at `int`: is a `;` missing");
    refuses("float uint = 1.;", "`uint` is a keyword");
    refuses("float a = vec2(1);", "cannot convert from `2-component vector of float` to `float`");
    refuses("void f() {\n if (true) {\n}", "this `{` is never closed");
    refuses("float a = “1”;", "the character `“`");
    refuses("/* open", "never closed");
    refuses("float f(int a) { return 1.; } float f(int b) { return 2.; }", "already has a body");
    refuses("#if 1", "no #endif");
    refuses("#error too old", "#error too old");
    refuses("#include \"gone.glsl\"", "gone.glsl: there is no such file");
    refuses("uniform float a\nuniform float b;", "expected `;` after `a`");
    refuses("uniform vec3 a; // = vec2(1, 2)", "`a` is a vec3, but its default has 2 components");
    refuses("float f(); float a = f();", "`f` is declared, but never defined");
    refuses("float f(float x) { return f(x); } float a = f(1.);", "`f` calls itself");
}

#[test]
fn a_file_must_suit_its_role() {
    let says = |role, source, expected: &str| {
        let message = error(role, &[("a.glsl", source)]);
        assert!(message.starts_with(expected), "{message}");
    };
    says(Role::Sky, MAIN_IMAGE, "a.glsl:1: this is a Shadertoy effect, but a sky needs");
    says(Role::Transition, "// vec4 transition(vec2 uv) {}", "a.glsl:1: a transition needs");
    says(Role::Transition, "/*{}*/ void main() {}", "a.glsl:1: an ISF transition needs");
    says(Role::Sky, "\nvec2 sky(vec3 d) { return d.xy; }", "a.glsl:2: expected `vec3 sky(vec3 direction)`");
}

#[test]
fn what_is_not_bound_or_not_on_every_gpu_is_refused() {
    refuses("uniform Block { float a; };", "`uniform` blocks are not supported");
    refuses("layout(push_constant) uniform Block { float a; } block;", "`uniform` blocks are not supported");
    refuses("layout(std430) readonly buffer Block { float a[]; };", "`buffer` blocks are not supported");
    refuses("uniform samplerCube iChannel1;", "`samplerCube`");
    refuses("layout(rgba8) uniform writeonly image2D a;", "`image2D`");
    refuses("out vec4 a, b;", "only one output");
    refuses("double a = iTime;", "Float64");
    refuses("void main() { gl_FragColor.x = float(gl_SampleID); }", "SampleRateShading");
}

#[test]
fn input_past_a_limit_is_refused() {
    let each = |count: usize, item: &dyn Fn(usize) -> String| (1..=count).map(item).collect::<String>();
    refuses(&each(13, &|n| format!("uniform sampler2D s{n};")), "limit of 16 images");
    refuses("uniform vec4 a[1020];", "limit of 16384 bytes");
    refuses("#include \"a.glsl\"", "nested more than 16 deep");
    refuses(&format!("float a = {};", "(".repeat(10_000)), "nested more than 128 deep");
    refuses(&format!("float a = {}1.;", "- ".repeat(20_000)), "nested too deeply");
    refuses("const int N = 1 << 15; float a[N * N];", "16384 elements");
    refuses("void main() { mat4 a[16000]; gl_FragColor = a[iFrame][0]; }", "65536 components");
    refuses("float[4000] a[4000];", "an array of arrays");
    refuses(&format!("void main() {{ {}; }}", "if (iTime > 0.) ".repeat(600)), "nested more than 512 deep");
    refuses(&each(5000, &|n| format!("void f{n}() {{}}")), "4096 functions");
    let structs = each(40, &|n| format!("struct S{n} {{ S{} a, b; }};", n - 1));
    refuses(&format!("struct S0 {{ float a; }}; {structs}"), "16384 elements");
    let calls = each(40, &|n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1));
    refuses(&format!("void f0() {{}} {calls} void main() {{ f40(); }}"), "with its calls inlined");

    let bomb = each(40, &|n| format!("#define M{n} M{0} M{0}\n", n - 1));
    assert!(
        error(Role::Effect, &[("a.glsl", &format!("#define M0\n{bomb}M40"))])
            .starts_with("a.glsl:42: macros")
    );
    let nested = format!("#define F(x) x\n{}1{}", "F(".repeat(100), ")".repeat(100));
    assert!(error(Role::Effect, &[("a.glsl", &nested)]).starts_with("a.glsl:2: macros are nested"));
    let files = [("a.glsl", "#include \"b\"\n#include \"b\""), ("b", &" ".repeat(600_000))];
    assert!(error(Role::Effect, &files).contains("limit of 1 MiB"));
}

#[test]
fn errors_in_isf_files_have_their_lines() {
    let says = |members: &str, vertex: &str, expected: &str| {
        let fragment = format!(
            "\n/*{{ \"CREDIT\": \"a\nb\",\n{members} }}*/\nvarying vec2 v[32];\nvoid main() {{ v; }}"
        );
        let message = error(Role::Effect, &[("a.fs", &fragment), ("a.vs", vertex)]);
        assert!(message.starts_with(expected), "{message}");
    };
    let feedback =
        "a.fs:4: a persistent buffer is not supported, since feedback from earlier frames would break";
    says(r#""PASSES": [{ "TARGET": "a", "PERSISTENT": true }]"#, "", feedback);
    says(r#""PERSISTENT_BUFFERS": { "a": {} }"#, "", feedback);
    says(r#""INPUTS": [{ "NAME" "a" }]"#, "", "a.fs:4: the ISF header is not valid JSON");
    says(r#""INPUTS": [{ "NAME": "a", "TYPE": "cube" }]"#, "", "a.fs:4: the TYPE of `a` is \"cube\"");
    says(r#""PASSES": [{ "WIDTH": "$WIDHT" }, {}]"#, "", "a.fs:4: the WIDTH \"$WIDHT\" is not a formula");
    says(&format!(r#""PASSES": [{}]"#, "{},".repeat(33)), "", "a.fs:4: PASSES has more than the limit of 32");
    says("", "void main() {\n nothing(); }", "a.vs:2: `nothing`");
    says("", "varying vec3 v[3]; void main() {}", "a.fs:5: `v` is a vec2[32] here, but a vec3[3] in a.vs:1");
    says("", "varying vec2 v[32]; void main() {}", "a.fs:5: with `v`, the varyings pass the limit of 64");
}
