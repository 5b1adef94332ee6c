//! The folders that may be looked in.

use std::path::{Component, Path, PathBuf};

use super::index::{Entry, FileIndex};
use super::names::{Key, fold};
use crate::tree::file_tree::FileTree;
use crate::tree::paths::parent_of;
use crate::tree::windows::is_volume_root;

/// How many folders above a file are tried as its content directory.
const PARENTS: usize = 3;
/// The folders in which LightWave users keep what a file needs, at any level above it.
const USUAL_FOLDERS: [&str; 7] = [
    "images", "textures", "objects", "shared", "image", "texture", "maps",
];
/// Words that mark a folder of images, if it lies right beside the file's own.
const IMAGE_WORDS: [&str; 24] = [
    "image",
    "images",
    "img",
    "imgs",
    "imagenes",
    "immagini",
    "bilder",
    "pics",
    "pix",
    "pictures",
    "bitmaps",
    "brushes",
    "tex",
    "texs",
    "texture",
    "textures",
    "texturen",
    "texturas",
    "map",
    "maps",
    "imagemaps",
    "materials",
    "skins",
    "surfaces",
];
/// The names of the folders in which a project keeps its objects and scenes.
const SOURCE_FOLDERS: [&str; 13] = [
    "objects",
    "object",
    "obj",
    "objs",
    "models",
    "model",
    "meshes",
    "lwo",
    "scenes",
    "scene",
    "lws",
    "lightwave",
    "lw",
];

/// Whether so many projects have a folder of this name that it tells none from another.
pub fn is_generic(folded_name: &str) -> bool {
    [&USUAL_FOLDERS[..], &IMAGE_WORDS, &SOURCE_FOLDERS]
        .iter()
        .any(|names| names.contains(&folded_name))
}

#[derive(Clone, Debug)]
pub struct Root {
    /// The path as the user would write it.
    pub path: PathBuf,
    pub real: PathBuf,
    /// A bare file name is too weak a match for a folder far from the file.
    pub shortest_tail: usize,
}

impl Root {
    pub fn new(tree: &dyn FileTree, path: &Path) -> Option<Self> {
        Some(Self {
            path: path.into(),
            real: tree.real_path(path).ok()?,
            shortest_tail: 1,
        })
    }

    fn parent(&self, tree: &dyn FileTree) -> Option<Self> {
        let real = self.real.parent()?;
        let path = match self.path.components().next_back() {
            Some(Component::Normal(_)) => parent_of(&self.path).into(),
            _ if self.path == Path::new(".") => "..".into(),
            _ => self.path.join(".."),
        };

        // Above a link, the folder that the user sees and the real one differ.
        Some(Self::new(tree, &path).unwrap_or_else(|| Self {
            path: real.into(),
            real: real.into(),
            shortest_tail: 1,
        }))
    }

    /// Whether this could be a content directory. `C:\` often was one, crowded though it is.
    fn may_hold_content(&self, tree: &dyn FileTree) -> bool {
        !tree.is_crowded(&self.real) || is_volume_root(&self.real)
    }

    /// The nearest folders above this one, short of any that belongs to no project.
    fn parents(&self, tree: &dyn FileTree) -> Vec<Self> {
        let mut parents: Vec<Self> =
            std::iter::successors(self.parent(tree), |root| root.parent(tree))
                .take(PARENTS)
                .take_while(|parent| parent.may_hold_content(tree))
                .collect();
        if let Some(farthest) = parents.get_mut(PARENTS - 1) {
            farthest.shortest_tail = 2;
        }
        parents
    }
}

/// What is known of where a file lies.
pub struct Surroundings<'a> {
    /// The folder of the file that names others.
    pub own_folder: &'a Path,
    pub input_folder: &'a Path,
    pub inferred_content_dir: Option<&'a Path>,
    /// The folder that was walked to find the input.
    pub batch_root: Option<&'a Path>,
}

pub struct Roots {
    /// The tails of a stored path are tried under these, in order.
    pub for_tails: Vec<Root>,
    /// A file is searched for by name at any depth under these.
    pub for_search: Vec<Root>,
    /// Nearness is measured from this, the real folder of the file that asks.
    pub origin: PathBuf,
    /// The real paths of the folders that belong to the same project as that file.
    project: Vec<PathBuf>,
}

