//! Expands `*` and `?` in inputs, which Windows' shells leave to the program.
//!
//! Neither character can be part of a name there, so a quoted pattern expands too. Brackets can, and
//! are taken as they stand.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use rightwave_load::{Disk, EntryKind, FileTree, fold};
use wildmatch::WildMatch;

/// The paths that `pattern` matches, in order. If there are none, the pattern itself is returned,
/// and fails later as any missing file does.
pub fn expand(pattern: &Path) -> Vec<PathBuf> {
    if !pattern.components().any(has_wildcard) {
        return vec![pattern.into()];
    }

    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        paths = if has_wildcard(part) {
            let found = paths.iter().map(|path| matches_in(path, part.as_os_str()));
            found.flatten().collect()
        } else {
            paths.iter().map(|path| path.join(part)).collect()
        };
    }

    paths.retain(|path| matches!(Disk.kind(path), Some(EntryKind::File | EntryKind::Folder)));
    paths.sort();
    if paths.is_empty() {
        paths.push(pattern.into());
    }
    paths
}

/// The question mark of a verbatim path's `\\?\` is no wildcard, since it is in no name.
fn has_wildcard(part: Component) -> bool {
    matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']))
}

fn matches_in(folder: &Path, pattern: &OsStr) -> Vec<PathBuf> {
    // By DOS's custom, `*.*` also matches the names without a dot, which most Amiga files have.
    let pattern = if pattern == "*.*" {
        WildMatch::new("*")
    } else {
        WildMatch::new(&fold(pattern))
    };

    let entries = Disk.list(&folder.join(".")).unwrap_or_default();
    let names = entries.into_iter().map(|entry| entry.name);
    let matching = names.filter(|name| pattern.matches(&fold(name)));
    matching.map(|name| folder.join(name)).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn wildcards_match_as_in_cmd() {
        let root = tempfile::tempdir().unwrap();
        let at = |path: &str| root.path().join(path);
        for file in ["a/SHIP.LWO", "a/ship[1].lwo", "a/Hull", "b/ship1.lwo"] {
            fs::create_dir_all(at(file).parent().unwrap()).unwrap();
            fs::write(at(file), "").unwrap();
        }

        let cases: [(&str, &[&str]); 6] = [
            ("a/*.lwo", &["a/SHIP.LWO", "a/ship[1].lwo"]),
            ("a/*.*", &["a/Hull", "a/SHIP.LWO", "a/ship[1].lwo"]),
            ("?/ship?.lwo", &["b/ship1.lwo"]),
            ("*/ship[1].*", &["a/ship[1].lwo"]),
            ("*/Hull", &["a/Hull"]),
            ("a/*.lws", &["a/*.lws"]),
        ];
        for (pattern, expected) in cases {
            let expected: Vec<_> = expected.iter().map(|path| at(path)).collect();
            assert_eq!(expand(&at(pattern)), expected, "{pattern}");
        }
    }
}
