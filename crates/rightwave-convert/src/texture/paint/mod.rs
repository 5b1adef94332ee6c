//! What a layer can paint, each as a function of the [spots](super::spots) on a mesh.
//!
//! A paint gives a value, and how much of the value shows, as the fourth component.

mod drift;
mod falloff;
mod image;
mod procedural;
mod property;
mod ramp;
mod slide;

pub use self::drift::Drift;
pub use self::falloff::Falloff;
pub use self::image::{LUMA, MappedImage, Reading, Tap};
pub use self::procedural::PlacedProcedural;
pub use self::property::Property;
pub use self::ramp::Ramp;
pub use self::slide::Slide;
