use super::shader_files::Folder;
use crate::scene::{Filter, Sampling, Scene, ShaderCall, Source, Wrap};

const FILES: [(&str, &str); 4] = [
    (
        "toy.glsl",
        "uniform float gain; // = 1.0
        void mainImage(out vec4 color, vec2 at) { color = gain * texture(iChannel0, at) + texture(iChannel1, at); }",
    ),
    (
        "sky.glsl",
        "uniform float gain; // = 1.0
        vec3 sky(vec3 direction) { return gain * texture(iChannel0, direction.xy).rgb; }",
    ),
    (
        "isf.fs",
        r#"/*{ "INPUTS": [{ "NAME": "inputImage", "TYPE": "image" }, { "NAME": "mask", "TYPE": "image" },
            { "NAME": "fft", "TYPE": "audioFFT", "MAX": 16 }], "PASSES": [{ "TARGET": "blurred" }, {}] }*/
        void main() {
            gl_FragColor = IMG_THIS_PIXEL(inputImage) + IMG_THIS_PIXEL(mask)
                + IMG_THIS_PIXEL(fft) + IMG_THIS_PIXEL(blurred);
        }"#,
    ),
    (
        "luma.glsl",
        "uniform sampler2D luma;
        vec4 transition(vec2 uv) { return mix(getFromColor(uv), getToColor(uv), texture2D(luma, uv).r); }",
    ),
];

fn scenes<const N: usize>(script: &str, times: [f64; N]) -> [Scene; N] {
    let demo = Folder::with(&FILES).run(script).unwrap();
    times.map(|time| demo.timeline.scene_at(time).unwrap())
}

fn time_and_gain(call: &ShaderCall) -> (f64, f64) {
    (call.time, call.values.last().unwrap()[0])
}

#[test]
fn effects_run_in_order_with_their_shots_time_and_settings() {
    let script = r#"let all = effect("toy.glsl").set("gain", 2); effect("toy.glsl").opacity(0);
        shot("a", 2, 4, || { all.set("gain", |t| 10 * t); effect("toy.glsl").during(1, 2).opacity(7); });
        shot("b", 4, || { transition("fade", 1); all.visible(false); effect("toy.glsl").set("iTime", |t| -t); });
        fps(25);"#;
    let calls =
        |scene: &Scene| scene.effects.iter().map(|effect| time_and_gain(&effect.call)).collect::<Vec<_>>();
    let scenes = scenes(script, [1.0, 2.5, 3.5, 4.5]);
    assert_eq!(
        scenes.each_ref().map(calls),
        [vec![(1.0, 2.0)], vec![(2.5, 5.0)], vec![(3.5, 15.0), (1.5, 1.0)], vec![(-0.5, 1.0)]]
    );
    assert_eq!(
        calls(scenes[3].transition.as_ref().unwrap().outgoing.as_ref().unwrap()),
        [(4.5, 25.0), (2.5, 1.0)]
    );
    assert_eq!((scenes[2].effects[1].opacity, scenes[2].effects[1].call.frame_rate), (1.0, 25.0));
}

