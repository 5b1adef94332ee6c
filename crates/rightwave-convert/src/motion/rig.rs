//! A scene's items with their references resolved, ready to be posed at any time.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DQuat, DVec3};
use rightwave_model::{Code, Id, List};
use rightwave_parse::scene::{Item, ItemId, ItemKind, Scene};

use super::curve::Curve;
use crate::reporter::Reporter;

/// The number of motion channels that an item has.
pub const CHANNELS: usize = 9;

/// Three of an item's motion channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelGroup {
    /// X, Y and Z.
    Position,
    /// Heading, pitch and bank.
    Rotation,
    /// X, Y and Z.
    Scale,
}

impl ChannelGroup {
    pub fn of(channel: usize) -> Self {
        [Self::Position, Self::Rotation, Self::Scale][channel / 3]
    }

    /// The channel of one axis.
    pub fn channel(self, axis: usize) -> usize {
        3 * self as usize + axis
    }

    pub fn channels(self) -> Range<usize> {
        self.channel(0)..self.channel(3)
    }
}

/// What turns an item other than its keys.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steering {
    Keys,
    /// Toward another item's pivot.
    Target(Id<RigItem>),
    /// Along its own path. It looks `seconds` ahead, up to `steps` times, until it has moved by
    /// `distance`.
    Path {
        seconds: f64,
        steps: u32,
        distance: f64,
    },
    /// Into the orientation of another item.
    Match(Id<RigItem>),
}

/// A channel that copies one of another item.
#[derive(Clone, Copy, Debug)]
pub struct Following {
    pub leader: Id<RigItem>,
    pub channel: usize,
    pub factor: f64,
    pub offset: f64,
    pub delay: f64,
}

/// What an item takes from outside its scene file.
pub struct Label {
    /// Its name in the output.
    pub name: String,
    /// What diagnostics call it.
    pub place: String,
    /// Its pivot, unless the scene sets one.
    pub pivot: DVec3,
}

/// An object, bone, camera or light, as far as its motion goes.
#[derive(Clone, Debug)]
pub struct RigItem {
    /// Its name in the output.
    pub name: String,
    /// What diagnostics call it.
    pub place: String,
    pub parent: Option<Id<RigItem>>,
    /// For a bone, its object, which is always among its ancestors.
    pub owner: Option<Id<RigItem>>,
    /// In the order of the [`ChannelGroup`]s.
    pub channels: [Curve; CHANNELS],
    /// Empty, or one for each channel.
    pub following: Vec<Option<Following>>,
    pub pivot: DVec3,
    pub pivot_rotation: DQuat,
    pub steering: Steering,
    /// Whether `steering` sets heading, pitch and bank.
    pub steered: [bool; 3],
}

impl RigItem {
    pub fn follows(&self, channel: usize) -> Option<Following> {
        self.following.get(channel).copied().flatten()
    }

    pub fn is_steered(&self) -> bool {
        self.steering != Steering::Keys
    }

    /// Whether it never moves against its parent.
    pub fn is_still(&self) -> bool {
        let is_driven = self.is_steered() || !self.following.is_empty();
        !is_driven && self.channels.iter().all(Curve::is_constant)
    }
}

/// The items of a scene, in the order of its file.
pub struct Rig<'a> {
    pub scene: &'a Scene,
    pub items: List<RigItem>,
    /// Parents first, and otherwise in file order.
    pub order: Vec<Id<RigItem>>,
    pub(super) by_id: HashMap<ItemId, Id<RigItem>>,
}

impl<'a> Rig<'a> {
    /// An item as the file has it.
    pub fn stored(&self, id: Id<RigItem>) -> &'a Item {
        &self.scene.items[id.index()]
    }

    pub fn find(&self, id: ItemId) -> Option<Id<RigItem>> {
        self.by_id.get(&id).copied()
    }

    /// The item that `from` names as its `role`, with a diagnostic if there is none.
    pub fn lookup(
        &self,
        from: Id<RigItem>,
        to: Option<ItemId>,
        role: &str,
        reporter: &Reporter,
    ) -> Option<Id<RigItem>> {
        let found = self.find(to?);
        if found.is_none() {
            let message =
                format!("a {role} that is named does not exist in the scene; it is ignored");
            reporter
                .at(&self.items[from].place)
                .report(Code::ReferenceMissing, message);
        }
        found
    }

    /// An item and its ancestors, from the item up.
    pub fn lineage(&self, id: Id<RigItem>) -> impl Iterator<Item = Id<RigItem>> {
        std::iter::successors(Some(id), |&id| self.items[id].parent)
    }

    /// The cameras, with the one that renders first.
    pub fn cameras(&self) -> Vec<Id<RigItem>> {
        let is_camera = |id: &Id<RigItem>| matches!(self.stored(*id).kind, ItemKind::Camera(_));
        let mut cameras: Vec<_> = self.items.ids().filter(is_camera).collect();

        if let Some(up_to_current) = cameras.get_mut(..=self.scene.current_camera) {
            up_to_current.rotate_right(1);
        }
        cameras
    }
}
