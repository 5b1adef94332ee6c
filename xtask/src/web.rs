//! Builds the web page: the converter as WebAssembly, its bindings, and then the static files.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::{licenses, root, target_folder};

const PACKAGE: &str = "rightwave-web";
const TARGET: &str = "wasm32-unknown-unknown";
/// The converter gets the stack of a main thread on Linux. WebAssembly's default is 1 MiB.
const STACK_BYTES: usize = 8 << 20;

/// Debian's compiler comes with the source of the standard library, and so can build for any target.
const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_LINKER: &str = "/usr/bin/lld-22";
const DEBIAN_LIBRARY_SOURCE: &str = "/usr/lib/rustlib/src/rust/library";

pub fn run() -> Result<()> {
    let package = root().join("crates/rightwave-web");
    let site = std::path::absolute(target_folder().join("dist/web"))?;
    let npm = || {
        let mut command = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        command.current_dir(&package);
        command
    };

    // Whatever is missing is named before minutes are spent on compiling.
    ensure!(
        npm().arg("--version").output().is_ok(),
        "npm was not found; install Node.js 20.19 or later"
    );
    let module = build_module()?;
    write_bindings(&module, &package.join("page/generated"))?;

    crate::run(npm().args(["ci", "--no-audit", "--no-fund", "--prefer-offline"]))?;
    crate::run(npm().args(["run", "build", "--", "--outDir"]).arg(&site))?;

    // Vite has written the licences of the JavaScript packages.
    let file = site.join("licenses.txt");
    let scripts = fs::read_to_string(&file)?;
    fs::write(file, licenses::of_package(PACKAGE, TARGET)? + &scripts)?;

    println!("{}", site.display());
    Ok(())
}

/// The two compilers must not share a folder, or each would discard the other's work.
fn build_folder() -> Result<PathBuf> {
    Ok(std::path::absolute(target_folder().join("web"))?)
}

fn build_module() -> Result<PathBuf> {
    let folder = build_folder()?;
    crate::run(
        cargo_for_target()?
            .args(["--locked", "--package", PACKAGE])
            .args(["--profile", "web", "--target", TARGET, "--target-dir"])
            .arg(&folder)
            .args(["--", &format!("-Clink-arg=-zstack-size={STACK_BYTES}")])
            .current_dir(root()),
    )?;
    Ok(folder.join(TARGET).join("web/rightwave_web.wasm"))
}

/// Returns a `cargo rustc` that can build WebAssembly: our own if it has the target, or else Debian's.
fn cargo_for_target() -> Result<Command> {
    if has_target() {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.arg("rustc");
        return Ok(cargo);
    }

    let parts = [DEBIAN_CARGO, DEBIAN_LINKER, DEBIAN_LIBRARY_SOURCE];
    ensure!(
        parts.iter().all(|part| Path::new(part).exists()),
        "no compiler for WebAssembly was found; run `rustup target add {TARGET}`, or on Debian \
         `apt-get update && apt-get install rustc-web cargo-web rust-web-src lld-22`"
    );
    let mut cargo = Command::new(DEBIAN_CARGO);
    cargo
        .args(["rustc", "-Zbuild-std=std,panic_abort"])
        .env("RUSTC", DEBIAN_RUSTC)
        .env("RUSTC_BOOTSTRAP", "1")
        .env("PATH", path_with_linker()?)
        // rustup points this at its own compiler's libraries.
        .env_remove("LD_LIBRARY_PATH");
    Ok(cargo)
}

/// The compiler looks for its linker by the name `rust-lld`, which Debian does not provide.
fn path_with_linker() -> Result<OsString> {
    let folder = build_folder()?.join("bin");
    fs::create_dir_all(&folder)?;
    crate::run(
        Command::new("ln")
            .args(["-sf", DEBIAN_LINKER])
            .arg(folder.join("rust-lld")),
    )?;

    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain([folder]);
    Ok(std::env::join_paths(folders)?)
}

fn has_target() -> bool {
    let answer = Command::new("rustc")
        .args(["--print", "target-libdir", "--target", TARGET])
        .output();
    answer.is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_dir())
}

fn write_bindings(module: &Path, folder: &Path) -> Result<()> {
    crate::run(
        Command::new(env!("CARGO"))
            .args(["run", "--locked", "--package", "rightwave-web-bindgen"])
            // It runs once, so optimising it would cost more time than it saves.
            .args(["--config", "profile.dev.opt-level=0"])
            .args(["--config", "profile.dev.debug=false", "--target-dir"])
            .arg(build_folder()?)
            .arg("--")
            .args([module, folder])
            .current_dir(root()),
    )
}
