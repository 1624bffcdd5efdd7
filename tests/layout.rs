//! The shape of the source, as docs/methods/architecture.md describes it.

use std::path::{Path, PathBuf};

/// Each may import only those before it.
#[rustfmt::skip]
const FOLDERS: [&str; 22] = [
    "limits", "sync", "error", "arith", "words", "settings", "read", "model", "engine", "rate", "language", "prove",
    "search", "request", "api", "output", "commands", "papers", "deliver", "library", "cli", "python",
];

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// Each Rust file by its path under src/, with its text.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let name = |path: &Path| path.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
    let rust = files_under(&root).into_iter().filter(|path| path.extension().is_some_and(|ending| ending == "rs"));
    rust.map(|path| (name(&path), std::fs::read_to_string(path).unwrap())).collect()
}

fn first_name(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

#[test]
fn folders_import_one_way() {
    let place = |name: &str| FOLDERS.iter().position(|folder| *folder == name);
    for (name, text) in
        sources().iter().filter(|(name, _)| !name.contains("tests") && name != "lib.rs" && name != "main.rs")
    {
        let own = place(first_name(name)).unwrap_or_else(|| panic!("{name} has no place among the folders"));
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for path in line.split("crate::").skip(1) {
                let listed = path.strip_prefix('{').map_or(vec![path], |list| list.split(", ").collect());
                let is_below = |path: &&str| place(first_name(path)).is_some_and(|other| other <= own);
                assert!(listed.iter().all(is_below), "{name}: {line}");
            }
        }
    }
}

#[test]
fn only_its_folder_and_the_front_name_the_paper() {
    for (name, text) in sources() {
        let may = ["papers/", "cli/", "lib.rs"].iter().any(|start| name.starts_with(start));
        assert!(may || !text.to_lowercase().contains("wright"), "{name}");
    }
}

#[test]
fn no_file_is_over_500_lines() {
    for (name, text) in sources() {
        assert!(text.lines().count() <= 500, "{name}");
    }
}
