//! The core's modules use each other in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: &str =
    "term text semantics relations events axioms state graph equivalence logic game decide evidence export";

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

    // The files of `state` are all those of one type, the machine.
    let is_checked = |file: &String| layer(file) > layer("crate::state") && !file.starts_with("crate::export");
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
