//! Builds the shapes of one mesh.

use glam::{Vec2, Vec3};
use rayon::prelude::*;
use rightwave_model::color::to_linear;
use rightwave_model::{Attribute, Code, Influences, Shape, Topology};
use rightwave_parse::object::PolygonKind;

use super::editor::Editor;
use super::geometry::{CornerMap, Geometry, Tint};
use super::normals::{Adjacency, Smoother, Smoothing, face_normals, trusted_map};
use super::parts::{Part, Parts};
use super::pipeline::in_order;
use super::project::project;
use super::triangulate::{Corner, Triangles, Triangulator};
use super::vertices::{CornerVertices, Vertices, Welder};
use crate::context::Context;
use crate::surface::{Coordinates, Look, VertexColor};

/// Vertices and polygons per parallel task.
const CHUNK: usize = 1 << 13;
const POLYGON_CHUNK: usize = 1 << 11;
/// Detail polygons are lifted off their parent by this share of the mesh's size.
const DETAIL_LIFT: f32 = 2e-4;

/// How the points of a geometry are, and can be, moved.
pub struct Deformed<'a> {
    /// Where the points are, if not at rest.
    pub positions: Option<&'a [[f32; 3]]>,
    /// Scales each polygon about its own centre.
    pub polygon_size: f32,
    pub morph_count: usize,
    /// The offsets of every point under one morph.
    pub morph: &'a (dyn Fn(usize) -> Vec<Vec3> + Sync),
    /// With one row for each point.
    pub influences: Option<&'a Influences>,
}

/// One shape for each part, in the look of the same position. A part with no area has none.
pub fn shapes(
    geometry: &Geometry,
    parts: &Parts,
    looks: &[&Look],
    deformed: &Deformed,
    place: &str,
    context: &mut Context,
) -> Vec<Option<Shape>> {
    let polygons = &*geometry.polygons;
    let positions = deformed.positions.unwrap_or(&geometry.points);
    let (normals, adjacency) =
        rayon::join(|| face_normals(polygons, positions), || Adjacency::new(polygons, parts, positions.len()));
    // Stored normals belong to the undeformed mesh.
    let normal_maps =
        if deformed.positions.is_none() { normal_maps(geometry, &normals, place, context) } else { Vec::new() };
    let smoothing: Vec<_> =
        parts.list.iter().zip(looks).map(|(part, look)| smoothing(part, look, &normal_maps)).collect();
    let is_detail = |polygon: usize| polygons.kinds[polygon] == PolygonKind::Detail;
    let has_details = polygons.kinds.contains(&PolygonKind::Detail);
    // Flat polygons that share a plane at rest need not under a morph.
    let can_fold = |polygon: usize| {
        let is_flat = |part: usize| parts.list[part].topology == Topology::Triangles && smoothing[part].limit.is_none();
        deformed.morph_count > 0
            && parts.of_polygon[polygon] != Parts::NONE
            && is_flat(parts.of_polygon[polygon] as usize)
    };
    let is_resized = deformed.polygon_size != 1.0;
    let isolated: Vec<bool> = if is_resized || has_details || deformed.morph_count > 0 {
        (0..polygons.len()).map(|p| is_resized || is_detail(p) || can_fold(p)).collect()
    } else {
        Vec::new()
    };
    let smoother = Smoother { parts, smoothing: &smoothing, groups: &geometry.groups, face_normals: &normals };
    let welder = Welder { geometry, adjacency: &adjacency, smoother, isolated: &isolated };
    let (welded, corner_vertices) = welder.weld();
    let morph = |morph| welder.morph(positions, &(deformed.morph)(morph), &welded, &corner_vertices);
    let mut targets = vec![Vec::new(); parts.list.len()];
    for morph in (0..deformed.morph_count).into_par_iter().map(morph).collect::<Vec<_>>() {
        targets.iter_mut().zip(morph).for_each(|(targets, target)| targets.push(target));
    }
    drop(adjacency);

    let names = |maps: Vec<&rightwave_parse::Text>, context: &mut Context| {
        maps.into_iter().map(|name| context.name(name)).collect()
    };
    let builder = Builder {
        geometry,
        positions,
        deformed,
        corner_vertices: &corner_vertices,
        uv_names: names(geometry.uv_maps.iter().map(|map| &map.name).collect(), context),
        color_names: names(geometry.color_maps.iter().map(|map| &map.name).collect(), context),
        lift: if has_details { DETAIL_LIFT * size(positions) } else { 0.0 },
        face_normals: &normals,
    };
    let build = |(((part, look), vertices), targets): (((&Part, &&Look), Vertices), _)| {
        builder.shape(part, look, vertices, targets)
    };
    let built: Vec<_> = parts.list.par_iter().zip(looks).zip(welded).zip(targets).map(build).collect();
    let [degenerate, crossing] = [0, 1].map(|fault| built.iter().map(|(_, faults)| faults[fault]).sum());
    context.diagnostics.add_times(degenerate, Code::PolygonDegenerate, place, "a polygon has no area, and is left out");
    let message = "a polygon's outline crosses itself; its triangles cover all of it, and may cover more";
    context.diagnostics.add_times(crossing, Code::PolygonSelfCrossing, place, message);
    built.into_iter().map(|(shape, _)| Some(shape).filter(|shape| !shape.indices.is_empty())).collect()
}

