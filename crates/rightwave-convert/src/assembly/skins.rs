//! Gives each skinned mesh its joints, and a node at the root of the scene.
//!
//! glTF wants a skinned mesh there, untransformed, since its joints alone place it.

use std::collections::{HashMap, HashSet};

use glam::DVec3;
use rightwave_model::{Code, Id, Node, Scene, Skin, Target};

use super::moving::{PageCost, PageNode};
use super::nodes::{ItemNodes, add_switched, play_switch};
use crate::deform::Skeleton;
use crate::instance::{Instance, Instances};
use crate::motion::{Keys, Movement, Poser, RigItem};
use crate::reporter::Reporter;

/// The number of times at which a skin is checked for being mirrored.
const MIRROR_SAMPLES: usize = 64;

pub struct Skins<'a> {
    instances: &'a Instances<'a>,
    /// The switch of each object that is hidden by scaling its joints, which is the one way to
    /// hide a skin in every viewer.
    bone_switches: HashMap<Id<RigItem>, &'a Keys>,
    /// For each of those objects, the node between it and its bones that plays the switch.
    switch_nodes: HashMap<Id<RigItem>, Id<Node>>,
    /// The movements of the bones that are copied: for an object that borrows them, or for pages.
    copied: HashMap<Id<RigItem>, Movement>,
    skelegon_skin: Option<Id<Skin>>,
}

impl<'a> Skins<'a> {
    /// `movements` has one entry for each item. `paged` are the instances that show a flipbook.
    pub fn new(
        instances: &'a Instances<'a>,
        movements: &[Movement],
        paged: &HashSet<Id<Instance<'a>>>,
    ) -> Self {
        let items = &instances.rig.items;

        // Scaling bones that carry other items would hide those too.
        let others = items.iter().filter(|item| item.owner.is_none());
        let carriers: HashSet<_> = others
            .filter_map(|item| items[item.parent?].owner)
            .collect();

        let (mut bone_switches, mut copied) = (HashMap::new(), HashMap::new());
        for (id, instance) in instances.list.ids().zip(instances.list.iter()) {
            let (Some(owner), Some(skeleton)) = (instance.bone_owner, instances.skeleton(instance))
            else {
                continue;
            };

            if owner != instance.item || paged.contains(&id) {
                for &bone in &skeleton.items {
                    copied
                        .entry(bone)
                        .or_insert_with(|| movements[bone.index()].clone());
                }
            }
            if owner == instance.item
                && let Some(switch) = &instance.appearances[0].switch
                && !carriers.contains(&owner)
            {
                bone_switches.insert(owner, switch);
            }
        }

        Self {
            instances,
            bone_switches,
            switch_nodes: HashMap::new(),
            copied,
            skelegon_skin: None,
        }
    }

    /// Adds the node that hides an item's bones, if it needs one. `node` is the item's own.
    pub fn add_switch_node(&mut self, scene: &mut Scene, item: Id<RigItem>, node: Id<Node>) {
        if let Some(switch) = self.bone_switches.get(&item) {
            self.switch_nodes
                .insert(item, add_switched(scene, "bones", node, Some(switch)));
        }
    }

    /// The node that `item` hangs from in place of its parent's own, if there is one.
    pub fn switch_node_above(&self, item: &RigItem) -> Option<Id<Node>> {
        item.owner?;
        self.switch_nodes.get(&item.parent?).copied()
    }

    /// Adds an instance's skin, and returns the node that is to hold its mesh. `nodes` has the
    /// node of each item.
    pub fn add(
        &mut self,
        scene: &mut Scene,
        instance: &Instance,
        skeleton: &Skeleton,
        nodes: &[Id<Node>],
        reporter: &Reporter,
    ) -> Id<Node> {
        let item = &self.instances.rig.items[instance.item];
        let own = nodes[instance.item.index()];
        let mut switch = instance.appearances[0].switch.as_ref();

        let joints = match instance.bone_owner {
            None => return self.bind_to_skelegons(scene, own, skeleton),
            Some(owner) if owner == instance.item => {
                let switch_node = self.switch_nodes.get(&owner).copied();
                switch = switch.filter(|_| switch_node.is_none());
                let bones = skeleton.items.iter().map(|bone| nodes[bone.index()]);
                [switch_node.unwrap_or(own)]
                    .into_iter()
                    .chain(bones)
                    .collect()
            }
            // Borrowed bones act in the borrower's space.
            Some(_) => {
                let root = add_switched(scene, "bones", own, switch.take());
                self.copy_bones(scene, root, skeleton)
            }
        };

        let skin = scene.skins.push(Skin {
            name: item.name.clone(),
            joints,
            inverse_binds: skeleton.inverse_binds(),
        });
        let holder = add_holder(scene, &item.name, skin);

        if let Some(switch) = switch {
            reporter.at(&item.place).report(
                Code::MotionApproximated,
                "a skin whose bones carry other items is hidden by its node's scale, which three.js \
                 honours and other viewers may not",
            );
            play_switch(scene, holder, switch);
        }
        if self.is_mirrored(instance, reporter) {
            mirror(scene, holder);
        }
        holder
    }

