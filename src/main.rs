//! The `voxreel` command.

fn main() -> std::process::ExitCode {
    voxreel::run()
}
