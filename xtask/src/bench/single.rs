//! The rows that convert one file.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use rightwave_tests::workloads::{self, Files};

use super::race::{Bench, Cost, Words, median, words};

/// The real models, within the corpus.
const MODELS: [&str; 2] = [
    "onthez/Objects/LWO2/sign.lwo",
    "onthez/Objects/LWO2/swingSet.lwo",
];

#[derive(Clone, Copy)]
struct Workload {
    name: &'static str,
    make: fn(usize) -> Files,
    size: usize,
    format: &'static str,
    options: &'static [&'static str],
    /// Whether assimp does the same job.
    has_rival: bool,
    /// Whether 0.1.0 leaves the job undone.
    is_new: bool,
}

impl Workload {
    const fn new(name: &'static str, make: fn(usize) -> Files, size: usize) -> Self {
        Self {
            name,
            make,
            size,
            format: "glb",
            options: &[],
            has_rival: false,
            is_new: false,
        }
    }
}

const WORKLOADS: [Workload; 11] = [
    Workload {
        has_rival: true,
        ..Workload::new("1M quads to GLB", workloads::mesh, 1_000_000)
    },
    Workload {
        has_rival: true,
        format: "obj",
        ..Workload::new("1M quads to OBJ", workloads::mesh, 1_000_000)
    },
    Workload {
        has_rival: true,
        ..Workload::new("100k quads to GLB", workloads::mesh, 100_000)
    },
    Workload::new("2,000 items, 1,000 frames", workloads::crowd, 2_000),
    Workload::new("100k-point skin, 60 bones", workloads::skin, 100_000),
    Workload {
        options: &["--subdivide", "3"],
        ..Workload::new("10k-quad subpatch cage, level 8", workloads::cage, 10_000)
    },
    Workload {
        is_new: true,
        ..Workload::new(
            "100k triangles, three-layer atlas",
            workloads::atlas,
            100_000,
        )
    },
    Workload::new("100k polygons on one point", workloads::fan, 100_000),
    Workload::new("5,000 surfaces", workloads::surfaces, 5_000),
    Workload::new("5,000 still items", workloads::items, 5_000),
    Workload::new("200 polygons of 1,023 corners", workloads::stars, 200),
];

pub fn run(bench: &Bench, corpus: &Path) -> Result<()> {
    println!(
        "| Workload | Rightwave | Times the I/O floor | Speed against 0.1.0 | assimp \
         | Speed against assimp | Ten times the size: time, memory |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");

    for workload in WORKLOADS.iter().filter(|row| bench.wants(row.name)) {
        let input = bench.lay_out((workload.make)(workload.size), "in")?;
        let cells = cells(bench, workload, &input)?;

        let large = bench.lay_out((workload.make)(10 * workload.size), "large")?;
        let [small, large] =
            [input, large].map(|input| workload.call(bench, &bench.binary, &input));
        let (large, [small]) = bench.race(&large, [Some(small)])?;
        let growth = small.map_or_else(String::new, |small| {
            let time = large.seconds / small.seconds;
            format!("{time:.1}x, {:.1}x", large.mebibytes / small.mebibytes)
        });
        println!("| {} | {cells} | {growth} |", workload.name);
    }

    for model in MODELS.map(|model| corpus.join(model)) {
        let name = model.file_name().unwrap_or_default().to_string_lossy();
        if model.is_file() && bench.wants(&name) {
            let input = bench.lay_out(vec![("model.lwo", fs::read(&model)?)], "in")?;
            // It is converted as the first workload is.
            let cells = cells(bench, &WORKLOADS[0], &input)?;
            println!("| `{name}` to GLB | {cells} | |");
        }
    }
    Ok(())
}

impl Workload {
    fn call(&self, bench: &Bench, binary: &Path, input: &Path) -> Words {
        let mut arguments = words![input, "--format", self.format];
        arguments.extend(self.options.iter().map(OsString::from));
        bench.convert(binary, &arguments)
    }
}

/// The cells of a row, from our cost to the comparison with assimp.
fn cells(bench: &Bench, workload: &Workload, input: &Path) -> Result<String> {
    let flag = match workload.format {
        "glb" => "-fglb2",
        _ => "-fobj",
    };
    let output = bench.out().join("assimp").with_extension(workload.format);
    let assimp = words!["assimp", "export", input, output, flag];
    let baseline = bench.baseline.as_ref().filter(|_| !workload.is_new);

    let (ours, [assimp, baseline]) = bench.race(
        &workload.call(bench, &bench.binary, input),
        [
            (workload.has_rival && bench.has_assimp).then_some(assimp),
            baseline.map(|binary| workload.call(bench, binary, input)),
        ],
    )?;

    let speed = |rival: Cost| rival.seconds / ours.seconds;
    let baseline = baseline.map_or_else(String::new, |cost| format!("{:.2}x", speed(cost)));
    let assimp = match assimp {
        Some(cost) if cost.failed => "refuses it |".into(),
        Some(cost) => format!("{} | {:.0}x", cost.cell(), speed(cost)),
        None => "|".into(),
    };
    let floors = ours.seconds / floor(bench, input)?;
    Ok(format!(
        "{} | {floors:.1} | {baseline} | {assimp}",
        ours.cell()
    ))
}

/// The time to read the files beside `input`, and to write as many bytes as the last command did.
fn floor(bench: &Bench, input: &Path) -> Result<f64> {
    let files = |folder: &Path| -> Result<Vec<PathBuf>> {
        let entries = fs::read_dir(folder)?;
        entries.map(|entry| Ok(entry?.path())).collect()
    };
    let mut outputs = Vec::new();
    for file in files(&bench.out())? {
        outputs.extend(fs::read(file)?);
    }

    let mut turns = Vec::new();
    for _ in 0..bench.runs {
        let copy = bench.fresh("out")?.join("copy");
        let start = Instant::now();
        for file in files(input.parent().unwrap_or(input))? {
            fs::read(file)?;
        }
        File::create(copy)?.write_all(&outputs)?;
        turns.push(start.elapsed().as_secs_f64());
    }
    Ok(median(turns.into_iter()))
}
