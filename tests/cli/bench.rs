//! Tests of the `bench` command's reports, and of the register use that `shaders` reports.

use serde_json::Value;

use crate::support::TestDir;

const QUICK: &str = "--validate --size 48x32 --frames 4 --repeats 2";

fn dir() -> TestDir {
    let dir = TestDir::new();
    dir.write("spin.rhai", r#"duration(1); place(generate("ball", 16)).rotation(|t| [0, 0, 90 * t]);"#);
    dir
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap()
}

#[test]
fn the_report_counts_rays_and_times_passes() {
    let dir = dir();
    let printed = text(dir.run(&format!("bench spin.rhai {QUICK} --view albedo --json r.json")));
    let report: Value = serde_json::from_slice(&dir.read("r.json")).unwrap();
    let number = |pointer| report.pointer(pointer).unwrap().as_f64().unwrap();
    assert_eq!(printed.lines().last().unwrap(), format!("Score: {}", number("/score")));
    let rays = number("/mrays_per_s") * number("/frame_ms/mean") * 1e3;
    assert_eq!((rays.round(), number("/frames")), (48.0 * 32.0, 4.0));
    for pointer in [
        "/score",
        "/steps_per_ray",
        "/gpu_bytes",
        "/gpu_ms/p50",
        "/cpu_ms/p99",
        "/passes/trace/max",
        "/low_1_percent_fps",
    ] {
        assert!(number(pointer) > 0.0, "{pointer}");
    }
    assert!(text(dir.run("devices")).contains(report["device"]["name"].as_str().unwrap()));
}

#[test]
fn the_suite_draws_its_references_and_scores_their_geometric_mean() {
    let report = TestDir::new().json("bench --size 32x18 --frames 1 --repeats 1 --json -");
    let scores: Vec<f64> =
        report["runs"].as_array().unwrap().iter().map(|run| run["score"].as_f64().unwrap()).collect();
    let mean = scores.iter().product::<f64>().powf(1.0 / scores.len() as f64);
    assert!(
        scores.len() >= 4
            && report["suite_version"] == 1
            && (report["score"].as_f64().unwrap() - mean).abs() < 0.06,
        "{report}"
    );
}

#[test]
#[cfg(unix)]
fn file_names_are_escaped_in_csv_and_html() {
    let (dir, name) = (dir(), "=<b>\"a\",&.rhai");
    dir.copy(&dir.path("spin.rhai"), name)
        .run(&format!("bench {name} {QUICK} --view albedo --layouts hyper,svo --csv r.csv --html r.html"));
    let (csv, page) = (text(dir.read("r.csv")), text(dir.read("r.html")));
    assert_eq!(csv.lines().filter(|row| row.starts_with("\"'=<b>\"\"a\"\",&.rhai\",")).count(), 8, "{csv}");
    assert!(
        !page.contains("<b>")
            && page.contains("=&lt;b&gt;&quot;a&quot;,&amp;.rhai")
            && !page.contains("http")
    );
    assert_eq!((page.matches("data:image/png").count(), page.matches("<svg").count()), (2, 2));
}

#[test]
fn a_baseline_passes_fails_or_is_not_comparable() {
    let dir = dir();
    let line = format!("bench spin.rhai {QUICK} --view albedo");
    let mut report = dir.json(&format!("{line} --json -"));
    let mut compare_with_baseline = |field: &str, value: f64| {
        report[field] = value.into();
        let output = dir
            .write("old.json", report.to_string())
            .command(&format!("{line} --baseline old.json"))
            .output()
            .unwrap();
        (output.status.code(), text([output.stdout, output.stderr].concat()))
    };
    for (field, value, code, words) in [
        ("score", 1e-3, 0, "baseline: +"),
        ("score", 1e15, 1, "below the baseline"),
        ("frames", 9.0, 1, "other work"),
    ] {
        let (status, message) = compare_with_baseline(field, value);
        assert!(status == Some(code) && message.contains(words), "{message}");
    }
    assert!(dir.fail(&format!("{line} --baseline spin.rhai"), 1).contains("spin.rhai: it is not a report"));
}

#[test]
fn a_hundred_thousand_instances_run() {
    let dir = TestDir::new();
    dir.write(
        "crowd.rhai",
        r#"let cube = generate("cube", 4); for spot in grid(400, 250, 5) { place(cube).position(spot); }"#,
    );
    assert!(dir.json("bench crowd.rhai --size 48x32 --frames 1 --repeats 1 --view albedo --json -")["steps_per_ray"].as_f64().unwrap() > 2.0);
}

/// With `RADV_FORCE_FAMILY`, the RADV driver compiles shaders for a GPU that is not installed.
#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn no_shader_spills_or_exceeds_128_registers_on_an_amd_gpu() {
    let dir = TestDir::new();
    for scene in ["model", "crowd", "lights", "field", "layers", "mesh"] {
        let output = dir
            .command(&format!("shaders scripts/suite/{scene}.rhai --device navi21"))
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .env("RADV_FORCE_FAMILY", "navi21")
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", text(output.stderr));
        let statistics = text(output.stdout);
        let maximum = |name: &str| {
            let lines = statistics.lines().filter(|line| line.starts_with(name));
            lines.map(|line| line.rsplit(' ').next().unwrap().parse::<u32>().unwrap()).max().unwrap()
        };
        assert!(
            maximum("Spilled") == 0 && maximum("Scratch") == 0 && maximum("VGPRs") <= 128,
            "{scene}: {statistics}"
        );
    }
}
