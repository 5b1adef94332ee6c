//! LightWave's texture layers, as functions from a point on a mesh to a channel's value.
//!
//! A channel's stored layers are [loaded](loader) as a [`Stack`], as they are at one frame. The stack
//! has a value at any [spots] of a mesh, and works them out a row at a time, one layer after another.

mod displacement;
mod loader;
mod paint;
mod part;
mod placement;
mod spots;
mod stack;
mod stack_key;

pub use displacement::Displacement;
pub use loader::Loader;
pub use paint::{Drift, MappedImage, PlacedProcedural, Reading, Slide, Tap};
pub use part::Part;
pub use placement::{ObjectPlacement, PosedItems};
pub use spots::{Patch, Spots, Vertices};
pub use stack::{Input, Paint, Row, Stack, StackLayer};
