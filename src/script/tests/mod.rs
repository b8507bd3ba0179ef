mod effects;
mod shader_files;
mod transitions;
mod uniforms;

use std::path::Path;

use glam::Vec3;

use super::{
    ScriptContext,
    engine::{builder::SharedBuilder, error},
    open::engine_for,
};
use crate::{scene::Scene, timeline::Timeline};

/// `ball` has 19 frames. The script proper starts on line 2.
fn try_timeline(script: &str) -> anyhow::Result<Timeline> {
    Ok(ScriptContext::default()
        .run(&format!("let ball = generate(\"ball\", 4);\n{script}"), Path::new("demo.rhai"))?
        .timeline)
}

fn scene(script: &str, time: f64) -> Scene {
    try_timeline(script).unwrap().scene_at(time).unwrap()
}

fn frames<const N: usize>(script: &str, times: [f64; N]) -> [usize; N] {
    let timeline = try_timeline(script).unwrap();
    times.map(|time| timeline.scene_at(time).unwrap().instances[0].frame as usize)
}

fn error(script: &str) -> String {
    format!("{:#}", try_timeline(script).and_then(|timeline| timeline.scene_at(1.0)).unwrap_err())
}

#[test]
fn each_closure_of_a_loop_keeps_its_own_variable() {
    let scene = scene("for i in 0..3 { place(ball).position(|t| [i, t, sqrt(4)]); }", 1.5);
    let positions: Vec<_> =
        scene.instances.iter().map(|instance| instance.transform.translation.to_array()).collect();
    assert_eq!(positions, [[0.0, 1.5, 2.0], [1.0, 1.5, 2.0], [2.0, 1.5, 2.0]]);
}

#[test]
fn a_closure_carries_nothing_from_frame_to_frame() {
    assert_eq!(frames("let n = 0; place(ball).frame(|t| { n += 1; n });", [0.0, 1.0, 0.0]), [1, 1, 1]);
}

#[test]
fn the_rate_is_integrated_from_the_instances_start() {
    assert_eq!(frames("place(ball).during(2, 9).offset(1);", [2.0, 3.0, 4.5]), [1, 9, 2]);
    assert_eq!(
        frames("place(ball).rate(keys([[0, 8], [4, 0], [8, -8]]));", [2.0, 4.0, 6.0, 8.0]),
        [12, 16, 12, 0]
    );
    assert_eq!(frames("place(ball).rate(|t| 2 * t).playback(\"once\");", [3.0, 1.5, 9.0]), [9, 2, 18]);
    assert_eq!(frames("place(ball).rate(99).offset(3).frame(20).playback(\"pingpong\");", [1.0]), [16]);
}

#[test]
fn an_instance_is_scaled_then_turned_about_z_x_and_y_then_moved() {
    let scene = scene("place(ball).scale([2, 1, 1]).rotation([90, 90, 90]).position([0, 10, 0]);", 0.0);
    // X turns to Y, then to Z, then back to X.
    assert!(
        scene.instances[0].transform.transform_point3(Vec3::X).abs_diff_eq(Vec3::new(2.0, 10.0, 0.0), 1e-5)
    );
}

#[test]
fn instances_come_and_go() {
    let timeline =
        try_timeline("place(ball).during(1, 2); place(ball).visible(|t| t < 1.5); place(ball).scale(0);")
            .unwrap();
    assert_eq!(
        [0.0, 1.0, 1.5, 2.0].map(|time| timeline.scene_at(time).unwrap().instances.len()),
        [1, 2, 1, 0]
    );
}

#[test]
fn keys_take_colours_and_can_be_read_anywhere() {
    let scene = scene(
        r##"let k = keys([[0, "#000000"], [2, [1, 0, 1]]]); place(ball).tint(k).position(k.at(2));"##,
        1.0,
    );
    assert_eq!(scene.instances[0].material.tint, Some(Vec3::new(0.5, 0.0, 0.5)));
    assert_eq!(scene.instances[0].transform.translation.to_array(), [1.0, 0.0, 1.0]);
}

