//! Keeps outputs from overwriting the files that they are made from.

use std::fs;
use std::path::{Path, PathBuf};

use rightwave_load::{Disk, FileTree};
use rightwave_parse::{Foreign, Kind, sniff};

/// The file on disk that holds `path`: its archive if it leads through one, and else itself.
pub fn file_on_disk(path: &Path) -> &Path {
    let existing = path.ancestors().find(|place| place.exists());
    existing.filter(|place| place.is_file()).unwrap_or(path)
}

/// Whether writing `target` would overwrite a LightWave file, an archive or one of `sources`.
pub fn would_destroy<'a>(target: &Path, mut sources: impl Iterator<Item = &'a PathBuf>) -> bool {
    let Some(real) = Disk.real_path(target).ok().filter(|real| real.is_file()) else {
        return false;
    };

    let kind = Disk.head(&real).map(|head| sniff(&head));
    if let Ok(Kind::Object | Kind::Scene | Kind::Foreign(Foreign::Archive(_))) = kind {
        return true;
    }

    // Comparing lengths first saves most of the work of following each source's links.
    let length = |path: &Path| fs::metadata(path).map(|metadata| metadata.len()).ok();
    let own_length = length(&real);
    sources.any(|source| {
        length(source) == own_length && Disk.real_path(source).is_ok_and(|source| source == real)
    })
}
