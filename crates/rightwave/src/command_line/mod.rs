//! The `rightwave` command. It parses arguments and prints; the library does the rest.

mod arguments;
mod console;
mod explorer;
mod list_file;
mod wildcards;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::batch::spec::Batch;
use crate::error::Error;
use crate::inspect::examine;
use crate::report::Status;
use crate::text::shown;
use arguments::{Arguments, Command, Convert, Inspect};
use console::{Console, say};

const SUCCESS: u8 = 0;
const FAILURE: u8 = 1;
const WRONG_CALL: u8 = 2;

/// Runs the command with the arguments of this process.
pub fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    if !cfg!(windows) {
        return run(arguments).into();
    }

    let status = if arguments.len() < 2 {
        say(format_args!("{}", explorer::INVITATION));
        WRONG_CALL
    } else if let Some(call) = explorer::call_for_drop(&arguments) {
        run(call)
    } else {
        return run(arguments).into();
    };
    explorer::keep_window_open();
    status.into()
}

/// Runs the command and returns its exit status. The first argument is the program's name.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let outcome = match Arguments::parse_from(arguments).command {
        Command::Convert(mut arguments) => {
            arguments.inputs = arguments
                .inputs
                .iter()
                .flat_map(|path| expanded(path))
                .collect();
            convert(&arguments)
        }
        Command::Inspect(arguments) => inspect(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rightwave", &mut script);
            Ok(print(&script))
        }
        Command::Manual { folder } => {
            let written = clap_mangen::generate_to(Arguments::command(), folder);
            Ok(exit_code(written))
        }
    };
    outcome.unwrap_or_else(|error| fail(&error))
}

/// The files that an input stands for. Only Windows' shells leave wildcards to the program.
fn expanded(input: &Path) -> Vec<PathBuf> {
    if cfg!(windows) {
        wildcards::expand(input)
    } else {
        vec![input.into()]
    }
}

fn fail(error: &Error) -> u8 {
    match error {
        // Its diagnostic says "error" already.
        Error::Failed(_) => say(format_args!("{error}")),
        _ => say(format_args!("error: {error}")),
    }
    match error {
        Error::InvalidOption(_) => WRONG_CALL,
        _ => FAILURE,
    }
}

fn convert(arguments: &Convert) -> Result<u8, Error> {
    let listed = arguments.files_from.as_deref().map(list_file::read);
    let batch = Batch {
        inputs: arguments.inputs.clone(),
        listed: listed.transpose()?.unwrap_or_default(),
        output: arguments.output.clone(),
        options: arguments.options(),
        archives: arguments.archives,
        clips: arguments.clips,
        incremental: arguments.incremental,
        gallery: arguments.gallery,
        jobs: arguments.jobs,
    };

    let console = Console::new(arguments);
    let report = batch.run_with_progress(|progress| console.advance(progress))?;
    console.finish(&report);

    let mut exit_code = SUCCESS;
    match &arguments.report {
        Some(path) if path == Path::new("-") => exit_code = print(report.to_json().as_bytes()),
        Some(path) => report.write_json(path)?,
        None => {}
    }
    if let Some(path) = &arguments.depfile {
        report.write_depfile(path)?;
    }

    if report.count(Status::Failed) > 0 {
        exit_code = FAILURE;
    }
    Ok(exit_code)
}

fn inspect(arguments: &Inspect) -> Result<u8, Error> {
    let files = expanded(&arguments.file);
    let [file] = &files[..] else {
        let (pattern, count) = (shown(&arguments.file), files.len());
        let message = format!("{pattern} matches {count} files, but inspect takes one");
        return Err(Error::InvalidOption(message));
    };

    let inspection = examine::inspect(file, &arguments.options())?;
    let text = if arguments.json {
        inspection.to_json()
    } else {
        inspection.to_string()
    };
    Ok(print(text.as_bytes()))
}

fn print(bytes: &[u8]) -> u8 {
    exit_code(
        io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush()),
    )
}

fn exit_code(written: io::Result<()>) -> u8 {
    match written {
        // A reader such as `head` has simply had enough.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            say(format_args!("error: cannot write: {error}"));
            FAILURE
        }
        _ => SUCCESS,
    }
}