fn size(positions: &[[f32; 3]]) -> f32 {
    let (low, high) =
        positions.iter().fold((Vec3::MAX, Vec3::MIN), |(low, high), &at| (low.min(at.into()), high.max(at.into())));
    (high - low).max_element()
}

fn normal_maps(geometry: &Geometry, face_normals: &[Vec3], place: &str, context: &mut Context) -> Vec<CornerMap<Vec3>> {
    let trusted = geometry.normal_maps.iter().filter_map(|map| {
        let trusted = trusted_map(map, &geometry.polygons, face_normals);
        if trusted.is_none() {
            let message = format!(
                "the normal map \"{}\" disagrees with the faces; normals are computed instead",
                context.text(&map.name)
            );
            context.report(Code::NormalsIgnored, place, message);
        }
        trusted
    });
    trusted.collect()
}

fn smoothing<'a>(part: &Part, look: &Look, normal_maps: &'a [CornerMap<Vec3>]) -> Smoothing<'a> {
    if part.topology != Topology::Triangles {
        return Smoothing { limit: None, map: None, is_face: false };
    }
    // Exporters write a map without selecting it on any surface.
    let named = look.normal_map.as_ref().and_then(|name| normal_maps.iter().find(|map| map.name == *name));
    Smoothing { limit: Smoothing::limit_for(look.smoothing_angle), map: named.or(normal_maps.first()), is_face: true }
}

struct Builder<'a> {
    geometry: &'a Geometry<'a>,
    positions: &'a [[f32; 3]],
    deformed: &'a Deformed<'a>,
    corner_vertices: &'a CornerVertices,
    uv_names: Vec<String>,
    color_names: Vec<String>,
    lift: f32,
    face_normals: &'a [Vec3],
}

fn gather<T: Send>(vertices: &Vertices, value: impl Fn(u32, u32) -> T + Sync) -> Vec<T> {
    vertices
        .corners
        .par_iter()
        .zip(&vertices.points)
        .with_min_len(CHUNK)
        .map(|(&corner, &point)| value(corner, point))
        .collect()
}

