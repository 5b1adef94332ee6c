//! The library's error.

use std::io;
use std::path::PathBuf;

use crate::FileReport;
use crate::report::shown;

/// Why a call failed as a whole. In a batch, a file that fails is part of the report instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option has a value that makes no sense, or that does not go with another.
    #[error("{0}")]
    InvalidOption(String),
    /// The one file in hand failed. The first of its diagnostics says why.
    #[error("{}: {}", shown(&.0.input), .0.diagnostics.first().map(ToString::to_string).unwrap_or_default())]
    Failed(Box<FileReport>),
    /// A report, depfile or gallery could not be written.
    #[error("cannot write {}: {source}", shown(.path))]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
}
