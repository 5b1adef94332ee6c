//! Measures how far points stray when their smaller bone weights are dropped.

use std::array::from_fn;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::{Affine3A, Mat4, Vec2, Vec3A, Vec4};

use super::influence::Share;

/// Keeps a bound above the exact figure in spite of rounding.
const MARGIN: f32 = 1.001;
/// Each level has every so many poses of the one below it.
const GROUP: usize = 8;
/// The levels have every pose, every eighth and every sixty-fourth.
const LEVELS: usize = 3;

/// Four matrices, one in each lane: three rows of four columns.
type Lanes = [[Vec4; 4]; 3];

/// A bound on how far a joint moves a point: so much at its pivot, and so much more for each metre
/// from there. A joint mostly turns about its pivot, so this is tight for the points that it holds.
type Reach = Vec2;

/// The farthest that any point strays in any pose.
///
/// A run of poses is looked into only if its ends leave doubt. What is passed over provably strays
/// less than an earlier point, so the result does not depend on the order in which they come.
pub struct SkinningError<'a> {
    /// Per joint.
    motions: Vec<Motion>,
    joints: &'a [Joint],
    /// The bits of a single, which sort as it does.
    farthest: AtomicU32,
}

/// Where a joint sits in its skeleton.
pub struct Joint {
    /// It comes earlier, and the root is its own.
    pub parent: usize,
    pub pivot: Vec3A,
}

/// What a joint adds to its parent's motion. That leaves out what they share, and keeps bounds tight.
struct Motion {
    /// Each level ends in the last pose, repeated to fill its group.
    levels: [Vec<Group>; LEVELS],
    /// Over all poses.
    reach: Reach,
}

/// Some poses in a row on one level. Each starts a run, which ends at the next.
struct Group {
    poses: [Lanes; GROUP / 4],
    /// Per run, how far a point gets from the straight line between the run's ends. The two parts of
    /// each [`Reach`] lie apart.
    slacks: [[Vec4; 2]; GROUP / 4],
}

/// A joint, and the change in the weight of it and of all that hangs from it.
#[derive(Clone, Copy)]
pub struct Change {
    joint: usize,
    weight: f32,
    /// What the two parts of a [`Reach`] are multiplied by.
    levers: Vec2,
}

/// No matrix moves any point farther than this.
fn reach(matrices: &[Lanes], pivot: Vec3A) -> Reach {
    let (mut at_pivot, mut per_metre) = (Vec4::ZERO, Vec4::ZERO);
    for four in matrices {
        let of_row = |row: &[Vec4; 4]| squared_lengths([row[0], row[1], row[2]]);
        at_pivot = at_pivot.max(squared_lengths(moves(four, pivot.extend(1.0))));
        per_metre = per_metre.max(of_row(&four[0]) + of_row(&four[1]) + of_row(&four[2]));
    }
    Vec2::new(at_pivot.max_element(), per_metre.max_element()).map(f32::sqrt)
}

/// A difference of two affine maps, as three rows.
type Rows = [Vec4; 3];

impl Motion {
    fn new(mut track: Vec<Rows>, pivot: Vec3A) -> Self {
        let mut slacks = Vec::new();
        let levels: [Vec<Group>; LEVELS] = from_fn(|level| {
            let at = |pose: usize| track[pose.min(track.len() - 1)];
            let slack = |run: usize| slacks.get(run).copied().unwrap_or(Reach::ZERO);
            let four_slacks =
                |first: usize, part: usize| Vec4::from(from_fn(|lane| slack(first + lane)[part]));
            let group = |first: usize| Group {
                poses: from_fn(|four| in_lanes(from_fn(|lane| at(first + 4 * four + lane)))),
                slacks: from_fn(|four| from_fn(|part| four_slacks(first + 4 * four, part))),
            };
            let starts = (0..track.len()).step_by(GROUP);
            let groups: Vec<Group> = starts.clone().map(group).collect();

            // Each group is one run of the next level.
            if level + 1 < LEVELS {
                let ends: Vec<Rows> = starts.chain([track.len()]).map(at).collect();
                let runs = groups.iter().zip(ends.array_windows());
                slacks = runs.map(|(group, ends)| group.slack(ends, pivot)).collect();
                track = ends;
            }
            groups
        });

        // The second level gives nearly as tight a bound as the first, for an eighth of the work.
        let coarser: &[Group] = &levels[1];
        let largest =
            |of: &dyn Fn(&Group) -> Reach| coarser.iter().map(of).fold(Reach::ZERO, Reach::max);
        let at_ends = largest(&|group| reach(&group.poses, pivot));
        Self {
            reach: at_ends + largest(&Group::largest_slack),
            levels,
        }
    }
}

