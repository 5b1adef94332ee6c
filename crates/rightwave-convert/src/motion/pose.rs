//! Where an item is at a given time.

use glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot};
use rightwave_model::Id;
use rustc_hash::FxHashMap;

use super::rig::{ChannelGroup, Rig, RigItem, Steering};
use crate::handedness;

/// Shorter directions say nothing about where to aim.
const NO_DIRECTION: f64 = 1e-12;

/// An item's transform relative to its parent, without its pivot.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub position: DVec3,
    /// It includes the pivot's rotation.
    pub rotation: DQuat,
    pub scale: DVec3,
}

impl Pose {
    /// From the item's own space to its parent's.
    pub fn matrix(&self, pivot: DVec3) -> DAffine3 {
        let mut matrix =
            DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.position);
        matrix.translation += matrix.matrix3 * -pivot;
        matrix
    }
}

/// An item at a time, as the key of what has been worked out for it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ItemAt {
    item: Id<RigItem>,
    time_bits: u64,
}

impl ItemAt {
    fn new(item: Id<RigItem>, time: f64) -> Self {
        Self {
            item,
            time_bits: time.to_bits(),
        }
    }
}

/// Poses the items of a rig, working each out once for each time.
pub struct Poser<'a> {
    rig: &'a Rig<'a>,
    worlds: FxHashMap<ItemAt, DAffine3>,
    steered_angles: FxHashMap<ItemAt, DVec3>,
}

impl<'a> Poser<'a> {
    pub fn new(rig: &'a Rig<'a>) -> Self {
        Self {
            rig,
            worlds: FxHashMap::default(),
            steered_angles: FxHashMap::default(),
        }
    }

    /// Frees what was worked out for other times.
    pub fn forget(&mut self) {
        self.worlds.clear();
        self.steered_angles.clear();
    }

    #[inline]
    fn channel(&mut self, id: Id<RigItem>, channel: usize, time: f64) -> f64 {
        let item = &self.rig.items[id];
        let Some(following) = item.follows(channel) else {
            return item.channels[channel].at(time);
        };

        let (leader, time) = (following.leader, time - following.delay);
        let is_angle = ChannelGroup::of(following.channel) == ChannelGroup::Rotation;
        let value = if is_angle && self.rig.items[leader].is_steered() {
            self.angles(leader, time)[following.channel % 3]
        } else {
            self.channel(leader, following.channel, time)
        };
        following.factor * value + following.offset
    }

    /// Three channels as keys and followers give them, before steering.
    #[inline]
    pub fn channels(&mut self, id: Id<RigItem>, group: ChannelGroup, time: f64) -> DVec3 {
        let item = &self.rig.items[id];
        if item.following.is_empty() {
            let [x, y, z] = [0, 1, 2].map(|axis| &item.channels[group.channel(axis)]);
            return DVec3::new(x.at(time), y.at(time), z.at(time));
        }

        DVec3::new(
            self.channel(id, group.channel(0), time),
            self.channel(id, group.channel(1), time),
            self.channel(id, group.channel(2), time),
        )
    }

    #[inline]
    fn position(&mut self, id: Id<RigItem>, time: f64) -> DVec3 {
        self.channels(id, ChannelGroup::Position, time)
    }

    /// Heading, pitch and bank after steering.
    pub fn angles(&mut self, id: Id<RigItem>, time: f64) -> DVec3 {
        let item = &self.rig.items[id];
        if !item.is_steered() {
            return self.channels(id, ChannelGroup::Rotation, time);
        }
        if let Some(&known) = self.steered_angles.get(&ItemAt::new(id, time)) {
            return known;
        }

        let keyed = self.channels(id, ChannelGroup::Rotation, time);
        let aim = |direction: DVec3| aim(item.pivot_rotation.inverse() * direction, keyed);
        let steered = match item.steering {
            Steering::Keys => keyed,
            Steering::Target(target) => {
                let to_parent = self.parent_world(id, time).inverse();
                let target = to_parent.transform_point3(self.pivot_in_world(target, time));
                aim(target - self.position(id, time))
            }
            Steering::Path {
                seconds,
                steps,
                distance,
            } => {
                let seconds = seconds.max(1e-4);
                let ahead = self.path_ahead(id, time, seconds, steps, distance);
                aim(ahead.unwrap_or_else(|| self.direction_at_rest(id, time, seconds)))
            }
            Steering::Match(goal) => {
                let parent = orientation(self.parent_world(id, time).matrix3) * item.pivot_rotation;
                let goal = orientation(self.world(goal, time).matrix3);
                (parent.inverse() * goal).to_euler(EulerRot::YXZ).into()
            }
        };

        let angles = DVec3::select(item.steered.into(), steered, keyed);
        self.steered_angles.insert(ItemAt::new(id, time), angles);
        angles
    }

