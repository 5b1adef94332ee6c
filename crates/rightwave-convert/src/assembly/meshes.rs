//! Adds meshes and their materials to the scene, each once, and makes faded copies of them.

use std::sync::Arc;

use glam::Vec3;
use rightwave_model::{
    AlphaMode, Id, Interpolation, Material, Mesh, Node, Primitive, Scene, Target,
};
use rustc_hash::FxHashMap;

use super::moving::{self, CopyBudget, PageCost, PageNode};
use crate::instance::Appearance;
use crate::motion::Keys;
use crate::reporter::Reporter;
use crate::surface::{SurfaceId, SurfaceMotion, SurfacedMesh};

/// A material is compared with only so many of its surface's others, to keep the work linear.
const MOST_COMPARED: usize = 16;

/// A mesh at an opacity that does not change.
#[derive(PartialEq, Eq, Hash)]
struct FadedKey {
    mesh: Id<Mesh>,
    opacity_bits: u32,
}

/// A surface, or one page of its flipbook.
#[derive(PartialEq, Eq, Hash)]
struct MaterialKey<'a> {
    surface: SurfaceId<'a>,
    page: usize,
}

/// A mesh that shows one image of a sequence.
struct PageMesh {
    mesh: Id<Mesh>,
    switch: Keys,
}

/// The meshes that one layer of an object became.
pub struct AddedMesh {
    /// The parts whose images stay, if it has any.
    steady: Option<Id<Mesh>>,
    /// The pages of each part that shows a sequence.
    flipbooks: Vec<Vec<PageMesh>>,
}

impl AddedMesh {
    pub fn at_first_frame(&self) -> impl Iterator<Item = Id<Mesh>> {
        let first_pages = self.flipbooks.iter().map(|pages| pages[0].mesh);
        self.steady.into_iter().chain(first_pages)
    }
}

pub struct Meshes<'a> {
    materials: FxHashMap<MaterialKey<'a>, Vec<Id<Material>>>,
    /// For the materials that have tracks.
    motions: FxHashMap<Id<Material>, Arc<SurfaceMotion>>,
    faded: FxHashMap<FadedKey, Id<Mesh>>,
    budget: CopyBudget<'a>,
}

impl<'a> Meshes<'a> {
    pub fn new(reporter: &'a Reporter) -> Self {
        Self {
            materials: FxHashMap::default(),
            motions: FxHashMap::default(),
            faded: FxHashMap::default(),
            budget: CopyBudget::new(reporter),
        }
    }

    /// Adds a mesh, with its point `origin` moved to the origin.
    pub fn add(&mut self, scene: &mut Scene, mesh: SurfacedMesh<'a>, origin: Vec3) -> AddedMesh {
        let add_mesh = |scene: &mut Scene, name: String, primitives: Vec<Primitive>| {
            scene.meshes.push(Mesh {
                name,
                primitives,
                morph_names: mesh.morph_names.clone(),
            })
        };

        // Both are large, so growing their lists step by step would take long.
        scene.shapes.reserve(mesh.parts.len());
        scene.materials.reserve(mesh.parts.len());

        let (mut primitives, mut flipbooks) = (Vec::new(), Vec::new());
        for mut part in mesh.parts {
            if origin != Vec3::ZERO {
                for position in &mut part.shape.positions {
                    *position = (Vec3::from(*position) - origin).into();
                }
            }
            let (shape, motion) = (scene.shapes.push(part.shape), part.motion.as_ref());

            let flipbook = (motion.and_then(|motion| motion.flipbook.as_ref()))
                .filter(|flipbook| self.budget.pay(0, flipbook.pages.len(), &part.material));

            let mut primitive = |scene: &mut Scene, page: usize, material: Material| {
                let key = MaterialKey {
                    surface: part.surface,
                    page,
                };
                Primitive {
                    shape,
                    material: self.material(scene, key, material, motion),
                }
            };
            let Some(flipbook) = flipbook else {
                primitives.push(primitive(scene, 0, part.material));
                continue;
            };

            let pages = flipbook.pages.iter().enumerate().map(|(index, page)| {
                let primitive = primitive(scene, index, page.material.clone());
                let name = format!("{} image {}", mesh.name, index + 1);
                PageMesh {
                    mesh: add_mesh(scene, name, vec![primitive]),
                    switch: page.switch.clone(),
                }
            });
            flipbooks.push(pages.collect());
        }

        let steady =
            (!primitives.is_empty()).then(|| add_mesh(scene, mesh.name.clone(), primitives));
        AddedMesh { steady, flipbooks }
    }

