//! Builds the `rightwave` command, for this machine or for another.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{root, run, target_folder};

/// Debian's `rustc-web` and `cargo-web` can compile the standard library for any target.
const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";

const WINDOWS: &str = "x86_64-pc-windows-gnu";
/// The linker for that target, which also compiles the allocator.
const MINGW: &str = "x86_64-w64-mingw32-gcc";

/// What to build the command for, and how.
#[derive(clap::Args)]
pub struct Arguments {
    /// The platform, such as x86_64-pc-windows-gnu [default: this machine's]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
    /// Cargo's profile; dev builds much sooner
    #[arg(long, value_name = "NAME", default_value = "release")]
    profile: String,
}

/// A built command.
pub struct Program {
    pub path: PathBuf,
    /// The processor, as Rust names it.
    pub arch: String,
    /// The operating system, as Rust names it.
    pub os: String,
    pub runs_here: bool,
}

pub fn build(arguments: &Arguments) -> Result<Program> {
    let host = ask_rustc("rustc", &["--print", "host-tuple"])?;
    let target = arguments.target.as_deref().unwrap_or(&host);
    let runs_here = target == host;

    let mut folder = target_folder();
    let mut cargo = if runs_here {
        cargo_build(env!("CARGO"))
    } else {
        folder.push(target);
        cross_build(target)?
    };
    // Naming the package keeps the tests' features out of a release. Leaving it out lets a
    // development build use what the tests have compiled.
    if arguments.profile != "dev" || !runs_here {
        cargo.args(["--package", "rightwave"]);
    }
    run(cargo.args(["--profile", &arguments.profile]))?;

    let settings = ask_rustc("rustc", &["--print", "cfg", "--target", target])?;
    let setting = |name: &str| {
        let mut pairs = settings.lines().filter_map(|line| line.split_once('='));
        let (_, value) = pairs.find(|(key, _)| *key == name)?;
        Some(value.trim_matches('"').to_string())
    };
    let arch = setting("target_arch").context("rustc names no processor")?;
    let os = setting("target_os").context("rustc names no operating system")?;

    folder.push(match arguments.profile.as_str() {
        "dev" => "debug",
        profile => profile,
    });
    let name = if os == "windows" {
        "rightwave.exe"
    } else {
        "rightwave"
    };
    Ok(Program {
        path: folder.join(name),
        arch,
        os,
        runs_here,
    })
}

fn cargo_build(cargo: &str) -> Command {
    let mut command = Command::new(cargo);
    command.args(["build", "--locked", "--bin", "rightwave"]);
    command.current_dir(root());
    command
}

/// Uses the target that rustup has installed, or else Debian's compiler.
fn cross_build(target: &str) -> Result<Command> {
    let library = ask_rustc("rustc", &["--print", "target-libdir", "--target", target])?;

    let mut cargo;
    if Path::new(&library).is_dir() {
        cargo = cargo_build(env!("CARGO"));
    } else {
        let sysroot = ask_rustc(DEBIAN_RUSTC, &["--print", "sysroot"]);
        ensure!(
            sysroot.is_ok_and(|sysroot| Path::new(&sysroot).join("lib/rustlib/src/rust").is_dir()),
            "Rust for {target} is not installed; run `rustup target add {target}`, or install \
             Debian's rustc-web, cargo-web and rust-web-src"
        );
        cargo = cargo_build(DEBIAN_CARGO);
        cargo.env("RUSTC", DEBIAN_RUSTC);
        cargo.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std");
        // rustup points this at its own compiler's libraries.
        cargo.env_remove("LD_LIBRARY_PATH");
    }

    if target == WINDOWS && !cfg!(windows) {
        ensure!(
            Command::new(MINGW).arg("--version").output().is_ok(),
            "{MINGW} was not found; install MinGW-w64, which is gcc-mingw-w64-x86-64-win32 on Debian"
        );
    }

    cargo.args(["--target", target]);
    Ok(cargo)
}

fn ask_rustc(rustc: &str, arguments: &[&str]) -> Result<String> {
    let output = Command::new(rustc).args(arguments).output();
    let output = output.with_context(|| format!("cannot run {rustc}"))?;
    ensure!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr).trim()
    );
    Ok(String::from_utf8(output.stdout)?.trim().into())
}
