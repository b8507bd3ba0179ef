//! Arguments and printing.

mod bench;
mod check;
mod compare;
mod devices;
mod filming;
mod generate;
mod info;
mod join;
mod pack;
mod play;
mod render;
mod rendering;
mod saving;
mod shaders;
mod unpack;
mod values;

use std::{
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
};

use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, Parser, Subcommand, error::ErrorKind};

use crate::{gpu, script::STACK_BYTES};

#[derive(Parser)]
#[command(version, about, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    play: play::Play,
}

#[derive(Subcommand)]
enum Command {
    /// Play in a window; this is what happens when no command is named
    Play(play::Play),
    /// Render video or pictures, with no display
    Render(render::Render),
    /// Join a rendered PNG sequence and the demo's music into a video
    Join(join::Join),
    /// Find a script's errors, with no GPU
    Check(check::Check),
    /// Time a fixed list of frames
    Bench(bench::Bench),
    /// Compress voxels or a mesh into a .reel file
    Pack(pack::Pack),
    /// Decompress an asset
    Unpack(unpack::Unpack),
    /// Show an asset's sizes and statistics
    Info(info::Info),
    /// Compare the memory, nodes and colour quality of each layout
    Compare(compare::Compare),
    /// Write a procedural asset
    Generate(generate::Generate),
    /// List the Vulkan devices, best first
    Devices,
    /// Show what the driver's compiler makes of a demo's shaders: registers, spills and so on
    Shaders(shaders::Shaders),
}

/// Runs the command line of this process. The status is 0 when done, 1 on failure and 2 on wrong usage.
pub fn run() -> ExitCode {
    let cli = Cli::parse();
    // Scripts' closures run on the pool too. This only fails if the caller has a pool already.
    rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global().ok();
    match execute(cli.command.unwrap_or(Command::Play(cli.play))) {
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
        Command::Devices => devices::run(),
        Command::Join(join) => join.run(),
        Command::Check(check) => check.run(),
        Command::Shaders(shaders) => shaders.run(),
    }?;
    // By now the device is gone, so what it leaked has been reported too.
    let messages = gpu::validation_messages();
    ensure!(messages == 0, "the validation layer reported {messages} problems");
    Ok(())
}

/// A mistake in the arguments that clap cannot see by itself.
fn misuse(message: impl Display) -> anyhow::Error {
    Cli::command().error(ErrorKind::ValueValidation, message).into()
}

/// `println!` would panic on a closed pipe.
fn print(text: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{text}").context("cannot write to stdout")
}

/// Lines up labels and their values.
fn print_fields(fields: &[(&str, String)]) -> Result<()> {
    let width = fields.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    fields.iter().try_for_each(|(label, value)| print(format_args!("{label:width$}  {value}")))
}
