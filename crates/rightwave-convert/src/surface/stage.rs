//! Gives every shape its material, and the UV sets that the material samples.

use std::cell::RefCell;
use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;
use rightwave_model::{Id, List, Material, Shape};
use rightwave_parse::object::Channel;
use rustc_hash::FxHashMap;

use super::baking::Budget;
use super::flatten::flatten;
use super::playback::{self, PlaybackBudget, SurfaceMaterial, SurfaceMotion};
use crate::error::Result;
use crate::image::Images;
use crate::instance::{Appearance, Instance, Instances};
use crate::layout::ObjectFile;
use crate::mesh::EdgeCuts;
use crate::options::Settings;
use crate::project::Source;
use crate::reporter::Reporter;
use crate::shaping::ShapedMesh;
use crate::texcoord::{Extents, MappedShape, project};
use crate::texture::{Loader, ObjectPlacement, Part, PosedItems};

/// One surface of one file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SurfaceId<'a> {
    file: Id<ObjectFile<'a>>,
    tag: u32,
}

pub struct SurfacedPart<'a> {
    pub surface: SurfaceId<'a>,
    pub shape: Shape,
    pub material: Material,
    pub motion: Option<Arc<SurfaceMotion>>,
}

/// A finished mesh that is not yet in the scene.
pub struct SurfacedMesh<'a> {
    pub name: String,
    pub parts: Vec<SurfacedPart<'a>>,
    pub morph_names: Vec<String>,
}

impl SurfacedMesh<'_> {
    pub fn has_flipbook(&self) -> bool {
        let mut motions = self.parts.iter().filter_map(|part| part.motion.as_ref());
        motions.any(|motion| motion.flipbook.is_some())
    }
}

/// The meshes in the same order, with their materials.
pub fn apply<'a>(
    mut meshes: List<ShapedMesh<'a>>,
    instances: &'a Instances<'a>,
    images: &Images,
    settings: &Settings,
    reporter: &Reporter,
) -> Result<Vec<SurfacedMesh<'a>>> {
    let layout = instances.layout;
    let mut materials = Materials {
        instances,
        images,
        settings,
        reporter,
        extents: layout
            .files
            .iter()
            .map(|file| Extents::new(file.object))
            .collect(),
        posed: PosedItems::new(instances.rig, layout.timeline.start()),
        shared: FxHashMap::default(),
        budget: RefCell::default(),
        playback_budget: RefCell::default(),
        edge_cuts: RefCell::default(),
    };

    let mut chosen = Vec::new();
    for mesh in meshes.iter() {
        let instance = &instances.list[mesh.instance];
        let of_parts = mesh
            .parts
            .iter()
            .map(|part| materials.of_part(instance, part));
        chosen.push(Chosen {
            materials: of_parts.collect::<Result<_>>()?,
            edge_cuts: materials.edge_cuts.take(),
        });
    }

    let finish = |(
        mesh,
        Chosen {
            materials,
            edge_cuts,
        },
    ): (&mut ShapedMesh<'a>, Chosen)| {
        let shown = &layout.layers[instances.list[mesh.instance].layer];
        let tags = Vec::from_iter(mesh.parts.iter().map(|part| part.tag));
        let parts = std::mem::take(&mut mesh.parts)
            .into_par_iter()
            .zip(&materials);
        let parts = parts.map(|(part, chosen)| {
            let part = chosen.cut_shape.as_deref().map_or(part, MappedShape::clone);
            part.with_sets(&chosen.uv_sets, chosen.vertex_color.as_ref())
        });
        let shapes = project(parts.collect(), edge_cuts).into_iter().zip(tags);

        let parts = shapes
            .zip(&materials)
            .map(|((shape, tag), chosen)| SurfacedPart {
                surface: SurfaceId {
                    file: shown.file,
                    tag,
                },
                shape,
                material: chosen.material.clone(),
                motion: chosen.motion.clone(),
            });

        SurfacedMesh {
            name: shown.name.clone(),
            parts: parts.collect(),
            morph_names: std::mem::take(&mut mesh.morph_names),
        }
    };
    Ok(meshes.par_iter_mut().zip(chosen).map(finish).collect())
}

