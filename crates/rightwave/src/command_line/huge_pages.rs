//! Chooses the size of the process's memory pages, on Linux.
//!
//! The allocator asks for huge pages, which save a small conversion a quarter of its time. But many
//! virtual machines hand free huge pages back to their host. A large conversion uses up those that
//! are at hand, and then waits three times as long for each as for the same room in small pages.

use std::path::PathBuf;

/// An object of this many bytes needs about 50 MiB.
const LARGE_INPUT: u64 = 16 << 20;

/// Turns huge pages off if an input is large, unless the user has chosen with the allocator's own setting.
pub fn choose_for(inputs: &[PathBuf]) {
    let is_large = |input: &PathBuf| input.metadata().is_ok_and(|metadata| metadata.len() > LARGE_INPUT);
    if std::env::var_os("MIMALLOC_ALLOW_THP").is_none() && inputs.iter().any(is_large) {
        // A refusal costs only time.
        _ = rustix::thread::disable_transparent_huge_pages(true);
    }
}
