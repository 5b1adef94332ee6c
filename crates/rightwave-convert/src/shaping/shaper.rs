//! Builds the mesh of each instance, in the form that its deformations call for.
//!
//! Morphs and bones are left to the viewer where glTF can hold them. Otherwise they are baked: into
//! the one shape of a still, or into a morph target for each frame.

use std::collections::HashMap;

use glam::{Affine3A, DAffine3, Vec3};
use rightwave_model::{Code, Id, Influences};
use rightwave_parse::mdd::PointCache;

use super::displacement::{Displacements, Displacer};
use super::morphs::{self, InstanceMorphs};
use super::shapes::{MeshUse, ShapedMesh, Shapes};
use super::weight_maps;
use crate::deform::{self, Deformer, Displace, Morphs, Skeleton, SkinnedPoints, Weights};
use crate::error::Result;
use crate::image::Images;
use crate::instance::{Instance, Instances};
use crate::layout::{ObjectFile, ObjectLayer};
use crate::mesh::{self, Deformed, Geometry, Level, SmoothingRule, Subdivision};
use crate::motion::{Curve, Fitter, Keys, Timeline};
use crate::options::Settings;
use crate::reporter::Reporter;
use crate::texcoord;

/// About how many products of a point, a bone and a pose go into measuring a skin's error.
const ERROR_EFFORT: usize = 50_000_000;

/// The shapes of every instance.
pub fn build<'a>(
    instances: &'a Instances<'a>,
    fitter: &Fitter,
    images: &Images,
    settings: &Settings,
    reporter: &Reporter,
) -> Result<Shapes<'a>> {
    let mut shapes = Shapes::default();
    let mut shared = HashMap::new();
    let displacements = Displacements::new(instances, images, settings);

    for id in instances.list.ids() {
        settings.cancel.check()?;
        let shaper = Shaper::new(instances, id, settings, reporter);

        // An instance that the viewer deforms alike takes the mesh of the first such.
        let key = shaper.sharing_key();
        let built = match key.as_ref().and_then(|key| shared.get(key)) {
            Some(&mesh) => Built {
                mesh,
                form: Form::Morphed,
            },
            None => shaper.build(&mut shapes, &displacements)?,
        };
        shared.extend(key.map(|key| (key, built.mesh)));

        shapes.uses.extend(shaper.mesh_use(built, fitter)?);
    }
    Ok(shapes)
}

/// Instances that agree in all this share a mesh.
#[derive(PartialEq, Eq, Hash)]
struct SharingKey<'a> {
    layer: Id<ObjectLayer<'a>>,
    level: Level,
    polygon_size_bits: u32,
    morph_targets: Vec<Id<ObjectLayer<'a>>>,
}

/// Who moves the points of a mesh.
enum Form {
    /// The viewer plays its morphs, if it has any.
    Morphed,
    /// The viewer plays its morphs and its bones.
    Skinned,
    /// Its deformations are in its shapes, and these keys pass through them.
    Baked(Option<Keys>),
}

struct Built<'a> {
    /// `None` if nothing of it is drawn.
    mesh: Option<Id<ShapedMesh<'a>>>,
    form: Form,
}

/// One instance, with everything that moves its points.
struct Shaper<'a, 'b> {
    instances: &'a Instances<'a>,
    id: Id<Instance<'a>>,
    instance: &'a Instance<'a>,
    shown: &'a ObjectLayer<'a>,
    morphs: Morphs<'a>,
    morph_targets: Vec<Id<ObjectLayer<'a>>>,
    /// The weights of the morphs at the first frame, or none if they are all 0.
    rest_weights: Vec<f32>,
    skeleton: Option<&'a Skeleton>,
    point_cache: Option<&'a PointCache>,
    polygon_size: f32,
    timeline: Timeline,
    settings: &'b Settings,
    reporter: Reporter,
}

impl<'a, 'b> Shaper<'a, 'b> {
    fn new(
        instances: &'a Instances<'a>,
        id: Id<Instance<'a>>,
        settings: &'b Settings,
        reporter: &Reporter,
    ) -> Self {
        let (layout, instance) = (instances.layout, &instances.list[id]);
        let (shown, timeline) = (&layout.layers[instance.layer], layout.timeline);
        let reporter = reporter.at(&instances.rig.items[instance.item].place);

        let InstanceMorphs { morphs, targets } = morphs::collect(instances, instance, &reporter);
        let mut rest_weights: Vec<f32> = morphs
            .weights(timeline.start())
            .iter()
            .map(|&weight| weight as f32)
            .collect();
        if rest_weights.iter().all(|&weight| weight == 0.0) {
            rest_weights.clear();
        }

        let stored_cache = instance.object.point_cache.as_ref();
        let point_cache = stored_cache.and_then(|stored| {
            deform::find_point_cache(layout.project, stored, &shown.layer, &reporter)
        });

        let polygon_size = Curve::new(&instance.object.polygon_size, 1.0);
        if !polygon_size.is_constant() && timeline.is_animated() {
            let message = "a changing Polygon Size is fixed as it is at the first frame";
            reporter.report(Code::DeformerDropped, message);
        }

        Self {
            instances,
            id,
            instance,
            shown,
            morphs,
            morph_targets: targets,
            rest_weights,
            skeleton: instances.skeleton(instance),
            point_cache,
            polygon_size: polygon_size.at(timeline.start()).clamp(0.0, 1e3) as f32,
            timeline,
            settings,
            reporter,
        }
    }

