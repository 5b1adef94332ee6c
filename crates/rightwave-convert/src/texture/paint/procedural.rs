//! A procedural pattern, placed on an object.

use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3, Vec3A, Vec4};

use super::drift::Drift;
use crate::pattern::{Fidelity, Function, Samples, unit};
use crate::texture::spots::{Patch, Spots, median};

/// Paints one value, as far as a pattern covers.
#[derive(Clone, Debug)]
pub struct PlacedProcedural {
    pub function: Function,
    pub fidelity: Fidelity,
    /// From the object's space to units of the texture's size.
    pub frame: Affine3A,
    /// How it moves after the first frame.
    pub drift: Option<Arc<Drift>>,
    /// The extent of the seamless tile that the pattern is cut to, if any.
    pub period: Option<Vec2>,
    pub value: Vec3,
    pub invert: bool,
    /// Whether the cover is held within 0..1. A height is not.
    pub is_clamped: bool,
    /// The mean cover, before it is inverted.
    pub mean_cover: f32,
}

impl PlacedProcedural {
    pub fn mean(&self) -> Vec4 {
        self.paint_of(self.mean_cover)
    }

    #[inline]
    fn paint_of(&self, cover: f32) -> Vec4 {
        let cover = if self.is_clamped { unit(cover) } else { cover };
        self.value
            .extend(if self.invert { 1.0 - cover } else { cover })
    }

    pub fn paint(&self, spots: &Spots, out: &mut [Vec4]) {
        let [across, up] = spots.steps.map(|step| self.frame.matrix3 * step);
        let footprint = (across * across + up * up).map(f32::sqrt);
        let shown = self.function.visibility(footprint);
        if shown == 0.0 {
            return out.fill(self.mean());
        }

        let place = |&position: &Vec3A| self.frame.transform_point3a(position);
        let mut points: Vec<Vec3A> = spots.positions.iter().map(place).collect();
        if self.function.has_walls() {
            self.keep_out_of_walls(spots, &mut points);
        }

        let samples = Samples {
            points: &points,
            footprint,
            period: self.period,
        };
        let mut covers = vec![0.0; points.len()];
        self.function.evaluate(&samples, &mut covers);

        let hidden = self.mean_cover * (1.0 - shown);
        for (out, cover) in out.iter_mut().zip(covers) {
            *out = self.paint_of(cover * shown + hidden);
        }
    }

    /// Moves the points of a face that is parallel to the pattern's walls to the middle of a cell.
    ///
    /// Such a face would be covered whole if it lay inside a wall. No artist leaves it so, and where
    /// LightWave puts its walls is not known well enough to tell.
    fn keep_out_of_walls(&self, spots: &Spots, points: &mut [Vec3A]) {
        let mut points = points.iter_mut();
        for run in spots.triangles.chunk_by(|a, b| a == b) {
            let [a, b, c] = spots.patch.vertices.corners(run[0]);
            let normal = (self.frame.matrix3 * (b - a)).cross(self.frame.matrix3 * (c - a));
            let is_parallel =
                (normal * normal).cmpgt(Vec3A::splat(0.9999 * normal.length_squared()));

            for point in points.by_ref().take(run.len()) {
                *point = Vec3A::select(is_parallel, Vec3A::ZERO, *point);
            }
        }
    }

    /// How many of the pattern's largest features lie along `step`.
    pub fn features_along(&self, step: Vec3A) -> f32 {
        (self.frame.matrix3 * step * self.function.grain().frequency).length()
    }

    /// The typical number of those features along one metre of a patch, in the direction that has most.
    pub fn features_per_metre(&self, patch: Patch) -> f32 {
        let of_triangle = |triangle: [u32; 3]| {
            let [a, b, c] = patch.vertices.corners(triangle);
            let rates = [b - a, c - b, a - c].map(|edge| self.features_along(edge) / edge.length());
            rates.into_iter().fold(0.0, f32::max)
        };
        median(patch.some_triangles(33).map(of_triangle))
    }
}
