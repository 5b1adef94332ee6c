//! Polygons to shapes: subdivision, normals, vertices, triangles and projected UVs.

mod catmull_clark;
mod corner_map;
mod editor;
mod elements;
mod faces;
mod geometry;
mod lanes;
mod normals;
mod parts;
mod pipeline;
mod project;
mod reuse;
mod shapes;
mod sparse;
mod subdivision;
mod tangents;
mod triangulate;
mod vertices;

pub use geometry::{Geometry, merge_layers};
pub use parts::Parts;
pub use shapes::{Deformed, shapes};
pub use subdivision::{Cage, Subdivision, plan_rounds};
pub(crate) use tangents::add_tangents;
