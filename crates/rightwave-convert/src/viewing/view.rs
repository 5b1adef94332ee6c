//! A coarse picture of where a scene's surfaces are, to fit clip planes and lights to.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3, Vec3A};
use rightwave_model::Scene;
use rightwave_parse::scene::ItemKind;

use super::lens::Lens;
use super::surface_points::{MeshPoint, MeshPoints, SurfacePoint, is_sane};
use crate::assembly::DrawnMesh;
use crate::extent::Bounds;
use crate::motion::{Poser, Rig, Timeline};

/// About this many points are spread over all surfaces.
const POINTS: usize = 20_000;
const MOST_POINTS_PER_MESH: usize = 4000;
/// The scene is looked at this many times.
const MOMENTS: usize = 9;
/// The camera's picture has this many cells each way, and the nearest point in each is seen.
const CELLS: usize = 12;
/// If the camera sees nothing, about this many points from all over stand in.
const UNSEEN_POINTS: usize = 100;

/// The scene at several times.
pub struct View {
    pub moments: Vec<Moment>,
}

/// The scene at one time.
pub struct Moment {
    pub time: f64,
    /// The corners of a box round everything.
    pub corners: Vec<DVec3>,
    /// Where the first camera is.
    pub camera: Option<DAffine3>,
    /// From the world to that camera's picture. The first two coordinates, divided by the third,
    /// count cells from its corner.
    to_picture: Option<DAffine3>,
    /// Moments that look alike share this.
    seen: Rc<OnceCell<Vec<SurfacePoint>>>,
    meshes: Vec<PlacedMesh>,
}

struct PlacedMesh {
    world: DAffine3,
    mesh: Rc<MeshPoints>,
}

impl View {
    pub fn new(rig: &Rig, scene: &Scene, drawn: &[DrawnMesh], timeline: Timeline) -> Self {
        let per_mesh = (POINTS / drawn.len().max(1)).clamp(1, MOST_POINTS_PER_MESH);
        let mut sampled = HashMap::new();
        for &DrawnMesh { mesh, .. } in drawn {
            let sample = || Rc::new(MeshPoints::new(scene, mesh, per_mesh));
            sampled.entry(mesh).or_insert_with(sample);
        }

        let camera = rig
            .cameras()
            .first()
            .and_then(|&id| match &rig.stored(id).kind {
                ItemKind::Camera(camera) => Some((id, Lens::new(camera))),
                _ => None,
            });

        let moment = |time: f64| {
            let mut poser = Poser::new(rig);
            let meshes = drawn.iter().map(|drawn| PlacedMesh {
                world: poser.world(drawn.item, time),
                mesh: Rc::clone(&sampled[&drawn.mesh]),
            });
            let meshes = meshes.collect();
            let camera = camera
                .as_ref()
                .map(|(id, lens)| (poser.world(*id, time), lens));
            Moment::new(time, meshes, camera)
        };
        let mut moments: Vec<Moment> = timeline.spread(MOMENTS).into_iter().map(moment).collect();

        for later in 1..moments.len() {
            if moments[later].looks_like(&moments[later - 1]) {
                moments[later].seen = Rc::clone(&moments[later - 1].seen);
            }
        }
        Self { moments }
    }
}

impl Moment {
    fn new(time: f64, meshes: Vec<PlacedMesh>, camera: Option<(DAffine3, &Lens)>) -> Self {
        let corners = meshes.iter().flat_map(|placed| {
            let corners = placed.mesh.bounds.corners();
            corners.map(|corner| placed.world.transform_point3(corner))
        });
        let bounds = Bounds::around(corners.filter(is_sane));

        let to_picture = camera.map(|(world, lens)| {
            let (zoom, half) = (lens.zoom(time), CELLS as f64 / 2.0);
            let projection = DMat3::from_cols(
                DVec3::X * half * zoom / lens.aspect,
                DVec3::Y * half * zoom,
                DVec3::new(half, half, 1.0),
            );
            DAffine3::from_mat3(projection) * world.inverse()
        });

        Self {
            time,
            corners: if bounds.is_empty() {
                Vec::new()
            } else {
                bounds.corners().to_vec()
            },
            camera: camera.map(|(world, _)| world),
            to_picture,
            seen: Rc::default(),
            meshes,
        }
    }