    /// A surface has one material, unless the scene makes it look different on different items.
    fn material(
        &mut self,
        scene: &mut Scene,
        key: MaterialKey<'a>,
        material: Material,
        motion: Option<&Arc<SurfaceMotion>>,
    ) -> Id<Material> {
        let known = self.materials.entry(key).or_default();
        let mut recent = known.iter().rev().take(MOST_COMPARED);

        // How a texture moves depends on the shape under it, so materials with tracks are shared
        // only if they were made together.
        let has_tracks = |motion: &&Arc<SurfaceMotion>| moving::key_count(motion) > 0;
        let motion = motion.filter(has_tracks);
        let is_same = |id: &&Id<Material>| {
            scene.materials[**id] == material
                && self.motions.get(id).map(Arc::as_ptr) == motion.map(Arc::as_ptr)
        };
        if let Some(&same) = recent.find(is_same) {
            return same;
        }

        let id = scene.materials.push(material);
        known.push(id);
        if let Some(motion) = motion
            && self
                .budget
                .pay(moving::key_count(motion), 0, &scene.materials[id])
        {
            Keys::animate(motion.base_color.clone(), Target::BaseColor(id), scene);
            moving::animate_properties(scene, id, motion);
            self.motions.insert(id, Arc::clone(motion));
        }
        id
    }

    /// Shows `added` in one appearance, on `holder` and on a node that `add_page` adds for each
    /// page. Returns the nodes that got a mesh.
    pub fn show(
        &mut self,
        scene: &mut Scene,
        holder: Id<Node>,
        added: &AddedMesh,
        appearance: &Appearance,
        cost: PageCost,
        add_page: &dyn Fn(&mut Scene, PageNode) -> Id<Node>,
    ) -> Vec<Id<Node>> {
        let mut shown = Vec::from_iter(added.steady.map(|mesh| (holder, mesh)));

        for pages in &added.flipbooks {
            let fade_keys = appearance.fade.as_ref().map_or(0, |fade| fade.times.len());
            let keys = pages
                .iter()
                .map(|page| page.switch.times.len() + fade_keys + cost.keys)
                .sum();
            let material = scene.meshes[pages[0].mesh].primitives[0].material;
            let plays = self.budget.pay(
                keys,
                pages.len() * (1 + cost.nodes),
                &scene.materials[material],
            );

            for (index, page) in pages
                .iter()
                .enumerate()
                .take(if plays { pages.len() } else { 1 })
            {
                let role = format!("image {}", index + 1);
                let switch = plays.then_some(&page.switch);
                shown.push((
                    add_page(
                        scene,
                        PageNode {
                            role: &role,
                            switch,
                        },
                    ),
                    page.mesh,
                ));
            }
        }

        for &(node, mesh) in &shown {
            scene.nodes[node].mesh = Some(self.faded(scene, mesh, appearance));
        }
        shown.into_iter().map(|(node, _)| node).collect()
    }

    /// `mesh` as it shows in one appearance. A copy has materials of its own, but shares the shapes.
    fn faded(&mut self, scene: &mut Scene, mesh: Id<Mesh>, appearance: &Appearance) -> Id<Mesh> {
        if !appearance.is_faded() {
            return mesh;
        }
        if appearance.fade.is_some() {
            return self.faded_copy(scene, mesh, appearance);
        }

        let key = FadedKey {
            mesh,
            opacity_bits: appearance.opacity.to_bits(),
        };
        if let Some(&known) = self.faded.get(&key) {
            return known;
        }
        let copy = self.faded_copy(scene, mesh, appearance);
        self.faded.insert(key, copy);
        copy
    }

    fn faded_copy(
        &mut self,
        scene: &mut Scene,
        mesh: Id<Mesh>,
        appearance: &Appearance,
    ) -> Id<Mesh> {
        let mut copy = scene.meshes[mesh].clone();
        let mut materials = FxHashMap::default();
        for Primitive { material, .. } in &mut copy.primitives {
            *material = *materials
                .entry(*material)
                .or_insert_with(|| self.faded_material(scene, *material, appearance));
        }
        scene.meshes.push(copy)
    }

    fn faded_material(
        &mut self,
        scene: &mut Scene,
        solid_id: Id<Material>,
        appearance: &Appearance,
    ) -> Id<Material> {
        let solid = scene.materials[solid_id].clone();
        let [r, g, b, alpha] = solid.base_color;
        let at_opacity = |opacity: f32| [r, g, b, alpha * opacity];

        let motion = self.motions.get(&solid_id);
        let motion = motion.filter(|motion| self.budget.pay(moving::key_count(motion), 0, &solid));
        let id = scene.materials.push(Material {
            base_color: at_opacity(appearance.opacity),
            alpha_mode: AlphaMode::Blend,
            ..solid
        });
        if let Some(motion) = motion {
            moving::animate_properties(scene, id, motion);
        }

        let steady = Keys {
            interpolation: Interpolation::Step,
            times: vec![0.0],
            values: vec![appearance.opacity],
        };
        let keys = match (
            motion.and_then(|motion| motion.base_color.as_ref()),
            &appearance.fade,
        ) {
            (Some(color), fade) => Some(moving::faded(color, fade.as_ref().unwrap_or(&steady))),
            (None, Some(fade)) => Some(Keys {
                values: fade.values.iter().copied().flat_map(at_opacity).collect(),
                ..fade.clone()
            }),
            (None, None) => None,
        };
        Keys::animate(keys, Target::BaseColor(id), scene);
        id
    }
}
