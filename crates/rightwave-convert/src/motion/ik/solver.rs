//! A damped least-squares solver for a tree of joints that reaches for goals.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use crate::motion::pose::Pose;

const MOST_ITERATIONS: usize = 200;
/// The most that one iteration turns a joint, in radians; longer steps leap between solutions.
const LONGEST_STEP: f64 = 0.3;
/// The damping that a step may start with, for each unit of size and of error. Falling with the
/// error, it lets the last steps double their digits.
const DAMPING_PER_ERROR: f64 = 0.1;

/// An item in the tree, as keys and controllers pose it at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// An earlier link; the first has none, and hangs from the tree's base.
    pub parent: Option<usize>,
    pub position: DVec3,
    pub angles: DVec3,
    pub scale: DVec3,
    pub pivot: DVec3,
    pub pivot_rotation: DQuat,
}

/// An angle that the solver may change.
#[derive(Clone, Debug, PartialEq)]
pub struct Freedom {
    pub link: usize,
    /// Heading, pitch or bank.
    pub axis: usize,
    pub limits: [f64; 2],
    /// The inverse of its stiffness.
    pub ease: f64,
}

/// A link whose pivot reaches for a point. Every freedom above it helps.
#[derive(Clone, Debug, PartialEq)]
pub struct Reach {
    pub link: usize,
    /// In world space.
    pub goal: DVec3,
    pub weight: f64,
}

/// The problem at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem<'a> {
    pub base: DAffine3,
    pub links: Vec<Link>,
    /// In the order of their links.
    pub freedoms: &'a [Freedom],
    pub reaches: Vec<Reach>,
}

/// How one link stands in a solution.
#[derive(Clone, Copy, Debug)]
struct LinkPose {
    angles: DVec3,
    /// The axes of heading, pitch and bank, in the parent's space.
    hinges: [DVec3; 3],
    /// From its own space to the parent's.
    local: DAffine3,
    parent_world: DAffine3,
}

/// Angles, one per freedom, and how near they bring the tree to its goals.
#[derive(Clone, Debug)]
pub struct Solution {
    pub angles: Vec<f64>,
    /// The root of the weighted sum of squared distances.
    pub error: f64,
    /// The greatest distance between a pivot and its goal.
    pub miss: f64,
    poses: Vec<LinkPose>,
}

impl Solution {
    /// Whether the goals are reached. `size` is [`Problem::size`].
    pub fn has_arrived(&self, size: f64) -> bool {
        self.error <= 1e-6 * size
    }
}

impl LinkPose {
    /// The pose of a link with these angles, not yet placed in the world.
    fn new(link: &Link, angles: DVec3) -> Self {
        // Heading turns the axis of pitch, and both turn that of bank.
        let headed = link.pivot_rotation * DQuat::from_rotation_y(angles.x);
        let pitched = headed * DQuat::from_rotation_x(angles.y);
        let pose = Pose {
            position: link.position,
            rotation: pitched * DQuat::from_rotation_z(angles.z),
            scale: link.scale,
        };

        let headed = DMat3::from_quat(headed);
        Self {
            angles,
            hinges: [headed.y_axis, headed.x_axis, pitched * DVec3::Z],
            local: pose.matrix(link.pivot),
            parent_world: DAffine3::IDENTITY,
        }
    }
}

