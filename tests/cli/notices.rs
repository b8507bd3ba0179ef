//! The licence notices cover what is linked, and reach anyone who has only an executable.

use std::process::Command;

use crate::support::TestDir;

const NOTICES: &str = include_str!("../../NOTICES.txt");

/// This checks the host's target, since the other targets' crates may need downloading. `./dev audit` checks them all.
#[test]
fn every_linked_crate_is_in_the_notices() {
    let output = Command::new(env!("CARGO"))
        .args("tree --frozen --edges normal,no-proc-macro --prefix none --color never".split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    assert!(tree.contains("zstd-sys v"), "{tree}");
    for line in tree.lines() {
        let (name, rest) = line.split_once(" v").unwrap();
        let version = rest.split(' ').next().unwrap();
        assert!(
            NOTICES.contains(&format!("\n{name} {version} (")),
            "NOTICES.txt lacks {name} {version}: run ./dev notices"
        );
    }
}

#[test]
fn the_shader_compiler_is_in_the_notices() {
    for library in ["shaderc", "glslang", "SPIRV-Tools", "SPIRV-Headers"] {
        assert!(NOTICES.contains(&format!("\nThe {library} library (")), "{library} is not listed");
        assert!(NOTICES.contains(&format!("\nThe {library} library\n")), "{library} has no licence text");
    }
}

#[test]
fn voxreel_and_its_bundles_print_the_notices() {
    for text in ["SIL OPEN FONT LICENSE", "Copyright 2012 Google Inc.", "For Zstandard software"] {
        assert!(NOTICES.contains(text), "{text}");
    }
    let dir = TestDir::new();
    dir.write("demo.rhai", "ground();").run("bundle demo.rhai -o show");
    let from_bundle = Command::new(dir.path("show")).arg("--licenses").output().unwrap().stdout;
    for printed in [dir.run("--licenses"), from_bundle] {
        assert!(printed.trim_ascii_end() == NOTICES.trim_end().as_bytes());
    }
}