impl Group {
    fn largest_slack(&self) -> Reach {
        let [first, second] = self.slacks;
        Reach::from(from_fn(|part| first[part].max(second[part]).max_element()))
    }

    /// The slack of all its runs as one, which goes from one of `ends` to the other.
    fn slack(&self, [first, last]: &[Rows; 2], pivot: Vec3A) -> Reach {
        let residues: [Lanes; GROUP / 4] = from_fn(|four| {
            let shares = (Vec4::new(0.0, 1.0, 2.0, 3.0) + (4 * four) as f32) / GROUP as f32;
            from_fn(|row| {
                let (start, way) = (first[row], last[row] - first[row]);
                from_fn(|column| {
                    self.poses[four][row][column] - start[column] - shares * way[column]
                })
            })
        });
        reach(&residues, pivot) + self.largest_slack()
    }
}

impl<'a> SkinningError<'a> {
    /// Each of `poses` has a matrix for each joint.
    pub fn new(joints: &'a [Joint], poses: &[Vec<Affine3A>]) -> Self {
        let motion = |joint: usize| {
            let own = |pose: &Vec<Affine3A>| {
                let [own, parent] = [joint, joints[joint].parent].map(|at| Mat4::from(pose[at]));
                let rows = (own - parent).transpose();
                [rows.x_axis, rows.y_axis, rows.z_axis]
            };
            Motion::new(poses.iter().map(own).collect(), joints[joint].pivot)
        };
        Self {
            motions: (0..poses.first().map_or(0, Vec::len)).map(motion).collect(),
            joints,
            farthest: AtomicU32::new(0),
        }
    }

    pub fn farthest(&self) -> f32 {
        f32::from_bits(self.farthest.load(Relaxed))
    }

    /// Takes in a point on which only the first `kept` of `row` act. `changes` is a buffer.
    pub fn measure(&self, point: Vec3A, row: &[Share], kept: usize, changes: &mut Vec<Change>) {
        let Some(root) = self.motions.first() else {
            return;
        };
        if self.fill_changes(point, row, kept, changes) * MARGIN <= self.farthest() {
            return;
        }
        let is_moved = |joint: usize| self.motions[joint].reach != Reach::ZERO;
        changes.retain(|change| change.weight != 0.0 && is_moved(change.joint));

        // The last run of all has no length, so it needs no end.
        let groups = (0..root.levels[LEVELS - 1].len()).rev();
        groups.fold(0.0, |end, group| {
            self.look_into(LEVELS - 1, group, end, point.extend(1.0), changes)
        });
    }

    /// Measures a point through one group of poses. `end` is how far it strays in the pose that
    /// follows them, and the result how far in the first.
    fn look_into(
        &self,
        level: usize,
        group: usize,
        mut end: f32,
        point: Vec4,
        changes: &[Change],
    ) -> f32 {
        let mut sums = [[Vec4::ZERO; 3]; GROUP / 4];
        let mut slacks = [Vec4::ZERO; GROUP / 4];
        for &Change {
            joint,
            weight,
            levers,
        } in changes
        {
            let own = &self.motions[joint].levels[level][group];
            for four in 0..GROUP / 4 {
                let moves = moves(&own.poses[four], point * weight);
                sums[four] = from_fn(|axis| sums[four][axis] + moves[axis]);
                slacks[four] += own.slacks[four][0] * levers.x + own.slacks[four][1] * levers.y;
            }
        }

        let strays = sums.map(|sum| squared_lengths(sum).to_array().map(f32::sqrt));
        let worst = strays.as_flattened().iter().copied().fold(0.0, f32::max);
        if worst > self.farthest() {
            self.farthest.fetch_max(worst.to_bits(), Relaxed);
        }

        // A blend of two poses strays no farther than the worse of them.
        let finer_groups = level
            .checked_sub(1)
            .map_or(0, |finer| self.motions[0].levels[finer].len());
        for (run, &start) in strays.as_flattened().iter().enumerate().rev() {
            let (finer, slack) = (GROUP * group + run, slacks[run / 4][run % 4]);
            let is_in_doubt = slack > 0.0 && (start.max(end) + slack) * MARGIN > self.farthest();
            if is_in_doubt && finer < finer_groups {
                self.look_into(level - 1, finer, end, point, changes);
            }
            end = start;
        }
        end
    }

