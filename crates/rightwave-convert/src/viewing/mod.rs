//! The last stage: the environment, and cameras and lights that are fitted to what the scene shows.

mod cameras;
mod emission;
mod environment;
mod lens;
mod light_fit;
mod light_source;
mod lights;
mod render;
mod stage;
mod surface_points;
mod view;

pub use lens::Lens;
pub use stage::add;
