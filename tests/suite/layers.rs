//! The core's modules use each other in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: &str = "demand term text semantics relations state events axioms graph equivalence logic game decide evidence design export";

/// For each file under a folder, by its module path, the paths that it imports.
fn imports(folder: &Path, module: &str, found: &mut BTreeMap<String, Vec<String>>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let own = if name == "mod" { module.to_owned() } else { format!("{module}::{name}") };
        if path.is_dir() {
            imports(&path, &own, found);
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let parent = own.rsplit_once("::").unwrap().0;
        let absolute = |used: &str| used.replacen("super", parent, 1).replacen("self::", &format!("{own}::"), 1);
        let used = text.lines().filter_map(|line| line.strip_prefix("use ")).map(absolute);
        found.insert(own.clone(), used.filter(|used| used.starts_with("crate::")).collect());
    }
}

#[test]
fn imports_follow_the_layers_and_make_no_circle_in_the_deciding_code() {
    let mut files = BTreeMap::new();
    imports(&Path::new(env!("CARGO_MANIFEST_DIR")).join("ccsk-core/src"), "crate", &mut files);
    let layer = |path: &str| LAYERS.split(' ').position(|layer| path.split("::").nth(1) == Some(layer));
    for (file, used) in &files {
        let later = used.iter().find(|used| layer(file).is_some() && layer(used) > layer(file));
        assert_eq!(later, None, "in {file}");
    }

    // The files of `state` are all those of one type, the store, and those of `design` and `export` are much the same.
    let is_checked = |file: &String| layer(file) > layer("crate::axioms") && layer(file) < layer("crate::design");
    let file_of = |used: &String| files.keys().rfind(|file| used.starts_with(&format!("{file}::")));
    let mut waiting: BTreeSet<&String> = files.keys().filter(|file| is_checked(file)).collect();
    assert!(waiting.len() > 60);
    while let Some(&free) =
        waiting.iter().find(|file| files[**file].iter().filter_map(file_of).all(|used| !waiting.contains(used)))
    {
        waiting.remove(free);
    }
    assert_eq!(waiting, BTreeSet::new());
}

/// The files under a folder, each with its text.
fn sources(folder: &Path) -> Vec<(std::path::PathBuf, String)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(sources(&path));
        } else if !path.to_str().unwrap().ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]").next().unwrap().lines().filter(|line| !line.trim().starts_with("//"));
            found.push((path, Vec::from_iter(code).join("\n")));
        }
    }
    found
}

/// A later module may add a method to `Process`, and calling that needs no import.
#[test]
fn no_module_calls_a_method_that_only_a_later_one_defines() {
    let core = Path::new(env!("CARGO_MANIFEST_DIR")).join("ccsk-core");
    let layer = |path: &Path| LAYERS.split(' ').position(|layer| path.starts_with(core.join("src").join(layer)));
    let files = [sources(&core.join("src")), sources(&core.join("syntax/src"))].concat();
    let name_at_start =
        |text: &str| text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap().to_owned();
    let mut first_layers: BTreeMap<String, Option<usize>> = BTreeMap::new();
    for (path, code) in &files {
        for name in code.split("fn ").skip(1).map(name_at_start) {
            let first = first_layers.entry(name).or_insert(layer(path));
            *first = layer(path).min(*first);
        }
    }
    // Names of one word are too often those of the standard library.
    first_layers.retain(|name, _| name.contains('_') && !["is_empty", "to_owned"].contains(&name.as_str()));
    assert!(first_layers["state_graph"] > first_layers["forward_transitions"]);
    let mut calls = BTreeSet::new();
    for (path, code) in files.iter().filter(|(path, _)| layer(path).is_some()) {
        for call in code.split('.').skip(1) {
            let name = name_at_start(call);
            if call[name.len()..].starts_with('(') && first_layers.get(&name).is_some_and(|first| *first > layer(path))
            {
                calls.insert((path, name));
            }
        }
    }
    assert_eq!(calls, BTreeSet::new());
}
