//! Compiles the shaders, turns their constants into Rust, and fingerprints the encoder of distance fields.

use std::{
    env,
    error::Error,
    fmt::Write,
    fs,
    hash::{DefaultHasher, Hash, Hasher},
    path::{Path, PathBuf},
    process::ExitCode,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SHADERS: &str = "shaders";
/// All the source code that decides the bytes of a baked distance field.
const FIELD_ENCODER: [&str; 4] = ["src/asset", "src/codec", "src/geometry", "src/import/distance"];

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
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("OUT_DIR is not set")?);
    fs::write(out.join("constants.rs"), constants_in_rust()?)?;

    // It is part of the key of the cache of baked fields, so a changed encoder never gets an earlier one's results.
    let mut fingerprint = DefaultHasher::new();
    for folder in FIELD_ENCODER {
        println!("cargo::rerun-if-changed={folder}");
        hash_contents(Path::new(folder), &mut fingerprint)?;
    }
    println!("cargo::rustc-env=FIELD_ENCODER_FINGERPRINT={:016x}", fingerprint.finish());

    #[cfg(feature = "render")]
    compile_shaders(&out)?;
    Ok(())
}

/// Hashes a file, or all the files under a folder in the order of their names.
fn hash_contents(path: &Path, hasher: &mut DefaultHasher) -> Result<()> {
    if !path.is_dir() {
        fs::read(path)?.hash(hasher);
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| hash_contents(entry, hasher))
}

/// Compiles each `shaders/NAME.comp` to `NAME.spv`. Optimising is left to the driver, which knows the specialisation
/// constants.
#[cfg(feature = "render")]
fn compile_shaders(out: &Path) -> Result<()> {
    use shaderc::{CompileOptions, Compiler, EnvVersion, ResolvedInclude, ShaderKind, TargetEnv};

    let mut options = CompileOptions::new()?;
    options.set_target_env(TargetEnv::Vulkan, EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        let resolved_name = format!("{SHADERS}/{name}");
        let content =
            fs::read_to_string(&resolved_name).map_err(|error| format!("{resolved_name}: {error}"))?;
        Ok(ResolvedInclude { resolved_name, content })
    });

    let compiler = Compiler::new()?;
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

/// Turns each `const uint` of `constants.glsl` into a Rust constant, so that both sides share one definition.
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
