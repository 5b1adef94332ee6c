//! Names each input's output, so that no two collide even where letter case is ignored.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use rightwave_load::{FileTree, MountedTree, fold, parent_of, writable_path};
use rightwave_write::Format;

use super::walk::{Input, Verdict, judge};
use crate::task::source_stem;

/// A short file name that stands for a path.
pub fn key(path: &Path) -> String {
    let names: Vec<_> = path.iter().map(|name| name.as_encoded_bytes()).collect();
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&names.join(&b'/')))
}

/// A source file's claim to an output. Claims are served in the order of these fields, so that
/// every process numbers the same files the same way.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    /// Files below a later content directory give way to those below an earlier one.
    list_base: Option<usize>,
    /// The output's path with the source's own extension, in a form that all its spellings share.
    place: PathBuf,
    /// The absolute path of the source.
    source: PathBuf,
}

/// What becomes of a source's file name.
#[derive(Clone, Copy)]
struct Name {
    keeps_extension: bool,
    /// From 2 on, this is added after a tilde.
    number: usize,
}

impl Name {
    fn apply(self, path: &Path) -> PathBuf {
        let start = if self.keeps_extension {
            path.into()
        } else {
            source_stem(path)
        };
        let mut text = start.into_os_string();
        if self.number > 1 {
            text.push(format!("~{}", self.number));
        }
        text.into()
    }
}

pub struct Namer<'a> {
    pub tree: &'a MountedTree<'a>,
    /// The output folder. Without one, outputs go beside their inputs.
    pub folder: Option<&'a Path>,
    /// The folders below which listed files mirror their paths.
    pub list_bases: &'a [&'a Path],
    /// Whether the outputs share a file system with the inputs.
    pub on_disk: bool,
}

impl Namer<'_> {
    /// The output of each input.
    pub fn outputs(&self, inputs: &[Input], format: Format) -> Vec<PathBuf> {
        let claims: Vec<Claim> = inputs.iter().map(|input| self.claim(input)).collect();
        let rivals = self.rivals_of_listed(inputs);
        let rival_claims = rivals.iter().map(|rival| self.claim(rival));

        // A rival that is an input too claims only once.
        let mut sources: HashSet<PathBuf> =
            claims.iter().map(|claim| claim.source.clone()).collect();
        let rival_claims = rival_claims.filter(|claim| sources.insert(claim.source.clone()));
        let names = settle(claims.iter().cloned().chain(rival_claims).collect());

        let output = |(input, claim)| {
            let name: Name = names[claim];
            name.apply(&self.placed(input))
                .with_added_extension(format.extension())
        };
        inputs.iter().zip(&claims).map(output).collect()
    }

    /// Where an input's output goes, but for its extension.
    fn placed(&self, input: &Input) -> PathBuf {
        let wanted = match self.folder {
            Some(folder) => folder.join(writable_path(&input.relative)),
            None => {
                let name = input.path.file_name().unwrap_or_default();
                input.path.with_file_name(writable_path(name.as_ref()))
            }
        };

        // Nothing can be written into an archive, so its outputs get a folder beside it.
        let is_archive = |place: &&Path| self.on_disk && self.tree.summary(place).is_some();
        let Some(archive) = wanted.ancestors().skip(1).filter(is_archive).last() else {
            return wanted;
        };
        let mut folder = archive.components().as_path().as_os_str().to_owned();
        folder.push("_files");
        let within = wanted.strip_prefix(archive).unwrap_or(&input.relative);
        Path::new(&folder).join(writable_path(within))
    }

    fn claim(&self, input: &Input) -> Claim {
        let placed = self.placed(input);

        // Beside the inputs, two spellings of a folder or a link to it lead to one place.
        let real_folder = (self.folder.is_none()).then(|| self.tree.real_path(parent_of(&placed)));
        let place = match (real_folder, placed.file_name()) {
            (Some(Ok(folder)), Some(name)) => folder.join(name),
            _ => self.tree.absolute(&placed),
        };

        Claim {
            list_base: input.list_base.filter(|_| self.folder.is_some()),
            place,
            source: self.tree.absolute(&input.path),
        }
    }

    /// The files that another process may convert to the same names as the listed inputs.
    fn rivals_of_listed(&self, inputs: &[Input]) -> Vec<Input> {
        let mut seen = HashSet::new();
        let mut rivals = Vec::new();
        for input in inputs {
            let Some(own_base) = input.list_base else {
                continue;
            };
            let relative = input.relative.parent().unwrap_or(Path::new(""));
            if !seen.insert((own_base, relative)) {
                continue;
            }

            // The same folder below each earlier content directory shares this one's output folder.
            let earlier = self
                .list_bases
                .iter()
                .take(own_base)
                .filter(|_| self.folder.is_some());
            let mut folders: Vec<_> = earlier
                .map(|base| base.join(relative))
                .enumerate()
                .collect();
            folders.push((own_base, parent_of(&input.path).into()));
            rivals.extend(self.namesakes(&folders, relative));
        }
        rivals
    }

    /// The sources in `folders` whose stem is not unique. Each folder comes with its list base.
    fn namesakes(&self, folders: &[(usize, PathBuf)], relative: &Path) -> Vec<Input> {
        let mut by_stem: HashMap<String, Vec<_>> = HashMap::new();
        for (base, folder) in folders {
            for entry in self.tree.list(folder).unwrap_or_default() {
                let input = Input {
                    path: folder.join(&entry.name),
                    relative: relative.join(&entry.name),
                    root: None,
                    list_base: Some(*base),
                };
                let stem = folded_stem(entry.name.as_ref());
                by_stem.entry(stem).or_default().push((input, entry.kind));
            }
        }

        let shared = by_stem
            .into_values()
            .filter(|files| files.len() > 1)
            .flatten();
        shared
            .filter(|(input, kind)| {
                matches!(judge(self.tree, &input.path, *kind), Verdict::Convert)
            })
            .map(|(input, _)| input)
            .collect()
    }
}

fn folded_stem(path: &Path) -> String {
    fold(source_stem(path).as_os_str())
}

/// Gives each claim a name that no other has.
fn settle(mut claims: Vec<Claim>) -> BTreeMap<Claim, Name> {
    claims.sort();
    let group = |claim: &Claim| (claim.list_base, folded_stem(&claim.place));
    let mut group_sizes: HashMap<_, usize> = HashMap::new();
    for claim in &claims {
        *group_sizes.entry(group(claim)).or_default() += 1;
    }

    let mut taken = HashSet::new();
    let mut names = BTreeMap::new();
    for claim in claims {
        let mut name = Name {
            keeps_extension: group_sizes[&group(&claim)] > 1,
            number: 1,
        };
        while !taken.insert(fold(name.apply(&claim.place).as_os_str())) {
            name.number += 1;
        }
        names.insert(claim, name);
    }
    names
}