#[test]
fn each_source_has_its_own_sampling_and_an_unused_input_reads_nothing() {
    let script = r#"effect("toy.glsl").channel(1, "a.png").channel(2, "depth").channel(3, "a.png");
        effect("toy.glsl").channel(0, "Normal").channel("iChannel1", "a.png", #{ filter: "nearest", wrap: "clamp" });
        effect("isf.fs").set("mask", "a.png");"#;
    let demo = Folder::with(&FILES).run(script).unwrap();
    let effects = demo.timeline.scene_at(0.0).unwrap().effects;
    let channel = |effect: usize, name: &str| {
        let call = &effects[effect].call;
        let index = demo.content.shaders[call.shader].inputs.iter().position(|input| input.name == name);
        let channel = &call.channels[index.unwrap()];
        let Sampling { filter, wrap } = channel.sampling;
        (channel.source.clone(), filter, wrap)
    };
    assert_eq!(channel(0, "iChannel0"), (Source::Picture, Filter::Mipmap, Wrap::Clamp));
    assert_eq!(channel(0, "iChannel1"), (Source::Texture(0), Filter::Mipmap, Wrap::Repeat));
    assert_eq!([channel(0, "iChannel2").0, channel(0, "iChannel3").0], [Source::Nothing, Source::Nothing]);
    assert_eq!(channel(1, "iChannel0"), (Source::Normal, Filter::Nearest, Wrap::Clamp));
    assert_eq!(channel(1, "iChannel1"), (Source::Texture(0), Filter::Nearest, Wrap::Clamp));
    assert_eq!(channel(2, "mask"), (Source::Texture(0), Filter::Mipmap, Wrap::Clamp));
    assert_eq!(channel(2, "blurred"), (Source::Target(0), Filter::Mipmap, Wrap::Clamp));
    assert!(
        matches!(channel(2, "fft"), (Source::Sound(fft), Filter::Linear, Wrap::Clamp) if fft.size.x == 16)
    );
    assert_eq!((demo.content.shaders.len(), demo.content.textures.len()), (2, 1));
}

#[test]
fn music_reaches_an_effect_that_was_made_before_it() {
    let music = concat!(env!("CARGO_MANIFEST_DIR"), "/media/kiln.ogg");
    let [scene] = scenes(&format!(r#"effect("toy.glsl").channel(1, "music"); music({music:?});"#), [9.0]);
    let Source::Sound(sound) = &scene.effects[0].call.channels[1].source else { panic!("it reads no sound") };
    assert!(sound.size.to_array() == [512, 2] && sound.pixels[512..].iter().any(|pixel| pixel[0] > 128));
}

#[test]
fn surfaces_are_kept_only_for_the_shots_that_read_them() {
    let script = r#"let all = effect("toy.glsl").channel(1, "music").channel(2, "depth"); shot("a", 1, || {});
        shot("b", 1, || { all.channel(1, "depth"); }); shot("c", 1, || { transition("fade", 1); });
        shot("d", 1, || { transition("luma.glsl", 1).channel(0, "normal"); });"#;
    let scenes = scenes(script, [0.5, 1.5, 2.5, 3.5]);
    assert_eq!(scenes.each_ref().map(|scene| scene.features.reads_surfaces), [false, true, false, true]);
    assert!(scenes[2].transition.as_ref().unwrap().outgoing.as_ref().unwrap().features.reads_surfaces);
}

#[test]
fn of_a_skys_picture_and_shader_the_more_specific_or_later_one_wins() {
    let script = r#"shot("a", 1, 2, || { sky().image("a.png"); }); sky().image("a.png");
        sky().shader("sky.glsl").channel(0, "a.png").set("gain", 2);
        shot("b", 1, || { sky().set("gain", 3); }); shot("c", 1, || { sky().shader(()); });
        shot("d", 1, || { sky().shader("sky.glsl").channel(0, "music"); });"#;
    let skies = scenes(script, [0.5, 1.5, 2.5, 3.5, 4.5]).map(|scene| {
        let has_shader = scene.sky_shader.is_some();
        assert_eq!(scene.look.sky.image.is_none(), has_shader);
        assert_eq!(
            [scene.features.sky_image, scene.features.sky_shader, scene.features.lamps],
            [true, has_shader, !has_shader]
        );
        scene.sky_shader.as_ref().map(time_and_gain)
    });
    assert_eq!(skies, [Some((0.5, 2.0)), None, Some((2.5, 3.0)), None, Some((0.5, 1.0))]);
}

#[test]
fn an_input_without_a_source_is_found() {
    let demo =
        Folder::with(&FILES).run(r#"effect("toy.glsl"); effect("isf.fs").channel(1, "depth");"#).unwrap();
    assert_eq!(
        demo.timeline.shaders().flat_map(|tracks| tracks.unfed_inputs()).collect::<Vec<_>>(),
        ["iChannel1"]
    );
}

#[test]
fn a_wrong_channel_or_too_many_effects_is_refused() {
    let folder = Folder::with(&FILES);
    for (script, cause) in [
        (r#"effect("toy.glsl").channel(4, "depth")"#, "has no input 4; it has iChannel0 (0), iChannel1 (1)"),
        (r#"effect("toy.glsl").channel(-1, "depth")"#, "channel takes an input's number or name"),
        (r#"effect("toy.glsl").channel(1, "normals")"#, r#"iChannel1 takes "picture", "depth", "normal""#),
        (r#"effect("toy.glsl").channel(3, "absent.png")"#, "absent.png: cannot open it"),
        (r#"effect("toy.glsl").channel(0, "depth", #{ warp: "clamp" })"#, r#"did you mean "wrap"?"#),
        (r#"effect("isf.fs").channel("blurred", "depth")"#, "a script cannot change it"),
        (r#"sky().shader("sky.glsl").channel(0, "picture")"#, "a sky is drawn before the picture"),
        (r#"sky().set("gain", 1)"#, "call sky().shader(path) first"),
        (r#"for i in 0..33 { effect("toy.glsl"); }"#, "than the limit of 32"),
        (r#"loop { effect("toy.glsl"); }"#, "at most 10000 effects"),
    ] {
        assert!(folder.error(script).contains(cause), "{}", folder.error(script));
    }
}
