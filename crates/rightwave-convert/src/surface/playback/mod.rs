//! Makes a surface's material, and plays what changes in it over a scene's timeline.
//!
//! - Animated [`values`] become tracks on the material's factors.
//! - A [`sliding`] image becomes tracks on its texture's transform, and so does a [`drifting`] procedural.
//! - An image sequence becomes a [`flipbook`]: a material for each image, shown in turn.
//! - Any other change becomes a flipbook of [`snapshots`].

mod budget;
mod build;
mod drifting;
mod flipbook;
mod motion;
mod sliding;
mod snapshots;
mod values;

pub use budget::PlaybackBudget;
pub use build::{SurfaceMaterial, build};
pub use motion::SurfaceMotion;