#[test]
fn errors_name_the_file_the_line_the_column_and_the_cause() {
    let cases = [
        ("let x = ;", "demo.rhai:2:9: "),
        ("\n  place(ball).position([1, 2]);", "demo.rhai:3:15: position takes [x, y, z], not [1, 2]"),
        ("load(\"absent.vox\");", "demo.rhai:2:1: absent.vox: cannot open it"),
        (
            "keys([[0, 1, \"smoth\"]]);",
            "demo.rhai:2:1: there is no easing \"smoth\"; did you mean \"smooth\"?",
        ),
        ("keys([[2, 1], [1, 1]]);", "demo.rhai:2:1: keys must be in order"),
        ("camera().fov(|t| 0.0 / 0.0);", "demo.rhai:2:10: fov takes an angle"),
        ("camera().position(|t| {\n place(ball); });", "demo.rhai:3:2: a closure only computes a value"),
        ("sleep(1);", "demo.rhai:2:1: there is no sleep"),
        (
            "place(ball).positon([0, 0, 0]);",
            "demo.rhai:2:13: Instance has no method \"positon\"; did you mean \"position\"?",
        ),
        ("sun().color([255, 0, 0]);", "demo.rhai:2:7: color takes"),
        ("let g = group(); g.parent(g);", "demo.rhai:2:20: a group cannot be inside itself"),
        ("beat(1);", "demo.rhai:2:1: there is no tempo"),
        ("fn f(n) { f(n) } f(1);", "demo.rhai:2:"),
        ("duration(0);", "demo.rhai:2:1: duration must be above 0"),
    ];
    for (script, start) in cases {
        assert!(error(script).starts_with(start), "{script}: {}", error(script));
    }
}

#[test]
fn an_endless_loop_is_stopped() {
    assert!(error("loop {}").contains("endless loop"));
}

fn places(scene: &Scene) -> Vec<[f32; 3]> {
    scene.instances.iter().map(|instance| instance.transform.translation.round().to_array()).collect()
}

#[test]
fn any_time_gives_the_same_scene_whatever_came_before() {
    let script = r#"bpm(120); let g = group().rotation(|t| [0, 40 * t, 0]); let n = [0];
        shot("a", 4, || { place(ball).parent(g).rate(|t| 9 * sin(t) + 20 * pulse(t)); light().intensity(|t| { n[0] += 1; n[0] }); });
        shot("b", 6, || { camera().look_at(place(ball).rate(spline([[0, 3], [2, -8], [5, 30]])).position(|t| [noise(t), random(t), 0])); });"#;
    let timeline = try_timeline(script).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    for time in (0..40).map(|_| 10.0 * random.f64()) {
        assert_eq!(timeline.scene_at(time).unwrap(), scene(script, time), "at {time}");
    }
}

#[test]
fn a_shot_has_its_own_time_and_its_changes_end_with_it() {
    let script = r#"camera().fov(30); let all = place(ball); bpm(60);
        shot("a", 2, || { place(ball).position(|t| [t, 1, 0]); });
        shot("b", 3, || { camera().fov(keys([[0, 60], [2, 80]])); all.position(|t| [beat_at(t), beat(4), 0]); pause_at(3); });
        duration(9);"#;
    let at = |time| (scene(script, time).camera.fov, places(&scene(script, time)));
    assert_eq!(
        [at(1.0), at(3.0), at(5.0)],
        [(30.0, vec![[0.0; 3], [1.0, 1.0, 0.0]]), (70.0, vec![[3.0, 2.0, 0.0]]), (30.0, vec![[0.0; 3]])]
    );
    let timeline = try_timeline(script).unwrap();
    assert_eq!(timeline.shot_at(timeline.stops[0]).unwrap().name, "b");
}

#[test]
fn groups_carry_and_hide_their_members_and_the_camera_follows() {
    let script = "let inner = group().position([10, 0, 0]); let outer = group().rotation([0, 90, 0]).scale(2).during(0, 2); inner.parent(outer);
        place(ball).parent(inner).position([0, 1, 0]); camera().follow(inner).position([0, 0, 5]);";
    assert_eq!([places(&scene(script, 1.0)), places(&scene(script, 3.0))], [vec![[0.0, 2.0, -20.0]], vec![]]);
    assert!(scene(script, 1.0).camera.position.abs_diff_eq(Vec3::new(0.0, 0.0, -15.0), 1e-4));
}