impl Builder<'_> {
    /// A shape, and how many of its polygons were degenerate and self-crossing.
    fn shape(
        &self,
        part: &Part,
        look: &Look,
        vertices: Vertices,
        targets: Vec<rightwave_model::MorphTarget>,
    ) -> (Shape, [usize; 2]) {
        let Triangles { indices, fans, degenerate, self_crossing } = self.elements(part);
        let is_projected = look.mappings.iter().any(|mapping| !matches!(mapping.coordinates, Coordinates::Map(_)));
        let rest =
            if is_projected { gather(&vertices, |_, point| self.geometry.points[point as usize]) } else { Vec::new() };
        let mut shape = Shape {
            topology: part.topology,
            positions: gather(&vertices, |_, point| self.positions[point as usize]),
            uv_sets: self.uv_sets(look, &vertices),
            color_sets: self.color_sets(look, &vertices),
            influences: self.deformed.influences.map(|all| all.select(&vertices.points)).unwrap_or_default(),
            points: vertices.points,
            normals: vertices.normals,
            tangents: Vec::new(),
            targets,
            indices,
            fans,
        };
        if self.lift > 0.0 || self.deformed.polygon_size != 1.0 {
            self.move_polygons(part, &mut shape);
        }
        let mut editor = Editor { shape: &mut shape, rest };
        for (set, mapping) in look.mappings.iter().enumerate() {
            project(&mut editor, mapping, set);
        }
        (shape, [degenerate, self_crossing])
    }

    fn elements(&self, part: &Part) -> Triangles {
        let polygons = &*self.geometry.polygons;
        let corners = |polygon: &u32| polygons.range(*polygon as usize);
        let vertex = |corner: usize| self.corner_vertices.get(corner, polygons.corners[corner]);
        if part.topology != Topology::Triangles {
            let ranges = part.polygons.iter().map(corners);
            let indices = match part.topology {
                Topology::Points => ranges.map(|range| vertex(range.start)).collect(),
                _ => ranges
                    .flat_map(|range| range.start + 1..range.end)
                    .flat_map(|end| [vertex(end - 1), vertex(end)])
                    .collect(),
            };
            return Triangles { indices, ..Triangles::default() };
        }
        let triangulate = |chunk: std::ops::Range<usize>, triangulator: &mut Triangulator| {
            for range in part.polygons[chunk].iter().map(corners) {
                let corner = |step: usize, point: u32| Corner {
                    vertex: self.corner_vertices.get(range.start + step, point),
                    position: self.positions[point as usize].into(),
                };
                triangulator.add(&polygons.corners[range.clone()], corner);
            }
        };
        let mut all = Triangles::default();
        all.indices.reserve(6 * part.polygons.len());
        all.fans.reserve(part.polygons.len());
        in_order(part.polygons.len(), POLYGON_CHUNK, triangulate, |triangulator| all.append(&mut triangulator.out));
        all
    }

    /// The sets that the material samples, and then every other map that reaches the part.
    fn uv_sets(&self, look: &Look, vertices: &Vertices) -> Vec<Attribute<2>> {
        let maps = &self.geometry.uv_maps;
        let sampled = look.mappings.iter().map(|mapping| {
            let found =
                maps.iter().position(|map| matches!(&mapping.coordinates, Coordinates::Map(name) if *name == map.name));
            let stored = |corner, point| found.map_or(Vec2::ZERO, |found| maps[found].get(corner, point));
            let name = found.map_or(mapping.coordinates.kind(), |found| &self.uv_names[found]).to_string();
            Attribute { name, values: gather(vertices, |corner, point| mapping.uv(stored(corner, point).into())) }
        });
        let others = maps
            .iter()
            .zip(&self.uv_names)
            .filter(|(map, _)| !look.mappings.iter().any(|mapping| mapping.is_map(&map.name)));
        let others = others.map(|(map, name)| Attribute {
            name: name.clone(),
            values: gather(vertices, |corner, point| map.get(corner, point).into()),
        });
        sampled.chain(others.filter(|set| set.values.iter().any(|&uv| uv != [0.0; 2]))).collect()
    }

    /// The set that tints the material, and then every other map that reaches the part.
    fn color_sets(&self, look: &Look, vertices: &Vertices) -> Vec<Attribute<4>> {
        let set = |map: Option<&CornerMap<Tint>>,
                   name: &str,
                   VertexColor { intensity, base, is_display, .. }: &VertexColor| {
            let values = gather(vertices, |corner, point| {
                let Tint { rgba, coverage } = map.map(|map| map.get(corner, point)).unwrap_or_default();
                let color = (*base + (rgba.truncate() - *base * coverage) * *intensity).clamp(Vec3::ZERO, Vec3::ONE);
                if *is_display { color.map(to_linear) } else { color }
                    .extend(rgba.w + 1.0 - coverage)
                    .to_array()
                    .map(|value| value.clamp(0.0, 1.0))
            });
            Attribute { name: name.into(), values }
        };
        let maps = || self.geometry.color_maps.iter().zip(&self.color_names);
        let is_used = |map: &CornerMap<Tint>| look.vertex_color.as_ref().is_some_and(|used| used.map == map.name);
        let plain = VertexColor { map: Default::default(), intensity: 1.0, base: Vec3::ONE, is_display: true };
        let others = maps().filter(|(map, _)| !is_used(map)).map(|(map, name)| set(Some(map), name, &plain));
        let mut sets: Vec<_> = others.filter(|set| set.values.iter().any(|&color| color != [1.0; 4])).collect();
        // Viewers multiply by the first set whether it was meant to show or not, so it may have to be white.
        if look.vertex_color.is_some() || !sets.is_empty() {
            let (map, name) =
                maps().find(|(map, _)| is_used(map)).map_or((None, "white"), |(map, name)| (Some(map), name));
            sets.insert(0, set(map, name, look.vertex_color.as_ref().unwrap_or(&plain)));
        }
        sets
    }

    /// Lifts detail polygons and resizes all. Each has vertices of its own for this.
    fn move_polygons(&self, part: &Part, shape: &mut Shape) {
        let (polygons, size) = (&self.geometry.polygons, self.deformed.polygon_size);
        let at = |point: u32| Vec3::from(self.positions[point as usize]);
        for polygon in part.polygons.iter().map(|&polygon| polygon as usize) {
            let lift = if polygons.kinds[polygon] == PolygonKind::Detail { self.lift } else { 0.0 };
            if lift == 0.0 && size == 1.0 {
                continue;
            }
            let points = polygons.points(polygon);
            let center = points.iter().map(|&point| at(point)).sum::<Vec3>() / points.len() as f32;
            for (corner, &point) in polygons.range(polygon).zip(points) {
                let vertex = self.corner_vertices.get(corner, point) as usize;
                shape.positions[vertex] = (center.lerp(at(point), size) + self.face_normals[polygon] * lift).into();
                shape.points[vertex] = Shape::NO_POINT;
            }
        }
    }
}
