//! The layout of `src`, as `docs/architecture.md` gives it.

use std::path::{Path, PathBuf};

use crate::common::in_repository;

/// The folders, in the order of the page's table.
fn layers() -> Vec<String> {
    let page = std::fs::read_to_string(in_repository("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `src/"));
    rows.map(|row| row.split('`').next().unwrap().to_string()).collect()
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// Each file's code, without comments and tests.
fn sources(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut found = Vec::new();
    for path in entries(folder) {
        let name = path.file_name().unwrap().to_string_lossy();
        if path.is_dir() {
            found.extend(sources(&path));
        } else if name.ends_with(".rs") && !name.ends_with("tests.rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code = Vec::from_iter(lines.filter(|line| !line.trim_start().starts_with("//")));
            found.push((path, code.join("\n")));
        }
    }
    found
}

#[test]
fn every_folder_is_listed_and_imports_only_those_above_it() {
    let layers = layers();
    for path in entries(&in_repository("src")) {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        assert!(layers.contains(&name) || name == "lib.rs" || name == "main.rs", "src/{name}");
    }
    for (depth, layer) in layers.iter().enumerate() {
        // The front ends may also use the public names of `lib.rs`, none of which is theirs.
        let is_front_end = ["binding", "unstable", "cli"].contains(&layer.as_str());
        for (path, code) in sources(&in_repository("src").join(layer)) {
            assert!(layer == "cli" || !code.contains("env::args"), "{}", path.display());
            for rest in code.split("crate::").skip(1) {
                let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
                let imported = layers.iter().position(|other| other == name);
                let is_allowed = imported.map_or(is_front_end, |other| other <= depth);
                assert!(is_allowed, "{} imports crate::{name}", path.display());
            }
        }
    }
}
