//! The names and paths that Windows does not take as they stand.
//!
//! Its ordinary calls read `aux.lwo` as the device `AUX`, and drop a final dot or space. Files from
//! an Amiga or a Mac can have such names. They can still be read through a verbatim path, which
//! starts with `\\?\`. Nothing is written under such a name, since few programs could open it.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
/// These are devices when one digit follows.
const PORTS: [&str; 2] = ["COM", "LPT"];

/// Whether Windows takes a name for a device, as it does whatever the extension.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default();
    let stem = stem.trim_end_matches(' ').to_ascii_uppercase();
    let port = stem.strip_suffix(|c: char| c.is_ascii_digit() || "¹²³".contains(c));
    DEVICES.contains(&stem.as_str()) || port.is_some_and(|port| PORTS.contains(&port))
}

fn is_altered(name: &OsStr) -> bool {
    let name = name.to_string_lossy();
    is_device(&name) || name.ends_with(['.', ' '])
}

/// The nearest name that Windows takes: `aux.lwo` becomes `aux_.lwo`, and `etc.` becomes `etc._`.
fn ordinary_name(name: &OsStr) -> OsString {
    if !is_altered(name) {
        return name.into();
    }

    let mut text = name.to_string_lossy().into_owned();
    if is_device(&text) {
        text.insert(text.find('.').unwrap_or(text.len()), '_');
    }
    if text.ends_with(['.', ' ']) {
        text.push('_');
    }
    text.into()
}

/// A relative path whose names can all be created on this system.
pub fn writable_path(relative: &Path) -> PathBuf {
    if cfg!(windows) {
        let rename = |part| match part {
            Component::Normal(name) => ordinary_name(name),
            other => other.as_os_str().into(),
        };
        relative.components().map(rename).collect()
    } else {
        relative.into()
    }
}

/// On Windows, parts a path before the first name that the system would alter.
fn split_at_altered(path: &Path) -> Option<(PathBuf, PathBuf)> {
    if !cfg!(windows) {
        return None;
    }
    let is_altered = |part| matches!(part, Component::Normal(name) if is_altered(name));
    let first = path.components().position(is_altered)?;

    let mut start: PathBuf = path.components().take(first).collect();
    if first == 0 {
        start.push(".");
    }
    Some((start, path.components().skip(first).collect()))
}

/// The path by which the system reaches the file that `path` spells, and never a device.
pub fn literal_path(path: &Path) -> Cow<'_, Path> {
    // Canonical paths are verbatim on Windows.
    let verbatim = split_at_altered(path)
        .and_then(|(start, rest)| Some(canonical_path(&start).ok()?.join(rest)));
    verbatim.map_or(path.into(), Cow::Owned)
}

/// Like [`fs::canonicalize`], which fails on some of Windows' virtual drives, and under Wine for a
/// long path. There the end of the path is kept as it is written.
pub fn canonical_path(path: &Path) -> io::Result<PathBuf> {
    let real = fs::canonicalize(path);
    if !cfg!(windows) || real.is_ok() || !path.exists() {
        return real;
    }

    let whole = std::path::absolute(path)?;
    match (whole.parent(), whole.file_name()) {
        (Some(folder), Some(name)) => Ok(canonical_path(folder)?.join(name)),
        _ => Ok(whole),
    }
}

/// Like [`std::path::absolute`], which on Windows would turn `Objects\aux.lwo` into `\\.\aux`.
pub fn absolute_path(path: &Path) -> io::Result<PathBuf> {
    match split_at_altered(path) {
        Some((start, rest)) => Ok(std::path::absolute(start)?.join(rest)),
        None => std::path::absolute(path),
    }
}

/// Whether a path is the root of a drive or of a share, such as `D:\` or `\\server\work\`.
pub fn is_volume_root(path: &Path) -> bool {
    path.parent().is_none() && matches!(path.components().next(), Some(Component::Prefix(_)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_that_windows_refuses_are_changed() {
        let cases = [
            ("aux.lwo", "aux_.lwo"),
            ("Con", "Con_"),
            ("nul .hull.lwo", "nul _.hull.lwo"),
            ("COM1.lws", "COM1_.lws"),
            ("lpt².lwo", "lpt²_.lwo"),
            ("etc.", "etc._"),
            ("console.lwo", "console.lwo"),
            ("com10.lwo", "com10.lwo"),
            ("ship.aux", "ship.aux"),
        ];
        for (name, expected) in cases {
            assert_eq!(ordinary_name(name.as_ref()), expected);
        }
    }
}
