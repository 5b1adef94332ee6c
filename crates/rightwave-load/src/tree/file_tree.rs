//! The one interface through which every file is found and read.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use rightwave_parse::SNIFF_LENGTH;

use super::open_file::OpenFile;
use super::paths::confined;

/// What a name in a [`FileTree`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryKind {
    /// An ordinary file.
    File,
    /// A folder.
    Folder,
    /// A pipe, a device or a broken link. No search opens one, since that could hang.
    Other,
}

/// One name in a folder of a [`FileTree`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FolderEntry {
    /// The name, without its folder.
    pub name: OsString,
    /// What it stands for. For a link, that is what the link leads to.
    pub kind: EntryKind,
    /// Whether it is a link. The search by name enters no linked folder.
    pub is_link: bool,
}

impl FolderEntry {
    /// An entry that is not a link.
    pub fn new(name: impl Into<OsString>, kind: EntryKind) -> Self {
        Self {
            name: name.into(),
            kind,
            is_link: false,
        }
    }
}

/// Folders and files to convert from.
///
/// Only [`list`](Self::list) and [`open`](Self::open) need to be written. A tree of your own is
/// asked only for relative paths without `.` or `..`, and its root is the empty path. It must not
/// change during a call, and it may be asked from several threads at once.
pub trait FileTree: Sync {
    /// The entries of a folder, in any order.
    ///
    /// # Errors
    /// If there is no such folder, or it cannot be read.
    fn list(&self, folder: &Path) -> io::Result<Vec<FolderEntry>>;

    /// The contents of a file.
    ///
    /// # Errors
    /// If there is no such file, or it cannot be read.
    fn open(&self, path: &Path) -> io::Result<OpenFile>;

    /// The first 1,024 bytes of a file, which tell what it is. A batch asks this of every file, so
    /// it is worth writing where [`open`](Self::open) is slow.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    fn head(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.open(path)?.start(SNIFF_LENGTH)
    }

    /// What a path stands for, if it exists. By default its folder is listed to find out.
    fn kind(&self, path: &Path) -> Option<EntryKind> {
        let Some((folder, name)) = path.parent().zip(path.file_name()) else {
            return Some(EntryKind::Folder);
        };
        let entries = self.list(folder).ok()?;
        let entry = entries.iter().find(|entry| entry.name == name)?;
        Some(entry.kind)
    }

    /// The one path that all the names of a file or folder have in common.
    #[doc(hidden)]
    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        confined(path)
    }

    /// A number that changes whenever the file does. Only incremental runs need it.
    #[doc(hidden)]
    fn stamp(&self, _path: &Path) -> Option<u64> {
        None
    }

    /// The length of a file that is as quick to read out of turn. A batch starts the largest first.
    #[doc(hidden)]
    fn stored_length(&self, _path: &Path) -> Option<u64> {
        None
    }

    /// Whether the folder at a real path holds everything, and so belongs to no project.
    #[doc(hidden)]
    fn is_crowded(&self, _real: &Path) -> bool {
        false
    }
}
