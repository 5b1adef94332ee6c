//! Converts many files, folders and archives in parallel.
//!
//! A batch is described in `spec`. Then `walk` finds its inputs, `naming` gives each an output,
//! `plan` holds the result, and `running` shares the work out among threads by a `schedule`.

mod clips;
mod destination;
mod naming;
pub mod plan;
pub mod running;
mod schedule;
pub mod spec;
mod walk;
