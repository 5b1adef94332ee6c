//! Reads files into memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use rightwave_convert::limits::FILE_BYTES;
use rightwave_parse::SNIFF_LENGTH;

/// A whole file, within the limit on size.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let (file, length) = open(path)?;
    read_to_end(file, length)
}

/// Like [`read`], with every thread taking pieces of a large file. Not for a rayon task that fills the cache.
pub fn read_in_parallel(path: &Path) -> io::Result<Vec<u8>> {
    let (file, length) = open(path)?;
    #[cfg(unix)]
    {
        use rayon::prelude::*;
        use std::os::unix::fs::FileExt;

        const PIECE: usize = 1 << 21;
        if length > 2 * PIECE {
            let mut bytes = vec![0; length];
            let read = |(index, piece): (usize, &mut [u8])| file.read_exact_at(piece, (index * PIECE) as u64);
            return bytes.par_chunks_mut(PIECE).enumerate().try_for_each(read).map(|()| bytes);
        }
    }
    read_to_end(file, length)
}

fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("over the limit of {FILE_BYTES} bytes in one file"))
}

fn open(path: &Path) -> io::Result<(File, usize)> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > FILE_BYTES { Err(too_large()) } else { Ok((file, length as usize)) }
}

fn read_to_end(file: File, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length + 1);
    // A pipe has no length to check.
    file.take(FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Enough of a file to tell what it is.
pub fn head_of(path: &Path) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(SNIFF_LENGTH);
    File::open(path)?.take(SNIFF_LENGTH as u64).read_to_end(&mut head)?;
    Ok(head)
}
