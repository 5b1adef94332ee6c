//! Scene files: LWSC 1 to 8.

mod block;
mod contents;
mod draft;
mod environment;
mod item;
mod item_keywords;
mod light_keywords;
mod lines;
mod motion;
mod object_keywords;
mod plugin;
mod plugin_classes;
mod reader;
mod scene_keywords;
mod statement;
mod table;
mod texture;
mod vocabulary;

pub use contents::Scene;
pub use environment::{Backdrop, ColorSpace, ColorSpaces, Fog, FogKind, ImageWorld};
pub use item::{
    Bone, Camera, Controller, Falloff, FollowedChannel, Follower, Ik, Item, ItemId, ItemKind,
    Light, LightKind, Morph, ObjectItem, Shadows, SubdivisionOrder,
};
pub use reader::parse;
