//! Builds the hierarchy, and hangs the meshes in it.

use std::collections::HashSet;

use glam::Vec3;
use rightwave_model::{Code, Id, Mesh, Node, Scene, Target};

use super::meshes::{AddedMesh, Meshes};
use super::moving::{PageCost, PageNode};
use super::nodes::{ItemNodes, add_switched};
use super::skins::Skins;
use crate::instance::{Instance, Instances};
use crate::motion::{Keys, Movement, RigItem};
use crate::project::Source;
use crate::reporter::Reporter;
use crate::shaping::MeshUse;
use crate::surface::SurfacedMesh;

/// A mesh, and an item that shows it.
pub struct DrawnMesh {
    pub item: Id<RigItem>,
    pub mesh: Id<Mesh>,
}

/// A scene that lacks only its cameras and lights.
pub struct Assembled {
    pub scene: Scene,
    /// The node of each item.
    pub nodes: Vec<Id<Node>>,
    /// Those of `nodes` that hang from a second node, which moves them about their pivot.
    pub pivoted: Vec<Id<Node>>,
    pub drawn: Vec<DrawnMesh>,
    /// The length of the timeline.
    pub seconds: f64,
}

/// `movements` has one entry for each item. `uses` number the `meshes` in order of first use.
pub fn assemble<'a>(
    instances: &'a Instances<'a>,
    movements: Vec<Movement>,
    meshes: Vec<SurfacedMesh<'a>>,
    uses: Vec<MeshUse<'a>>,
    reporter: &'a Reporter,
) -> Assembled {
    let paged = uses
        .iter()
        .filter(|used| used.is_skinned && meshes[used.mesh.index()].has_flipbook());
    let paged = paged.map(|used| used.instance).collect();
    let mut assembler = Assembler::new(instances, movements, &paged, reporter);
    let (mut waiting, mut added) = (meshes.into_iter(), Vec::new());

    for used in uses {
        // A scene's bones are items, which must all be there first. Skelegons are not, and come
        // straight after the first layer that is bound to them.
        let item = instances.list[used.instance].item;
        assembler.add_items(instances.layout.skelegons.as_ref().map(|_| item));

        if used.mesh.index() == added.len() {
            added.extend(waiting.next().map(|mesh| assembler.add_mesh(mesh, &used)));
        }
        assembler.show(&added[used.mesh.index()], &used);
    }
    assembler.add_items(None);

    if assembler.skins.has_unbound_skelegons() {
        let message = "skelegons are not drawn, and no weight map binds a mesh to them";
        reporter.report(Code::HiddenGeometry, message);
    }
    // A scene can be worth having for its cameras, lights and motion alone.
    if added.is_empty() && matches!(instances.layout.project.source, Source::Object(_)) {
        let message = "the chosen layers have no polygons, lines or points to draw";
        reporter.report(Code::NothingToDraw, message);
    }
    assembler.result
}

struct Assembler<'a> {
    instances: &'a Instances<'a>,
    reporter: &'a Reporter,
    result: Assembled,
    /// The items that have no node yet, parents first.
    pending: std::slice::Iter<'a, Id<RigItem>>,
    movements: Vec<Movement>,
    /// The items that have children.
    parents: HashSet<Id<RigItem>>,
    item_nodes: ItemNodes<'a>,
    meshes: Meshes<'a>,
    skins: Skins<'a>,
}

impl<'a> Assembler<'a> {
    fn new(
        instances: &'a Instances<'a>,
        movements: Vec<Movement>,
        paged: &HashSet<Id<Instance<'a>>>,
        reporter: &'a Reporter,
    ) -> Self {
        let Instances { layout, rig, .. } = *instances;
        Self {
            instances,
            reporter,
            result: Assembled {
                scene: Scene {
                    name: layout.name(),
                    ..Scene::default()
                },
                nodes: vec![Id::new(0); rig.items.len()],
                pivoted: Vec::new(),
                drawn: Vec::new(),
                seconds: layout.timeline.end() - layout.timeline.start(),
            },
            pending: rig.order.iter(),
            parents: rig.items.iter().filter_map(|item| item.parent).collect(),
            item_nodes: ItemNodes::new(rig, layout.timeline.start()),
            meshes: Meshes::new(reporter),
            skins: Skins::new(instances, &movements, paged),
            movements,
        }
    }