    fn looks_like(&self, other: &Self) -> bool {
        let mut pairs = self.meshes.iter().zip(&other.meshes);
        self.to_picture == other.to_picture && pairs.all(|(own, other)| own.world == other.world)
    }

    /// The points on lit surfaces that the first camera sees, or an even choice if it sees none.
    pub fn seen(&self) -> &[SurfacePoint] {
        self.seen.get_or_init(|| {
            let camera = self.camera.zip(self.to_picture);
            camera
                .map(|(world, to_picture)| seen_by(world.translation, to_picture, &self.meshes))
                .filter(|seen| !seen.is_empty())
                .unwrap_or_else(|| even_choice(&self.meshes))
        })
    }

    /// Returns how near the surfaces come to `eye`, judged by every `stride`th point on them, or
    /// `limit` if that is less.
    pub fn distance_from(&self, eye: DVec3, stride: usize, limit: f64) -> f64 {
        let mut least = limit * limit;
        let mut skip = 0;
        for PlacedMesh { world, mesh } in &self.meshes {
            let corners = mesh.bounds.corners().into_iter();
            let Bounds { low, high } = Bounds::around(corners.map(|at| world.transform_point3(at)));

            if eye.max(low).min(high).distance_squared(eye) < least {
                for point in mesh.points.iter().skip(skip).step_by(stride) {
                    let position = world.transform_point3(point.position.as_dvec3());
                    let squared = position.distance_squared(eye);
                    least = if squared < least { squared } else { least };
                }
            }

            // The stride runs on from one mesh into the next.
            skip = (skip + stride - mesh.points.len() % stride) % stride;
        }
        least.sqrt()
    }
}

/// The nearest point so far in one cell of the picture.
#[derive(Clone, Copy)]
struct Nearest<'a> {
    point: &'a MeshPoint,
    world: &'a DAffine3,
}

/// Returns the lit points that a camera at `eye` sees.
fn seen_by(eye: DVec3, to_picture: DAffine3, meshes: &[PlacedMesh]) -> Vec<SurfacePoint> {
    let mut cells: [Option<Nearest>; CELLS * CELLS] = [None; _];
    let mut depths = [f32::INFINITY; CELLS * CELLS];

    // An item that is scaled to nothing hides nothing, and a glow is often clear.
    for PlacedMesh { world, mesh } in meshes
        .iter()
        .filter(|placed| placed.world.matrix3 != DMat3::ZERO)
    {
        let to_picture = (to_picture * *world).as_affine3a();
        for point in mesh.points.iter().filter(|point| point.response.is_some()) {
            let projected = to_picture.transform_point3a(point.position.into());
            let (place, depth) = (projected / projected.z, projected.z);

            let is_within = place.cmpge(Vec3A::ZERO) & place.cmplt(Vec3A::splat(CELLS as f32));
            if is_within.all() && depth > 0.0 {
                let cell = place.y as u8 as usize * CELLS + place.x as u8 as usize;
                if depth < depths[cell] {
                    (depths[cell], cells[cell]) = (depth, Some(Nearest { point, world }));
                }
            }
        }
    }

    // It is the side toward the camera that shows.
    let facing = |point: SurfacePoint| SurfacePoint {
        normal: point.normal * point.normal.dot(eye - point.position).signum(),
        ..point
    };
    let nearest = cells
        .iter()
        .flatten()
        .map(|nearest| nearest.point.placed(nearest.world));
    nearest
        .filter(SurfacePoint::takes_light)
        .map(facing)
        .collect()
}

/// Returns a few lit points from all over the scene.
fn even_choice(meshes: &[PlacedMesh]) -> Vec<SurfacePoint> {
    let all = meshes
        .iter()
        .flat_map(|placed| placed.mesh.points.iter().map(move |point| (point, placed)));
    let lit = all.filter(|(point, _)| point.response.is_some());

    let chosen = lit.clone().step_by(lit.count() / UNSEEN_POINTS + 1);
    let placed = chosen.map(|(point, placed)| point.placed(&placed.world));
    placed.filter(SurfacePoint::takes_light).collect()
}