    /// A viewer cannot play a point cache, and a still has nothing to play.
    fn must_bake(&self) -> bool {
        let is_deformed = !self.rest_weights.is_empty() || self.skeleton.is_some();
        self.point_cache.is_some() || (self.timeline.is_still && is_deformed)
    }

    /// `None` if the instance needs a mesh of its own.
    fn sharing_key(&self) -> Option<SharingKey<'a>> {
        let is_own = self.must_bake()
            || self.skeleton.is_some()
            || self.instance.is_displaced()
            || self.instances.has_own_surfaces(self.instance);

        (!is_own).then(|| SharingKey {
            layer: self.instance.layer,
            level: self.instance.level,
            polygon_size_bits: self.polygon_size.to_bits(),
            morph_targets: self.morph_targets.clone(),
        })
    }

    fn build(&self, shapes: &mut Shapes<'a>, displacements: &Displacements) -> Result<Built<'a>> {
        let layer = &self.shown.layer;
        let (subdivision, geometry) =
            Subdivision::apply(layer, self.instance.level, &self.reporter)?;

        let skinned = SkinnedPoints {
            layer,
            subdivision: &subdivision,
            points: &geometry.points,
            on_cage: self.instance.object.subdivides_after_bones,
        };
        let weights = self
            .skeleton
            .map(|skeleton| Weights::new(skeleton, skinned, &self.reporter))
            .transpose()?;

        // A map acts after bones, so only a constant one on a mesh without them leaves the rest to the viewer.
        let displacer = displacements.of(self.instance, &geometry, &subdivision, &self.reporter);
        let is_displaced_live = |map: &Displacer| map.is_constant && self.skeleton.is_none();
        let must_bake = self.must_bake() || !displacer.as_ref().is_none_or(is_displaced_live);

        let influences = weights
            .as_ref()
            .filter(|_| !must_bake)
            .and_then(|weights| self.bind(weights, &geometry.points));

        let is_unfit_for_a_skin =
            self.skeleton.is_some_and(Skeleton::is_posed) && influences.is_none();
        let (mesh, form) = if must_bake || is_unfit_for_a_skin {
            let (mesh, keys) = self.baked_mesh(
                &geometry,
                &subdivision,
                weights.as_ref(),
                displacer.as_ref(),
            );
            (mesh, Form::Baked(keys))
        } else {
            let form = if influences.is_some() {
                Form::Skinned
            } else {
                Form::Morphed
            };
            (
                self.live_mesh(
                    &geometry,
                    &subdivision,
                    influences.as_ref(),
                    displacer.as_ref(),
                ),
                form,
            )
        };

        Ok(Built {
            mesh: (!mesh.parts.is_empty()).then(|| shapes.meshes.push(mesh)),
            form,
        })
    }

    /// The mesh at rest, for the viewer to deform.
    fn live_mesh(
        &self,
        geometry: &Geometry,
        subdivision: &Subdivision,
        influences: Option<&Influences>,
        displacer: Option<&Displacer>,
    ) -> ShapedMesh<'a> {
        let names = if self.timeline.is_still {
            Vec::new()
        } else {
            self.morphs.names.clone()
        };
        let displaced = displacer.map(|displacer| {
            let mut points: Vec<Vec3> = bytemuck::cast_slice(&geometry.points).to_vec();
            let cage = bytemuck::cast_slice(&self.shown.layer.points);
            displacer.apply(self.timeline.start(), cage, &mut points);
            points
        });

        let deformed = Deformed {
            positions: displaced.as_deref().map(bytemuck::cast_slice),
            polygon_size: self.polygon_size,
            morph_count: names.len(),
            morph: &{
                let morphs = &self.morphs;
                move |morph| subdivision.refine(&morphs.offsets(morph))
            },
            influences,
        };
        self.mesh(geometry, subdivision, &deformed, names)
    }

    /// The mesh at the first frame with a morph target for each later one, and their keys.
    fn baked_mesh(
        &self,
        geometry: &Geometry,
        subdivision: &Subdivision,
        weights: Option<&Weights>,
        displacer: Option<&Displacer>,
    ) -> (ShapedMesh<'a>, Option<Keys>) {
        let apply = |time: f64, cage: &[Vec3], points: &mut [Vec3]| {
            if let Some(displacer) = displacer {
                displacer.apply(time, cage, points);
            }
        };
        let deformer = Deformer {
            rig: self.instances.rig,
            layer: &self.shown.layer,
            subdivision,
            morphs: &self.morphs,
            weights,
            point_cache: self.point_cache,
            displace: displacer.map(|displacer| Displace {
                apply: &apply,
                most_frames: displacer.most_frames(),
            }),
        };
        let baked = deformer.bake(geometry.points.len(), self.timeline, &self.reporter);

        if !self.timeline.is_still && (displacer.is_none() || baked.keys().is_some()) {
            let cause = match self.point_cache {
                Some(_) => "a point cache",
                None if displacer.is_some() => "a displacement map, with any morphs and bones,",
                None => "a skin whose weights are negative or sum to more than 1",
            };
            let message = format!("{cause} is stored as one morph target for each frame");
            self.reporter.report(Code::DeformationBaked, message);
        }

        let (base, names) = (baked.base(), baked.target_names());
        let deformed = Deformed {
            positions: Some(&base),
            polygon_size: self.polygon_size,
            morph_count: names.len(),
            morph: &|target| baked.offsets(target),
            influences: None,
        };
        (
            self.mesh(geometry, subdivision, &deformed, names),
            baked.keys(),
        )
    }

    fn mesh(
        &self,
        geometry: &Geometry,
        subdivision: &Subdivision,
        deformed: &Deformed,
        morph_names: Vec<String>,
    ) -> ShapedMesh<'a> {
        let file = &self.instances.layout.files[self.shown.file];
        let mut shapes = mesh::shapes(
            geometry,
            deformed,
            &file.object.tags,
            |tag| smoothing_rule(file, tag, self.settings),
            &self.reporter,
        );
        weight_maps::add(
            &mut shapes,
            &self.shown.layer,
            subdivision,
            self.skeleton,
            &self.reporter,
        );

        let weights =
            weight_maps::followed(&self.shown.layer, &file.followed_weight_maps, subdivision);

        // The maps are read now, so that the subdivided geometry need not outlive this instance.
        ShapedMesh {
            instance: self.id,
            parts: texcoord::map_shapes(shapes, geometry, &weights, &self.reporter),
            morph_names,
        }
    }

    /// The influences for a glTF skin, if one can hold them.
    fn bind(&self, weights: &Weights, points: &[[f32; 3]]) -> Option<Influences> {
        let most = self.settings.max_influences;
        let poses = self.poses(weights.skeleton, points.len());
        let binding = deform::bind(weights, points, most, &poses)?;

        if let Some(error) = binding.worst_error {
            let loss = if poses.is_empty() {
                "only each point's largest weights are kept".into()
            } else {
                format!(
                    "keeping each point's {most} largest bone weights displaces it by up to {error:.5} m"
                )
            };
            self.reporter.report(
                Code::InfluencesLimited,
                format!("{loss}; --max-influences 0 keeps all"),
            );
        }
        Some(binding.influences)
    }

    /// The poses in which the error of a skin is measured, each with a matrix for each joint.
    fn poses(&self, skeleton: &Skeleton, point_count: usize) -> Vec<Vec<Affine3A>> {
        if !skeleton.is_posed() {
            return Vec::new();
        }

        let count = (ERROR_EFFORT / (point_count * skeleton.bones.len()).max(1)).clamp(8, 1000);
        let times = self.timeline.spread(count).into_iter();
        let in_singles = |pose: Vec<DAffine3>| pose.iter().map(DAffine3::as_affine3a).collect();
        let poses = skeleton.poses(self.instances.rig, times);
        let mut poses: Vec<_> = poses.map(in_singles).collect();
        poses.dedup();
        poses
    }

    fn mesh_use(self, built: Built<'a>, fitter: &Fitter) -> Result<Option<MeshUse<'a>>> {
        let Some(mesh) = built.mesh else {
            return Ok(None);
        };
        let is_skinned = matches!(built.form, Form::Skinned);

        let (weights, weight_keys) = match built.form {
            Form::Baked(keys) => (Vec::new(), keys),
            Form::Morphed | Form::Skinned => {
                let keys =
                    fitter.fit_curves(&self.morphs.curves, |time| self.morphs.weights(time))?;
                (self.rest_weights, keys)
            }
        };
        Ok(Some(MeshUse {
            instance: self.id,
            mesh,
            is_skinned,
            weights,
            weight_keys,
        }))
    }
}

/// How a surface smooths its polygons. What it leaves open, it inherits.
fn smoothing_rule<'a>(file: &ObjectFile<'a>, tag: u32, settings: &Settings) -> SmoothingRule<'a> {
    let lineage = file.lineage(tag);
    let stored_angle = lineage.iter().find_map(|surface| surface.smoothing_angle);

    SmoothingRule {
        angle: settings.smoothing_angle.or(stored_angle).unwrap_or(0.0),
        normal_map: lineage
            .iter()
            .find_map(|surface| surface.normal_map.as_ref()),
    }
}
