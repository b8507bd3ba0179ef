use glam::UVec2;
use rspirv::{dr::Operand, spirv::Decoration};

use super::{call, defaults, draw, effect, floats, member, used_inputs, valid};
use crate::user_shader::{Convention, DefaultSource, Draw, Role};

#[test]
fn a_loose_header_gives_the_inputs_and_their_defaults() {
    let source = r#"// A licence.
        /* {
        "DESCRIPTION": "two
	    lines, see http://example.org and C:\dir", // A comment.
        "INPUTS": [
            { "NAME": "inputImage", "TYPE": "image" }, { "NAME": "mask", "TYPE": "image" },
            { "NAME": "wave", "TYPE": "audio" }, { "NAME": "bands", "TYPE": "audioFFT", "MAX": "16" },
            { "NAME": "a", "TYPE": "float", "DEFAULT": "0.5", },
            { "NAME": "b", "TYPE": "float", "MIN": .5, "MAX": +2. },
            { "NAME": "c", "TYPE": "float", "DEFAULT": null, "IDENTITY": 1, "MIN": 0, "MAX": 9 },
            { "NAME": "d", "TYPE": "bool", "DEFAULT": 1.0 }, { "NAME": "e", "TYPE": "event" },
            { "NAME": "sample", "TYPE": "long", "VALUES": [2, 4], "LABELS": ["two", 4] },
            { "NAME": "g", "TYPE": "point2D" }, { "NAME": "h", "TYPE": "color", "DEFAULT": [1, 0, 0] },
        ],
        "IMPORTED": { "noise": { "PATH": "noise.png" } }, "PERSISTENT_BUFFERS": [],
        } */
        void main() {
            gl_FragColor = IMG_THIS_PIXEL(inputImage) * IMG_PIXEL(noise, IMG_SIZE(bands) * _mask_imgRect.zw) * h.g;
            if (d && !e && !_inputImage_flip) gl_FragColor.xy += vv_FragNormCoord * float(sample) * DATE.w;
        }"#;
    let shader = valid(Role::Effect, &[("fx/a.fs", source)]);
    let expected: [&[f64]; 8] =
        [&[0.5], &[1.25], &[1.0], &[1.0], &[0.0], &[2.0], &[0.0, 0.0], &[1.0, 0.0, 0.0, 1.0]];
    assert_eq!(defaults(&shader).iter().map(|it| it.1).collect::<Vec<_>>(), expected);
    assert_eq!(shader.uniforms[5].labels, [("two".into(), 2.0), ("4".into(), 4.0)]);
    let sources: Vec<_> = shader.inputs.iter().map(|input| input.default.clone()).collect();
    use DefaultSource::{File, Nothing, Picture, Spectrum, Wave};
    assert_eq!(sources, [Picture, Nothing, Wave(512), Spectrum(16), File("fx/noise.png".into())]);
    assert_eq!((shader.convention, shader.uses_mips), (Convention::Isf, false));
    assert_eq!(used_inputs(&shader), ["inputImage", "bands", "noise"]);
    assert_eq!(floats(&shader, &draw(&call(&shader)), "_mask_imgRect", 4), [0.0, 0.0, 512.0, 2.0]);
}

#[test]
fn passes_have_targets_and_sizes_and_the_early_ones_keep_their_alpha() {
    let shader = effect(
        r#"/*{ "INPUTS": [{ "NAME": "blur", "TYPE": "float", "DEFAULT": 4 }], "PASSES": [
            { "TARGET": "a", "WIDTH": "floor($WIDTH / $blur)", "HEIGHT": "max($HEIGHT * (1 / 8), 2)", "FLOAT": true },
            { "TARGET": "b", "WIDTH": 7, "PERSISTENT": false },
            { "TARGET": "a", "WIDTH": "$WIDTH / 0", "HEIGHT": "-1" },
            { "TARGET": "last" }
        ] }*/
        void main() { gl_FragColor = IMG_THIS_NORM_PIXEL(a) * float(PASSINDEX); }"#,
    );
    let passes: Vec<_> = shader.early_passes.iter().map(|pass| (pass.target, pass.is_float)).collect();
    assert_eq!(passes, [(Some(0), true), (Some(1), false), (Some(0), false)]);
    let call = call(&shader);
    let sizes = [0, 1, 2].map(|pass| shader.pass_size(pass, UVec2::new(102, 40), &call).to_array());
    assert_eq!(sizes, [[25, 5], [7, 40], [16_384, 1]]);
    let of_pass =
        |pass| ["PASSINDEX", "vxrKeepsAlpha"].map(|it| member(&shader, &Draw { pass, ..draw(&call) }, it)[0]);
    assert_eq!([of_pass(2), of_pass(3)], [[2, 1], [3, 0]]);
}

#[test]
fn a_transition_gets_both_pictures_and_its_progress() {
    let source = r#"/*{ "INPUTS": [{ "NAME": "endImage", "TYPE": "image" }, { "NAME": "startImage", "TYPE": "image" },
        { "NAME": "progress", "TYPE": "float" }], "IMPORTED": [{ "NAME": "wipe", "PATH": "w.png" }] }*/
        vec4 getFromColor(vec2 uv) { return IMG_NORM_PIXEL(startImage, uv); }
        vec4 transition(vec2 uv) { return mix(getFromColor(uv), IMG_NORM_PIXEL(endImage, uv), progress); }
        void main() { gl_FragColor = transition(isf_FragNormCoord); }"#;
    let shader = valid(Role::Transition, &[("a.fs", source)]);
    let sources: Vec<_> = shader.inputs.iter().map(|input| input.default.clone()).collect();
    assert_eq!(
        sources,
        [DefaultSource::Picture, DefaultSource::Outgoing, DefaultSource::File("w.png".into())]
    );
    assert!(shader.uniforms.is_empty());
    assert_eq!(floats(&shader, &draw(&call(&shader)), "progress", 1), [0.25]);
}

#[test]
fn the_stages_share_the_varyings_that_both_use() {
    let fragment = r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }] }*/
        #if __VERSION__ <= 120
        varying vec2 taps[20], unwritten, unread;
        #else
        in vec2 taps[20], unwritten, unread;
        #endif
        flat in int count; varying mat2 turn;
        vec2 first = turn * taps[0];
        void main() { gl_FragColor = vec4(first + taps[count] + unwritten, gl_TexCoord[0].st); }"#;
    let vertex = "varying mat2 turn; flat out int count; varying vec2 taps[20], unread; varying vec4 extra;
        attribute vec2 position;
        void main() {
            vv_vertShaderInit();
            gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex + ftransform() - vec4(position, 0, 1);
            gl_TexCoord[0] = gl_TextureMatrix[0] * gl_MultiTexCoord0;
            taps[1] = IMG_THIS_PIXEL(inputImage).xy + texture2D(inputImage, RENDERSIZE).xy;
        }";
    let shader = valid(Role::Effect, &[("a.b.fs", fragment), ("a.b.vert", vertex)]);
    assert_eq!((used_inputs(&shader), shader.uses_mips), (vec!["inputImage"], false));
    let locations = |words: &[u32]| {
        let annotations = rspirv::dr::load_words(words).unwrap().annotations;
        annotations.iter().filter(|it| it.operands[1] == Operand::Decoration(Decoration::Location)).count()
    };
    // 54 smooth components and a flat one, and the fragment stage's output.
    assert_eq!([locations(&shader.vertex), locations(&shader.fragment)], [15, 16]);
}
