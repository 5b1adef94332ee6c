//! Files to a [`Project`](rightwave_convert::Project): finds and reads what an input names.
//!
//! Everything goes through one trait, [`FileTree`], with the disk, memory or a caller's own tree
//! behind it. A [`MountedTree`] adds archives to any of them. Only the disk's implementation
//! touches the file system, and nothing here needs a clock or a thread.
//!
//! This crate is internal to Rightwave and has no stable interface, but for the items that the
//! `rightwave` crate exports again.

mod archive;
mod code_page;
mod project;
mod read;
mod search;
mod side_files;
mod tree;

pub use archive::catalog::{Omission, Summary};
pub use archive::fault::Fault;
pub use archive::limits as archive_limits;
pub use archive::mounts::MountedTree;
pub use code_page::CodePage;
pub use project::{load, load_objects};
pub use read::{read_source, refusal};
pub use search::finder::{Finder, Lookup};
pub use search::index::{FileIndex, SearchRules};
pub use search::names::fold;
pub use tree::disk::Disk;
pub use tree::file_tree::{EntryKind, FileTree, FolderEntry};
pub use tree::memory::MemoryTree;
pub use tree::open_file::OpenFile;
pub use tree::paths::{child_of, parent_of};
pub use tree::windows::{literal_path, writable_path};
