//! The command line: its arguments and its printing, with a file for each command. clap is used nowhere else.

mod bench;
mod bundle;
mod check;
mod compare;
mod devices;
mod generate;
mod info;
mod join;
mod load_flags;
mod logging;
mod new;
mod pack;
mod play;
mod render;
mod render_flags;
mod saving;
mod shaders;
mod unpack;
mod values;
mod video_flags;

use std::{
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, Parser, Subcommand, error::ErrorKind};

use crate::{gpu, interrupt, progress, script::STACK_BYTES};

#[derive(Parser)]
#[command(version, about, args_conflicts_with_subcommands = true, after_help = examples(&["", "model.vox", "new my-demo", "render my-demo/demo.rhai -o talk.mp4"]))]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: play::Play,
    /// Print the licences of voxreel and of the software and fonts in it
    #[arg(long, exclusive = true)]
    licenses: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Play in a window; this is what happens when no command is named
    #[command(after_help = examples(&["play demo.rhai --loop", "play talk.rhai --fullscreen", "play model.vox --quality draft"]))]
    Play(play::Play),
    /// Render video or pictures, with no display
    #[command(after_help = examples(&["render demo.rhai -o talk.mp4", "render demo.rhai --at 12 --quality film --size 4k -o still.png", "render demo.rhai --sheet 24 -o sheet.png"]))]
    Render(render::Render),
    /// Join a rendered PNG sequence and the demo's music into a video
    #[command(after_help = examples(&["join frames/%05d.png demo.rhai -o talk.mp4"]))]
    Join(join::Join),
    /// Find a script's errors, with no GPU
    #[command(after_help = examples(&["check demo.rhai --set speed=2"]))]
    Check(check::Check),
    /// Time a fixed list of frames
    #[command(after_help = examples(&["bench --html report.html", "bench demo.rhai --json now.json --baseline before.json"]))]
    Bench(bench::Bench),
    /// Compress voxels, a mesh, point clouds, volumes or OpenVDB into a .reel file
    #[command(after_help = examples(&["pack Fox.glb --animation Run --resolution 512 -o fox.reel", "pack dragon.obj --as sdf --resolution 513 -o dragon.reel", "pack atlas.nii.gz -o atlas.reel", "pack smoke_%04d.vdb --fps 24 -o smoke.reel", "pack bottle.obj --as mesh -o bottle.reel"]))]
    Pack(pack::Pack),
    /// Decompress an asset
    #[command(after_help = examples(&["unpack fox.reel --frame 3 -o fox.csv", "unpack terrain.reel --layer 9 -o magma.ply"]))]
    Unpack(unpack::Unpack),
    /// Show an asset's sizes and statistics
    #[command(after_help = examples(&["info fox.reel --json"]))]
    Info(info::Info),
    /// Compare the memory and the quality of the ways to store an asset
    #[command(after_help = examples(&["compare deer.vox", "compare bottle.obj --as mesh"]))]
    Compare(compare::Compare),
    /// Write a procedural asset
    #[command(after_help = examples(&["generate terrain -o terrain.reel", "generate bulb --resolution 256 -o bulb.vox"]))]
    Generate(generate::Generate),
    /// Start a demo in a folder
    #[command(after_help = examples(&["new my-demo"]))]
    New(new::New),
    /// Make one executable of a script and all that it loads
    #[command(after_help = examples(&["bundle my-demo/demo.rhai -o my-demo.exe"]))]
    Bundle(bundle::Bundle),
    /// Print the completions for a shell
    #[command(after_help = examples(&["completions bash > ~/.local/share/bash-completion/completions/voxreel"]))]
    Completions { shell: clap_complete::Shell },
    /// List the Vulkan devices, best first
    Devices,
    /// Show what the driver's compiler makes of a demo's shaders: registers, spills and so on
    Shaders(shaders::Shaders),
}

/// Runs the command line of this process. The status is 0 when done, 1 on failure and 2 on wrong usage.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    logging::install();
    progress::show();
    interrupt::handle_signals();
    // Scripts' closures run on rayon's threads too, and need the large stack. This only fails if the caller has
    // set the global pool up already.
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global().ok();
    let outcome = if cli.licenses {
        print(include_str!("../../NOTICES.txt").trim_end())
    } else {
        execute(cli.command.unwrap_or(Command::Play(cli.play)))
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let usage = error.downcast_ref::<clap::Error>();
            let advice = gpu::advice(&error).map_or(String::new(), |advice| format!("\n{advice}"));
            // There is nowhere left to report a failure to write this.
            usage.map_or_else(|| writeln!(io::stderr(), "error: {error:#}{advice}"), clap::Error::print).ok();
            ExitCode::from(if usage.is_some() { 2 } else { 1 })
        }
    }
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Play(play) => play.run(),
        Command::Render(render) => render.run(),
        Command::Bench(bench) => bench.run(),
        Command::Unpack(unpack) => unpack.run(),
        Command::Info(info) => info.run(),
        Command::Pack(pack) => pack.run(),
        Command::Compare(compare) => compare.run(),
        Command::Generate(generate) => generate.run(),
        Command::New(new) => new.run(),
        Command::Bundle(bundle) => bundle.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "voxreel", &mut script);
            print(String::from_utf8_lossy(&script))
        }
        Command::Devices => devices::run(),
        Command::Join(join) => join.run(),
        Command::Check(check) => check.run(),
        Command::Shaders(shaders) => shaders.run(),
    }?;
    // The device has been destroyed by now, so the count includes any objects that it leaked.
    let messages = gpu::validation_messages();
    ensure!(messages == 0, "the validation layer reported {messages} problems");
    Ok(())
}

fn examples(lines: &[&str]) -> String {
    lines.iter().fold("Examples:".into(), |text, line| format!("{text}\n  voxreel {line}").trim_end().into())
}

/// An error for a mistake in the arguments that clap cannot see by itself. It exits with status 2, as clap's do.
fn misuse(message: impl Display) -> anyhow::Error {
    Cli::command().error(ErrorKind::ValueValidation, message).into()
}

/// Prints a line on stdout. `println!` would panic on a closed pipe.
fn print(text: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{text}").context("cannot write to stdout")
}

/// Lines up labels and their values.
fn print_fields(fields: &[(&str, String)]) -> Result<()> {
    let width = fields.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    fields.iter().try_for_each(|(label, value)| print(format_args!("{label:width$}  {value}")))
}