    /// Where the path leads from `time`, unless the item is at rest.
    fn path_ahead(
        &mut self,
        id: Id<RigItem>,
        time: f64,
        seconds: f64,
        steps: u32,
        distance: f64,
    ) -> Option<DVec3> {
        let here = self.position(id, time);
        let mut ahead = DVec3::ZERO;
        for step in 1..=steps {
            ahead = self.position(id, time + seconds * f64::from(step)) - here;
            if ahead.length() >= distance {
                break;
            }
        }
        (ahead.length() > NO_DIRECTION).then_some(ahead)
    }

    /// An item at rest keeps the direction that it last had, or takes the one it will first have.
    fn direction_at_rest(&mut self, id: Id<RigItem>, time: f64, seconds: f64) -> DVec3 {
        let here = self.position(id, time);

        for side in [-1.0, 1.0] {
            let mut offset = |reach: f64| (self.position(id, time + side * reach) - here) * side;

            // Doubling finds a time at which it was elsewhere.
            let mut reaches = (0..24).map(|doublings| seconds * f64::from(1 << doublings));
            let Some(mut far) = reaches.find(|&reach| offset(reach).length() > NO_DIRECTION) else {
                continue;
            };

            // Halving then finds the moment at which it arrived or left.
            let mut near = 0.0;
            for _ in 0..40 {
                let middle = (near + far) / 2.0;
                if offset(middle).length() > 1e-7 {
                    far = middle;
                } else {
                    near = middle;
                }
            }
            return offset(far);
        }
        DVec3::ZERO
    }

    pub fn pose(&mut self, id: Id<RigItem>, time: f64) -> Pose {
        Pose {
            position: self.position(id, time),
            rotation: self.rig.items[id].pivot_rotation * handedness::hpb(self.angles(id, time)),
            scale: self.channels(id, ChannelGroup::Scale, time),
        }
    }

    /// From the item's own space to its parent's.
    pub fn local(&mut self, id: Id<RigItem>, time: f64) -> DAffine3 {
        self.pose(id, time).matrix(self.rig.items[id].pivot)
    }

    /// From the item's own space to the world.
    pub fn world(&mut self, id: Id<RigItem>, time: f64) -> DAffine3 {
        // Climb to the nearest ancestor whose matrix is known.
        let (mut world, mut unknown) = (DAffine3::IDENTITY, Vec::new());
        for id in self.rig.lineage(id) {
            if let Some(&known) = self.worlds.get(&ItemAt::new(id, time)) {
                world = known;
                break;
            }
            unknown.push(id);
        }

        for id in unknown.into_iter().rev() {
            world *= self.local(id, time);
            self.worlds.insert(ItemAt::new(id, time), world);
        }
        world
    }

    pub fn parent_world(&mut self, id: Id<RigItem>, time: f64) -> DAffine3 {
        self.rig.items[id]
            .parent
            .map_or(DAffine3::IDENTITY, |parent| self.world(parent, time))
    }

    pub fn pivot_in_world(&mut self, id: Id<RigItem>, time: f64) -> DVec3 {
        self.parent_world(id, time)
            .transform_point3(self.position(id, time))
    }
}

/// The heading and pitch that point +Z along `direction`. `keyed` fills in what that leaves open.
fn aim(direction: DVec3, keyed: DVec3) -> DVec3 {
    if !direction.is_finite() || direction.length() <= NO_DIRECTION {
        return keyed;
    }

    let level = (direction.x * direction.x + direction.z * direction.z).sqrt();
    let has_heading = level > 1e-9 * direction.y.abs();
    let heading = if has_heading {
        libm::atan2(direction.x, direction.z)
    } else {
        keyed.x
    };
    DVec3::new(heading, -libm::atan2(direction.y, level), keyed.z)
}

/// The rotation nearest a matrix that may be scaled or sheared, keeping its +Z.
pub fn orientation(matrix: DMat3) -> DQuat {
    let view = matrix.z_axis.normalize_or(DVec3::Z);
    let right = matrix
        .y_axis
        .cross(view)
        .try_normalize()
        .unwrap_or_else(|| view.any_orthonormal_vector());
    DQuat::from_mat3(&DMat3::from_cols(right, view.cross(right), view)).normalize()
}
