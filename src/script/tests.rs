use std::path::Path;

use glam::Vec3;

use crate::{scene::Scene, timeline::Timeline};

/// `ball` has 19 frames. The script proper starts on line 2.
fn try_timeline(script: &str) -> anyhow::Result<Timeline> {
    Ok(super::run(&format!("let ball = generate(\"ball\", 4);\n{script}"), Path::new("demo.rhai"))?.1)
}

fn scene(script: &str, time: f64) -> Scene {
    try_timeline(script).unwrap().scene_at(time).unwrap()
}

fn frames<const N: usize>(script: &str, times: [f64; N]) -> [usize; N] {
    let timeline = try_timeline(script).unwrap();
    times.map(|time| timeline.scene_at(time).unwrap().instances[0].frame)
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
    assert_eq!(scene.instances[0].tint, Vec3::new(0.5, 0.0, 0.5));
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
