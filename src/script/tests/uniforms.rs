use super::shader_files::Folder;

const FILES: [(&str, &str); 3] = [
    (
        "a.glsl",
        "uniform float f; // = 0.5
        uniform int i; uniform bool b; uniform ivec2 p; uniform vec3 rgb; uniform vec4 rgba;
        uniform mat2 m; uniform float list[5];
        void mainImage(out vec4 color, vec2 at) { color = rgba * f + vec4(rgb, b) + vec4(m * vec2(p), i, list[4]); }",
    ),
    ("bare.fs", "/*{}*/ void main() { gl_FragColor = vec4(1); }"),
    (
        "menu.fs",
        r#"/*{ "INPUTS": [{ "NAME": "mode", "TYPE": "long", "VALUES": [3, 7], "LABELS": ["Soft", "Hard"] }] }*/
        void main() { gl_FragColor = vec4(mode); }"#,
    ),
];

#[test]
fn a_uniform_takes_constants_curves_and_closures_of_its_shape() {
    let cases: [(&str, &str, &[f64]); 17] = [
        ("f", "keys([[0, 0], [4, 1]])", &[0.25]),
        ("f", "track(\"none\")", &[0.0]),
        ("i", "|t| 2.6 * t", &[3.0]),
        ("b", "keys([[0, true], [2, false]])", &[1.0]),
        ("p", "[1.4, -1.6]", &[1.0, -2.0]),
        ("rgb", "2", &[2.0; 3]),
        ("rgb", "\"#ff0033\"", &[1.0, 0.0, 0.2]),
        ("rgba", "\"#ff0033\"", &[1.0, 0.0, 0.2, 1.0]),
        ("rgba", "|t| \"#ff000033\"", &[1.0, 0.0, 0.0, 0.2]),
        ("rgba", "keys([[0, [0, 0, 0]], [2, [2, 4, 6]]])", &[1.0, 2.0, 3.0, 1.0]),
        ("rgba", "keys([[0, \"#ffffff\"], [2, [3, 5, 7, 0]]])", &[2.0, 3.0, 4.0, 0.5]),
        ("rgba", "keys([[0, 0], [2, [2, 4, 6, 8]]]).at(0.5)", &[0.5, 1.0, 1.5, 2.0]),
        ("m", "[[1, 2], [3, 4]]", &[1.0, 2.0, 3.0, 4.0]),
        ("list", "|t| [t, 2, 3, 4, 5]", &[1.0, 2.0, 3.0, 4.0, 5.0]),
        ("list", "spline([[0, 0], [2, [2, 4, 6, 8, 10]]])", &[1.0, 2.0, 3.0, 4.0, 5.0]),
        ("mode", "\"hard\"", &[7.0]),
        ("mode", "|t| \"Soft\"", &[3.0]),
    ];
    let effects = cases.map(|(name, given, _)| {
        format!("effect({:?}).set({name:?}, {given});", if name == "mode" { "menu.fs" } else { "a.glsl" })
    });
    let demo = Folder::with(&FILES)
        .run(&format!("bpm(60); shot(\"\", 5, 9, || {{ {} }});", effects.concat()))
        .unwrap();
    let effects = demo.timeline.scene_at(6.0).unwrap().effects;
    assert_eq!(effects.len(), cases.len());
    for ((name, given, expected), effect) in cases.into_iter().zip(effects) {
        for (uniform, value) in
            demo.content.shaders[effect.call.shader].uniforms.iter().zip(effect.call.values)
        {
            assert_eq!(
                value,
                if uniform.name == name { expected } else { &uniform.default },
                "{name}: {given}"
            );
        }
    }
}

#[test]
fn a_wrong_name_or_shape_says_what_would_be_right() {
    let folder = Folder::with(&FILES);
    for (script, cause) in [
        (
            r#"effect("a.glsl").set("lits", 1)"#,
            r#"it has iMouse, f, i, b, p, rgb, rgba, m, list; did you mean "list"?"#,
        ),
        (r#"effect("bare.fs").set("f", 1)"#, r#"no uniform "f"; it has none"#),
        (r#"effect("a.glsl").set("f", [1, 2])"#, "f takes a number, not [1, 2]"),
        (r#"effect("a.glsl").set("f", |t| 1.0 / 0.0)"#, "f takes a number, not inf (at t = 1.000)"),
        (
            r#"effect("a.glsl").set("p", orbit([0, 0, 0], 1, 1))"#,
            "p takes a number or [x, y], not a curve of 3",
        ),
        (r##"effect("a.glsl").set("rgb", "#11223344")"##, "rgb takes a number, [x, y, z] or"),
        (r#"effect("a.glsl").set("list", [])"#, "list takes a number, or an array of 5 numbers"),
        (r#"effect("menu.fs").set("mode", "firm")"#, r#"mode takes a number, or one of "Soft", "Hard""#),
        ("keys([[0, [1, 2]], [1, [1, 2, 3, 4]]])", "a key takes a number, a vector"),
        ("camera().position(keys([[0, [1, 2, 3, 4]]]))", "position takes [x, y, z], not a curve of 4"),
    ] {
        assert!(folder.error(script).contains(cause), "{}", folder.error(script));
    }
}
