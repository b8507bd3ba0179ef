use super::{error, places, scene, try_timeline};
use crate::scene::{Scene, Source};

fn outgoing(script: &str, time: f64) -> Option<Scene> {
    scene(script, time).transition.expect("a transition is running").outgoing
}

#[test]
fn the_outgoing_shot_is_as_if_it_had_gone_on_and_the_incoming_as_without_a_transition() {
    let before = |seconds: u32| {
        format!(
            r#"let all = place(ball).rate(3).position(|t| [t, 0, 0]); let other = place(ball).rate(|t| t);
            camera().position([0, 5, 50]); text("always"); light().during(2.5, 9);
            shot("a", {seconds}, || {{
                all.rate(keys([[0, 2], [4, 11]])).tint([0.3, 0.6, 0.9]); other.rate(|t| 7.3 + t);
                let g = group().rotation(|t| [0, 20 * t, 0]); place(ball).parent(g).during(1, {seconds});
                place(ball).during(1, 2.5); place(ball).during(2.4, 7).glass(1); light().intensity(|t| t);
                camera().fov(|t| 30 + t); post().exposure(keys([[0, 0], [4, 2]])); ground(); text("a");
            }});"#
        )
    };
    let after = |transition: &str| {
        format!(
            r#"{} shot("b", 3, || {{
                {transition} all.rate(40).scale(2); place(ball); camera().fov(70); fog().density(1); text("b");
            }});"#,
            before(2)
        )
    };
    let [with, without, longer] = [after(r#"transition("fade", 1.5);"#), after(""), before(5)]
        .map(|script| try_timeline(&script).unwrap());
    for time in [3.41, 2.0, 2.17, 2.45, 2.77] {
        let mut incoming = with.scene_at(time).unwrap();
        let outgoing = incoming.transition.take().unwrap().outgoing.unwrap();
        assert_eq!(incoming, without.scene_at(time).unwrap(), "at {time}");
        assert_eq!(outgoing, longer.scene_at(time).unwrap(), "at {time}");
        assert!(with.all_features().any(|features| features == outgoing.features));
    }
}

#[test]
fn progress_is_even_unless_it_is_set_and_a_transition_ends_with_its_shot() {
    let script = r#"shot("a", 2, || { transition("FADE", 0); }); shot("b", 1, || { transition("Voxel", 4); });
        shot("c", 3, || { transition("wipe", 2).set("progress", |t| t * t); });"#;
    let timeline = try_timeline(script).unwrap();
    let at = |time| {
        timeline.scene_at(time).unwrap().transition.map(|running| (running.progress, running.call.time))
    };
    assert_eq!(
        [0.0, 1.9, 2.0, 2.5, 3.5, 4.5, 5.0].map(at),
        [None, None, Some((0.0, 0.0)), Some((0.125, 0.5)), Some((0.25, 0.5)), Some((1.0, 1.5)), None]
    );
    assert_eq!([timeline.between_cuts(4.0), timeline.between_cuts(5.0)], [3.0..5.0, 5.0..6.0]);
    assert_eq!(outgoing(script, 3.5).unwrap().transition, None);
    let sources =
        scene(script, 2.5).transition.unwrap().call.channels.into_iter().map(|channel| channel.source);
    assert_eq!(sources.filter(|source| matches!(source, Source::Picture | Source::Outgoing)).count(), 2);
}

#[test]
fn what_runs_on_is_all_that_showed_just_before() {
    let shot = |x: u32, times: &str, transition: &str| {
        format!(r#"shot("", {times}, || {{ place(ball).position([{x}, 0, 0]); {transition} }});"#)
    };
    let fade = r#"transition("fade", 2);"#;
    let xs = |shots: &[String], time| {
        let outgoing = outgoing(&format!("place(ball); {}", shots.concat()), time);
        outgoing.map(|scene| places(&scene).iter().map(|place| place[0] as u32).collect::<Vec<_>>())
    };
    assert_eq!(xs(&[shot(1, "0, 3", fade)], 1.0), None, "from black");
    assert_eq!(xs(&[shot(1, "-1, 3", fade)], 0.5), None, "from before the start");
    assert_eq!(xs(&[shot(1, "0, 1", ""), shot(2, "2, 5", fade)], 3.0), Some(vec![0]), "after a gap");
    assert_eq!(xs(&[shot(1, "0, 2.5", ""), shot(2, "2, 5", fade)], 3.0), Some(vec![0, 1]), "overlapping");
    assert_eq!(xs(&[shot(2, "0.1 + 0.2, 5", fade), shot(1, "0, 0.3", "")], 1.0), Some(vec![0, 1]), "rounded");
    let under_titles = [shot(1, "2", ""), shot(2, "1", fade), shot(3, "3", fade), shot(4, "0, 9", "")];
    assert_eq!([2.5, 3.5].map(|time| xs(&under_titles, time)), [Some(vec![0, 1, 4]), Some(vec![0, 2, 4])]);
}

#[test]
fn the_forecast_has_the_frames_of_both_shots() {
    let script =
        r#"shot("a", 1, || { place(ball); }); shot("b", 2, || { transition("fade", 1); place(ball); });"#;
    let timeline = try_timeline(script).unwrap();
    let frames =
        |time| timeline.frames_at(time, &|_, _| true).iter().map(|shown| shown.frame).collect::<Vec<_>>();
    assert_eq!([frames(1.5), frames(2.0)], [vec![4, 12], vec![8]]);
}

#[test]
fn a_dry_run_reaches_a_short_transition() {
    let script = r#"shot("a", 1, || { camera().roll(|t| if t > 1.05 { "late" } else { 0 }); });
        shot("b", 1, || { transition("fade", 0.1); });"#;
    let demo = super::ScriptContext::default().run(script, "demo.rhai".as_ref()).unwrap();
    assert!(demo.dry_run(10.0).unwrap_err().to_string().contains("roll takes a number"));
}

#[test]
fn a_misplaced_or_misspelt_transition_says_so() {
    assert!(error(r#"transition("fade", 1);"#).contains("belongs in the body of that shot"));
    for (body, cause) in [
        (r#"transition("fade", 1); transition("wipe", 1);"#, "has a transition already"),
        (r#"transition("fade", -1);"#, "in seconds takes a number from 0"),
        (r#"transition("fade", 0.0 / 0.0);"#, "in seconds takes a number from 0"),
        (r#"transition("fade", "1");"#, "in seconds takes a number from 0"),
        (r#"transition("fad", 1);"#, r#"fade, wipe, iris, push, dissolve, voxels; did you mean "fade"?"#),
        (r#"transition("absent.glsl", 1);"#, "absent.glsl"),
        (
            r#"transition("iris", 1).set("centre", 0);"#,
            r#"center, softness, progress; did you mean "center"?"#,
        ),
    ] {
        let error = error(&format!(r#"shot("a", 2, || {{ {body} }});"#));
        assert!(error.starts_with("demo.rhai:2:") && error.contains(cause), "{error}");
    }
}
