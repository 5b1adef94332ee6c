//! The neutral scene that lies between conversion and writing, and the diagnostics that go with it.
//!
//! Space is right-handed, in metres, with +Y up; front faces run counter-clockwise; colours are
//! linear. A [`Scene`] that passes [`Scene::check`] has finite numbers, indices in range, unit
//! normals, parents before their children, and increasing key times.
//!
//! This crate is internal to Rightwave. Only what the `rightwave` crate re-exports is stable.

mod animation;
mod check;
mod code;
pub mod color;
mod diagnostic;
mod image;
mod list;
mod material;
mod names;
mod pose;
mod scene;
mod shape;

pub use animation::{Interpolation, Target, Track};
pub use check::Fault;
pub use code::{Code, Severity, UnknownCode};
pub use diagnostic::{Diagnostic, Diagnostics, printable};
pub use image::{Image, ImageFormat};
pub use list::{Id, List};
pub use material::{AlphaMode, Material, Texture, Wrap};
pub use names::make_unique;
pub use pose::Instance;
pub use scene::{Camera, Light, LightKind, Mesh, Node, Primitive, Scene, Skin};
pub use shape::{Attribute, Influences, MorphTarget, Shape, Topology};
