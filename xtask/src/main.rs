//! Rightwave's chores. Run them as `cargo xtask TASK`.

mod bench;
mod blender;
mod corpus;
mod dist;
mod licenses;
mod packing;
mod program;
mod sources;
mod web;
mod wheel;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
enum Task {
    /// Write samples/ and the README's picture
    Samples,
    /// Convert every file under a folder, validate the results, and print totals by diagnostic code
    Corpus {
        /// The folder
        folder: PathBuf,
    },
    /// Check that a folder gives the same GLBs from disk, from memory and from each kind of archive
    Sources {
        /// The folder
        folder: PathBuf,
    },
    /// Time the release binary against assimp and against plain reading and writing
    Bench(bench::Arguments),
    /// Build the command's release archive, and the Blender extension for the same platform
    Dist(program::Arguments),
    /// Build the Blender extension
    Blender(program::Arguments),
    /// Build the Python package
    Wheel(wheel::Arguments),
    /// Build the web page into target/dist/web
    Web,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Samples => samples(),
        Task::Corpus { folder } => corpus::run(&folder),
        Task::Sources { folder } => sources::run(&folder),
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Dist(arguments) => dist::run(&arguments),
        Task::Blender(arguments) => blender::run(&arguments),
        Task::Wheel(arguments) => wheel::run(&arguments),
        Task::Web => web::run(),
    }
}

fn samples() -> Result<()> {
    let folder = root().join("samples");
    write_files(&folder, rightwave_tests::samples::files())?;
    rightwave::convert(
        folder.join("lighthouse/Scenes/lighthouse.lws"),
        root().join("docs/lighthouse.png"),
        &Default::default(),
    )?;
    Ok(())
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("xtask lies in the workspace")
}

fn target_folder() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from)
}

fn write_files(folder: &Path, files: Vec<(impl AsRef<Path>, Vec<u8>)>) -> Result<()> {
    for (name, bytes) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// Runs a command that must succeed.
fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot run {:?}; is it installed?", command.get_program()))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

fn release_binary() -> Result<PathBuf> {
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked", "--package", "rightwave"])
        .current_dir(root()))?;
    Ok(target_folder()
        .join("release")
        .join(format!("rightwave{}", std::env::consts::EXE_SUFFIX)))
}
