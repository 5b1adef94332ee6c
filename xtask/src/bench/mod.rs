//! The benchmark. Every figure is a whole process, and the rivals take turns within one run.

mod baseline;
mod batches;
mod race;
mod single;

use std::path::PathBuf;

use anyhow::Result;

use self::race::Bench;
use crate::release_binary;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of real files, for the rows that need some
    #[arg(long, default_value = "../shared/corpus")]
    corpus: PathBuf,
    /// A folder with the real files nasa/ and engq/
    #[arg(long, default_value = "../shared/hard")]
    hard: PathBuf,
    /// Only the rows whose name holds this
    #[arg(long, default_value = "")]
    only: String,
    /// The least number of turns for each row
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// Leave out assimp, which takes most of the time
    #[arg(long)]
    no_assimp: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let bench = Bench {
        binary: release_binary()?,
        baseline: baseline::binary()?,
        has_assimp: !arguments.no_assimp,
        only: &arguments.only,
        runs: arguments.runs.max(1),
        scratch: scratch.path(),
    };

    single::run(&bench, &arguments.corpus)?;
    batches::run(&bench, &arguments.corpus, &arguments.hard)
}
