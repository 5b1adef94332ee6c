//! The rig and its motion: envelopes, controllers and IK, and tracks that follow them within a
//! bound.

mod animated_vector;
mod build;
mod curve;
mod cycles;
mod fit;
mod forest;
mod ik;
mod key_index;
mod pose;
mod rig;
mod sample;
mod span;
mod timeline;
mod tracks;

pub use animated_vector::AnimatedVector;
pub use build::build_rig;
pub use curve::Curve;
pub use fit::{Fitter, Keys};
pub use forest::Forest;
pub use pose::{Pose, Poser, orientation};
pub use rig::{Label, Rig, RigItem};
pub use timeline::Timeline;
pub use tracks::{Animation, Movement};
