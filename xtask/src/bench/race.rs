//! Times whole processes in turn.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rightwave_tests::workloads::Files;

use crate::write_files;

/// Quick rows take more turns, for this long: one stall of the machine can last through five of
/// theirs.
const SHORTEST_RACE: Duration = Duration::from_secs(8);

/// A program and its arguments.
pub type Words = Vec<OsString>;

macro_rules! words {
    ($($word:expr),+ $(,)?) => { vec![$(std::ffi::OsString::from($word)),+] };
}
pub(super) use words;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub mebibytes: f64,
    pub failed: bool,
}

impl Cost {
    /// The time and the memory, as one cell.
    pub fn cell(self) -> String {
        format!("{:.3} s, {:.0} MiB", self.seconds, self.mebibytes)
    }
}

pub struct Turn {
    seconds: f64,
    failed: bool,
}

pub struct Bench<'a> {
    pub binary: PathBuf,
    /// Release 0.1.0.
    pub baseline: Option<PathBuf>,
    pub has_assimp: bool,
    /// Only the rows whose name holds this are run.
    pub only: &'a str,
    /// The least number of turns.
    pub runs: usize,
    /// Holds the inputs, the outputs, and the file for peak memory.
    pub scratch: &'a Path,
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

impl Bench<'_> {
    pub fn wants(&self, row: &str) -> bool {
        row.contains(self.only)
    }

    /// The call of a Rightwave `binary` that converts into the output folder.
    pub fn convert(&self, binary: &Path, arguments: &[OsString]) -> Words {
        let mut call = words![binary, "convert", "-q", "-o", self.out()];
        call.extend_from_slice(arguments);
        call
    }

    /// Races our command against those rivals that are there. Ours runs last, so its output stays.
    pub fn race<const N: usize>(
        &self,
        ours: &Words,
        rivals: [Option<Words>; N],
    ) -> Result<(Cost, [Option<Cost>; N])> {
        let commands: Vec<&Words> = rivals.iter().flatten().chain([ours]).collect();
        let mut costs = self.take_turns(&commands)?.into_iter();
        let of_rivals = rivals.map(|rival| rival.and_then(|_| costs.next()));
        Ok((costs.next().context("our command has a cost")?, of_rivals))
    }

    /// Writes files into a fresh folder, and returns the path of the first.
    pub fn lay_out(&self, files: Files, folder: &str) -> Result<PathBuf> {
        let (folder, first) = (self.fresh(folder)?, files[0].0);
        write_files(&folder, files)?;
        Ok(folder.join(first))
    }

    pub fn fresh(&self, name: &str) -> Result<PathBuf> {
        let folder = self.scratch.join(name).join("files");
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        Ok(folder)
    }

    pub fn out(&self) -> PathBuf {
        self.scratch.join("out/files")
    }

    /// Runs commands in turn, each into an empty output folder, and gives the median time of each.
    fn take_turns(&self, commands: &[&Words]) -> Result<Vec<Cost>> {
        // Memory takes a run of its own, as GNU time adds a process to the time.
        let memory = self.scratch.join("memory");
        let gnu_time = words!["time", "-f", "%M", "-o", &memory];
        let (mut peaks, mut turns) = (Vec::new(), Vec::new());
        for command in commands {
            turns.push(vec![self.turn(&gnu_time, command)?]);
            peaks.push(
                fs::read_to_string(&memory)?
                    .lines()
                    .last()
                    .unwrap_or_default()
                    .parse::<f64>()?
                    / 1024.0,
            );
        }
        let start = Instant::now();
        while turns[0].len() <= self.runs || start.elapsed() < SHORTEST_RACE {
            for (command, turns) in commands.iter().zip(&mut turns) {
                turns.push(self.turn(&[], command)?);
            }
        }
        let cost = |(turns, mebibytes): (&Vec<Turn>, f64)| Cost {
            seconds: median(turns[1..].iter().map(|turn| turn.seconds)),
            mebibytes,
            failed: turns.iter().any(|turn| turn.failed),
        };
        Ok(turns.iter().zip(peaks).map(cost).collect())
    }

    /// Runs a command once, behind `wrapper`. Only assimp may fail.
    pub fn turn(&self, wrapper: &[OsString], command: &[OsString]) -> Result<Turn> {
        self.fresh("out")?;
        let words = [wrapper, command].concat();
        let start = Instant::now();
        let status = Command::new(&words[0])
            .args(&words[1..])
            .stdout(Stdio::null())
            .status();
        let seconds = start.elapsed().as_secs_f64();
        let status = status.context("the benchmark needs GNU time: Debian's package time")?;
        ensure!(
            status.code() != Some(127),
            "the benchmark needs assimp: Debian's package assimp-utils"
        );
        ensure!(
            status.success() || command[0] == "assimp",
            "{command:?} ended with {status}"
        );
        Ok(Turn {
            seconds,
            failed: !status.success(),
        })
    }
}
