//! The release archive of the command.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::packing::{self, LICENSES, copy_into, files_below};
use crate::program::{self, Program};
use crate::{blender, root};

const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "rightwave.bash"),
    ("zsh", "_rightwave"),
    ("fish", "rightwave.fish"),
    ("powershell", "rightwave.ps1"),
];

pub fn run(arguments: &program::Arguments) -> Result<()> {
    let program = program::build(arguments)?;
    let Program { arch, os, .. } = &program;
    let name = format!("rightwave-{}-{arch}-{os}", env!("CARGO_PKG_VERSION"));

    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    copy_into(&folder, &program.path)?;
    for file in LICENSES.iter().chain(&["README.md"]) {
        copy_into(&folder, &root().join(file))?;
    }
    // The README links to the manual, and tells the reader to convert a sample.
    for part in ["docs", "samples"] {
        copy_folder(&root().join(part), &folder.join(part))?;
    }
    if program.runs_here {
        write_shell_help(&program.path, &folder)?;
    }

    let archive = if os == "windows" {
        packing::zip(staging.path(), &name)?
    } else {
        packing::tar(staging.path(), &name)?
    };
    println!("{}", archive.display());
    println!("{}", blender::pack(&program)?.display());
    Ok(())
}

fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    for file in files_below(from)? {
        copy_into(to.join(&file).parent().unwrap_or(to), &from.join(&file))?;
    }
    Ok(())
}

/// Has the command write its own manual pages and completion scripts.
fn write_shell_help(program: &Path, folder: &Path) -> Result<()> {
    let manual = folder.join("man");
    fs::create_dir_all(&manual)?;
    crate::run(Command::new(program).arg("manual").arg(manual))?;

    let completions = folder.join("completions");
    fs::create_dir_all(&completions)?;
    for (shell, name) in COMPLETIONS {
        let script = File::create(completions.join(name))?;
        let mut command = Command::new(program);
        crate::run(command.args(["completions", shell]).stdout(script))?;
    }
    Ok(())
}
