//! Gathers files in a temporary folder, and packs them into `target/dist`.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::{run, target_folder};

pub const LICENSES: [&str; 2] = ["LICENSE-MIT", "LICENSE-APACHE"];

/// The folder that holds everything built for release. It is made if need be.
pub fn dist_folder() -> Result<PathBuf> {
    let folder = target_folder().join("dist");
    fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// Copies a file into `folder`, under its own name.
pub fn copy_into(folder: &Path, file: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    fs::copy(file, folder.join(file.file_name().unwrap_or_default()))
        .with_context(|| format!("cannot copy {}", file.display()))?;
    Ok(())
}

/// The paths of all files below `folder`, relative to it and in order.
pub fn files_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if entry.file_type()?.is_dir() {
            let inner = files_below(&entry.path())?;
            files.extend(inner.into_iter().map(|file| name.join(file)));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

/// Packs what `folder` holds as `name.zip`, and returns the archive's path.
pub fn zip(folder: &Path, name: &str) -> Result<PathBuf> {
    let archive = dist_folder()?.join(format!("{name}.zip"));
    let mut writer = ZipWriter::new(BufWriter::new(File::create(&archive)?));

    for path in files_below(folder)? {
        let is_program = path.file_stem().is_some_and(|stem| stem == "rightwave");
        let mode = if is_program { 0o755 } else { 0o644 };
        writer.start_file_from_path(&path, SimpleFileOptions::default().unix_permissions(mode))?;
        io::copy(&mut File::open(folder.join(&path))?, &mut writer)?;
    }

    writer.finish()?.into_inner()?;
    Ok(archive)
}

/// Packs the folder `name` within `folder` as `name.tar.gz`, and returns the archive's path.
pub fn tar(folder: &Path, name: &str) -> Result<PathBuf> {
    let archive = dist_folder()?.join(format!("{name}.tar.gz"));
    let mut tar = Command::new("tar");
    run(tar
        .arg("-czf")
        .arg(&archive)
        .arg("-C")
        .arg(folder)
        .arg(name))?;
    Ok(archive)
}
