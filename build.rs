//! Compiles `shaders/*.comp` to SPIR-V, and turns `shaders/constants.glsl` into Rust.

use std::{env, error::Error, fmt::Write, fs, path::Path, process::ExitCode};

use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SHADERS: &str = "shaders";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed={SHADERS}");
    enable_corpus_tests();
    let Err(error) = build() else { return ExitCode::SUCCESS };
    for line in error.to_string().lines() {
        println!("cargo::error={line}");
    }
    ExitCode::FAILURE
}

/// Sets `cfg(corpus)` when `VOXREEL_CORPUS` is set. Without it, the tests that read the corpus are ignored.
fn enable_corpus_tests() {
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    println!("cargo::rerun-if-env-changed=VOXREEL_CORPUS");
    if env::var_os("VOXREEL_CORPUS").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
}

fn build() -> Result<()> {
    let out = env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?;
    let out = Path::new(&out);
    fs::write(out.join("constants.rs"), constants_in_rust()?)?;

    let compiler = Compiler::new()?;
    let options = options()?;
    for entry in fs::read_dir(SHADERS)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".comp")) {
            let source = fs::read_to_string(&path)?;
            let file = format!("{SHADERS}/{name}.comp");
            let spirv =
                compiler.compile_into_spirv(&source, ShaderKind::Compute, &file, "main", Some(&options))?;
            fs::write(out.join(format!("{name}.spv")), spirv.as_binary_u8())?;
        }
    }
    Ok(())
}

/// Optimising is left to the driver, which knows the specialisation constants.
fn options() -> Result<CompileOptions<'static>> {
    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        let resolved_name = format!("{SHADERS}/{name}");
        let content =
            fs::read_to_string(&resolved_name).map_err(|error| format!("{resolved_name}: {error}"))?;
        Ok(ResolvedInclude { resolved_name, content })
    });
    Ok(options)
}

fn constants_in_rust() -> Result<String> {
    let mut rust = String::new();
    for line in fs::read_to_string(format!("{SHADERS}/constants.glsl"))?.lines() {
        if let Some((name, value)) = line.strip_prefix("const uint ").and_then(|rest| rest.split_once(" = "))
        {
            writeln!(rust, "pub const {name}: u32 = {value}")?;
        }
    }
    Ok(rust)
}