    /// Adds the nodes of the pending items, up to and including `last` if that is given.
    fn add_items(&mut self, last: Option<Id<RigItem>>) {
        let (
            rig,
            Assembled {
                scene,
                nodes,
                pivoted,
                ..
            },
        ) = (self.instances.rig, &mut self.result);

        for &id in &mut self.pending {
            let item = &rig.items[id];
            let own_parent = item.parent.map(|parent| nodes[parent.index()]);
            let parent = self.skins.switch_node_above(item).or(own_parent);
            let movement = std::mem::take(&mut self.movements[id.index()]);

            let node = self.item_nodes.add(scene, id, parent, movement);
            let tags = &rig.stored(id).tags;
            scene.nodes[node].tags = tags.iter().map(|tag| self.reporter.name(tag)).collect();
            nodes[id.index()] = node;
            pivoted.extend((scene.nodes[node].parent != parent).then_some(node));
            self.skins.add_switch_node(scene, id, node);

            if Some(id) == last {
                return;
            }
        }
    }

    fn add_mesh(&mut self, mesh: SurfacedMesh<'a>, first_use: &MeshUse<'a>) -> AddedMesh {
        let layer = self.instances.list[first_use.instance].layer;

        // The joints of a skin expect the points where the file has them.
        let origin = if first_use.is_skinned {
            Vec3::ZERO
        } else {
            self.instances.layout.layers[layer].origin
        };
        self.meshes.add(&mut self.result.scene, mesh, origin)
    }

    /// Hangs `mesh` from an instance's item, once for each of its appearances.
    fn show(&mut self, mesh: &AddedMesh, used: &MeshUse<'a>) {
        let Assembled {
            scene,
            nodes,
            drawn,
            ..
        } = &mut self.result;
        let instance = &self.instances.list[used.instance];
        let skeleton = self
            .instances
            .skeleton(instance)
            .filter(|_| used.is_skinned);
        let own = nodes[instance.item.index()];
        drawn.extend(mesh.at_first_frame().map(|mesh| DrawnMesh {
            item: instance.item,
            mesh,
        }));

        // three.js plays a node's morph weights on all the meshes below it too.
        let would_morph_children =
            used.weight_keys.is_some() && self.parents.contains(&instance.item);

        for appearance in &instance.appearances {
            let holder = if let Some(skeleton) = skeleton {
                self.skins
                    .add(scene, instance, skeleton, nodes, self.reporter)
            } else if appearance.switch.is_some() || would_morph_children {
                let role = if appearance.fade.is_some() {
                    "fading"
                } else {
                    "mesh"
                };
                add_switched(scene, role, own, appearance.switch.as_ref())
            } else {
                own
            };

            let add_page = |scene: &mut Scene, page: PageNode| match skeleton {
                Some(skeleton) => {
                    let node = self.skins.add_page(scene, instance, skeleton, own, page);

                    // The winding of a mirrored skin comes from the sign of its node's scale.
                    scene.nodes[node].scale.x = scene.nodes[holder].scale.x.signum();
                    node
                }
                None => add_switched(scene, page.role, holder, page.switch),
            };
            let cost =
                skeleton.map_or(PageCost::default(), |it| self.skins.page_cost(instance, it));

            let fog_immunity = instance.object.fog_immunity.clamp(0.0, 1.0) as f32;
            for node in self
                .meshes
                .show(scene, holder, mesh, appearance, cost, &add_page)
            {
                scene.nodes[node].fog_immunity = fog_immunity;
                scene.nodes[node].weights = used.weights.clone();
                Keys::animate(used.weight_keys.clone(), Target::Weights(node), scene);
            }

            // If all the surfaces are on pages, there is nothing left for the first skin to bend.
            if scene.nodes[holder].mesh.is_none() {
                scene.nodes[holder].skin = None;
            }
        }
    }
}
