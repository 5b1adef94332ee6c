//! A file tree in which chosen archives are folders.
//!
//! Once `pack.zip` is mounted, `pack.zip/Objects/ship.lwo` is a path like any other, so neither the
//! walk of a batch nor the search for dead paths knows about archives.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use encoding_rs::Encoding;
use rightwave_parse::{ArchiveFormat, Foreign, Kind, SNIFF_LENGTH, sniff};
use xxhash_rust::xxh3::xxh3_64;

use super::catalog::{Catalog, Summary};
use super::fault::Fault;
use super::limits::{Allowance, NESTING};
use super::recent::{OpenArchive, RecentArchives};
use crate::tree::disk::Disk;
use crate::tree::file_tree::{EntryKind, FileTree, FolderEntry};
use crate::tree::nodes::Node;
use crate::tree::open_file::OpenFile;
use crate::tree::paths::confined;
use crate::tree::windows::absolute_path;

/// The disk or a caller's tree, with some of its archives opened as folders.
pub struct MountedTree<'a> {
    base: &'a dyn FileTree,
    /// Whether `base` takes only plain names below its root, as every tree but the disk does.
    is_confined: bool,
    encoding: Option<&'static Encoding>,
    /// The archives by their real paths.
    mounts: HashMap<PathBuf, Mount>,
    /// Their file names, which rule out most paths without a look at the disk.
    names: HashSet<OsString>,
    /// One for each outermost archive.
    allowances: Vec<Allowance>,
    recent: RecentArchives,
    /// What the base tree has answered. On disk, each name in a path costs a system call.
    real_paths: Mutex<HashMap<OsString, PathBuf>>,
}

struct Mount {
    id: usize,
    real: PathBuf,
    catalog: Catalog,
    /// The number of archives that it lies in, counting itself.
    depth: usize,
    /// A position in `allowances`.
    allowance: usize,
}

/// A path that leads into an archive.
struct Inside<'a> {
    mount: &'a Mount,
    /// The part below the archive, which is empty for the archive itself.
    path: PathBuf,
}

impl<'a> MountedTree<'a> {
    /// A caller's `tree`, or else the disk, with no archive mounted yet.
    ///
    /// `encoding` is tried first for the names of entries, and `threads` will read at once.
    pub fn new(
        tree: Option<&'a dyn FileTree>,
        encoding: Option<&'static Encoding>,
        threads: usize,
    ) -> Self {
        Self {
            base: tree.unwrap_or(&Disk),
            is_confined: tree.is_some(),
            encoding,
            mounts: HashMap::new(),
            names: HashSet::new(),
            allowances: Vec::new(),
            recent: RecentArchives::new(threads),
            real_paths: Mutex::default(),
        }
    }

    /// Makes the archive at `path` a folder.
    ///
    /// # Errors
    /// If not even a part of it can be listed. It then stays a file.
    pub fn mount(&mut self, path: &Path, format: ArchiveFormat) -> io::Result<()> {
        let real = self.real_path(path)?;
        if !self.mounts.contains_key(&real) {
            let mount = self.read_catalog(path, real.clone(), format)?;
            self.names.extend(real.file_name().map(OsString::from));
            self.mounts.insert(real, mount);
        }
        // A link gives an archive a second name.
        self.names.extend(path.file_name().map(OsString::from));
        Ok(())
    }

    fn read_catalog(
        &mut self,
        path: &Path,
        real: PathBuf,
        format: ArchiveFormat,
    ) -> io::Result<Mount> {
        let outer = self.locate(path).map(|inside| inside.mount);
        let depth = outer.map_or(1, |outer| outer.depth + 1);
        let shared_allowance = outer.map(|outer| outer.allowance);
        if depth > NESTING {
            return Err(Fault::NestedTooDeep(NESTING).into());
        }

        let file = self.open(path)?;
        let allowance = shared_allowance.unwrap_or_else(|| {
            self.allowances.push(Allowance::new(file.length()));
            self.allowances.len() - 1
        });
        let catalog = Catalog::new(
            &file,
            path,
            format,
            self.encoding,
            &mut self.allowances[allowance],
        )?;

        let mount = Mount {
            id: self.mounts.len(),
            real,
            catalog,
            depth,
            allowance,
        };
        self.keep_open(&mount, file);
        Ok(mount)
    }

