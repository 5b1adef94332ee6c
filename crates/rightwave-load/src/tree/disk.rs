//! The machine's own file system. No other module of this crate touches it.

use std::fs::{self, File, FileType};
use std::hash::{Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use xxhash_rust::xxh3::Xxh3Default;

use super::file_tree::{EntryKind, FileTree, FolderEntry};
use super::open_file::OpenFile;
use super::windows::{canonical_path, is_volume_root, literal_path};

/// The real paths of the home folder and the temporary folder.
static CROWDED_FOLDERS: LazyLock<Vec<PathBuf>> = LazyLock::new(|| {
    std::env::home_dir()
        .into_iter()
        .chain([std::env::temp_dir()])
        .filter_map(|folder| canonical_path(&folder).ok())
        .collect()
});

/// The file system, where relative paths start at the working directory.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

fn kind_of(file_type: FileType) -> EntryKind {
    if file_type.is_file() {
        EntryKind::File
    } else if file_type.is_dir() {
        EntryKind::Folder
    } else {
        EntryKind::Other
    }
}

impl FileTree for Disk {
    fn list(&self, folder: &Path) -> io::Result<Vec<FolderEntry>> {
        let describe = |entry: fs::DirEntry| {
            let file_type = entry.file_type().ok()?;
            let is_link = file_type.is_symlink();
            let kind = if is_link {
                self.kind(&entry.path()).unwrap_or(EntryKind::Other)
            } else {
                kind_of(file_type)
            };
            Some(FolderEntry {
                name: entry.file_name(),
                kind,
                is_link,
            })
        };
        Ok(fs::read_dir(literal_path(folder))?
            .flatten()
            .filter_map(describe)
            .collect())
    }

    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        File::open(literal_path(path))?.try_into()
    }

    fn kind(&self, path: &Path) -> Option<EntryKind> {
        Some(kind_of(fs::metadata(literal_path(path)).ok()?.file_type()))
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        canonical_path(&literal_path(path))
    }

    fn stamp(&self, path: &Path) -> Option<u64> {
        let metadata = fs::metadata(literal_path(path)).ok()?;
        let mut hasher = Xxh3Default::new();
        metadata.len().hash(&mut hasher);
        metadata.modified().ok().hash(&mut hasher);
        Some(hasher.finish())
    }

    fn stored_length(&self, path: &Path) -> Option<u64> {
        Some(fs::metadata(literal_path(path)).ok()?.len())
    }

    fn is_crowded(&self, real: &Path) -> bool {
        // A CD or a share can hold one project, so the root of a volume is not crowded as such.
        (real.parent().is_none() && !is_volume_root(real))
            || CROWDED_FOLDERS
                .iter()
                .any(|folder| folder.starts_with(real))
    }
}
