//! The file-tree trait, and the disk and memory behind it.

pub mod disk;
pub mod file_tree;
pub mod memory;
pub mod nodes;
pub mod open_file;
pub mod paths;
pub mod windows;
