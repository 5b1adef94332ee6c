//! Joins the corners at each point into vertices, splitting only where an attribute differs.
//!
//! Corners are compared point by point, so nothing is hashed and vertices keep their points' order.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::Vec3;
use rayon::prelude::*;
use rightwave_model::{MorphTarget, Topology};

use super::geometry::Geometry;
use super::normals::{Adjacency, Scratch, Smoother, Use, face_normal};
use super::parts::Parts;

/// Points per parallel task. Fixed, so that nothing depends on the number of threads.
const CHUNK: usize = 1 << 13;
/// Normals that differ by no more than this in any component are the same but for rounding.
const SAME_NORMAL: f32 = 2e-6;
/// Up to this many corners at a point are compared pair by pair.
const FEW: usize = 64;

/// The vertices of one part.
#[derive(Default)]
pub struct Vertices {
    pub points: Vec<u32>,
    /// One of the corners that each vertex stands for.
    pub corners: Vec<u32>,
    pub normals: Vec<[f32; 3]>,
}

/// Each corner's vertex within its part.
pub struct CornerVertices(Vec<AtomicU32>);

impl CornerVertices {
    #[inline]
    pub fn get(&self, corner: usize) -> u32 {
        self.0[corner].load(Relaxed)
    }
}

#[derive(Clone, Copy)]
struct Vertex {
    point: u32,
    first: Use,
    part: u32,
    normal: Vec3,
}

pub struct Welder<'a> {
    pub geometry: &'a Geometry<'a>,
    pub adjacency: &'a Adjacency,
    pub smoother: Smoother<'a>,
    /// Per polygon, whether it shares no vertex with any other; empty if none is like that.
    pub isolated: &'a [bool],
}