    /// Mounts each archive that `path` leads through or ends at.
    ///
    /// # Errors
    /// If one of them cannot be listed at all.
    pub fn mount_along(&mut self, path: &Path) -> io::Result<()> {
        while let Some((place, format)) = self.first_archive_along(path) {
            self.mount(place, format)?;
        }
        Ok(())
    }

    /// The archive that is not mounted yet, at the longest start of `path` that exists.
    fn first_archive_along<'p>(&self, path: &'p Path) -> Option<(&'p Path, ArchiveFormat)> {
        let (place, kind) = path
            .ancestors()
            .find_map(|place| Some((place, self.kind(place)?)))?;
        // A look at the head of a pipe would use it up.
        if kind != EntryKind::File {
            return None;
        }
        match sniff(&self.head(place).ok()?) {
            Kind::Foreign(Foreign::Archive(format)) => Some((place, format)),
            _ => None,
        }
    }

    /// What opening the archive at `path` showed, if one is mounted there.
    pub fn summary(&self, path: &Path) -> Option<&Summary> {
        let inside = self.locate(path)?;
        let is_root = inside.path.as_os_str().is_empty();
        is_root.then_some(&inside.mount.catalog.summary)
    }

    /// Whether `path` is a folder or a mounted archive.
    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(EntryKind::Folder)
    }

    /// A path from the root, without `.` and `..`. Links stay as they are.
    pub fn absolute(&self, path: &Path) -> PathBuf {
        let full = if self.is_confined {
            Path::new("/").join(path)
        } else {
            absolute_path(path).unwrap_or_else(|_| path.into())
        };

        let mut result = PathBuf::new();
        for component in full.components() {
            match component {
                Component::ParentDir => _ = result.pop(),
                other => result.push(other),
            }
        }
        result
    }

    /// A path as the base tree takes it.
    fn in_base<'p>(&self, path: &'p Path) -> io::Result<Cow<'p, Path>> {
        Ok(if self.is_confined {
            confined(path)?.into()
        } else {
            path.into()
        })
    }

    /// The real path of a file or folder of the base tree.
    fn real_in_base(&self, path: &Path) -> io::Result<PathBuf> {
        let known = || {
            self.real_paths
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(real) = known().get(path.as_os_str()) {
            return Ok(real.clone());
        }

        let real = self.base.real_path(&self.in_base(path)?)?;
        known().insert(path.into(), real.clone());
        Ok(real)
    }

    /// The innermost mounted archive that `path` leads into.
    fn locate(&self, path: &Path) -> Option<Inside<'_>> {
        if self.mounts.is_empty() {
            return None;
        }

        let mut outer = PathBuf::new();
        let mut rest = path.components();
        let outermost = loop {
            let component = rest.next()?;
            outer.push(component);
            if self.names.contains(component.as_os_str())
                && let Ok(real) = self.real_in_base(&outer)
                && self.mounts.contains_key(&real)
            {
                break real;
            }
        };

        let real = outermost.join(confined(rest.as_path()).ok()?);
        real.ancestors().find_map(|place| {
            Some(Inside {
                mount: self.mounts.get(place)?,
                path: real.strip_prefix(place).ok()?.into(),
            })
        })
    }

    fn keep_open(&self, mount: &Mount, file: OpenFile) -> Arc<OpenArchive> {
        let mut bytes = file.in_memory().map_or(0, |bytes| bytes.len() as u64);
        if mount.catalog.is_solid() {
            bytes += mount.catalog.admitted_bytes();
        }
        let archive = OpenArchive {
            file,
            contents: OnceLock::new(),
            bytes,
        };
        self.recent.insert(mount.id, archive)
    }

    fn open_archive(&self, mount: &Mount) -> io::Result<Arc<OpenArchive>> {
        if let Some(archive) = self.recent.get(mount.id) {
            return Ok(archive);
        }

        let outer = mount.real.parent().and_then(|folder| self.locate(folder));
        let file = match outer.zip(mount.real.file_name()) {
            Some((outer, name)) => self.unpack(outer.mount, &outer.path.join(name), u64::MAX)?,
            None => self.base.open(&mount.real)?,
        };
        Ok(self.keep_open(mount, file))
    }

    /// At least the first `count` bytes of an entry.
    fn unpack(&self, mount: &Mount, path: &Path, count: u64) -> io::Result<OpenFile> {
        let catalog = &mount.catalog;
        let position = catalog.position_of(path)?;
        let archive = self.open_archive(mount)?;

        let unpacked = if catalog.is_solid() {
            // Other threads wait here. Unpacking waits for nothing, so that cannot deadlock.
            let contents = archive
                .contents
                .get_or_init(|| catalog.unpack_all(&archive.file));
            contents.get(&position).cloned()
        } else {
            catalog.unpack(&archive.file, &[position], count).pop()
        };
        Ok(unpacked.ok_or(io::ErrorKind::NotFound)??)
    }
}

