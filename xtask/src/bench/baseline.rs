//! Builds the first release from this repository's history, to be timed beside today's code.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::{root, run, target_folder};

/// Release 0.1.0.
const COMMIT: &str = "f691c09";

/// Its binary, or `None` in a copy of the project that lacks the history.
pub fn binary() -> Result<Option<PathBuf>> {
    let folder = target_folder().join(format!("baseline-{COMMIT}"));
    let name = format!("rightwave{}", std::env::consts::EXE_SUFFIX);
    let binary = folder.join("target/release").join(name);
    if binary.is_file() {
        return Ok(Some(binary));
    }

    fs::create_dir_all(&folder)?;
    let archive = folder.join("source.tar");
    let mut export = Command::new("git");
    export.args(["archive", COMMIT, "--output"]).arg(&archive);
    if let Err(error) = run(export.current_dir(root())) {
        eprintln!("0.1.0 is left out, since its commit cannot be had: {error}");
        return Ok(None);
    }

    let mut unpack = Command::new("tar");
    run(unpack.args(["-xf", "source.tar"]).current_dir(&folder))?;
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked", "--package", "rightwave"])
        .args(["--target-dir", "target"])
        .current_dir(&folder))?;
    Ok(Some(binary))
}
