//! The public Rust API, used as another crate would use it. The tests of assets also run with no Cargo feature.

use std::{collections::HashSet, fs, io::ErrorKind, path::PathBuf};

use tempfile::TempDir;
use voxreel::{Asset, Cell, Error, Kind, LoadOptions};

const RED: [u8; 3] = [255, 0, 0];
const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

fn write(folder: &TempDir, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    fs::write(&path, contents).unwrap();
    path
}

fn options(set: impl FnOnce(&mut LoadOptions)) -> LoadOptions {
    let mut options = LoadOptions::default();
    set(&mut options);
    options
}

fn one_cell() -> Asset {
    Asset::from_cells(&[[Cell::new([0, 0, 0], RED)]], 8.0).unwrap()
}

#[test]
fn cells_come_back_from_a_saved_file_relative_to_their_box() {
    let folder = TempDir::new().unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for corner in [[0, 0, 0], [-7, 300, -90], [i32::MAX - 70, i32::MIN, 5]] {
        // Two corners fix the box, and the middle frame is empty.
        let mut frames = [vec![Cell::new([0; 3], RED)], Vec::new(), vec![Cell::new([69; 3], RED)]];
        for x in 1..69 {
            let color = [(); 3].map(|()| random.u8(..));
            frames[2 * random.usize(..2)].push(Cell::new([x, random.i32(0..70), random.i32(0..70)], color));
        }
        let shift =
            |cell: &Cell| Cell::new([0, 1, 2].map(|axis| corner[axis] + cell.position[axis]), cell.color);
        let shifted = frames.each_ref().map(|frame| frame.iter().map(shift).collect::<Vec<_>>());

        let path = folder.path().join("new folder/random.reel");
        Asset::from_cells(&shifted, 12.5).unwrap().save(&path).unwrap();
        let asset = Asset::open(&path).unwrap();
        assert_eq!(
            (asset.kind(), asset.size(), asset.frame_count(), asset.fps()),
            (Kind::Voxels, [70.0; 3], 3, 12.5)
        );
        for (index, frame) in frames.into_iter().enumerate() {
            assert_eq!(asset.cells(index).unwrap().collect::<HashSet<_>>(), frame.into_iter().collect());
        }
    }
}

#[test]
fn the_later_of_two_cells_in_one_place_wins() {
    let cells = [Cell::new([0; 3], RED), Cell::new([0; 3], [1, 2, 3])];
    let asset = Asset::from_cells(&[cells], 8.0).unwrap();
    assert_eq!(asset.cells(0).unwrap().collect::<Vec<_>>(), [cells[1]]);
}

#[test]
fn cells_past_a_limit_are_an_invalid_argument() {
    let at = |x| Cell::new([x, 0, 0], RED);
    assert_eq!(Asset::from_cells(&[[at(-1), at(16_382)]], 8.0).unwrap().size(), [16_384.0, 1.0, 1.0]);
    for (frames, fps) in [
        (Vec::new(), 8.0),
        (vec![Vec::new()], 8.0),
        (vec![vec![at(-1), at(16_383)]], 8.0),
        (vec![vec![at(i32::MIN), at(i32::MAX)]], 8.0),
        (vec![vec![at(0)]; 65_537], 8.0),
        (vec![vec![at(0)]], 0.0),
        (vec![vec![at(0)]], f64::NAN),
    ] {
        assert!(matches!(Asset::from_cells(&frames, fps), Err(Error::InvalidArgument { .. })));
    }
}

#[test]
fn options_choose_the_kind_and_are_checked() {
    let folder = TempDir::new().unwrap();
    let mesh = write(&folder, "mesh.obj", TETRAHEDRON);
    let voxels = Asset::open_with(&mesh, &options(|options| options.resolution = Some(20))).unwrap();
    assert_eq!((voxels.kind(), voxels.size()), (Kind::Voxels, [20.0; 3]));
    assert!(matches!(voxels.cells(1), Err(Error::NoSuchFrame { frame: 1, frame_count: 1, .. })));

    let field = options(|options| (options.kind, options.resolution) = (Some(Kind::Sdf), Some(32)));
    let field = Asset::open_with(&mesh, &field).unwrap();
    assert!(matches!(field.cells(0), Err(Error::WrongKind { expected: Kind::Voxels, found: Kind::Sdf, .. })));

    let raw = write(&folder, "volume.raw", [1; 24]);
    let layers = Asset::open_with(&raw, &options(|options| options.dims = Some([2, 3, 4]))).unwrap();
    assert_eq!((layers.kind(), layers.size()), (Kind::Layers, [2.0, 4.0, 3.0]));

    for wrong in [
        options(|options| (options.dims, options.relief) = (Some([2, 3, 4]), Some(9))),
        options(|options| (options.dims, options.spacing) = (Some([2, 3, 4]), Some([1.0, 0.0, 1.0]))),
    ] {
        assert!(matches!(Asset::open_with(&raw, &wrong), Err(Error::InvalidArgument { .. })), "{wrong:?}");
    }
    for wrong in [
        options(|options| options.resolution = Some(0)),
        options(|options| options.bits = Some(8)),
        options(|options| (options.kind, options.band) = (Some(Kind::Sdf), Some(f32::NAN))),
        options(|options| (options.kind, options.color_quality) = (Some(Kind::Mesh), Some(300))),
        options(|options| options.kind = Some(Kind::Layers)),
        options(|options| (options.kind, options.resolution) = (Some(Kind::Sdf), Some(5000))),
        options(|options| (options.kind, options.resolution) = (Some(Kind::Mesh), Some(3))),
    ] {
        assert!(matches!(Asset::open_with(&mesh, &wrong), Err(Error::InvalidArgument { .. })), "{wrong:?}");
    }
}

