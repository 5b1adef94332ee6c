//! Measures how far points stray when their smaller bone weights are dropped.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Affine3A, Vec3A};

use super::influence::Share;

/// Keeps a bound above the exact figure in spite of rounding.
const MARGIN: f32 = 1.001;

/// The farthest that any point strays in any pose.
///
/// Points that provably stray less than an earlier one are passed over, so the result does not
/// depend on the order in which they come.
pub struct Stray {
    pose_count: usize,
    /// Joint by joint, what each pose adds to a point.
    offsets: Vec<Affine3A>,
    /// Per joint, the farthest that it carries any point.
    reaches: Vec<f32>,
    /// The bits of a single, which sort as it does.
    farthest: AtomicU32,
}

impl Stray {
    /// Each of `poses` has a matrix for each joint.
    pub fn new(points: &[[f32; 3]], poses: &[Vec<Affine3A>]) -> Self {
        let offset = |pose: Affine3A| Affine3A { matrix3: pose.matrix3 - glam::Mat3A::IDENTITY, ..pose };
        let joints = 0..poses.first().map_or(0, Vec::len);
        let offsets: Vec<_> = joints.flat_map(|joint| poses.iter().map(move |pose| offset(pose[joint]))).collect();
        let (low, high) =
            points.iter().fold((Vec3A::MAX, Vec3A::MIN), |(low, high), &at| (low.min(at.into()), high.max(at.into())));
        let corners: Vec<_> =
            (0..8).map(|bits| Vec3A::select([1, 2, 4].map(|bit| bits & bit != 0).into(), high, low)).collect();
        let reach = |offsets: &[Affine3A]| {
            let moves =
                offsets.iter().flat_map(|offset| corners.iter().map(|&corner| offset.transform_point3a(corner)));
            moves.map(Vec3A::length_squared).fold(0.0, f32::max).sqrt()
        };
        let reaches = offsets.chunks(poses.len().max(1)).map(reach).collect();
        Self { pose_count: poses.len(), offsets, reaches, farthest: AtomicU32::new(0) }
    }

    pub fn farthest(&self) -> f32 {
        f32::from_bits(self.farthest.load(Relaxed))
    }

    /// Takes in a point on which only the first `kept` of `row` act. `sums` is a buffer.
    pub fn measure(&self, point: Vec3A, row: &[Share], kept: usize, sums: &mut Vec<Vec3A>) {
        if self.pose_count == 0 {
            return;
        }
        let total = |shares: &[Share]| shares.iter().map(|(_, weight)| weight).sum::<f32>();
        let gain = total(&row[kept..]) / total(&row[..kept]);
        let changes = row
            .iter()
            .enumerate()
            .map(|(index, &(joint, weight))| (usize::from(joint), if index < kept { weight * gain } else { -weight }));
        let bound = |&(joint, change): &(usize, f32)| change.abs() * self.reaches[joint];
        let known = self.farthest() / MARGIN;
        if changes.clone().map(|change| bound(&change)).sum::<f32>() <= known {
            return;
        }
        // Most joints have next to no weight, and their bounds will do.
        let is_slight = |change: &(usize, f32)| bound(change) < known / row.len() as f32;
        let slight: f32 = changes.clone().filter(is_slight).map(|change| bound(&change)).sum();
        if slight > 0.0
            && slight + self.worst(point, changes.clone().filter(|change| !is_slight(change)), sums) <= known
        {
            return;
        }
        self.farthest.fetch_max(self.worst(point, changes, sums).to_bits(), Relaxed);
    }

    /// How far these changes to the weights of joints move a point, in the worst pose.
    fn worst(&self, point: Vec3A, changes: impl Iterator<Item = (usize, f32)>, sums: &mut Vec<Vec3A>) -> f32 {
        sums.clear();
        sums.resize(self.pose_count, Vec3A::ZERO);
        for (joint, change) in changes.filter(|&(joint, _)| self.reaches[joint] > 0.0) {
            for (sum, offset) in sums.iter_mut().zip(&self.offsets[joint * self.pose_count..]) {
                *sum += offset.transform_point3a(point) * change;
            }
        }
        sums.iter().map(|sum| sum.length_squared()).fold(0.0, f32::max).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use glam::{Quat, Vec3};

    use super::*;

    #[test]
    fn passing_over_points_gives_the_figure_of_skinning_them_all_twice() {
        let joint = |pose: u8, joint: u8| {
            let (time, joint) = (f32::from(pose), f32::from(joint));
            Affine3A::from_rotation_translation(
                Quat::from_rotation_z(0.03 * time * joint),
                Vec3::Y * time * joint.sin(),
            )
        };
        let poses: Vec<Vec<_>> = (0..7).map(|pose| (0..12).map(|index| joint(pose, index)).collect()).collect();
        let points: Vec<_> = (0..500).map(|step| [step as f32 / 40.0, (step % 7) as f32 / 5.0, 0.0]).collect();
        let skinned = |point: Vec3A, row: &[Share], pose: &[Affine3A]| {
            let total: f32 = row.iter().map(|(_, weight)| weight).sum();
            let moved = row.iter().map(|&(joint, weight)| pose[usize::from(joint)].transform_point3a(point) * weight);
            moved.sum::<Vec3A>() / total
        };
        let (stray, mut expected) = (Stray::new(&points, &poses), 0.0f32);
        for point in points.iter().map(|&point| Vec3A::from(point)) {
            let pull = |joint: u16| (point.distance(Vec3A::X * f32::from(joint)) + 0.1).powi(-4);
            let total: f32 = (0..12).map(pull).sum();
            let mut row: Vec<Share> = (0..12).map(|joint| (joint, pull(joint) / total)).collect();
            row.sort_by(|a, b| b.1.total_cmp(&a.1));
            stray.measure(point, &row, 4, &mut Vec::new());
            for pose in &poses {
                expected = expected.max(skinned(point, &row, pose).distance(skinned(point, &row[..4], pose)));
            }
        }
        assert!(expected > 0.01 && (stray.farthest() - expected).abs() < 1e-4, "{} {expected}", stray.farthest());
    }
}
