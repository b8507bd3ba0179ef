//! Loads a script or a model, and renders four moments of it as PNG files.
//!
//! `cargo run --release --example frames -- scripts/ring.rhai target/frames`

use std::{env, path::PathBuf};

use voxreel::{Demo, Renderer, Settings};

const MOMENTS: u32 = 4;

fn main() -> anyhow::Result<()> {
    let [input, folder] = &env::args_os().skip(1).map(PathBuf::from).collect::<Vec<_>>()[..] else {
        anyhow::bail!("usage: frames SCRIPT_OR_MODEL FOLDER");
    };
    let demo = Demo::open(input)?;
    let (width, height) = demo.resolution().unwrap_or((640, 360));
    let mut renderer = Renderer::new(&demo, &Settings::new(width, height))?;

    for moment in 0..MOMENTS {
        let seconds = demo.duration() * f64::from(moment) / f64::from(MOMENTS);
        let path = folder.join(format!("{moment}.png"));
        renderer.render(seconds)?.save_png(&path)?;
        println!("{}: {seconds} s", path.display());
    }
    Ok(())
}
