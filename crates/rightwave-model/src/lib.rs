//! The neutral scene that lies between conversion and writing, and the diagnostics that go with it.
//!
//! Space is right-handed, in metres, with +Y up. Front faces run counter-clockwise. Colours are
//! linear, unless a field says that it holds display values. A [`Scene`] that passes
//! [`Scene::check`] has finite numbers, indices in range, unit normals, parents before their
//! children, and increasing key times.
//!
//! This crate is internal to Rightwave. Only what the `rightwave` crate re-exports is stable.

mod animation;
mod camera;
mod check;
mod code;
pub mod color;
mod diagnostic;
mod environment;
mod image;
mod light;
mod list;
mod material;
mod material_property;
mod mesh;
mod names;
mod node;
mod pose;
mod render;
mod scene;
mod shape;

pub use animation::{Clip, Interpolation, Target, Track};
pub use camera::Camera;
pub use check::Fault;
pub use code::{Code, Severity, UnknownCode};
pub use diagnostic::{Diagnostic, Diagnostics, printable};
pub use environment::{Backdrop, Environment, Fog, Hemisphere, LightSpace};
pub use image::{Image, ImageFormat};
pub use light::{ClassicLight, Falloff, Light, LightKind};
pub use list::{Id, List};
pub use material::{AlphaMode, ClassicShading, Material, Texture, Volume, Wrap};
pub use material_property::{MaterialProperty, TextureSlot};
pub use mesh::{Mesh, Primitive};
pub use names::{make_unique, make_unique_with};
pub use node::{Node, Skin};
pub use pose::Instance;
pub use render::RenderSettings;
pub use scene::Scene;
pub use shape::{Attribute, Group, Influences, MorphTarget, Shape, Topology};
