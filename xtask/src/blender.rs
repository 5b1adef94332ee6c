//! The Blender extension: its Python files, its manifest and the command, in one zip.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::packing::{self, LICENSES, copy_into, files_below};
use crate::program::{self, Program};
use crate::root;

const MANIFEST: &str = "blender_manifest.toml";

pub fn run(arguments: &program::Arguments) -> Result<()> {
    let archive = pack(&program::build(arguments)?)?;
    println!("{}", archive.display());
    Ok(())
}

/// Packs the extension around `program`, and returns the archive's path.
pub fn pack(program: &Program) -> Result<PathBuf> {
    let source = root().join("crates/rightwave-blender/rightwave_blender");
    let staging = tempfile::tempdir()?;
    let folder = staging.path();

    for file in files_below(&source)? {
        if file.extension().is_some_and(|extension| extension == "py") {
            copy_into(folder, &source.join(file))?;
        }
    }
    for file in LICENSES {
        copy_into(folder, &root().join(file))?;
    }
    copy_into(&folder.join("bin"), &program.path)?;

    let version = env!("CARGO_PKG_VERSION");
    let platform = platform(program)?;
    let manifest = fs::read_to_string(source.join(MANIFEST))?
        .replace("{version}", version)
        .replace("{platform}", &platform);
    fs::write(folder.join(MANIFEST), manifest)?;

    packing::zip(folder, &format!("rightwave-blender-{version}-{platform}"))
}

/// Blender's name for the platform. It refuses to install an extension made for another.
fn platform(program: &Program) -> Result<String> {
    let arch = match program.arch.as_str() {
        "x86_64" => "x64",
        "aarch64" => "arm64",
        other => bail!("Blender does not run on {other}"),
    };
    Ok(format!("{}-{arch}", program.os))
}