impl FileTree for MountedTree<'_> {
    fn list(&self, folder: &Path) -> io::Result<Vec<FolderEntry>> {
        let mut entries = match self.locate(folder) {
            Some(Inside { mount, path }) => mount.catalog.root.list(&path)?,
            None => self.base.list(&self.in_base(folder)?)?,
        };
        for entry in &mut entries {
            if self.names.contains(&entry.name) && self.summary(&folder.join(&entry.name)).is_some()
            {
                entry.kind = EntryKind::Folder;
            }
        }
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    fn open(&self, path: &Path) -> io::Result<OpenFile> {
        match self.locate(path) {
            Some(Inside { mount, path }) => self.unpack(mount, &path, u64::MAX),
            None => self.base.open(&self.in_base(path)?),
        }
    }

    fn head(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.locate(path) {
            Some(Inside { mount, path }) => self
                .unpack(mount, &path, SNIFF_LENGTH as u64)?
                .start(SNIFF_LENGTH),
            None => self.base.head(&self.in_base(path)?),
        }
    }

    fn kind(&self, path: &Path) -> Option<EntryKind> {
        match self.locate(path) {
            Some(Inside { mount, path }) => mount.catalog.root.get(&path).map(Node::kind),
            None => self.base.kind(&self.in_base(path).ok()?),
        }
    }

    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        match self.locate(path) {
            Some(Inside { mount, path }) => Ok(mount.real.iter().chain(&path).collect()),
            None => self.real_in_base(path),
        }
    }

    /// An entry's stamp comes from its contents, so packing an archive again changes few of them.
    fn stamp(&self, path: &Path) -> Option<u64> {
        let Some(Inside { mount, path }) = self.locate(path) else {
            return self.base.stamp(&self.in_base(path).ok()?);
        };
        let position = mount.catalog.position_of(&path).ok()?;
        mount.catalog.stored_stamp(position).or_else(|| {
            let file = self.unpack(mount, &path, u64::MAX).ok()?;
            file.in_memory().map(xxh3_64)
        })
    }

    /// An entry has none, since reading it out of turn can mean unpacking its archive twice.
    fn stored_length(&self, path: &Path) -> Option<u64> {
        match self.locate(path) {
            Some(_) => None,
            None => self.base.stored_length(&self.in_base(path).ok()?),
        }
    }

    fn is_crowded(&self, real: &Path) -> bool {
        self.base.is_crowded(real)
    }
}