#[test]
fn each_fault_of_a_file_has_its_own_error() {
    let folder = TempDir::new().unwrap();
    for name in ["missing.reel", "missing.vox", "missing.obj", "missing.nrrd", "missing.xyz"] {
        let missing = folder.path().join(name);
        let Err(Error::Read { path, source, .. }) = Asset::open(&missing) else { panic!("{name}") };
        assert_eq!((path, source.kind()), (missing, ErrorKind::NotFound));
    }
    assert!(matches!(Asset::open(folder.path().join("missing/%d.vox")), Err(Error::Read { .. })));
    assert!(matches!(Asset::open(write(&folder, "a.xyz", "?")), Err(Error::UnsupportedFormat { .. })));

    let reel = folder.path().join("a.reel");
    one_cell().save(&reel).unwrap();
    let mut bytes = fs::read(&reel).unwrap();
    let cut = write(&folder, "cut.reel", &bytes[..bytes.len() - 1]);
    let error = Asset::open(&cut).unwrap_err();
    assert!(matches!(&error, Error::InvalidFile { path, .. } if *path == cut));
    assert_eq!(
        error.to_string(),
        format!("{}: the file is damaged or cut short: its checksum is wrong", cut.display())
    );

    // This is the high byte of the format's version.
    bytes[5] = 1;
    assert!(matches!(Asset::open(write(&folder, "later.reel", bytes)), Err(Error::UnsupportedFormat { .. })));
    assert!(matches!(one_cell().save(reel.join("inside a file.reel")), Err(Error::Write { .. })));
    assert!(matches!(one_cell().save(folder.path()), Err(Error::Write { .. })));
}

#[test]
fn assets_and_errors_can_go_to_other_threads() {
    let asset = one_cell();
    let error = std::thread::spawn(move || asset.cells(1).err()).join().unwrap().unwrap();
    let error: Box<dyn std::error::Error + Send + Sync> = error.into();
    assert_eq!(error.to_string(), "there is no frame 1; the asset has 1, counted from 0");
}

/// `SigCgt` is the set of signals that have handlers.
#[cfg(target_os = "linux")]
#[test]
fn saving_leaves_the_callers_signals_alone() {
    const SIGINT_AND_SIGTERM: u64 = 1 << 1 | 1 << 14;
    one_cell().save(TempDir::new().unwrap().path().join("a.reel")).unwrap();
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
    assert_eq!(u64::from_str_radix(caught.trim(), 16).unwrap() & SIGINT_AND_SIGTERM, 0);
}

#[cfg(feature = "render")]
mod rendering {
    use voxreel::{Demo, Renderer, Settings, View};

    use super::*;

    fn albedo(width: u32, height: u32) -> Settings {
        let mut settings = Settings::new(width, height);
        settings.view = View::Albedo;
        settings
    }

    #[test]
    fn a_turntable_shows_its_asset_and_no_ground_when_transparent() {
        let mut settings = albedo(33, 21);
        settings.transparent = true;
        let picture = Renderer::new(&Demo::turntable(&one_cell()), &settings).unwrap().render(1.0).unwrap();
        assert_eq!((picture.width(), picture.height()), (33, 21));
        let (pixels, _) = picture.pixels().as_chunks::<4>();
        assert_eq!(pixels[10 * 33 + 16], [255, 0, 0, 255]);
        assert!(pixels.iter().all(|&pixel| pixel == [255, 0, 0, 255] || pixel[3] == 0));
        assert_eq!(pixels[20 * 33][3], 0);
    }

