//! Full-time inverse kinematics, solved ahead and stored as the joints' curves.

mod bake;
mod run;
mod solver;
mod tree;

pub(super) use bake::bake;
