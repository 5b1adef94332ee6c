//! What moves an object's points: morphs, bones and point caches.

mod baked;
mod influence;
mod morph;
mod skeleton;
mod skin;
mod stray;

pub use baked::{Deformer, load_point_cache};
pub use influence::Weights;
pub use morph::Morphs;
pub use skeleton::{RestBone, Skeleton};
pub use skin::bind;
