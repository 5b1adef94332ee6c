//! Finds the chains of full-time IK, and groups those that share joints.

use std::collections::{BTreeMap, HashMap, HashSet};

use rightwave_model::Id;
use rightwave_parse::scene::Controller;

use super::solver::{Freedom, Link, Problem, Reach};
use crate::motion::cycles::Need;
use crate::motion::pose::Poser;
use crate::motion::rig::{ChannelGroup, Rig, RigItem};
use crate::reporter::Reporter;

/// An item that reaches for a goal, and the joints that turn to bring it there.
pub struct Chain {
    pub tip: Id<RigItem>,
    pub goal: Id<RigItem>,
    /// The ancestors of the tip that IK turns, from the tip up.
    pub joints: Vec<Id<RigItem>>,
}

/// Chains that share joints, and so are solved together.
pub struct Tree {
    pub chains: Vec<Chain>,
    /// Every item from the top joint down to the tips, parents first.
    pub members: Vec<Id<RigItem>>,
    /// The angles that IK may change, in the order of their members.
    pub freedoms: Vec<Freedom>,
    /// The place of each item in `members`.
    positions: HashMap<Id<RigItem>, usize>,
}

/// Whether the scene is from before LightWave 6, which had no controllers.
fn is_classic(rig: &Rig, id: Id<RigItem>) -> bool {
    rig.scene.version <= 2 && rig.stored(id).controllers == [None; 3]
}

fn free_axes(rig: &Rig, id: Id<RigItem>) -> impl Iterator<Item = usize> + use<> {
    let controllers = rig.stored(id).controllers;
    // Without controllers, IK turned every heading and pitch.
    let is_classic = is_classic(rig, id);
    (0..3)
        .filter(move |&axis| controllers[axis] == Some(Controller::Ik) || (is_classic && axis < 2))
}

fn chain_from(tip: Id<RigItem>, rig: &Rig, reporter: &Reporter) -> Option<Chain> {
    let ik = &rig.stored(tip).ik;
    if !ik.full_time || ik.strength.is_some_and(|strength| strength <= 0.0) {
        return None;
    }
    let goal = rig.lookup(tip, ik.goal, "goal", reporter)?;

    // Bones had a hierarchy of their own before LightWave 6. Rigs of that time have no anchor on
    // their object, though their goals hang from its parent.
    let is_classic_owner = |id| rig.items[tip].owner == Some(id) && is_classic(rig, id);
    let below_anchor = rig
        .lineage(tip)
        .skip(1)
        .take_while(|&id| !rig.stored(id).ik.anchor && !is_classic_owner(id));
    let joints: Vec<_> = below_anchor
        .filter(|&id| free_axes(rig, id).next().is_some())
        .collect();
    (!joints.is_empty()).then_some(Chain { tip, goal, joints })
}

pub fn trees(rig: &Rig, reporter: &Reporter) -> Vec<Tree> {
    // Two chains that share a joint share all above it, so the top joint names the tree.
    let mut by_top: BTreeMap<usize, Vec<Chain>> = BTreeMap::new();
    for chain in rig
        .items
        .ids()
        .filter_map(|tip| chain_from(tip, rig, reporter))
    {
        let top = chain.joints[chain.joints.len() - 1];
        by_top.entry(top.index()).or_default().push(chain);
    }

    by_top
        .into_iter()
        .map(|(top, chains)| Tree::new(rig, Id::new(top), chains))
        .collect()
}

impl Tree {
    fn new(rig: &Rig, top: Id<RigItem>, chains: Vec<Chain>) -> Self {
        let (mut members, mut seen) = (vec![top], HashSet::from([top]));
        for chain in &chains {
            let new: Vec<_> = rig
                .lineage(chain.tip)
                .take_while(|&id| seen.insert(id))
                .collect();
            members.extend(new.into_iter().rev());
        }

        let joints: HashSet<_> = chains.iter().flat_map(|chain| &chain.joints).collect();
        let mut freedoms = Vec::new();
        for (link, &id) in members.iter().enumerate() {
            let ik = &rig.stored(id).ik;
            let axes = free_axes(rig, id).filter(|_| joints.contains(&id));
            freedoms.extend(axes.map(|axis| Freedom {
                link,
                axis,
                limits: ik.limits[axis].map_or([f64::MIN, f64::MAX], |[a, b]| [a.min(b), a.max(b)]),
                ease: 1.0 / ik.stiffness[axis].unwrap_or(1.0).clamp(0.01, 1e6),
            }));
        }

        Self {
            chains,
            positions: members.iter().copied().zip(0..).collect(),
            members,
            freedoms,
        }
    }

    /// The joint of each freedom.
    pub fn joints(&self) -> impl Iterator<Item = Id<RigItem>> {
        self.freedoms.iter().map(|free| self.members[free.link])
    }

    /// Whether any of `joints` carries the base or a goal of this tree.
    pub fn is_moved_by(&self, joints: &HashSet<Id<RigItem>>, rig: &Rig) -> bool {
        let goals = self.chains.iter().map(|chain| chain.goal);
        let parents = goals
            .chain([self.members[0]])
            .filter_map(|id| rig.items[id].parent);
        reads(parents.map(Need::World).collect(), rig, |id| {
            joints.contains(&id)
        })
    }

    /// Whether anything in its problems is worked out from one of `joints` that is not its own.
    pub fn reads_others(&self, joints: &HashSet<Id<RigItem>>, rig: &Rig) -> bool {
        let mut needs = Vec::new();
        for chain in &self.chains {
            needs.extend([Need::World(chain.tip), Need::Channels(chain.goal)]);
            needs.extend(rig.items[chain.goal].parent.map(Need::World));
        }
        reads(needs, rig, |id| {
            joints.contains(&id) && !self.joints().any(|own| own == id)
        })
    }

    /// What the solver is to solve at `time`.
    pub fn problem(&self, poser: &mut Poser, rig: &Rig, time: f64) -> Problem<'_> {
        poser.forget();

        let link = |&id: &Id<RigItem>| {
            let item = &rig.items[id];
            Link {
                parent: item
                    .parent
                    .and_then(|parent| self.positions.get(&parent).copied()),
                position: poser.channels(id, ChannelGroup::Position, time),
                angles: poser.angles(id, time),
                scale: poser.channels(id, ChannelGroup::Scale, time),
                pivot: item.pivot,
                pivot_rotation: item.pivot_rotation,
            }
        };
        let links = self.members.iter().map(link).collect();

        let strength = |chain: &Chain| rig.stored(chain.tip).ik.strength.unwrap_or(1.0);
        let strongest = self.chains.iter().map(strength).fold(0.0, f64::max);
        let reach = |chain: &Chain| Reach {
            link: self.positions[&chain.tip],
            goal: poser.pivot_in_world(chain.goal, time),
            weight: (strength(chain) / strongest).sqrt(),
        };
        let reaches = self.chains.iter().map(reach).collect();

        Problem {
            base: poser.parent_world(self.members[0], time),
            links,
            freedoms: &self.freedoms,
            reaches,
        }
    }
}

/// Whether any of `pending` is worked out from the channels of an item that `is_sought`.
fn reads(mut pending: Vec<Need>, rig: &Rig, is_sought: impl Fn(Id<RigItem>) -> bool) -> bool {
    let mut seen = HashSet::new();
    while let Some(need) = pending.pop() {
        if matches!(need, Need::Channels(id) if is_sought(id)) {
            return true;
        }
        if seen.insert(need) {
            let dependencies = need.dependencies(rig);
            pending.extend(dependencies.iter().map(|dependency| dependency.need));
        }
    }
    false
}