/// The materials of one mesh's parts, and the edges that baking them has cut.
struct Chosen {
    materials: Vec<Arc<SurfaceMaterial>>,
    edge_cuts: EdgeCuts,
}

/// Makes the materials of one conversion.
struct Materials<'a, 'b> {
    instances: &'a Instances<'a>,
    images: &'b Images<'b>,
    settings: &'b Settings,
    reporter: &'b Reporter,
    /// One for each file.
    extents: Vec<Extents<'a>>,
    posed: PosedItems<'a>,
    budget: RefCell<Budget>,
    playback_budget: RefCell<PlaybackBudget>,
    /// Those of the mesh whose turn it is.
    edge_cuts: RefCell<EdgeCuts>,
    /// For the surfaces that look the same on every shape, wherever it is.
    shared: FxHashMap<SurfaceId<'a>, Arc<SurfaceMaterial>>,
}

impl<'a> Materials<'a, '_> {
    fn of_part(
        &mut self,
        instance: &Instance<'a>,
        part: &MappedShape,
    ) -> Result<Arc<SurfaceMaterial>> {
        self.settings.cancel.check()?;
        let layout = self.instances.layout;
        let surface = SurfaceId {
            file: layout.layers[instance.layer].file,
            tag: part.tag,
        };

        let part = Part::new(part);
        let pivot = layout.layers[instance.layer].layer.pivot.into();

        // The items that stand for a lone object's layers are not there for textures to refer to.
        let is_in_scene = matches!(layout.project.source, Source::Scene(_));
        if is_in_scene && self.instances.has_own_surfaces(instance) {
            let placement = ObjectPlacement {
                world: self.posed.world(instance.item),
                item_world: &|name| self.posed.world_of_named(name),
                is_distant_light: &|name| self.posed.is_distant_light(name),
                clip_map: &instance.object.clip_map,
                fades: instance.appearances.iter().any(Appearance::is_faded),
            };
            return Ok(self.make(surface, &part, pivot, placement));
        }

        if let Some(material) = self.shared.get(&surface) {
            return Ok(Arc::clone(material));
        }
        let material = self.make(surface, &part, pivot, ObjectPlacement::ANYWHERE);
        if !part.was_consulted() {
            self.shared.insert(surface, Arc::clone(&material));
        }
        Ok(material)
    }

    fn make(
        &self,
        SurfaceId { file: id, tag }: SurfaceId<'a>,
        part: &Part,
        pivot: Vec3,
        placement: ObjectPlacement,
    ) -> Arc<SurfaceMaterial> {
        let layout = self.instances.layout;
        let file = &layout.files[id];
        let stored_name = file.object.tags.get(tag as usize);
        let name = stored_name.map_or_else(|| "Default".into(), |name| self.reporter.name(name));

        let reporter = self.reporter.at(format!("surface \"{name}\""));
        let flat = flatten(file, tag, &reporter);
        let bump = flat.surface.inputs.get(&Channel::Bump);
        let loader = Loader {
            file,
            scene_envelopes: &layout.scene.envelopes,
            edge_cuts: &self.edge_cuts,
            extents: &self.extents[id.index()],
            tag,
            part,
            pivot,
            bump_layers: bump.map_or(&[], |input| &input.layers),
            settings: self.settings,
            placement,
            scene_path: &layout.project.path,
            images: self.images,
            timeline: layout.timeline,
            reporter,
        };
        loader.preload(&flat.surface);

        Arc::new(playback::build(
            &name,
            &flat,
            &loader,
            &mut self.budget.borrow_mut(),
            &mut self.playback_budget.borrow_mut(),
        ))
    }
}
