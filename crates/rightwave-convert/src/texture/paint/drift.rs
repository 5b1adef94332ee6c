//! The path of a procedural whose centre moves over time.

use glam::{DMat3, DVec3, Vec3};
use rightwave_parse::envelope::Envelopes;
use rightwave_parse::texture::Placement;

use crate::motion::{AnimatedVector, Timeline};

/// Two drifts are compared at this many frames.
const COMPARED_FRAMES: usize = 64;

#[derive(Debug)]
pub struct Drift {
    center: AnimatedVector,
    /// How far the centre moves besides, in metres per frame.
    velocity: Vec3,
    /// From the space that the texture is placed in to the object's.
    pub to_object: DMat3,
    timeline: Timeline,
}

impl Drift {
    /// `None` if the centre stays where it is. It is placed in the object's own space.
    pub fn new(placement: &Placement, envelopes: &Envelopes, timeline: Timeline) -> Option<Self> {
        if !timeline.is_animated() {
            return None;
        }

        let drift = Self {
            center: AnimatedVector::new(placement.center, envelopes),
            velocity: placement.velocity.into(),
            to_object: DMat3::IDENTITY,
            timeline,
        };
        (!drift.center.is_constant() || drift.velocity != Vec3::ZERO).then_some(drift)
    }

    /// The centre at a time, in scene seconds.
    pub fn center(&self, time: f64) -> DVec3 {
        self.center.at(time) + self.velocity.as_dvec3() * time * self.timeline.frame_rate
    }

    /// How far the pattern has come since the first frame, in the object's space.
    pub fn shift(&self, time: f64) -> DVec3 {
        self.to_object * (self.center(time) - self.center(self.timeline.start()))
    }
}

/// Layers that move together each have envelopes of their own, so they are compared by their effect.
impl PartialEq for Drift {
    fn eq(&self, other: &Self) -> bool {
        let mut times = self.timeline.spread(COMPARED_FRAMES).into_iter();
        times.all(|time| self.shift(time).abs_diff_eq(other.shift(time), 1e-6))
    }
}