#[test]
fn an_even_path_keeps_one_speed() {
    let timeline = try_timeline(
        "camera().position(even(spline([[0, [0, 0, 0]], [1, [90, 0, 0]], [10, [100, 30, 50]]])));",
    )
    .unwrap();
    let eye = |time: f64| timeline.scene_at(time).unwrap().camera.position;
    let speeds = [0.2, 2.0, 9.5].map(|time| eye(time).distance(eye(time + 0.01)));
    assert!(speeds.iter().all(|speed| (speed / speeds[0] - 1.0).abs() < 0.02), "{speeds:?}");
}

#[test]
fn helpers_place_fit_and_compute() {
    assert_eq!(
        places(&scene(
            "for spot in grid(2, 1, 10) + ring(2, 3) { place(ball).position(spot * 2 + [0, 1, 0]); }",
            0.0
        )),
        [[-10.0, 1.0, 0.0], [10.0, 1.0, 0.0], [0.0, 1.0, 6.0], [0.0, 1.0, -6.0]]
    );
    let timeline = try_timeline("place(ball).fit(40);").unwrap();
    assert_eq!(
        timeline.scene_at(0.0).unwrap().instances[0]
            .transform
            .transform_vector3(timeline.actors[0].size)
            .max_element(),
        40.0
    );
}

#[test]
fn a_camera_that_looks_straight_down_or_at_itself_still_has_axes() {
    for target in ["[0, 0, 0]", "[0, 9, 0]"] {
        let [right, up, forward] =
            scene(&format!("camera().position([0, 9, 0]).look_at({target});"), 0.0).camera.axes();
        assert!(up.cross(right).abs_diff_eq(forward, 1e-6) && forward.is_normalized());
    }
}

#[test]
fn a_reload_encodes_only_what_has_changed() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    ["a.obj", "b.obj"].iter().for_each(|name| save(name, "v 0 0 0\nv 1 0 0\nv 0 1 1\nf 1 2 3\n"));
    save("demo.rhai", r#"load("a.obj", #{ resolution: 8 }); load("b.obj", #{ resolution: 8 });"#);
    let mut context = ScriptContext::default();
    let script = folder.path().join("demo.rhai");
    let before = context.open(Some(&script)).unwrap().content.assets;
    save("b.obj", "v 0 0 0\nv 10 0 0\nv 0 1 1\nf 1 2 3\n");
    assert!(context.watched.iter().any(|file| !file.is_current()));
    let after = context.open(Some(&script)).unwrap().content.assets;
    assert_eq!([0, 1].map(|index| std::sync::Arc::ptr_eq(&before[index], &after[index])), [true, false]);
}

#[test]
fn a_sequence_is_watched_for_new_frames_and_for_changes_to_its_data_files() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let save_frame = |frame: usize| {
        save(
            &format!("{frame}.mhd"),
            &format!("DimSize = 2 1 1\nElementType = MET_UCHAR\nElementDataFile = {frame}.raw"),
        );
        save(&format!("{frame}.raw"), "ab");
    };
    (0..2).for_each(save_frame);
    save("demo.rhai", r#"load("%d.mhd", #{ threshold: 97, up: "y" });"#);
    let mut context = ScriptContext::default();
    for change in [&(|| save_frame(2)) as &dyn Fn(), &|| save("1.raw", "abc")] {
        context.open(Some(&folder.path().join("demo.rhai"))).unwrap();
        assert!(context.watched.iter().all(|file| file.is_current()));
        change();
        assert!(context.watched.iter().any(|file| !file.is_current()));
    }
}

#[test]
fn the_reference_names_every_function() {
    let reference = include_str!("../../../docs/script.md");
    let is_named = |name: &str| {
        [format!("`{name}("), format!("`.{name}("), format!("`.{name}`"), format!("`{name}`")]
            .iter()
            .any(|form| reference.contains(form))
    };
    let functions = error::binding_names(&engine_for(&SharedBuilder::new(None)));
    assert!(functions.len() > 100);
    assert_eq!(functions.into_iter().filter(|name| !is_named(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn each_shot_needs_only_what_is_on_stage_in_it() {
    let script = r#"let one = place(ball); shot("a", 1, || { fog().density(1); });
        shot("b", 1, || { one.glass(1); place(generate("knot", 32)).inflate(|t| t); });"#;
    let features = [0.5, 1.5, 2.5].map(|time| scene(script, time).features);
    let flags = features.map(|features| {
        (features.kinds, [features.fog, features.glass, features.deformed, features.several_instances])
    });
    assert_eq!(flags, [(1, [true, false, false, false]), (3, [false, true, true, true]), (1, [false; 4])]);
}