    #[test]
    fn a_script_takes_params_and_states_its_format() {
        let folder = TempDir::new().unwrap();
        let script =
            write(&folder, "a.rhai", r#"duration(param("length", 3)); resolution(64, 48); fps(25);"#);
        let demo = Demo::open_with(&script, &[("length", "7")]).unwrap();
        assert_eq!((demo.duration(), demo.resolution(), demo.fps()), (7.0, Some((64, 48)), Some(25.0)));
        assert!(matches!(Demo::open_with(&script, &[("lenght", "7")]), Err(Error::InvalidArgument { .. })));
        assert!(matches!(Demo::open(folder.path().join("b.rhai")), Err(Error::Read { .. })));
        assert!(matches!(Demo::open(write(&folder, "c.vox", "?")), Err(Error::InvalidFile { .. })));
    }

    #[test]
    fn a_script_error_has_its_file_and_position() {
        let folder = TempDir::new().unwrap();
        let part = write(&folder, "part.rhai", "\n  plase(1);");
        let Err(Error::Script { path, position, reason, .. }) =
            Demo::open(write(&folder, "a.rhai", r#"import "part";"#))
        else {
            panic!("the script has no fault")
        };
        assert_eq!((path, position), (part, Some((2, 3))));
        assert!(reason.ends_with(r#"did you mean "place"?"#), "{reason}");
    }

    #[test]
    fn a_renderer_carries_on_after_a_closure_has_failed() {
        let folder = TempDir::new().unwrap();
        let source = r#"
            camera().position([0, 4, 30]).look_at([0, 4, 0]);
            place(generate("ball", 8)).frame(0).position(|t| if t == 2.5 { "here" } else { [t, 0, 0] });"#;
        let demo = Demo::open(write(&folder, "a.rhai", source)).unwrap();
        let mut renderer = Renderer::new(&demo, &albedo(32, 32)).unwrap();
        let first = renderer.render(0.0).unwrap();
        assert!(matches!(renderer.render(2.5), Err(Error::Script { position: Some((3, _)), .. })));
        assert!(matches!(renderer.render(f64::NAN), Err(Error::InvalidArgument { .. })));
        assert_ne!(renderer.render(4.0).unwrap(), first);
        assert_eq!(renderer.render(0.0).unwrap(), first);
    }

    #[test]
    fn a_small_budget_gives_the_same_pixels_or_an_error() {
        let folder = TempDir::new().unwrap();
        let demo = Demo::open(write(&folder, "a.rhai", r#"place(generate("flame", 32));"#)).unwrap();
        let pictures = |gpu_memory| {
            let mut settings = albedo(32, 32);
            settings.gpu_memory = gpu_memory;
            let mut renderer = Renderer::new(&demo, &settings)?;
            (0..8).map(|step| renderer.render(0.5 * f64::from(step))).collect::<Result<Vec<_>, _>>()
        };
        assert_eq!(pictures(Some(16 << 10)).unwrap(), pictures(None).unwrap());
        assert!(
            matches!(pictures(Some(100)), Err(Error::Gpu { reason, .. }) if reason.contains("(100 bytes)"))
        );
    }

    #[test]
    fn the_deepest_script_runs_from_a_thread_with_a_small_stack() {
        let folder = TempDir::new().unwrap();
        let script = write(
            &folder,
            "a.rhai",
            "fn depth(n) { if n == 0 { 0 } else { 1 + depth(n - 1) } } duration(depth(45));",
        );
        let thread = std::thread::Builder::new().stack_size(64 << 10).spawn(|| Demo::open(script));
        assert_eq!(thread.unwrap().join().unwrap().unwrap().duration(), 45.0);
    }

    #[test]
    fn settings_are_checked() {
        let demo = Demo::turntable(&one_cell());
        let with = |set: fn(&mut Settings)| {
            let mut settings = Settings::default();
            set(&mut settings);
            Renderer::new(&demo, &settings)
        };
        assert!(matches!(with(|settings| settings.width = 0), Err(Error::InvalidArgument { .. })));
        assert!(matches!(with(|settings| settings.height = u32::MAX), Err(Error::InvalidArgument { .. })));
        assert!(matches!(with(|settings| settings.samples = Some(0)), Err(Error::InvalidArgument { .. })));
        assert!(matches!(with(|settings| settings.denoise = true), Err(Error::InvalidArgument { .. })));
        assert!(matches!(
            with(|settings| settings.device = Some("no such GPU".into())),
            Err(Error::NoDevice { .. })
        ));
    }

    #[cfg(feature = "cli")]
    #[test]
    fn the_library_and_the_program_write_the_same_files() {
        let folder = TempDir::new().unwrap();
        let program = |arguments: &str| {
            let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_voxreel"));
            assert!(
                command.args(arguments.split(' ')).current_dir(&folder).output().unwrap().status.success()
            );
        };
        let read = |name| fs::read(folder.path().join(name)).unwrap();

        let asset = Asset::open(write(&folder, "mesh.obj", TETRAHEDRON)).unwrap();
        asset.save(folder.path().join("library.reel")).unwrap();
        program("pack mesh.obj -o program.reel");
        assert!(read("library.reel") == read("program.reel"));

        let picture =
            Renderer::new(&Demo::turntable(&asset), &Settings::new(64, 36)).unwrap().render(2.0).unwrap();
        picture.save_png(folder.path().join("library.png")).unwrap();
        program("render program.reel --size 64x36 --at 2 -o program.png");
        assert!(read("library.png") == read("program.png"));
    }
}
