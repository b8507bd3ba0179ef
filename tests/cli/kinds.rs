//! End-to-end tests of distance fields, layered volumes and Mesh Colors, from source files to pictures.

use std::{fs, process::Stdio};

use crate::support::TestDir;

/// An OBJ box from (1, 2, 3) to (5, 4, 6).
pub const BOX: &str = "v 1 2 3\nv 5 2 3\nv 1 4 3\nv 5 4 3\nv 1 2 6\nv 5 2 6\nv 1 4 6\nv 5 4 6\n\
    f 1 5 7 3\nf 2 4 8 6\nf 1 2 6 5\nf 3 7 8 4\nf 1 3 4 2\nf 5 6 8 7\n";

/// The values after a `.npy` file's header.
fn npy<const N: usize>(file: &[u8]) -> &[[u8; N]] {
    file[10 + usize::from(u16::from_le_bytes([file[8], file[9]]))..].as_chunks().0
}

/// The middle pixel of a script's first picture.
fn centre_pixel(dir: &TestDir, script: &str, flags: &str) -> [u8; 4] {
    let pixels = dir
        .write("s.rhai", script)
        .run(&format!("render s.rhai --size 33x33 --at 0 --validate {flags} -o -"));
    pixels.as_chunks().0[33 * 33 / 2]
}

#[test]
fn a_field_unpacks_to_exact_distances_on_the_grid_that_info_reports() {
    let dir = TestDir::new();
    dir.write("box.obj", BOX).run("pack box.obj --as sdf --resolution 40 -o box.reel");
    dir.run("unpack box.reel -o box.npy");
    let info = dir.json("info box.reel --json");
    let file = dir.read("box.npy");
    let [size, origin] =
        ["size", "origin"].map(|name| [0, 1, 2].map(|axis| info[name][axis].as_f64().unwrap()));
    let cell = info["cell_size"].as_f64().unwrap();
    assert!(
        info["kind"] == "sdf"
            && size[0] == 40.0
            && npy::<4>(&file).len() as f64 == size.iter().product::<f64>()
    );
    for (index, &bytes) in npy(&file).iter().enumerate() {
        let sample = [
            index as f64 % size[0],
            (index as f64 / size[0]).floor() % size[1],
            (index as f64 / size[0] / size[1]).floor(),
        ];
        let outside = [0, 1, 2].map(|axis| {
            (origin[axis] + sample[axis] * cell - [3.0, 3.0, 4.5][axis]).abs() - [2.0, 1.0, 1.5][axis]
        });
        let exact = (outside.iter().map(|part| part.max(0.0).powi(2)).sum::<f64>().sqrt()
            + outside.into_iter().fold(f64::MIN, f64::max).min(0.0))
            / cell;
        assert!(
            (f64::from(f32::from_le_bytes(bytes)) - exact).abs() < if exact.abs() < 1.8 { 0.02 } else { 2.5 },
            "{sample:?}"
        );
    }
}

