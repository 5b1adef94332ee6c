//! Points that are spread over a mesh, and stand in for its surface.

use glam::{DAffine3, DVec3, Vec3, Vec3A};
use rightwave_model::{Id, Material, Mesh, Scene};

use crate::extent::Bounds;

/// So many triangles of a shape stand for all of them.
const MOST_TRIANGLES: usize = 4000;
/// The multiples of these two irrational numbers fill a square evenly.
const STEPS: [f64; 2] = [0.754_877_666, 0.569_840_291];

/// How a surface answers to light.
#[derive(Clone, Copy)]
pub struct Response {
    /// The share of its colour that it shows under a full light in LightWave.
    pub diffuse: f32,
    /// The same in glTF, in linear light.
    pub base_level: f32,
}

impl Response {
    /// Returns the response of a material, unless light does not change it.
    fn of(material: &Material) -> Option<Self> {
        let response = Self {
            diffuse: material.classic.map_or(1.0, |levels| levels.diffuse),
            base_level: material.classic.map_or(1.0, |levels| levels.base_level),
        };
        (!material.unlit && response.diffuse > 0.0 && response.base_level > 0.0).then_some(response)
    }
}

/// A point on a surface, in the world.
#[derive(Clone, Copy)]
pub struct SurfacePoint {
    pub position: DVec3,
    pub normal: DVec3,
    /// There is none on a surface that light does not change.
    pub response: Option<Response>,
}

impl SurfacePoint {
    pub fn takes_light(&self) -> bool {
        self.response.is_some() && self.normal != DVec3::ZERO && is_sane(&self.position)
    }
}

/// A point on a mesh, in the mesh's own space. There are many, so it is kept small.
#[derive(Clone, Copy)]
pub struct MeshPoint {
    pub position: Vec3,
    normal: Vec3,
    pub response: Option<Response>,
}

impl MeshPoint {
    pub fn placed(&self, world: &DAffine3) -> SurfacePoint {
        let normal = world.transform_vector3(self.normal.as_dvec3());
        SurfacePoint {
            position: world.transform_point3(self.position.as_dvec3()),
            normal: normal.normalize_or_zero(),
            response: self.response,
        }
    }
}

/// Tells whether a point is near enough for its squared distance to fit a 32-bit float.
pub fn is_sane(point: &DVec3) -> bool {
    point.abs().max_element() < 1e18
}

/// The points on one mesh, in its own space.
pub struct MeshPoints {
    pub bounds: Bounds,
    pub points: Vec<MeshPoint>,
}

impl MeshPoints {
    /// Spreads about `count` points over a mesh, by area.
    pub fn new(scene: &Scene, mesh: Id<Mesh>, count: usize) -> Self {
        let mesh = &scene.meshes[mesh];
        let mut areas = Vec::new();
        for_some_triangles(scene, mesh, |triangle| areas.push(triangle.area()));
        let spacing = areas.iter().sum::<f64>() / count as f64;

        let mut points = Vec::with_capacity(count);
        let (mut areas, mut covered) = (areas.into_iter(), 0.0);
        for_some_triangles(scene, mesh, |triangle| {
            covered += areas.next().unwrap_or_default();
            let is_due = |count: usize| (count as f64 + 0.5) * spacing < covered;
            if is_due(points.len()) {
                let corners = triangle.corners();
                let normal = cross(corners).normalize_or_zero().as_vec3();
                while is_due(points.len()) {
                    points.push(MeshPoint {
                        position: point_within(corners, points.len()).as_vec3(),
                        normal,
                        response: triangle.response,
                    });
                }
            }
        });

        Self {
            bounds: bounds(scene, mesh),
            points,
        }
    }
}

fn bounds(scene: &Scene, mesh: &Mesh) -> Bounds {
    let (mut low, mut high) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
    for primitive in &mesh.primitives {
        for &position in &scene.shapes[primitive.shape].positions {
            (low, high) = (low.min(position.into()), high.max(position.into()));
        }
    }

    let corners = [low, high].into_iter().filter(|_| low.x <= high.x);
    Bounds::around(corners.map(|corner| corner.as_dvec3()))
}

struct Triangle<'a> {
    positions: &'a [[f32; 3]],
    vertices: &'a [u32; 3],
    /// The number of triangles that this one stands for.
    stride: usize,
    response: Option<Response>,
}

impl Triangle<'_> {
    fn corners(&self) -> [DVec3; 3] {
        let corner = |at: usize| Vec3::from(self.positions[self.vertices[at] as usize]).as_dvec3();
        [corner(0), corner(1), corner(2)]
    }

    /// Twice the area of all the triangles that this one stands for.
    fn area(&self) -> f64 {
        cross(self.corners()).length() * self.stride as f64
    }
}

fn cross([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

/// Returns one of a sequence of points that fills a triangle evenly.
fn point_within([a, b, c]: [DVec3; 3], index: usize) -> DVec3 {
    // A cast drops the fraction without a call into the maths library.
    let fraction = |value: f64| value - f64::from(value as u32);
    let [u, v] = STEPS.map(|step| fraction(index as f64 * step + 0.5));

    // Folding a square along its diagonal gives a triangle.
    let [u, v] = if u + v > 1.0 {
        [1.0 - u, 1.0 - v]
    } else {
        [u, v]
    };
    a + (b - a) * u + (c - a) * v
}

/// Visits an even choice of a mesh's triangles.
fn for_some_triangles(scene: &Scene, mesh: &Mesh, mut visit: impl FnMut(Triangle)) {
    for primitive in &mesh.primitives {
        let shape = &scene.shapes[primitive.shape];
        let response = Response::of(&scene.materials[primitive.material]);

        let stride = shape.triangle_count() / MOST_TRIANGLES + 1;
        let all = &shape.indices.as_chunks::<3>().0[..shape.triangle_count()];
        for vertices in all.iter().step_by(stride) {
            visit(Triangle {
                positions: &shape.positions,
                vertices,
                stride,
                response,
            });
        }
    }
}
