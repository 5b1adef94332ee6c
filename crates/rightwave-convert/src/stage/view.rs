//! A coarse picture of where a scene's surfaces are, to fit clip planes and lights to.

use std::collections::HashMap;

use glam::{DAffine3, DVec3, Vec3};
use rightwave_model::{Id, Mesh, Scene, Topology};
use rightwave_parse::scene::ItemKind;

use super::cameras::{Lens, aspect};
use super::items::Stage;
use crate::motion::{Actor, Poser, Rig, Timeline};

/// About how many points are spread over all surfaces at each moment.
const SAMPLES: usize = 20_000;
const MOMENTS: usize = 9;
/// The camera's picture is divided into this many cells each way, and the nearest point in each is seen.
const CELLS: f64 = 12.0;

/// A point on a surface.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: DVec3,
    /// Zero on a surface that light does not change.
    pub normal: DVec3,
}

/// The scene at one time.
pub struct Moment {
    pub time: f64,
    /// The corners of a box round everything.
    pub corners: Vec<DVec3>,
    /// Points on the surfaces.
    pub points: Vec<DVec3>,
    /// Those on lit surfaces that the first camera sees, or an even choice of them if it sees none.
    pub seen: Vec<Spot>,
}

pub struct View {
    pub moments: Vec<Moment>,
}

/// Points on one mesh.
struct Sketch {
    bounds: [DVec3; 2],
    points: Vec<Spot>,
}

fn corners([low, high]: [DVec3; 2]) -> impl Iterator<Item = DVec3> {
    (0..8).map(move |bits| DVec3::select([bits & 1, bits & 2, bits & 4].map(|bit| bit != 0).into(), high, low))
}

fn bounds(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    points.fold([DVec3::MAX, DVec3::MIN], |[low, high], point| [low.min(point), high.max(point)])
}

impl View {
    pub fn new(rig: &Rig, scene: &Scene, drawn: &[(Id<Actor>, Id<Mesh>)], timeline: Timeline) -> Self {
        let per_mesh = (SAMPLES / drawn.len().max(1)).clamp(1, 4000);
        let mut sketches = HashMap::new();
        drawn
            .iter()
            .for_each(|&(_, mesh)| _ = sketches.entry(mesh).or_insert_with(|| Sketch::new(scene, mesh, per_mesh)));
        let camera = Stage::cameras(rig).first().copied();
        let moment = |time: f64| {
            let mut poser = Poser::new(rig);
            let placed: Vec<(DAffine3, &Sketch)> =
                drawn.iter().map(|(id, mesh)| (poser.world(*id, time), &sketches[mesh])).collect();
            let is_sane = |point: &DVec3| point.abs().max_element() < 1e18;
            let all_corners = placed
                .iter()
                .flat_map(|(world, sketch)| corners(sketch.bounds).map(|corner| world.transform_point3(corner)));
            let around = bounds(all_corners.filter(is_sane));
            let points = placed.iter().flat_map(|(world, sketch)| {
                sketch.points.iter().map(|spot| Spot {
                    position: world.transform_point3(spot.position),
                    normal: world.transform_vector3(spot.normal).normalize_or_zero(),
                })
            });
            let points: Vec<_> = points.filter(|spot| is_sane(&spot.position)).collect();
            let lit: Vec<Spot> = points.iter().copied().filter(|spot| spot.normal != DVec3::ZERO).collect();
            let mut seen =
                camera.map(|camera| seen_by(rig, camera, poser.world(camera, time), time, &lit)).unwrap_or_default();
            if seen.is_empty() {
                seen = lit.iter().copied().step_by(lit.len() / 100 + 1).collect();
            }
            let corners = if around[0].x <= around[1].x { corners(around).collect() } else { Vec::new() };
            Moment { time, corners, points: points.into_iter().map(|spot| spot.position).collect(), seen }
        };
        Self { moments: timeline.spread(MOMENTS).into_iter().map(moment).collect() }
    }
}

fn seen_by(rig: &Rig, camera: Id<Actor>, world: DAffine3, time: f64, spots: &[Spot]) -> Vec<Spot> {
    let ItemKind::Camera(settings) = &rig.item(camera).kind else { return Vec::new() };
    let (zoom, aspect) = (Lens::new(settings).zoom(time), aspect(settings));
    let to_camera = world.inverse();
    let mut cells: Vec<Option<(f64, Spot)>> = vec![None; (CELLS * CELLS) as usize];
    for &Spot { position, normal } in spots {
        let local = to_camera.transform_point3(position);
        let [x, y] = [local.x / aspect, local.y].map(|across| ((across * zoom / local.z + 1.0) / 2.0 * CELLS).floor());
        if local.z > 0.0 && (0.0..CELLS).contains(&x) && (0.0..CELLS).contains(&y) {
            let cell = &mut cells[(y * CELLS + x) as usize];
            if cell.is_none_or(|(depth, _)| local.z < depth) {
                // It is the side toward the camera that shows.
                *cell = Some((
                    local.z,
                    Spot { position, normal: normal * normal.dot(world.translation - position).signum() },
                ));
            }
        }
    }
    cells.into_iter().flatten().map(|(_, spot)| spot).collect()
}

impl Sketch {
    /// Spreads about `count` points over a mesh by area.
    fn new(scene: &Scene, mesh: Id<Mesh>, count: usize) -> Self {
        /// So many triangles of a shape stand for all of them.
        const MOST_TRIANGLES: usize = 4000;
        let primitives = &scene.meshes[mesh].primitives;
        let mut triangles = Vec::new();
        for primitive in
            primitives.iter().filter(|primitive| scene.shapes[primitive.shape].topology == Topology::Triangles)
        {
            let (shape, is_lit) = (&scene.shapes[primitive.shape], !scene.materials[primitive.material].unlit);
            let stride = shape.triangle_count() / MOST_TRIANGLES + 1;
            triangles.extend(shape.indices.as_chunks::<3>().0.iter().step_by(stride).map(|triangle| {
                let [a, b, c] = triangle.map(|vertex| Vec3::from(shape.positions[vertex as usize]).as_dvec3());
                ([a, b - a, c - a], (b - a).cross(c - a).length() * stride as f64, is_lit)
            }));
        }
        let spacing = triangles.iter().map(|(_, area, _)| area).sum::<f64>() / count as f64;
        let (mut points, mut covered) = (Vec::new(), 0.0);
        for ([origin, along, across], area, is_lit) in triangles {
            covered += area;
            while (points.len() as f64 + 0.5) * spacing < covered {
                // Multiples of two irrational numbers fill a square evenly; folding it gives a triangle.
                let [u, v] = [0.754_877_666, 0.569_840_291].map(|step| (points.len() as f64 * step + 0.5).fract());
                let (u, v) = if u + v > 1.0 { (1.0 - u, 1.0 - v) } else { (u, v) };
                points.push(Spot {
                    position: origin + along * u + across * v,
                    normal: along.cross(across) * f64::from(is_lit),
                });
            }
        }
        let positions = primitives.iter().flat_map(|primitive| &scene.shapes[primitive.shape].positions);
        Self { bounds: bounds(positions.map(|&position| Vec3::from(position).as_dvec3())), points }
    }
}
