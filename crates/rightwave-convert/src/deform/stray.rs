//! Measures how far points stray when their smaller bone weights are dropped.

use std::array::from_fn;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Affine3A, Vec3A, Vec4};

use super::influence::Share;

/// Keeps a bound above the exact figure in spite of rounding.
const MARGIN: f32 = 1.001;

/// What a joint adds to a point in four poses, one in each lane: three rows of four columns.
type Offsets = [[Vec4; 4]; 3];

/// The farthest that any point strays in any pose.
///
/// Points that provably stray less than an earlier one are passed over, so the result does not
/// depend on the order in which they come.
pub struct Stray {
    /// Per joint, for all the poses.
    offsets: Vec<Vec<Offsets>>,
    /// Per joint, the farthest that it carries any point.
    reaches: Vec<f32>,
    /// The bits of a single, which sort as it does.
    farthest: AtomicU32,
}

impl Stray {
    /// Each of `poses` has a matrix for each joint.
    pub fn new(points: &[[f32; 3]], poses: &[Vec<Affine3A>]) -> Self {
        let four_poses = |poses: &[Vec<Affine3A>], joint: usize| -> Offsets {
            let lanes = [0, 1, 2, 3].map(|lane| poses[lane % poses.len()][joint].to_cols_array_2d());
            let entry = |row, column: usize| Vec4::from(lanes.map(|lane| lane[column][row])) - f32::from(row == column);
            from_fn(|row| from_fn(|column| entry(row, column)))
        };
        let joints = 0..poses.first().map_or(0, Vec::len);
        let offsets: Vec<Vec<_>> =
            joints.map(|joint| poses.chunks(4).map(|poses| four_poses(poses, joint)).collect()).collect();
        let (low, high) =
            points.iter().fold((Vec3A::MAX, Vec3A::MIN), |(low, high), &at| (low.min(at.into()), high.max(at.into())));
        let corners: [_; 8] = from_fn(|bits| Vec3A::select([1, 2, 4].map(|bit| bits & bit != 0).into(), high, low));
        let reach = |offsets: &Vec<Offsets>| {
            longest(offsets.iter().flat_map(|offsets| corners.map(|corner| moves(offsets, corner.extend(1.0)))))
        };
        Self { reaches: offsets.iter().map(reach).collect(), offsets, farthest: AtomicU32::new(0) }
    }

    pub fn farthest(&self) -> f32 {
        f32::from_bits(self.farthest.load(Relaxed))
    }

    /// Takes in a point on which only the first `kept` of `row` act. `sums` is a buffer.
    pub fn measure(&self, point: Vec3A, row: &[Share], kept: usize, sums: &mut Vec<[Vec4; 3]>) {
        if self.offsets.is_empty() {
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
    fn worst(&self, point: Vec3A, changes: impl Iterator<Item = (usize, f32)>, sums: &mut Vec<[Vec4; 3]>) -> f32 {
        sums.clear();
        sums.resize(self.offsets[0].len(), [Vec4::ZERO; 3]);
        for (joint, change) in changes.filter(|&(joint, _)| self.reaches[joint] > 0.0) {
            let weighted = point.extend(1.0) * change;
            for (sum, offsets) in sums.iter_mut().zip(&self.offsets[joint]) {
                let [x, y, z] = moves(offsets, weighted);
                *sum = [sum[0] + x, sum[1] + y, sum[2] + z];
            }
        }
        longest(sums.iter().copied())
    }
}

/// The x, y and z that each of four poses adds to a point.
#[inline(always)]
fn moves(offsets: &Offsets, point: Vec4) -> [Vec4; 3] {
    let dot = |row: &[Vec4; 4]| (row[0] * point.x + row[1] * point.y) + (row[2] * point.z + row[3] * point.w);
    [dot(&offsets[0]), dot(&offsets[1]), dot(&offsets[2])]
}

fn longest(moves: impl Iterator<Item = [Vec4; 3]>) -> f32 {
    moves.map(|[x, y, z]| x * x + y * y + z * z).fold(Vec4::ZERO, |most, next| next.max(most)).max_element().sqrt()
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