impl Welder<'_> {
    pub fn weld(&self) -> (Vec<Vertices>, CornerVertices) {
        let (parts, point_count) = (self.smoother.parts, self.geometry.points.len());
        let corners = (0..self.geometry.polygons.corners.len()).into_par_iter().with_min_len(CHUNK * 8);
        let corner_vertices = CornerVertices(corners.map(|_| AtomicU32::new(0)).collect());
        let points_of = |chunk: usize| chunk * CHUNK..point_count.min((chunk + 1) * CHUNK);
        let mut result: Vec<Vertices> = parts.list.iter().map(|_| Vertices::default()).collect();
        // A few chunks at a time, so that their vertices are handed on while they are still in the cache.
        let chunks: Vec<usize> = (0..point_count.div_ceil(CHUNK)).collect();
        for batch in chunks.chunks(16) {
            let welded: Vec<_> =
                batch.par_iter().map(|&chunk| self.weld_points(points_of(chunk), &corner_vertices)).collect();
            let mut place = |vertex: &Vertex| {
                let into = &mut result[vertex.part as usize];
                into.points.push(vertex.point);
                into.corners.push(vertex.first.corner);
                into.normals.push(vertex.normal.into());
                into.points.len() as u32 - 1
            };
            let numbers: Vec<Vec<u32>> =
                welded.iter().map(|vertices| vertices.iter().map(&mut place).collect()).collect();
            batch.par_iter().zip(numbers).for_each(|(&chunk, numbers)| {
                for used in points_of(chunk).flat_map(|point| self.adjacency.at(point)) {
                    let slot = &corner_vertices.0[used.corner as usize];
                    slot.store(numbers[slot.load(Relaxed) as usize], Relaxed);
                }
            });
        }
        for (vertices, _) in result.iter_mut().zip(&parts.list).filter(|(_, part)| part.topology != Topology::Triangles)
        {
            vertices.normals = Vec::new();
        }
        (result, corner_vertices)
    }

    /// The vertices of some points. Each of their corners gets its position among these.
    fn weld_points(&self, points: std::ops::Range<usize>, corner_vertices: &CornerVertices) -> Vec<Vertex> {
        let mut vertices: Vec<Vertex> = Vec::with_capacity(points.len() + points.len() / 4);
        let mut scratch = Scratch::default();
        let mut by_key = HashMap::new();
        for point in points {
            let (uses, first) = (self.adjacency.at(point), vertices.len());
            self.smoother.normals_at(point as u32, uses, &mut scratch);
            for (&used, &normal) in uses.iter().zip(&scratch.normals) {
                let vertex = Vertex {
                    point: point as u32,
                    first: used,
                    part: self.smoother.parts.of_polygon[used.polygon as usize],
                    normal,
                };
                let position = if uses.len() <= FEW {
                    first + vertices[first..].iter().take_while(|known| !self.are_same(known, &vertex)).count()
                } else {
                    *by_key.entry(self.key(&vertex)).or_insert(vertices.len())
                };
                if position == vertices.len() {
                    vertices.push(vertex);
                }
                corner_vertices.0[used.corner as usize].store(position as u32, Relaxed);
            }
        }
        vertices
    }

    fn isolation(&self, vertex: &Vertex) -> Option<u32> {
        Some(vertex.first.polygon).filter(|&polygon| self.isolated.get(polygon as usize) == Some(&true))
    }

    #[inline]
    fn are_same(&self, a: &Vertex, b: &Vertex) -> bool {
        let (corner, other, point) = (a.first.corner, b.first.corner, a.point);
        a.part == b.part
            && a.normal.abs_diff_eq(b.normal, SAME_NORMAL)
            && self.isolation(a) == self.isolation(b)
            && self
                .geometry
                .uv_maps
                .iter()
                .all(|map| map.slots.is_empty() || map.get(corner, point) == map.get(other, point))
            && self
                .geometry
                .color_maps
                .iter()
                .all(|map| map.slots.is_empty() || map.get(corner, point) == map.get(other, point))
    }

    /// Equal for vertices that are the same, for the rare point with very many corners.
    fn key(&self, vertex: &Vertex) -> Vec<u32> {
        let (corner, point) = (vertex.first.corner, vertex.point);
        let mut key = vec![point, vertex.part, self.isolation(vertex).unwrap_or(u32::MAX)];
        key.extend(((vertex.normal + 1.0) / SAME_NORMAL).to_array().map(|step| step.round() as u32));
        key.extend(self.geometry.uv_maps.iter().flat_map(|map| map.get(corner, point).to_array().map(f32::to_bits)));
        key.extend(
            self.geometry.color_maps.iter().flat_map(|map| map.get(corner, point).rgba.to_array().map(f32::to_bits)),
        );
        key
    }

    /// One morph as a target for each part. `offsets` has one entry per point of `positions`.
    pub fn morph(
        &self,
        positions: &[[f32; 3]],
        offsets: &[Vec3],
        welded: &[Vertices],
        corner_vertices: &CornerVertices,
    ) -> Vec<MorphTarget> {
        let (polygons, parts): (_, &Parts) = (&self.geometry.polygons, self.smoother.parts);
        let moved: Vec<[f32; 3]> =
            positions.iter().zip(offsets).map(|(&at, &offset)| (Vec3::from(at) + offset).into()).collect();
        let mut face_normals = self.smoother.face_normals.to_vec();
        let mut is_touched = vec![false; positions.len()];
        for (polygon, normal) in face_normals.iter_mut().enumerate() {
            let points = polygons.points(polygon);
            if points.iter().any(|&point| offsets[point as usize] != Vec3::ZERO) {
                *normal = face_normal(points, &moved);
                points.iter().for_each(|&point| is_touched[point as usize] = true);
            }
        }
        let smoother = Smoother { face_normals: &face_normals, ..self.smoother };
        let mut targets = vec![MorphTarget::default(); welded.len()];
        let (mut scratch, mut corners) = (Scratch::default(), Vec::new());
        for point in (0..positions.len()).filter(|&point| is_touched[point]) {
            let uses = self.adjacency.at(point);
            smoother.normals_at(point as u32, uses, &mut scratch);
            corners.clear();
            corners.extend(uses.iter().zip(&scratch.normals).map(|(used, &normal)| {
                ((parts.of_polygon[used.polygon as usize] as usize, corner_vertices.get(used.corner as usize)), normal)
            }));
            corners.sort_by_key(|(vertex, _)| *vertex);
            for shared in corners.chunk_by(|a, b| a.0 == b.0) {
                let (part, vertex) = shared[0].0;
                let turn = welded[part].normals.get(vertex as usize).map(|&rest| {
                    let rest = Vec3::from(rest);
                    shared.iter().map(|(_, normal)| *normal).sum::<Vec3>().normalize_or(rest) - rest
                });
                if offsets[point] != Vec3::ZERO || turn.is_some_and(|turn| turn.abs().max_element() > SAME_NORMAL) {
                    targets[part].vertices.push(vertex);
                    targets[part].positions.push(offsets[point].into());
                    targets[part].normals.extend(turn.map(<[f32; 3]>::from));
                }
            }
        }
        targets
    }
}