    /// Gives each joint its change, and returns a bound on how far the point strays.
    fn fill_changes(
        &self,
        point: Vec3A,
        row: &[Share],
        kept: usize,
        changes: &mut Vec<Change>,
    ) -> f32 {
        let total = |shares: &[Share]| shares.iter().map(|(_, weight)| weight).sum::<f32>();
        let gain = total(&row[kept..]) / total(&row[..kept]);

        changes.clear();
        changes.extend((0..self.joints.len()).map(|joint| Change {
            joint,
            weight: 0.0,
            levers: Vec2::ZERO,
        }));
        for (index, &(joint, weight)) in row.iter().enumerate() {
            changes[usize::from(joint)].weight +=
                if index < kept { weight * gain } else { -weight };
        }

        for (index, joint) in self.joints.iter().enumerate().skip(1).rev() {
            changes[joint.parent].weight += changes[index].weight;
        }

        let mut bound = Vec2::ZERO;
        for ((change, joint), motion) in changes.iter_mut().zip(self.joints).zip(&self.motions) {
            change.levers = Vec2::new(1.0, point.distance(joint.pivot)) * change.weight.abs();
            bound += change.levers * motion.reach;
        }
        bound.element_sum()
    }
}

fn in_lanes(four: [Rows; 4]) -> Lanes {
    from_fn(|row| {
        let [a, b, c, d] = four.map(|rows| rows[row]);
        let columns = Mat4::from_cols(a, b, c, d).transpose();
        [
            columns.x_axis,
            columns.y_axis,
            columns.z_axis,
            columns.w_axis,
        ]
    })
}

/// The x, y and z that each of four matrices makes of a point.
#[inline(always)]
fn moves(matrices: &Lanes, point: Vec4) -> [Vec4; 3] {
    let dot = |row: &[Vec4; 4]| {
        (row[0] * point.x + row[1] * point.y) + (row[2] * point.z + row[3] * point.w)
    };
    [dot(&matrices[0]), dot(&matrices[1]), dot(&matrices[2])]
}

#[inline(always)]
fn squared_lengths([x, y, z]: [Vec4; 3]) -> Vec4 {
    x * x + y * y + z * z
}

#[cfg(test)]
mod tests {
    use glam::{Quat, Vec3};

    use super::*;

    #[test]
    fn passing_over_points_gives_the_figure_of_skinning_them_all_twice() {
        let joint = |pose: u8, joint: u8| {
            // The worst pose is a brief jerk in the middle of a run.
            let (time, joint) = (
                if pose == 149 {
                    9.0
                } else {
                    f32::from(pose) / 40.0
                },
                f32::from(joint),
            );
            Affine3A::from_rotation_translation(
                Quat::from_rotation_z(0.03 * time * joint),
                Vec3::Y * time * joint.sin(),
            )
        };
        let poses: Vec<Vec<_>> = (0..250)
            .map(|pose| (0..12).map(|index| joint(pose, index)).collect())
            .collect();
        let points: Vec<_> = (0..500)
            .map(|step| [step as f32 / 40.0, (step % 7) as f32 / 5.0, 0.0])
            .collect();
        let skinned = |point: Vec3A, row: &[Share], pose: &[Affine3A]| {
            let total: f32 = row.iter().map(|(_, weight)| weight).sum();
            let moved = row
                .iter()
                .map(|&(joint, weight)| pose[usize::from(joint)].transform_point3a(point) * weight);
            moved.sum::<Vec3A>() / total
        };
        let parents = [0, 0, 1, 2, 3, 1, 5, 6, 0, 8, 9, 9];
        let joints = (0u8..).zip(parents).map(|(index, parent)| Joint {
            parent,
            pivot: Vec3A::X * f32::from(index),
        });
        let joints: Vec<Joint> = joints.collect();
        let (error, mut expected) = (SkinningError::new(&joints, &poses), 0.0f32);
        for point in points.iter().map(|&point| Vec3A::from(point)) {
            let pull = |joint: u16| (point.distance(Vec3A::X * f32::from(joint)) + 0.1).powi(-4);
            let total: f32 = (0..12).map(pull).sum();
            let mut row: Vec<Share> = (0..12).map(|joint| (joint, pull(joint) / total)).collect();
            row.sort_by(|a, b| b.1.total_cmp(&a.1));
            error.measure(point, &row, 4, &mut Vec::new());
            for pose in &poses {
                expected = expected.max(skinned(point, &row, pose).distance(skinned(
                    point,
                    &row[..4],
                    pose,
                )));
            }
        }
        assert!(
            expected > 0.01 && (error.farthest() - expected).abs() < 1e-4,
            "{} {expected}",
            error.farthest()
        );
    }
}