#[test]
fn concurrent_runs_share_the_field_cache_and_repair_it() {
    let dir = TestDir::new();
    dir.write("box.obj", BOX)
        .write("s.rhai", r#"place(load("box.obj", #{ kind: "sdf", resolution: 48 })).inflate(1);"#);
    let runs: Vec<_> =
        (0..4).map(|_| dir.command("check s.rhai").stdout(Stdio::null()).spawn().unwrap()).collect();
    assert!(runs.into_iter().all(|mut run| run.wait().unwrap().success()));
    let [name] = &dir.list("cache")[..] else { panic!("{:?}", dir.list("cache")) };
    let (name, modified_time) =
        (format!("cache/{name}"), |name: &str| fs::metadata(dir.path(name)).unwrap().modified().unwrap());
    let (whole, written) = (dir.read(&name), modified_time(&name));
    dir.write("box.obj", format!("# The same box.\n{BOX}")).run("check s.rhai");
    assert_eq!((modified_time(&name), dir.list("cache").len()), (written, 1));
    dir.write(&name, &whole[..99]).run("check s.rhai");
    assert_eq!(dir.read(&name), whole);
    dir.write("box.obj", BOX.replace("5 4 6", "5 4 7")).run("check s.rhai");
    assert_eq!(dir.list("cache").len(), 2);
}

#[test]
fn a_volume_unpacks_to_its_labels_and_one_layer_to_a_closed_mesh() {
    let dir = TestDir::new();
    let labels: Vec<u8> = (0..5 * 4 * 3).map(|index| [3, 7, 0][index / 20]).collect();
    dir.write("v.raw", &labels).run("pack v.raw --dims 5x4x3 --stack x -o v.reel");
    dir.run("unpack v.reel -o v.npy");
    assert!(
        npy(&dir.read("v.npy"))
            .iter()
            .map(|&bytes| u16::from_le_bytes(bytes))
            .eq(labels.into_iter().map(u16::from))
    );
    let info = dir.json("info v.reel --json");
    assert_eq!(
        format!("{} {} {}", info["size"], info["box"], info["labels"]),
        "[5,4,3] [5.0,2.0,4.0] [0,3,7]"
    );
    dir.run("unpack v.reel --layer 7 -o top.ply");
    dir.run("pack top.ply --as mesh -o top.reel");
    let mesh = dir.json("info top.reel --json");
    assert_eq!(
        format!("{} {}", mesh["size"], mesh["triangles"]),
        format!("[5.0,1.0,4.0] {}", 4 * (20 + 5 + 4))
    );
    assert!(dir.fail("unpack v.reel -o top.ply", 1).contains("--layer"));

    let view = r##"let v = place(load("v.reel")); camera().position([0.2, 30, 0.3]).look_at([0.2, 0, 0.2]); v.layer(3).color("#ff0000");"##;
    assert_eq!(
        centre_pixel(&dir, &format!("{view} v.layer(7).visible(false);"), "--view albedo"),
        [255, 0, 0, 255]
    );
    assert_eq!(
        centre_pixel(&dir, &format!("{view} v.cut_plane([0, 0.5, 0], [0, 1, 0]);"), "--view albedo"),
        [255, 0, 0, 255]
    );
    // Opacity is defined for ten cells, so a layer that is one cell thick stops 1 - 0.001^0.1 of the light:
    // half.
    assert_eq!(
        centre_pixel(&dir, &format!("{view} v.layer(7).color([0, 0, 1]).opacity(0.999);"), "--view albedo"),
        [128, 0, 127, 255]
    );
}

#[test]
fn all_kinds_cast_shadows_on_each_other_and_let_light_through_as_glass() {
    let dir = TestDir::new();
    dir.write("box.obj", BOX).write("v.raw", [1; 8]);
    let script = r#"
        let kinds = ["voxels", "sdf", "mesh"].map(|kind| load("box.obj", #{ kind: kind, resolution: 32 }));
        kinds.push(load("v.raw", #{ dims: [2, 2, 2] }));
        sky().intensity(0); sun().direction([0, 1, 0]); post().bloom(0);
        camera().position([0, 38, 30]).look_at([0, 7, 0]).fov(2);
        for i in 0..12 {
            shot("", 1, || {
                place(kinds[(i + 1) % 4]).fit(10);
                place(kinds[i % 4]).fit(40).position([0, 40, 0]).visible(i >= 4).glass(i / 8);
            });
        }"#;
    let pixels =
        dir.write("s.rhai", script).run("render s.rhai --size 1x1 --fps 1 --quality film --samples 2 -o -");
    let reds: Vec<u8> = pixels.into_iter().step_by(4).collect();
    assert!((0..4).all(|kind| reds[kind] > 150 && reds[4 + kind] < 30 && reds[8 + kind] > 90), "{reds:?}");
}

#[test]
fn a_painted_mesh_keeps_its_colours_through_ply_and_blurs_with_distance() {
    let dir = TestDir::new();
    let mut checkerboard = png::Encoder::new(fs::File::create(dir.path("t.png")).unwrap(), 32, 32);
    checkerboard.set_color(png::ColorType::Grayscale);
    checkerboard
        .write_header()
        .unwrap()
        .write_image_data(
            &(0..1024).map(|index| 255 * ((index / 2 + index / 64) % 2) as u8).collect::<Vec<_>>(),
        )
        .unwrap();
    dir.write(
        "q.obj",
        "v 0 0 0\nv 8 0 0\nv 8 8 0\nv 0 8 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n",
    );
    dir.run("pack q.obj --texture t.png --as mesh --color-quality 100 -o q.reel");
    dir.run("unpack q.reel -o q.ply");
    dir.run("pack q.ply --as mesh -o again.reel");
    let view = |name: &str, fov: f32| {
        format!(
            r#"place(load("{name}")).emission(1); sky().intensity(0); sun().intensity(0); post().filmic(0);
            camera().position([0.25, 4.25, 900]).look_at([0.25, 4.25, 0]).fov({fov});"#
        )
    };
    let [near, round_trip] =
        ["q.reel", "again.reel"].map(|name| centre_pixel(&dir, &view(name, 0.1), "--view albedo"));
    assert!(near == round_trip && !(9..247).contains(&near[0]), "{near:?} {round_trip:?}");
    // The checkerboard averages to a linear value of 0.5, which is 188 in sRGB.
    assert!(centre_pixel(&dir, &view("q.reel", 4.0), "--quality draft")[0].abs_diff(188) < 6);

    let report = dir.json("compare q.obj --texture t.png --as mesh --json");
    assert!(["differences", "half_chroma", "separate", "jpeg"].iter().all(|name| {
        report["curves"][name][0]["ratio"].as_f64() > report["curves"][name][7]["ratio"].as_f64()
    }));
}

#[test]
fn options_that_do_not_suit_a_kind_are_explained() {
    let dir = TestDir::new();
    dir.write("box.obj", BOX)
        .write("v.raw", [1; 8])
        .write("a.nrrd", "NRRD0004\ntype: uchar\nsizes: 9000 9000 9000\nencoding: raw\n\n");
    for (line, cause) in [
        ("box.obj --as layers", "not of a mesh"),
        ("box.obj --band 3", "--as sdf"),
        ("box.obj --as sdf --resolution 5000", "to 4096"),
        ("box.obj --as mesh --resolution 12", "power of two"),
        ("box.obj --as mesh --colors dxt1", "needs voxels"),
        ("v.raw", "--dims"),
        ("v.raw --dims 3x3x3", "8 bytes"),
        ("v.raw --dims 2x2x2 --as sdf", "only makes layers"),
        ("a.nrrd", "the limit is"),
    ] {
        let error = dir.fail(&format!("pack {line} -o x.reel"), 1);
        assert!(error.contains(cause) && error.contains(line.split(' ').next().unwrap()), "{error}");
    }
    for (script, cause) in [
        (r#"place(load("box.obj")).inflate(1);"#, "of the kind sdf"),
        (r#"place(load("v.raw", #{ dims: [2, 2, 2] })).layer(5);"#, "no such label"),
        (r#"load("box.obj", #{ kind: "sfd" });"#, "sdf"),
        (r#"load("box.obj", #{ thiken: 1 });"#, "thicken"),
    ] {
        let error = dir.write("s.rhai", script).fail("check s.rhai", 1);
        assert!(error.contains(cause) && error.contains("s.rhai:1:"), "{error}");
    }
}

/// These files must never be regenerated. They hold a small knot, a small terrain and a coloured tetrahedron.
#[test]
fn version_1_files_of_each_kind_decode_unchanged() {
    let dir = TestDir::new();
    for (kind, format, checksum) in
        [("sdf", "npy", 0x87ee_42b7), ("layers", "npy", 0xaf39_fbf5), ("mesh", "ply", 0x7bdd_1843)]
    {
        dir.copy(format!("tests/data/v1-{kind}.reel").as_ref(), "a.reel")
            .run(&format!("unpack a.reel -o a.{format}"));
        assert_eq!(crc32fast::hash(&dir.read(&format!("a.{format}"))), checksum, "{kind}");
    }
}
