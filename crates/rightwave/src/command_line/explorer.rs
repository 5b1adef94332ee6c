//! Serves people who start the program from Windows Explorer, by a double click or a drop.
//!
//! Explorer passes the dropped paths as the only arguments, and closes the program's window as soon
//! as it ends.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::CommandFactory;
use rightwave_load::{Disk, FileTree};

use super::arguments::Arguments;
use super::console::say;

pub const INVITATION: &str = "\
To convert LightWave objects and scenes, drop files, folders or archives on rightwave.exe.
Each GLB is written beside its source. For the options, run `rightwave --help` in a terminal.";

/// The call that stands for a drop, if all the arguments are paths that exist.
pub fn call_for_drop(arguments: &[OsString]) -> Option<Vec<OsString>> {
    let [program, first, ..] = arguments else {
        return None;
    };
    let paths = &arguments[1..];

    // A folder may be called `convert`, but Explorer would give its whole path.
    let is_command = first == "help" || Arguments::command().find_subcommand(first).is_some();
    if is_command
        || paths
            .iter()
            .any(|path| Disk.kind(Path::new(path)).is_none())
    {
        return None;
    }

    // The window is the only place where the losses can be read, so it shows them all.
    let words = ["convert", "--verbose", "--"].map(OsString::from);
    Some([std::slice::from_ref(program), &words, paths].concat())
}

/// Waits for Enter, unless a script or cmd, which sets `PROMPT`, has started the program.
pub fn keep_window_open() {
    let has_window = io::stdin().is_terminal() && io::stderr().is_terminal();
    if has_window && std::env::var_os("PROMPT").is_none() {
        say(format_args!("\nPress Enter to close."));
        _ = io::stdin().read_line(&mut String::new());
    }
}
