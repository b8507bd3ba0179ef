//! Imports run one way, as `docs/architecture.md` says.

use std::{collections::BTreeSet, fs, path::Path};

/// A module may import only from the lines above its own.
const LAYERS: [&str; 12] = [
    "bitmap choice color constants interrupt noise progress scene",
    "geometry graphic",
    "codec files gpu music",
    "export import rocket",
    "generate",
    "asset",
    "render timeline",
    "demo",
    "script",
    "api window",
    "bench capture player",
    "cli",
];

/// Only these may touch Vulkan.
const GPU_USERS: [&str; 7] = ["gpu", "render", "api", "window", "bench", "player", "cli"];

fn layer(module: &str) -> usize {
    let line = LAYERS.iter().position(|line| line.split(' ').any(|known| known == module));
    line.unwrap_or_else(|| panic!("{module} has no layer"))
}

/// The top-level modules that a file or a folder names, outside its tests.
fn imports(path: &Path) -> BTreeSet<String> {
    if path.file_stem().unwrap() == "tests" {
        return BTreeSet::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| imports(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let mut modules = BTreeSet::new();
    for rest in text.split("mod tests {").next().unwrap().split("crate::").skip(1) {
        let mut depth = 0;
        // Of `{a::{b, c}, d}`, this keeps `a::, d`.
        let group = rest.chars().map_while(|letter| {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            (depth > 0).then_some(if depth == 1 { letter } else { ' ' })
        });
        let paths: String =
            if rest.starts_with('{') { group.skip(1).collect() } else { rest.replace(',', " ") };
        let first_word =
            |path: &str| path.trim().split(|c: char| !c.is_alphabetic()).next().map(String::from);
        modules.extend(paths.split(',').filter_map(first_word).filter(|word| !word.is_empty()));
    }
    modules
}

#[test]
fn imports_run_one_way() {
    assert!(
        imports(Path::new("src/render")).is_superset(&["asset", "gpu", "scene"].map(String::from).into())
    );
    for path in fs::read_dir("src").unwrap().map(|entry| entry.unwrap().path()) {
        let module = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "testing"].contains(&module) {
            continue;
        }
        for other in imports(&path).iter().filter(|other| *other != module) {
            let is_below = layer(other) < layer(module) && (other != "gpu" || GPU_USERS.contains(&module));
            assert!(
                is_below && (other != "scene" || layer(module) > layer("asset")),
                "{module} imports {other}"
            );
        }
    }
}
