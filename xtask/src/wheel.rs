//! The Python package, built by pip in the same way as when it installs the package's folder.

use std::process::Command;

use anyhow::Result;

use crate::packing::{copy_into, dist_folder, files_below};
use crate::root;

#[derive(clap::Args)]
pub struct Arguments {
    /// Cargo's profile; dev builds much sooner
    #[arg(long, value_name = "NAME", default_value = "release")]
    profile: String,
    /// A Python that has pip. The wheel suits every CPython from 3.10 on
    #[arg(long, value_name = "PROGRAM", default_value = if cfg!(windows) { "python" } else { "python3" })]
    python: String,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    // Under pip, maturin tags a Linux wheel for this machine alone unless it is told otherwise.
    let mut maturin = format!("--locked --profile {}", arguments.profile);
    if cfg!(target_os = "linux") {
        maturin += " --compatibility pypi";
    }

    let staging = tempfile::tempdir()?;
    crate::run(
        Command::new(&arguments.python)
            .args(["-m", "pip", "wheel", "--no-deps", "--wheel-dir"])
            .arg(staging.path())
            .arg(root().join("crates/rightwave-python"))
            .env("MATURIN_PEP517_ARGS", maturin),
    )?;

    let dist = dist_folder()?;
    for wheel in files_below(staging.path())? {
        copy_into(&dist, &staging.path().join(&wheel))?;
        println!("{}", dist.join(wheel).display());
    }
    Ok(())
}
