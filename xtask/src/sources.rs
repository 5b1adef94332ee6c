//! Checks that a folder gives the same GLBs from disk, from memory and from each kind of archive.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use rightwave::{Batch, MemoryTree};
use rightwave_tests::build::{Member, Packing};

/// Files by their path below some folder.
type Files = BTreeMap<PathBuf, Vec<u8>>;

pub fn run(folder: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut members = Vec::new();
    let mut tree = MemoryTree::new();
    for (path, bytes) in read_tree(folder)? {
        let name = path
            .to_str()
            .context("a name is not Unicode")?
            .replace('\\', "/");
        members.push(Member::new(&name, &bytes));
        tree.insert(name, bytes);
    }

    let expected = from_disk(folder)?;
    ensure!(
        !expected.is_empty(),
        "nothing under {} converts",
        folder.display()
    );
    let mut differences = 0;
    let mut compare = |source: &str, convert: &dyn Fn() -> Result<Files>| -> Result<()> {
        let start = Instant::now();
        let actual = convert()?;
        let seconds = start.elapsed().as_secs_f64();

        let paths = expected
            .keys()
            .chain(actual.keys().filter(|path| !expected.contains_key(*path)));
        let different: Vec<_> = paths
            .filter(|path| expected.get(*path) != actual.get(*path))
            .collect();
        println!(
            "{source:20} {} GLBs, {} different, {seconds:.2} s",
            actual.len(),
            different.len()
        );
        different
            .iter()
            .for_each(|path| println!("  {}", path.display()));
        differences += different.len();
        Ok(())
    };

    compare("Folder", &|| from_disk(folder))?;
    compare("Memory", &|| {
        let files = Batch::new(["."]).run_in_memory(&tree)?.files;
        Ok(files
            .into_iter()
            .map(|file| (file.path, file.bytes))
            .collect())
    })?;
    for packing in Packing::ALL {
        let archive = scratch.path().join("archive");
        fs::write(&archive, packing.pack(&members))?;
        compare(&format!("{packing:?}"), &|| from_disk(&archive))?;
    }

    ensure!(
        differences == 0,
        "{differences} outputs depend on where their input came from"
    );
    Ok(())
}

fn from_disk(input: &Path) -> Result<Files> {
    let output = tempfile::tempdir()?;
    let mut batch = Batch::new([input]);
    batch.output = Some(output.path().into());
    batch.run()?;

    let mut files = read_tree(output.path())?;
    files.retain(|path, _| path.extension().is_some_and(|extension| extension == "glb"));
    Ok(files)
}

pub fn read_tree(root: &Path) -> Result<Files> {
    let mut files = Files::new();
    let mut pending = vec![root.to_path_buf()];
    while let Some(folder) = pending.pop() {
        for entry in fs::read_dir(&folder).with_context(|| folder.display().to_string())? {
            let path = entry?.path();
            if path.is_dir() {
                pending.push(path);
            } else {
                files.insert(path.strip_prefix(root)?.into(), fs::read(&path)?);
            }
        }
    }
    Ok(files)
}
