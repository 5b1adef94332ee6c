//! The library's results and errors, as plain values for the Python half to wrap.
//!
//! Most of a result travels as its JSON. Paths travel beside it, because JSON cannot hold a file
//! name that is not Unicode, and old archives are full of those.

use std::path::PathBuf;

use pyo3::prelude::*;
use rightwave::Error;

#[derive(IntoPyObject)]
pub struct FileReport {
    json: String,
    input: PathBuf,
    outputs: Vec<PathBuf>,
    dependencies: Vec<PathBuf>,
}

impl From<&rightwave::FileReport> for FileReport {
    fn from(report: &rightwave::FileReport) -> Self {
        Self {
            json: serde_json::to_string(report).expect("a report has only plain data"),
            input: report.input.clone(),
            outputs: report.outputs.clone(),
            dependencies: report.dependencies.clone(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Report {
    json: String,
    files: Vec<FileReport>,
    skipped: Vec<Skipped>,
}

#[derive(IntoPyObject)]
struct Skipped {
    path: PathBuf,
    reason: String,
}

impl From<&rightwave::Report> for Report {
    fn from(report: &rightwave::Report) -> Self {
        let skipped = report.skipped.iter().map(|file| Skipped {
            path: file.path.clone(),
            reason: file.reason.clone(),
        });
        Self {
            json: report.to_json(),
            files: report.files.iter().map(FileReport::from).collect(),
            skipped: skipped.collect(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Progress {
    file: FileReport,
    done: usize,
    total: usize,
}

impl From<rightwave::Progress<'_>> for Progress {
    fn from(progress: rightwave::Progress) -> Self {
        Self {
            file: progress.file.into(),
            done: progress.done,
            total: progress.total,
        }
    }
}

#[derive(IntoPyObject)]
pub struct OutputFile {
    path: PathBuf,
    contents: Vec<u8>,
}

impl From<rightwave::OutputFile> for OutputFile {
    fn from(file: rightwave::OutputFile) -> Self {
        Self {
            path: file.path,
            contents: file.bytes,
        }
    }
}

#[derive(IntoPyObject)]
pub struct Inspection {
    json: String,
    text: String,
    input: PathBuf,
    /// Where each dependency was found, in the order of the JSON.
    found_at: Vec<Option<PathBuf>>,
}

impl From<&rightwave::Inspection> for Inspection {
    fn from(inspection: &rightwave::Inspection) -> Self {
        let dependencies = inspection.dependencies.iter();
        Self {
            json: inspection.to_json(),
            text: inspection.to_string(),
            input: inspection.input.clone(),
            found_at: dependencies.map(|file| file.path.clone()).collect(),
        }
    }
}

/// Makes the exception of `rightwave._errors` that stands for `error`.
pub fn exception(py: Python, error: &Error) -> PyErr {
    let message = error.to_string();
    let instance = py
        .import("rightwave._errors")
        .and_then(|errors| match error {
            Error::InvalidOption(_) => errors.call_method1("OptionError", (message,)),
            Error::Failed(report) => {
                errors.call_method1("conversion_error", (message, FileReport::from(&**report)))
            }
            Error::Write { .. } => errors.call_method1("WriteError", (message,)),
            _ => errors.call_method1("Error", (message,)),
        });
    instance.map_or_else(|failure| failure, PyErr::from_value)
}
