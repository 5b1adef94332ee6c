//! What moves an object's points: morphs, bones and point caches.

mod baked;
mod influence;
mod morph;
mod point_cache;
mod segment;
mod skeleton;
mod skin;
mod skinning_error;

pub use baked::{Deformer, Displace};
pub use influence::{SkinnedPoints, Weights};
pub use morph::Morphs;
pub use point_cache::find_point_cache;
pub use skeleton::Skeleton;
pub use skin::bind;
