//! The user's files as a tree. Their bytes stay with the browser until a conversion asks for them,
//! so a folder may be far larger than WebAssembly's memory.

use std::io;
use std::path::Path;

use rightwave::{EntryKind, FileTree, FolderEntry, MemoryTree, OpenFile};

use crate::host;

/// The number of bytes that [`FileTree::head`] gives.
const HEAD_LENGTH: usize = 1024;

pub struct DroppedFiles {
    /// This has every name, with no contents.
    names: MemoryTree,
}

impl DroppedFiles {
    pub fn new(paths: &[String]) -> Self {
        let names = paths.iter().map(|path| (path, Vec::new())).collect();
        Self { names }
    }
}

impl FileTree for DroppedFiles {
    fn list(&self, folder: &Path) -> io::Result<Vec<FolderEntry>> {
        self.names.list(folder)
    }

    fn kind(&self, path: &Path) -> Option<EntryKind> {
        self.names.kind(path)
    }

    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        read(path, usize::MAX).map(OpenFile::from)
    }

    fn head(&self, path: &Path) -> io::Result<Vec<u8>> {
        read(path, HEAD_LENGTH)
    }
}

/// Reads a file, or its first `limit` bytes if it is longer.
fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let path = path.to_string_lossy();
    let length = host::file_length(&path).ok_or(io::ErrorKind::NotFound)?;
    // The cast saturates, so a file that is beyond the address space is refused below.
    let length = (length as usize).min(limit);

    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length).map_err(|_| {
        let message = "it is too large for the browser's memory";
        io::Error::new(io::ErrorKind::OutOfMemory, message)
    })?;
    bytes.resize(length, 0);

    match host::read_into(&path, &mut bytes) {
        None => Ok(bytes),
        Some(cause) => Err(io::Error::other(cause)),
    }
}
