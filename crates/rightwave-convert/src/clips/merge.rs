//! Collects converted scenes, and builds the one that plays them all.

use rightwave_model::{Code, Diagnostics, Id, Scene, Skin, Target, Track, make_unique};

use super::blender;
use super::hierarchy::Hierarchy;
use super::library::Library;
use super::matching::{SlotSkin, Slots};
use super::slot::Slot;
use super::tracks::{self, Draft, Held};
use crate::assembly::Assembled;

#[derive(Default)]
pub struct Merger {
    library: Library,
    slots: Slots,
    /// They lack the tracks and values of nodes, which stay with the slots until the end.
    drafts: Vec<Draft>,
    /// What the first scene has beside its nodes and their contents.
    setting: Option<Scene>,
}

impl Merger {
    /// Adds a scene as the next clip.
    pub fn add(&mut self, mut assembled: Assembled, diagnostics: &mut Diagnostics) {
        let shared = self.library.add(&mut assembled.scene);
        let all_tracks = std::mem::take(&mut assembled.scene.tracks);
        let (of_nodes, mut tracks): (Vec<_>, Vec<_>) = all_tracks
            .into_iter()
            .partition(|track| track.target.node().is_some());
        let viewing = self
            .slots
            .add(&assembled, &shared, of_nodes, self.drafts.len());

        let renumber = |target: Target| {
            target.renumbered(
                |node| node,
                |material| shared.materials[material.index()],
                |camera| viewing.cameras[&camera],
                |light| viewing.lights[&light],
            )
        };
        for track in &mut tracks {
            track.target = renumber(track.target);
        }

        let scene = assembled.scene;
        let of_cameras = scene.cameras.ids().map(Target::FieldOfView);
        let of_lights = scene
            .lights
            .ids()
            .flat_map(|id| [Target::LightColor(id), Target::LightIntensity(id)]);
        let hold = |target: Target| Held {
            target: renumber(target),
            value: scene.rest_value(target),
        };

        self.drafts.push(Draft {
            name: scene.name.clone(),
            seconds: assembled.seconds as f32,
            tracks,
            held: of_cameras.chain(of_lights).map(hold).collect(),
        });

        match &self.setting {
            Some(first) if !first.environment.looks_like(&scene.environment) => diagnostics.add(
                Code::LightApproximated,
                "",
                "a file has one ambient light, backdrop and fog, so those of the first scene stand in",
            ),
            Some(_) => {}
            None => self.setting = Some(scene),
        }
    }

    /// The scene that plays them all. It rests as the first does.
    pub fn finish(mut self, name: &str, diagnostics: &mut Diagnostics) -> Scene {
        let hierarchy = Hierarchy::new(&self.slots.list);
        for clip in 0..self.drafts.len() {
            for slot in self.slots.list.ids() {
                self.pose_slot(slot, clip, &hierarchy);
            }
        }
        make_unique(self.drafts.iter_mut().map(|draft| &mut draft.name));

        let Slots {
            list,
            skins,
            cameras,
            mut lights,
            ..
        } = self.slots;
        for slot in list.iter().filter(|slot| slot.pose(0).is_none()) {
            if let Some(light) = slot.node.light {
                lights[light].intensity = 0.0;
                if let Some(classic) = &mut lights[light].classic {
                    classic.intensity = 0.0;
                }
            }
        }
        let skin = |SlotSkin { skin, joints }: SlotSkin| Skin {
            joints: joints
                .into_iter()
                .map(|joint| hierarchy.node(joint))
                .collect(),
            ..skin
        };

        let mut scene = Scene {
            name: name.into(),
            skins: skins.into_iter().map(skin).collect(),
            nodes: hierarchy.nodes,
            meshes: self.library.meshes,
            shapes: self.library.shapes,
            materials: self.library.materials,
            cameras,
            lights,
            ..self.setting.unwrap_or_default()
        };
        blender::drop_unreadable_tracks(&mut self.drafts, &scene, diagnostics);
        scene.clips = tracks::complete(self.drafts, &scene);
        scene
    }

    /// Moves a slot's tracks and values into the draft of one clip.
    fn pose_slot(&mut self, id: Id<Slot>, clip: usize, hierarchy: &Hierarchy) {
        let (draft, node) = (&mut self.drafts[clip], hierarchy.node(id));
        let mut hold = |target: Target, value: &[f32]| {
            draft.held.push(Held {
                target,
                value: value.into(),
            })
        };

        if hierarchy.is_hidden(&self.slots.list, id, clip) {
            hold(Target::Scale(node), &[0.0; 3]);
        }

        let slot = &mut self.slots.list[id];
        let (mesh, light) = (slot.node.mesh, slot.node.light);
        let Some(pose) = slot.pose_mut(clip) else {
            // A light shines however its node is scaled.
            if let Some(light) = light {
                hold(Target::LightIntensity(light), &[0.0]);
            }
            return;
        };

        if !hierarchy.is_folded(id) {
            hold(
                Target::Translation(node),
                &pose.translation.as_vec3().to_array(),
            );
            hold(Target::Rotation(node), &pose.rotation.as_quat().to_array());
            hold(Target::Scale(node), &pose.scale.as_vec3().to_array());
        }

        let morph_count = mesh.map_or(0, |mesh| self.library.meshes[mesh].morph_names.len());
        if morph_count > 0 {
            let mut weights = pose.weights.clone();
            weights.resize(morph_count, 0.0);
            hold(Target::Weights(node), &weights);
        }

        let retarget = |track: Track| Track {
            target: track.target.with_node(node),
            ..track
        };
        draft.tracks.extend(pose.tracks.drain(..).map(retarget));
    }
}
