//! Writes files so that none is ever half there.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rightwave_load::{literal_path, parent_of, writable_path};
use rightwave_write::Sink;
use tempfile::TempPath;
use xxhash_rust::xxh3::Xxh3Default;

const TEMPORARY_PREFIX: &str = ".rightwave-";
const TEMPORARY_SUFFIX: &str = ".tmp";
const BUFFER_BYTES: usize = 1 << 16;
/// How long to wait before each further attempt to rename a file on Windows.
const RENAME_PAUSES_MS: [u64; 5] = [1, 10, 50, 200, 500];

/// A complete file under a temporary name. Dropping it removes it.
pub struct Staged {
    target: PathBuf,
    /// A device or a pipe is written in place, and has none.
    temporary: Option<TempPath>,
    /// Its lock tells other processes that the file is not litter.
    file: File,
    /// The hash of the contents, or 0 if that was not asked for.
    pub hash: u64,
}

impl Staged {
    pub fn new(
        target: &Path,
        is_hashed: bool,
        write: impl FnOnce(Sink) -> io::Result<()>,
    ) -> io::Result<Self> {
        // A bare `NUL` is meant as the device, but `aux.glb` is meant as a file.
        let name = Path::new(target.file_name().unwrap_or_default());
        if name.extension().is_some() && writable_path(name) != name {
            return Err(io::Error::other("Windows reserves that name"));
        }

        // Renaming over a device or a pipe, such as /dev/stdout, would replace it.
        let is_special = fs::metadata(target).is_ok_and(|metadata| !metadata.is_file())
            || target.starts_with("/dev/stdout");
        let (file, temporary) = if is_special {
            (File::options().append(true).open(target)?, None)
        } else {
            create_beside(target).map(|(file, path)| (file, Some(path)))?
        };

        let hasher = is_hashed.then(Xxh3Default::new);
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, Hashing { file, hasher });
        write(&mut out)?;
        let Hashing { file, hasher } = out.into_inner().map_err(io::IntoInnerError::into_error)?;

        Ok(Self {
            target: target.into(),
            temporary,
            file,
            hash: hasher.map_or(0, |hasher| hasher.digest()),
        })
    }

    /// Gives the file its name.
    pub fn commit(self) -> io::Result<()> {
        let Some(mut temporary) = self.temporary else {
            return Ok(());
        };
        if cfg!(windows) {
            // There the lock would keep everyone else from reading or replacing the file.
            drop(self.file);
        }

        // `TempPath::persist` would fail on Windows for a path of more than 260 characters.
        rename(&temporary, &literal_path(&self.target))?;
        temporary.disable_cleanup(true);
        Ok(())
    }
}

/// Windows refuses to rename a file while another thread or a virus scanner has it open.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    if cfg!(windows) {
        for pause in RENAME_PAUSES_MS {
            if fs::rename(from, to).is_ok() {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(pause));
        }
    }
    fs::rename(from, to)
}

fn create_beside(target: &Path) -> io::Result<(File, TempPath)> {
    let folder = literal_path(parent_of(target));
    fs::create_dir_all(&folder)?;

    let mut builder = tempfile::Builder::new();
    builder.prefix(TEMPORARY_PREFIX).suffix(TEMPORARY_SUFFIX);
    // The builder's own files would stay private on Unix, and marked as temporary on Windows.
    let create = |path: &Path| File::create_new(path);

    loop {
        let (file, path) = builder.make_in(&folder, create)?.into_parts();
        // Another process may sweep it away before the lock holds. Where locks fail, none sweeps.
        if file.lock().is_err() || path.exists() {
            return Ok((file, path));
        }
    }
}

pub fn write_file(target: &Path, bytes: &[u8]) -> io::Result<()> {
    Staged::new(target, false, |out| out.write_all(bytes))?.commit()
}

/// Removes the temporary files that a killed run left in `folder`.
pub fn sweep(folder: &Path) {
    let is_temporary =
        |name: &str| name.starts_with(TEMPORARY_PREFIX) && name.ends_with(TEMPORARY_SUFFIX);

    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_temporary)
            && let Ok(file) = File::open(entry.path())
            && file.try_lock().is_ok()
        {
            // Litter that cannot be removed does no harm.
            _ = fs::remove_file(entry.path());
        }
    }
}

/// The hash that [`Staged`] gives for the contents of a file.
pub fn hash_of(path: &Path) -> io::Result<u64> {
    let mut sink = Hashing {
        file: io::sink(),
        hasher: Some(Xxh3Default::new()),
    };
    io::copy(
        &mut io::BufReader::with_capacity(BUFFER_BYTES, File::open(path)?),
        &mut sink,
    )?;
    Ok(sink.hasher.map_or(0, |hasher| hasher.digest()))
}

struct Hashing<W> {
    file: W,
    hasher: Option<Xxh3Default>,
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        if let Some(hasher) = &mut self.hasher {
            hasher.update(&bytes[..written]);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
