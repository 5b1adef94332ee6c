//! Gathers the licences of the Rust crates that are compiled into a package.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::root;

/// How the names of files that hold a licence start, in upper case.
const FILE_PREFIXES: [&str; 5] = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE"];

/// Returns Markdown that lists every crate in `package` when it is built for `target`, and then
/// the texts of their licences. A text that several crates share stands once.
pub fn of_package(package: &str, target: &str) -> Result<String> {
    let linked = linked_crates(package, target)?;
    let metadata = ask_cargo(&[
        "metadata",
        "--format-version=1",
        "--filter-platform",
        target,
    ])?;
    let metadata: Value = serde_json::from_str(&metadata)?;

    let mut list = String::new();
    let mut owners_by_text = BTreeMap::<String, Vec<String>>::new();
    for found in metadata["packages"].as_array().into_iter().flatten() {
        let field = |name: &str| found[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if !linked.contains(&name) {
            continue;
        }
        writeln!(list, "- {name}: {}", field("license"))?;

        // Our own crates have their licences at the root of the repository.
        let manifest = Path::new(field("manifest_path"));
        let folder = manifest.parent().filter(|_| !found["source"].is_null());
        for text in license_texts(folder.unwrap_or(root()))? {
            owners_by_text.entry(text).or_default().push(name.clone());
        }
    }

    let mut page = format!(
        "# Rust crates\n\nThe converter holds Rust's standard library (MIT OR Apache-2.0), \
         and these crates:\n\n{list}\n"
    );
    for (text, owners) in owners_by_text {
        writeln!(page, "## {}\n\n{text}\n", owners.join(", "))?;
    }
    Ok(page)
}

/// Returns names such as `nom v8.0.0`. Unlike `cargo metadata`, `cargo tree` leaves out the crates
/// that only other packages' features bring in.
fn linked_crates(package: &str, target: &str) -> Result<BTreeSet<String>> {
    let tree = ask_cargo(&[
        "tree",
        "--prefix=none",
        "--edges=normal,no-proc-macro",
        &format!("--package={package}"),
        &format!("--target={target}"),
    ])?;

    let name = |line: &str| line.split(' ').take(2).collect::<Vec<_>>().join(" ");
    Ok(tree.lines().map(name).collect())
}

fn license_texts(folder: &Path) -> Result<BTreeSet<String>> {
    let mut texts = BTreeSet::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        let is_license = FILE_PREFIXES.iter().any(|prefix| name.starts_with(prefix));

        if is_license && entry.path().is_file() {
            let bytes = fs::read(entry.path())?;
            texts.insert(String::from_utf8_lossy(&bytes).trim().replace('\r', ""));
        }
    }
    Ok(texts)
}

fn ask_cargo(arguments: &[&str]) -> Result<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(arguments).arg("--locked").current_dir(root());

    let output = cargo.output().context("cannot run cargo")?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{}", complaint.trim());
    Ok(String::from_utf8(output.stdout)?)
}
