//! The values that tracks hold, and how near is near enough for each.

use glam::{DQuat, DVec3};

/// A track may be off by this share of its range of travel.
const RELATIVE_TOLERANCE: f64 = 1.0 / 20_000.0;
/// Or, for rotations, by this many degrees.
const ANGLE_TOLERANCE: f64 = 0.05;
/// The relative size of a single's last digit; no track can be more exact than that.
const SINGLE_PRECISION: f64 = f32::EPSILON as f64;

/// The value of a track at one time.
pub trait Sample: Clone {
    /// The error allowed on a track through `samples`, or `None` if they are all the same.
    fn tolerance(samples: &[&Self]) -> Option<f64>;

    /// How far this is from what a viewer shows at `u` of the way between two keys.
    fn error(&self, from: &Self, to: &Self, u: f64) -> f64;

    /// Into how many parts the way to `other` must be cut before a viewer follows it at all.
    fn parts_to(&self, _other: &Self) -> f64 {
        1.0
    }

    /// Appends this as a key.
    fn write(&self, values: &mut Vec<f32>);

    fn distance(&self, other: &Self) -> f64 {
        self.error(other, other, 0.0)
    }
}

impl<T: AsRef<[f64]> + Clone> Sample for T {
    fn tolerance(samples: &[&Self]) -> Option<f64> {
        let (mut travel, mut magnitude) = (0.0f64, 0.0f64);
        for component in 0..samples[0].as_ref().len() {
            let values = samples.iter().map(|sample| sample.as_ref()[component]);
            let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
            let size = low.abs().max(high.abs());
            if high - low > size * SINGLE_PRECISION + 1e-12 {
                (travel, magnitude) = (travel.max(high - low), magnitude.max(size));
            }
        }

        (travel > 0.0).then(|| (travel * RELATIVE_TOLERANCE).max(magnitude * SINGLE_PRECISION))
    }

    #[inline]
    fn error(&self, from: &Self, to: &Self, u: f64) -> f64 {
        if let ([value], [from], [to]) = (self.as_ref(), from.as_ref(), to.as_ref()) {
            return (from + (to - from) * u - value).abs();
        }

        let ends = from.as_ref().iter().zip(to.as_ref());
        self.as_ref()
            .iter()
            .zip(ends)
            .map(|(value, (from, to))| (from + (to - from) * u - value).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    fn write(&self, values: &mut Vec<f32>) {
        values.extend(self.as_ref().iter().map(|&value| value as f32));
    }
}

/// A rotation with the keyed angles behind it, which alone can tell a whole turn from none.
#[derive(Clone, Copy, Debug)]
pub struct Spin {
    pub rotation: DQuat,
    pub keyed: DVec3,
}

impl Spin {
    /// Viewers take the shorter arc between keys, so keys must lie well within half a turn.
    const LONGEST_ARC: f64 = 2.1;
}

/// The angle between two rotations, in a form that stays exact when it is small.
fn angle_between(a: DQuat, b: DQuat) -> f64 {
    2.0 * (a - b)
        .length_squared()
        .min((a + b).length_squared())
        .sqrt()
}

/// The rotation at `u` of the shorter way between two others.
fn slerp(from: DQuat, to: DQuat, u: f64) -> DQuat {
    let cosine = from.dot(to);
    let versine = 1.0 - cosine.abs();
    if versine > 0.01 {
        return from.slerp(to, u);
    }

    // Keys lie close together, and then this series for sin(t·θ) / sin(θ) is within 1e-12. It is
    // the hypergeometric series in 1 - cos θ, up to the fourth power.
    let weight = |t: f64| {
        let term = |n: f64| (n * n - t * t) * (versine * (1.0 / (n * (2.0 * n + 1.0))));
        let tail = 1.0 + term(3.0) * (1.0 + term(4.0));
        t * (1.0 + term(1.0) * (1.0 + term(2.0) * tail))
    };
    from * weight(1.0 - u) + to * weight(u).copysign(cosine)
}

impl Sample for Spin {
    fn tolerance(samples: &[&Self]) -> Option<f64> {
        let moves = samples.iter().any(|sample| {
            sample.distance(samples[0]) > SINGLE_PRECISION || sample.parts_to(samples[0]) > 1.0
        });
        moves.then_some(ANGLE_TOLERANCE.to_radians())
    }

    fn error(&self, from: &Self, to: &Self, u: f64) -> f64 {
        let missed_turns = (from.keyed.lerp(to.keyed, u) - self.keyed)
            .abs()
            .max_element()
            - 1.0;
        angle_between(self.rotation, slerp(from.rotation, to.rotation, u)).max(missed_turns)
    }

    fn parts_to(&self, other: &Self) -> f64 {
        let arc = (self.keyed - other.keyed)
            .abs()
            .element_sum()
            .max(angle_between(self.rotation, other.rotation));
        if arc <= Self::LONGEST_ARC {
            return 1.0;
        }
        (arc / Self::LONGEST_ARC).ceil()
    }

    fn write(&self, values: &mut Vec<f32>) {
        let key = self.rotation.normalize().as_quat();
        let previous = values
            .last_chunk()
            .map_or(key, |&previous| glam::Quat::from_array(previous));
        values.extend(if key.dot(previous) < 0.0 { -key } else { key }.to_array());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_for_near_rotations_gives_the_share_of_the_turn() {
        let axis = DVec3::new(2.0, -3.0, 6.0) / 7.0;
        let from = DQuat::from_rotation_x(0.7);
        let turned = |angle: f64| from * DQuat::from_axis_angle(axis, angle);

        for (angle, u) in [(0.0, 0.5), (0.01, 0.25), (0.28, 0.4), (2.0, 0.9)] {
            for to in [turned(angle), -turned(angle)] {
                assert!(angle_between(slerp(from, to, u), turned(angle * u)) < 1e-11);
            }
        }
    }
}