impl Problem<'_> {
    /// The angles that the keys give.
    pub fn keyed(&self) -> Vec<f64> {
        self.freedoms
            .iter()
            .map(|freedom| self.links[freedom.link].angles[freedom.axis])
            .collect()
    }

    /// The length of all links, as a measure of what is near.
    pub fn size(&self) -> f64 {
        let rest = self.evaluate(self.keyed(), None);
        let length = |link: usize| {
            let parent = self.links[link].parent?;
            Some(
                self.origin(&rest, link)
                    .distance(self.origin(&rest, parent)),
            )
        };
        (0..self.links.len())
            .filter_map(length)
            .sum::<f64>()
            .max(1e-9)
    }

    /// The solution that is reached from `start`. `size` is [`Problem::size`].
    pub fn solve(&self, start: Vec<f64>, size: f64) -> Solution {
        let mut best = self.descend(self.evaluate(start, None), size);

        // A straight chain cannot tell which way to bend, so it is given a nudge either way.
        for nudge in [0.1, -0.1] {
            if best.has_arrived(size) {
                break;
            }
            let start = best.angles.iter().map(|angle| angle + nudge).collect();
            let nudged = self.descend(self.evaluate(start, Some(&best)), size);
            if nudged.error < best.error - 1e-4 * size {
                best = nudged;
            }
        }
        best
    }

    /// The pivot of a link, in the world.
    fn origin(&self, solution: &Solution, link: usize) -> DVec3 {
        solution.poses[link]
            .parent_world
            .transform_point3(self.links[link].position)
    }

    /// Poses the tree with `angles`, held within their limits. Links that stand as they do in an
    /// `earlier` solution are taken from there.
    fn evaluate(&self, mut angles: Vec<f64>, earlier: Option<&Solution>) -> Solution {
        let mut poses: Vec<LinkPose> = Vec::with_capacity(self.links.len());
        let mut free = self.freedoms.iter().zip(&mut angles).peekable();

        for (index, link) in self.links.iter().enumerate() {
            let mut own = link.angles;
            while let Some((freedom, angle)) = free.next_if(|(free, _)| free.link == index) {
                *angle = angle.clamp(freedom.limits[0], freedom.limits[1]);
                own[freedom.axis] = *angle;
            }

            let mut pose = match earlier.map(|earlier| &earlier.poses[index]) {
                Some(pose) if pose.angles == own => *pose,
                _ => LinkPose::new(link, own),
            };
            pose.parent_world = link.parent.map_or(self.base, |parent| {
                poses[parent].parent_world * poses[parent].local
            });
            poses.push(pose);
        }

        let mut solution = Solution {
            angles,
            error: 0.0,
            miss: 0.0,
            poses,
        };
        for reach in &self.reaches {
            let distance = self.origin(&solution, reach.link).distance(reach.goal);
            solution.error += (distance * reach.weight) * (distance * reach.weight);
            solution.miss = solution.miss.max(distance);
        }
        solution.error = solution.error.sqrt();
        solution
    }

    /// Levenberg-Marquardt: a step that helps lowers the damping, and one that fails raises it.
    fn descend(&self, mut best: Solution, size: f64) -> Solution {
        let eased = |damping: f64, error: f64| {
            damping
                .min(DAMPING_PER_ERROR * error * size)
                .max(1e-12 * size * size)
        };
        let mut damping = eased(0.01 * size * size, best.error);
        let mut slope = None;

        for _ in 0..MOST_ITERATIONS {
            if best.error <= 1e-9 * size || damping > 1e6 * size * size {
                break;
            }

            let mut turned = slope.get_or_insert_with(|| self.slope(&best)).step(damping);
            let largest_turn = turned.iter().fold(0.0f64, |most, by| most.max(by.abs()));
            let shortening = (LONGEST_STEP / largest_turn).min(1.0);
            for (turn, angle) in turned.iter_mut().zip(&best.angles) {
                *turn = angle + *turn * shortening;
            }
            let next = self.evaluate(turned, Some(&best));

            if next.error < best.error {
                let gain = best.error - next.error;
                (best, slope) = (next, None);
                damping = eased(damping * 0.4, best.error);
                if gain < 1e-11 * size {
                    break;
                }
            } else {
                damping *= 8.0;
            }
        }
        best
    }

    /// How the tips move with each freedom, near a solution.
    fn slope(&self, at: &Solution) -> Slope {
        let rows = 3 * self.reaches.len();
        let mut columns = vec![0.0; rows * self.freedoms.len()];
        let mut error = Vec::with_capacity(rows);

        for (index, reach) in self.reaches.iter().enumerate() {
            let tip = self.origin(at, reach.link);
            error.extend(((reach.goal - tip) * reach.weight).to_array());

            // On the way up, the tip is carried into the space of each link's parent.
            let (mut link, mut tip) = (reach.link, self.links[reach.link].position);
            let mut above = self.freedoms.len();
            while let Some(parent) = self.links[link].parent {
                let pose = &at.poses[parent];
                (link, tip) = (parent, pose.local.transform_point3(tip));
                let arm = (tip - self.links[link].position) * reach.weight;

                while above > 0 && self.freedoms[above - 1].link >= link {
                    above -= 1;
                    let freedom = &self.freedoms[above];
                    if freedom.link == link {
                        let motion =
                            pose.parent_world.matrix3 * pose.hinges[freedom.axis].cross(arm);
                        if motion.is_finite() {
                            motion.write_to_slice(&mut columns[above * rows + 3 * index..]);
                        }
                    }
                }
            }
        }

        // A joint that presses against its limit is left out, so that the others take up its share.
        let ease = |((freedom, &angle), column): ((&Freedom, &f64), &[f64])| {
            let [low, high] = freedom.limits;
            let is_blocked = (angle <= low && dot(column, &error) < 0.0)
                || (angle >= high && dot(column, &error) > 0.0);
            if is_blocked { 0.0 } else { freedom.ease }
        };
        let each = self.freedoms.iter().zip(&at.angles);
        let eases = each.zip(columns.chunks_exact(rows)).map(ease).collect();
        Slope::new(columns, eases, error)
    }
}

