//! Imports run one way, as `docs/architecture.md` says.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// A module may import only from the lines above its own.
const LAYERS: [&str; 12] = [
    "bitmap choice color constants errors interrupt noise progress",
    "geometry graphic shader_call sky",
    "codec files gpu music scene",
    "export import rocket user_shader",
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

/// Within each of these, no two modules import each other, directly or through others.
const ACYCLIC_FOLDERS: [&str; 6] = ["api", "gpu", "render", "script", "script/bindings", "script/engine"];

/// A path from the crate's root, such as `["render", "graph", "Image"]`.
type ItemPath = Vec<String>;

fn layer(module: &str) -> usize {
    let line = LAYERS.iter().position(|line| line.split(' ').any(|known| known == module));
    line.unwrap_or_else(|| panic!("{module} has no layer"))
}

/// Expands the use tree at the start of `text`. Of `a::{b, c::d}; ...`, it gives `a::b` and `a::c::d`.
fn expand(text: &mut &str, mut path: ItemPath) -> Vec<ItemPath> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        *text = rest;
        let mut paths = Vec::new();
        while !text.trim_start().starts_with('}') {
            paths.extend(expand(text, path.clone()));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        *text = &text.trim_start()[1..];
        return paths;
    }
    let (word, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap());
    match word {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" => {}
        _ => path.push(word.into()),
    }
    *text = rest.strip_prefix("::").unwrap_or(rest);
    if rest.starts_with("::") { expand(text, path) } else { vec![path] }
}

/// Every item of the crate that a file or a folder names by a path, outside its tests and its comments.
fn imports(path: &Path) -> BTreeSet<ItemPath> {
    if path.file_stem().unwrap() == "tests" {
        return BTreeSet::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| imports(&entry.unwrap().path())).collect();
    }
    if path.extension().unwrap() != "rs" {
        return BTreeSet::new();
    }
    let module = path.strip_prefix("src").unwrap().with_extension("");
    let module: ItemPath =
        module.iter().map(|part| part.to_str().unwrap().into()).filter(|part| part != "mod").collect();
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let starts = ["crate::", "super::"].into_iter().flat_map(|root| code.match_indices(root));
    starts
        // `pub(in crate::x)` imports nothing, and the second half of `super::super::` is not a start.
        .filter(|&(start, _)| !code[..start].ends_with("(in ") && !code[..start].ends_with("::"))
        .flat_map(|(start, _)| expand(&mut &code[start..], module.clone()))
        .collect()
}

/// The modules in a folder under `src`, each with the others there that it imports. An item of the folder's own
/// `mod.rs` counts as an import of `mod`.
fn sibling_imports(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let prefix: ItemPath = folder.split('/').filter(|part| !part.is_empty()).map(String::from).collect();
    let files: BTreeMap<String, _> = fs::read_dir(Path::new("src").join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().into(), path))
        .collect();
    let sibling = |item: ItemPath| {
        let name = item.strip_prefix(&prefix[..])?.first()?;
        Some(if files.contains_key(name) || prefix.is_empty() { name.clone() } else { "mod".into() })
    };
    let others = |(name, path): (&String, &std::path::PathBuf)| {
        (name.clone(), imports(path).into_iter().filter_map(sibling).filter(|other| other != name).collect())
    };
    files.iter().map(others).collect()
}

#[test]
fn imports_run_one_way() {
    let modules = sibling_imports("");
    assert!(["asset", "gpu", "scene"].iter().all(|known| modules["render"].contains(*known)));
    for (module, others) in
        modules.iter().filter(|(name, _)| !["lib", "main", "testing"].contains(&name.as_str()))
    {
        for other in others {
            let is_below =
                layer(other) < layer(module) && (other != "gpu" || GPU_USERS.contains(&module.as_str()));
            assert!(
                is_below && (other != "scene" || layer(module) > layer("asset")),
                "{module} imports {other}"
            );
        }
    }
}

#[test]
fn the_modules_of_a_folder_import_each_other_in_no_circle() {
    assert!(sibling_imports("script")["bindings"].contains("engine"));
    assert!(sibling_imports("render")["passes"].contains("graph"));
    for folder in ACYCLIC_FOLDERS {
        let mut modules = sibling_imports(folder);
        // `mod.rs` declares all the others.
        modules.insert("mod".into(), modules.keys().filter(|name| *name != "mod").cloned().collect());
        // Modules that import none of the rest are taken away, until only circles are left.
        while let Some(leaf) = modules
            .iter()
            .find(|(_, others)| others.iter().all(|other| !modules.contains_key(other)))
            .map(|(name, _)| name.clone())
        {
            modules.remove(&leaf);
        }
        assert!(modules.is_empty(), "there is a circle in {folder}, among {modules:?}");
    }
}

#[test]
fn only_the_command_line_uses_clap() {
    fn users(path: &Path) -> Vec<String> {
        if path.is_dir() {
            return fs::read_dir(path).unwrap().flat_map(|entry| users(&entry.unwrap().path())).collect();
        }
        Vec::from_iter(
            fs::read_to_string(path).unwrap().contains("clap::").then(|| path.display().to_string()),
        )
    }
    let users = users(Path::new("src"));
    assert!(
        !users.is_empty() && users.iter().all(|path| Path::new(path).starts_with("src/cli")),
        "{users:?}"
    );
}
