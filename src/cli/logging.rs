//! Prints the library's warnings and notes on stderr.

use std::io::{self, Write};

use log::{Level, LevelFilter, Log, Metadata, Record};

struct Stderr;

/// A program that calls `run` and has a logger of its own keeps that one.
pub fn install() {
    if log::set_logger(&Stderr).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

impl Log for Stderr {
    /// Other crates' messages are for their developers, not for voxreel's users.
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().split("::").next() == Some(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let label = if record.level() <= Level::Warn { "warning" } else { "note" };
            writeln!(io::stderr(), "{label}: {}", record.args()).ok();
        }
    }

    fn flush(&self) {}
}