/// The linear problem of one step. J is the Jacobian, and W has the ease of each freedom.
struct Slope {
    /// J, with a column for each freedom, and three rows for each reach.
    columns: Vec<f64>,
    eases: Vec<f64>,
    /// The weighted way from each tip to its goal.
    error: Vec<f64>,
    /// J·W·Jᵀ, row by row. Only the lower half is filled.
    normal: Vec<f64>,
}

impl Slope {
    fn new(columns: Vec<f64>, eases: Vec<f64>, error: Vec<f64>) -> Self {
        let rows = error.len();
        let mut normal = vec![0.0; rows * rows];
        for (column, ease) in columns.chunks_exact(rows).zip(&eases) {
            // Most freedoms move only one of the tips.
            for (row, value) in column
                .iter()
                .enumerate()
                .filter(|(_, value)| **value != 0.0)
            {
                for (entry, other) in normal[row * rows..][..=row].iter_mut().zip(column) {
                    *entry += ease * value * other;
                }
            }
        }

        Self {
            columns,
            eases,
            error,
            normal,
        }
    }

    /// Solves (J·W·Jᵀ + damping)·y = error, and returns W·Jᵀ·y: the turn of each freedom.
    fn step(&self, damping: f64) -> Vec<f64> {
        let rows = self.error.len();
        let mut matrix = self.normal.clone();
        for diagonal in matrix.iter_mut().step_by(rows + 1) {
            *diagonal += damping;
        }
        let pulls = solve_positive_definite(matrix, self.error.clone());

        let columns = self.columns.chunks_exact(rows).zip(&self.eases);
        columns
            .map(|(column, ease)| ease * dot(column, &pulls))
            .collect()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Cholesky's method, on the lower half of a matrix that is stored row by row.
fn solve_positive_definite(mut matrix: Vec<f64>, mut values: Vec<f64>) -> Vec<f64> {
    let size = values.len();

    // The matrix becomes L, where L·Lᵀ is what it was, and the values become L⁻¹·values.
    for row in 0..size {
        let (done, rest) = matrix.split_at_mut(row * size);
        let line = &mut rest[..=row];
        for (column, above) in done.chunks_exact(size).enumerate() {
            line[column] = (line[column] - dot(&line[..column], above)) / above[column];
        }
        line[row] = (line[row] - dot(&line[..row], line)).sqrt();
        values[row] = (values[row] - dot(&line[..row], &values)) / line[row];
    }

    for (row, line) in matrix.chunks_exact(size).enumerate().rev() {
        let solved = values[row] / line[row];
        values[row] = solved;
        for (value, entry) in values[..row].iter_mut().zip(line) {
            *value -= entry * solved;
        }
    }
    values
}
