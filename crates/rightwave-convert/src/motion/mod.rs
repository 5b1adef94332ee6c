//! Motion: envelopes, controllers and IK, and tracks that follow them within a bound.

mod curve;
mod cycles;
mod fit;
mod ik;
mod pose;
mod rig;
mod sample;
mod solver;
mod timeline;
mod tracks;

pub use curve::Curve;
pub use cycles::parents_first;
pub use fit::{Fitter, Keys};
pub use pose::{Pose, Poser, orientation};
pub use rig::{Actor, Rig};
pub use timeline::Timeline;
pub use tracks::{Movement, movements};
