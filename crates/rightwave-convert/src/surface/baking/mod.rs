//! Makes a texture of some stacks, in the cheapest form that keeps their detail.
//!
//! - One image that nothing changes is passed through.
//! - Images that share a mapping are [composited](composite) on it.
//! - Layers that look the same everywhere become a seamless [`tile`] under a projection.
//! - Anything else is evaluated on an atlas, for which the shape is [unwrapped](unwrap).
//!
//! Where textures must share their UVs, they are made to lie on a [common set](common_set).

mod baker;
mod budget;
mod canvas;
mod common_set;
mod composite;
mod demand;
mod form;
mod greys;
mod normal_map;
mod sampler;
mod texels;
mod tile;
mod unwrap;

pub use baker::Baker;
pub use budget::Budget;
pub use common_set::CommonSet;