impl Roots {
    pub fn new(index: &FileIndex, surroundings: &Surroundings) -> Self {
        let tree = &index.tree;
        let root = |path: &Path| Root::new(tree, path);
        let own = root(surroundings.own_folder);
        let origin = own.as_ref().map(|own| own.real.clone()).unwrap_or_default();
        let homes: Vec<Root> = own
            .into_iter()
            .chain(root(surroundings.input_folder))
            .collect();

        let content_dirs = index.rules.content_dirs.iter().map(PathBuf::as_path);
        let content_dirs = content_dirs.chain(surroundings.inferred_content_dir);
        let mut for_tails: Vec<Root> = content_dirs.filter_map(root).chain(homes.clone()).collect();
        let mut for_search = for_tails.clone();
        let mut project: Vec<PathBuf> = for_tails.iter().map(|root| root.real.clone()).collect();
        project.extend(homes.iter().filter_map(|home| project_folder(&home.real)));

        if index.rules.looks_around {
            let batch_root = surroundings.batch_root.and_then(root);
            for_tails.extend(homes.iter().flat_map(|home| home.parents(tree)));
            for_tails.extend(batch_root.clone());

            let mut usual = usual_folders(index, &for_tails);
            usual.extend(image_folders_beside(index, &homes));
            // `Car_Maps` is searched, but may well be another project's.
            let is_shared =
                |root: &&Root| is_generic(&fold(root.path.file_name().unwrap_or_default()));
            project.extend(usual.iter().filter(is_shared).map(|root| root.real.clone()));
            for_search.extend(batch_root.into_iter().chain(usual));
        }
        for_search.retain(|root| !tree.is_crowded(&root.real));

        Self {
            for_tails: distinct(for_tails, |later, earlier| {
                later.real == earlier.real && later.shortest_tail >= earlier.shortest_tail
            }),
            for_search: distinct(for_search, |later, earlier| {
                later.real.starts_with(&earlier.real)
            }),
            origin,
            project,
        }
    }

    /// Whether a real path lies within any of the folders.
    pub fn contain(&self, real: &Path) -> bool {
        let mut roots = self.for_tails.iter().chain(&self.for_search);
        roots.any(|root| real.starts_with(&root.real))
    }

    /// Whether a real path lies within the project of the file that asks.
    pub fn is_in_project(&self, real: &Path) -> bool {
        self.project.iter().any(|folder| real.starts_with(folder))
    }
}

/// The folder that holds the nearest `Objects`, `Scenes` or the like, at or above `real`.
fn project_folder(real: &Path) -> Option<PathBuf> {
    let is_source_folder = |folder: &&Path| {
        let name = folder.file_name();
        name.is_some_and(|name| SOURCE_FOLDERS.contains(&fold(name).as_str()))
    };
    let source_folder = real.ancestors().take(PARENTS).find(is_source_folder)?;
    source_folder.parent().map(PathBuf::from)
}

fn as_root(index: &FileIndex, entry: &Entry) -> Option<Root> {
    if entry.is_folder && !entry.is_link {
        Root::new(&index.tree, &entry.path)
    } else {
        None
    }
}

/// The folders within `roots` that have one of the usual names.
fn usual_folders(index: &FileIndex, roots: &[Root]) -> Vec<Root> {
    let mut found = Vec::new();
    for root in roots
        .iter()
        .filter(|root| root.may_hold_content(&index.tree))
    {
        let listing = index.folder(&root.path);
        for name in USUAL_FOLDERS {
            let entries = listing.get(&Key::Name(name.into()));
            found.extend(entries.filter_map(|entry| as_root(index, entry)));
        }
    }
    found
}

/// The folders beside `homes` that are named like folders of images, such as `tex` or `Ship_Maps2`.
fn image_folders_beside(index: &FileIndex, homes: &[Root]) -> Vec<Root> {
    let holds_images = |entry: &&Entry| {
        let mut words = entry.folded_name.split(|c: char| !c.is_alphabetic());
        let last_word = words.rfind(|word| !word.is_empty());
        entry.is_folder && last_word.is_some_and(|word| IMAGE_WORDS.contains(&word))
    };

    let mut found = Vec::new();
    for parent in homes.iter().filter_map(|home| home.parent(&index.tree)) {
        if parent.may_hold_content(&index.tree) {
            let listing = index.folder(&parent.path);
            let entries = listing.entries.iter().filter(holds_images);
            found.extend(entries.filter_map(|entry| as_root(index, entry)));
        }
    }
    found
}

/// `roots` without those that an earlier one makes needless.
fn distinct(roots: Vec<Root>, is_covered_by: impl Fn(&Root, &Root) -> bool) -> Vec<Root> {
    let mut kept: Vec<Root> = Vec::new();
    for root in roots {
        if !kept.iter().any(|earlier| is_covered_by(&root, earlier)) {
            kept.push(root);
        }
    }
    kept
}
