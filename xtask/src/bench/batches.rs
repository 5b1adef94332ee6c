//! The rows that convert real archives and scenes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use rightwave_tests::build::{Member, Packing};
use rightwave_tests::player::list;
use serde_json::Value;

use super::race::{Bench, Cost, Words, words};
use crate::sources::read_tree;
use crate::write_files;

/// A walking spider with 57 bones and 10 IK goals, within the hard files.
const SPIDER: &str = "engq/st2_edpieces/spdwlkx2.lws";

pub fn run(bench: &Bench, corpus: &Path, hard: &Path) -> Result<()> {
    println!(
        "\n| Workload | Rightwave | Speed against 0.1.0 | Compared with | Which takes | Our speed against it |"
    );
    println!("|---|--:|--:|---|--:|--:|");

    if hard.is_dir() {
        nasa(bench, &hard.join("nasa"))?;
        spider(bench, &hard.join(SPIDER))?;
    }
    if corpus.is_dir() {
        whole_corpus(bench, corpus)?;
    }

    for missing in [corpus, hard].iter().filter(|folder| !folder.is_dir()) {
        println!(
            "\n{} is not there, so its rows are left out.",
            missing.display()
        );
    }
    Ok(())
}

/// One row: a conversion, and what it is raced against beside 0.1.0.
struct Row<'a> {
    name: &'a str,
    arguments: Words,
    /// Whether it runs with `--bake off`, as 0.1.0 always does.
    is_unbaked: bool,
    rival: Option<Rival>,
}

enum Rival {
    /// assimp on each of the same files, two at a time.
    Assimp,
    /// `cp -R` of our output.
    Copy,
    /// Ourselves, with other arguments.
    Ourselves {
        name: &'static str,
        arguments: Words,
    },
}

impl Row<'_> {
    fn run(self, bench: &Bench) -> Result<()> {
        if !bench.wants(self.name) {
            return Ok(());
        }

        let mut ours = bench.convert(&bench.binary, &self.arguments);
        if self.is_unbaked {
            ours.extend(words!["--bake", "off"]);
        }
        // A row against ourselves shows one option, which 0.1.0 may lack.
        let has_baseline = !matches!(self.rival, Some(Rival::Ourselves { .. }));
        let baseline = bench.baseline.as_ref().filter(|_| has_baseline);
        let baseline = baseline.map(|binary| bench.convert(binary, &self.arguments));
        let (name, rival) = match self.rival {
            Some(Rival::Assimp) if bench.has_assimp => {
                ("assimp, file by file", Some(assimp(bench, &ours)?))
            }
            Some(Rival::Copy) => ("A copy of the output", Some(copy(bench, &ours)?)),
            Some(Rival::Ourselves { name, arguments }) => {
                (name, Some(bench.convert(&bench.binary, &arguments)))
            }
            Some(Rival::Assimp) | None => ("", None),
        };

        let (ours, [baseline, rival]) = bench.race(&ours, [baseline, rival])?;
        let speed = |other: Option<Cost>| {
            other.map_or_else(String::new, |other| {
                format!("{:.2}x", other.seconds / ours.seconds)
            })
        };
        let time = rival.map_or_else(String::new, |rival| format!("{:.3} s", rival.seconds));
        println!(
            "| {} | {} | {} | {name} | {time} | {} |",
            self.name,
            ours.cell(),
            speed(baseline),
            speed(rival)
        );
        Ok(())
    }
}

fn nasa(bench: &Bench, folder: &Path) -> Result<()> {
    let row = |name, is_unbaked, rival| Row {
        name,
        arguments: words![folder],
        is_unbaked,
        rival: Some(rival),
    };
    row("`nasa`", false, Rival::Assimp).run(bench)?;
    row("`nasa`, `--bake off`", true, Rival::Copy).run(bench)
}

fn spider(bench: &Bench, scene: &Path) -> Result<()> {
    // Its legs stop after 20 frames. In a copy whose motions repeat, they walk through all 240.
    let walking = bench.fresh("spider")?;
    let home = scene.parent().context("a scene lies in a folder")?;
    write_files(&walking, read_tree(home)?.into_iter().collect())?;
    let walking = walking.join("walking.lws");
    let text = fs::read_to_string(scene)?;
    fs::write(&walking, text.replace("EndBehavior 1", "EndBehavior 2"))?;

    for (name, scene) in [
        ("`spdwlkx2.lws`, 240 frames", scene),
        ("`spdwlkx2.lws`, walking for all 240", &walking),
    ] {
        let row = Row {
            name,
            arguments: words![scene, "--range", "1..240"],
            is_unbaked: false,
            rival: None,
        };
        row.run(bench)?;
    }
    Ok(())
}

fn whole_corpus(bench: &Bench, corpus: &Path) -> Result<()> {
    let (mut scenes, mut members) = (Words::new(), Vec::new());
    for (path, bytes) in read_tree(corpus)? {
        if bytes.starts_with(b"LWSC") {
            scenes.push(corpus.join(&path).into());
        }
        members.push(Member::new(
            path.to_string_lossy().replace('\\', "/"),
            bytes,
        ));
    }

    const ZIPPED: &str = "The corpus as a zip";
    let zip = bench.scratch.join("corpus.zip");
    if bench.wants(ZIPPED) {
        fs::write(&zip, Packing::Zip.pack(&members))?;
    }

    let row = |name, arguments, is_unbaked, rival| Row {
        name,
        arguments,
        is_unbaked,
        rival,
    };
    let ourselves = |name, arguments| Some(Rival::Ourselves { name, arguments });
    let one_job = ourselves("One job", words![corpus, "--jobs", "1"]);
    let folder = ourselves("Its folder", words![corpus]);
    [
        row("The corpus", words![corpus], false, Some(Rival::Assimp)),
        row(
            "The corpus, `--bake off`",
            words![corpus],
            true,
            Some(Rival::Assimp),
        ),
        row("The corpus's scenes, `--bake off`", scenes, true, None),
        row(ZIPPED, words![zip], false, folder),
        row(
            "The corpus, two jobs",
            words![corpus, "--jobs", "2"],
            false,
            one_job,
        ),
    ]
    .into_iter()
    .try_for_each(|row| row.run(bench))
}

/// A command that gives assimp each file that `ours` converts.
fn assimp(bench: &Bench, ours: &Words) -> Result<Words> {
    let mut listing = Command::new(&ours[0]);
    let listing = listing.args(&ours[1..]).args(["--report", "-"]).output()?;
    let report: Value = serde_json::from_slice(&listing.stdout)?;
    let inputs = list(&report["files"]).iter();
    let inputs = inputs.filter_map(|file| file["input"].as_str());

    let output = |index: usize| bench.out().join(format!("{index}.glb"));
    let arguments = inputs
        .enumerate()
        .map(|(index, input)| format!("{input}\0{}\0-fglb2\0", output(index).display()));
    let names = bench.scratch.join("names");
    fs::write(&names, arguments.collect::<String>())?;

    // A file that assimp refuses or crashes on must not stop the rest.
    let script = r#"xargs -0 -n 3 -P 2 timeout --foreground 60 assimp export < "$0" 2>&1; true"#;
    Ok(words!["sh", "-c", script, names])
}

/// A command that copies what `ours` writes.
fn copy(bench: &Bench, ours: &Words) -> Result<Words> {
    bench.turn(&[], ours)?;
    let kept: PathBuf = bench.fresh("kept")?.join("output");
    fs::rename(bench.out(), &kept)?;
    Ok(words!["cp", "-R", kept, bench.out()])
}