    /// What each page of a flipbook on an instance's skin takes besides its own node and keys.
    pub fn page_cost(&self, instance: &Instance, skeleton: &Skeleton) -> PageCost {
        let movements = skeleton
            .items
            .iter()
            .filter_map(|bone| self.copied.get(bone));
        let tracks = movements.flat_map(|it| [&it.translation, &it.rotation, &it.scale]);
        let tracks = tracks.chain([&instance.appearances[0].switch]).flatten();
        PageCost {
            nodes: skeleton.items.len() + 2,
            keys: tracks.map(|keys| keys.times.len()).sum(),
        }
    }

    /// Adds a skin for one page of a flipbook, and returns the node that is to hold its mesh. Only
    /// its joints can hide a skin, so the page has a copy of the bones under its switch.
    pub fn add_page(
        &self,
        scene: &mut Scene,
        instance: &Instance,
        skeleton: &Skeleton,
        own: Id<Node>,
        page: PageNode,
    ) -> Id<Node> {
        let shown = add_switched(scene, page.role, own, page.switch);
        let root = add_switched(
            scene,
            "bones",
            shown,
            instance.appearances[0].switch.as_ref(),
        );
        let name = scene.nodes[shown].name.clone();

        let joints = self.copy_bones(scene, root, skeleton);
        let skin = scene.skins.push(Skin {
            name: name.clone(),
            joints,
            inverse_binds: skeleton.inverse_binds(),
        });
        add_holder(scene, &name, skin)
    }

    /// Whether an instance is mirrored at the first frame. A later change is reported.
    fn is_mirrored(&self, instance: &Instance, reporter: &Reporter) -> bool {
        let Instances { rig, layout, .. } = *self.instances;
        let determinants = layout
            .timeline
            .spread(MIRROR_SAMPLES)
            .into_iter()
            .map(|time| {
                Poser::new(rig)
                    .world(instance.item, time)
                    .matrix3
                    .determinant()
            });

        // An object that is scaled to nothing faces neither way.
        let mut mirrored = determinants
            .filter(|&value| value != 0.0)
            .map(|value| value < 0.0);
        let at_first = mirrored.next().unwrap_or(false);
        if mirrored.any(|later| later != at_first) {
            reporter.at(&rig.items[instance.item].place).report(
                Code::MotionApproximated,
                "a skin is mirrored for only part of the time; its faces are inside out for the rest",
            );
        }
        at_first
    }

    /// Whether a lone object has skelegons that no mesh has been bound to.
    pub fn has_unbound_skelegons(&self) -> bool {
        self.instances.layout.skelegons.is_some() && self.skelegon_skin.is_none()
    }

    /// A copy of the bones below `root`, which is the first of the joints that it returns.
    fn copy_bones(&self, scene: &mut Scene, root: Id<Node>, skeleton: &Skeleton) -> Vec<Id<Node>> {
        let Instances { rig, layout, .. } = *self.instances;
        let mut item_nodes = ItemNodes::new(rig, layout.timeline.start());

        let mut joints = vec![root];
        for (bone, &item) in skeleton.bones.iter().zip(&skeleton.items) {
            let parent = Some(joints[bone.parent_joint()]);
            joints.push(item_nodes.add(scene, item, parent, self.copied[&item].clone()));
        }
        joints
    }

    /// All the layers of an object share one skin. `own` is the node of one of them.
    fn bind_to_skelegons(
        &mut self,
        scene: &mut Scene,
        own: Id<Node>,
        skelegons: &Skeleton,
    ) -> Id<Node> {
        let skin = *self
            .skelegon_skin
            .get_or_insert_with(|| add_skelegons(scene, skelegons));

        let node = &mut scene.nodes[own];
        if node.parent.is_none() && node.translation == DVec3::ZERO {
            node.skin = Some(skin);
            return own;
        }
        let name = node.name.clone();
        add_holder(scene, &name, skin)
    }
}

/// Mirrors the node of a skinned mesh. That moves no vertex, but glTF takes the winding of the
/// faces from this node, and not from the joints (glTF 2.0, section 3.7.4).
fn mirror(scene: &mut Scene, holder: Id<Node>) {
    scene.nodes[holder].scale.x *= -1.0;

    // The track that hides the node, if it has one, has just been added.
    let switch = scene
        .tracks
        .last_mut()
        .filter(|track| track.target == Target::Scale(holder));
    for [x, _, _] in switch
        .into_iter()
        .flat_map(|track| track.values.as_chunks_mut().0)
    {
        *x *= -1.0;
    }
}

fn add_holder(scene: &mut Scene, name: &str, skin: Id<Skin>) -> Id<Node> {
    scene.nodes.push(Node {
        skin: Some(skin),
        ..Node::new(format!("{name} mesh"), None)
    })
}

fn add_skelegons(scene: &mut Scene, skelegons: &Skeleton) -> Id<Skin> {
    let name = format!("{} skeleton", scene.name);
    let mut joints = vec![scene.nodes.push(Node::new(&name, None))];

    for bone in &skelegons.bones {
        let local = bone.parent.map_or(bone.rest, |parent| {
            skelegons.bones[parent].rest.inverse() * bone.rest
        });
        let (_, rotation, translation) = local.to_scale_rotation_translation();
        let parent = Some(joints[bone.parent_joint()]);
        joints.push(scene.nodes.push(Node {
            translation,
            rotation,
            ..Node::new(&bone.name, parent)
        }));
    }

    scene.skins.push(Skin {
        name,
        joints,
        inverse_binds: skelegons.inverse_binds(),
    })
}
