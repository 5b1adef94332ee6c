//! Deforms a mesh here rather than in the viewer: for stills, and for what a skin cannot hold.

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rightwave_model::{Code, Interpolation};
use rightwave_parse::mdd::PointCache;
use rightwave_parse::object::Layer;

use super::influence::{Scratch, Weights};
use super::morph::Morphs;
use super::point_cache;
use crate::limits;
use crate::mesh::Subdivision;
use crate::motion::{Keys, Rig, Timeline};
use crate::reporter::Reporter;

/// The bytes that one vertex takes in a morph target: a position and a normal.
const TARGET_BYTES: usize = 24;
/// A cached frame nearer than this many seconds to an end of the timeline counts as that end.
const SAME_TIME: f64 = 1e-4;

/// Everything that moves the points of one item.
pub struct Deformer<'a> {
    pub rig: &'a Rig<'a>,
    pub layer: &'a Layer,
    pub subdivision: &'a Subdivision,
    pub morphs: &'a Morphs<'a>,
    pub weights: Option<&'a Weights<'a>>,
    /// Its positions are final, and take the place of morphs and bones.
    pub point_cache: Option<&'a PointCache>,
    pub displace: Option<Displace<'a>>,
}

/// A last step that moves the points further.
#[derive(Clone, Copy)]
pub struct Displace<'a> {
    pub apply: &'a MovePoints<'a>,
    /// The frames that it can be worked out for.
    pub most_frames: usize,
}

/// Takes a time, the cage at that time, and the subdivided points to move.
type MovePoints<'a> = dyn Fn(f64, &[Vec3], &mut [Vec3]) + 'a;

/// The positions of every point at some times.
pub struct Baked {
    /// Seconds from the start of the timeline.
    times: Vec<f32>,
    /// Point after point, each at all the times.
    positions: Vec<Vec3>,
}

impl Deformer<'_> {
    /// The mesh over the whole timeline, within the budget. `vertices` is about how many it has.
    pub fn bake(&self, vertices: usize, timeline: Timeline, reporter: &Reporter) -> Baked {
        let wanted = self.wanted_times(timeline);
        let most_targets = limits::BAKED_BYTES_BUDGET / (TARGET_BYTES * vertices.max(1));
        let kept = wanted
            .len()
            .min(most_targets.clamp(1, limits::BAKED_TARGETS_BUDGET) + 1)
            .min(
                self.displace
                    .map_or(usize::MAX, |displace| displace.most_frames),
            );

        let pick = |index: usize| wanted[index * (wanted.len() - 1) / (kept - 1).max(1)];
        let from_start = |time: f64| (time - timeline.start()) as f32;
        let mut times: Vec<f64> = (0..kept).map(pick).collect();
        times.dedup_by_key(|time| from_start(*time));

        let mut baked = Baked {
            times: times.iter().map(|&time| from_start(time)).collect(),
            positions: self.positions(&times),
        };

        let stays = |path: &[Vec3]| path.iter().all(|&position| position == path[0]);
        if baked.positions.chunks(times.len()).all(stays) {
            baked.positions = baked.positions.into_iter().step_by(times.len()).collect();
            baked.times.truncate(1);
        } else if kept < wanted.len() {
            let message = format!(
                "only {kept} of {} frames of a baked deformation fit its budget; choose fewer with \
                 --range",
                wanted.len()
            );
            reporter.report(Code::DeformationApproximated, message);
        }
        baked
    }

    /// A point cache is linear between its own frames, so those are all that it needs.
    fn wanted_times(&self, timeline: Timeline) -> Vec<f64> {
        let is_linear = timeline.is_animated() && self.displace.is_none();
        let Some(cache) = self.point_cache.filter(|_| is_linear) else {
            return timeline.frames();
        };

        let (start, end) = (timeline.start(), timeline.end());
        let cached = cache.times.iter().map(|&time| f64::from(time));
        let inside = cached.filter(|&time| start + SAME_TIME < time && time < end - SAME_TIME);
        [start].into_iter().chain(inside).chain([end]).collect()
    }

    /// Point after point, each at all the times.
    fn positions(&self, times: &[f64]) -> Vec<Vec3> {
        let (subdivision, cage) = (self.subdivision, self.cage());
        let frames: Vec<Vec<Vec3>> = times
            .par_iter()
            .map(|&time| subdivision.refine(&cage.at(time)))
            .collect();
        let mut positions: Vec<Vec3> = (0..frames[0].len())
            .flat_map(|point| frames.iter().map(move |frame| frame[point]))
            .collect();

        if let Some(weights) = self.weights.filter(|_| self.point_cache.is_none()) {
            self.apply_bones(weights, times, &mut positions);
        }

        if let Some(displace) = self.displace {
            for (frame, &time) in times.iter().enumerate() {
                let column = (frame..positions.len()).step_by(times.len());
                let mut points: Vec<Vec3> = column.clone().map(|at| positions[at]).collect();
                (displace.apply)(time, &cage.at(time), &mut points);
                column
                    .zip(points)
                    .for_each(|(at, point)| positions[at] = point);
            }
        }
        positions
    }

    fn apply_bones(&self, weights: &Weights, times: &[f64], positions: &mut [Vec3]) {
        let poses = weights.skeleton.poses(self.rig, times.iter().copied());
        let poses: Vec<_> = poses.collect();

        let paths = positions.par_chunks_mut(times.len()).enumerate();
        paths.for_each_init(Scratch::default, |scratch, (point, path)| {
            weights.row(point, scratch);
            for (position, pose) in path.iter_mut().zip(&poses) {
                let from = position.as_dvec3();
                let moves = scratch.row.iter().map(|&(joint, weight)| {
                    (pose[usize::from(joint)].transform_point3(from) - from) * f64::from(weight)
                });
                *position = (from + moves.sum::<DVec3>()).as_vec3();
            }
        });
    }

    fn cage(&self) -> MovingCage<'_> {
        MovingCage {
            layer: self.layer,
            morphs: self.morphs,
            point_cache: self.point_cache,
        }
    }
}

/// The part of a [`Deformer`] that moves the layer's own points, and can cross threads.
struct MovingCage<'a> {
    layer: &'a Layer,
    morphs: &'a Morphs<'a>,
    point_cache: Option<&'a PointCache>,
}

impl MovingCage<'_> {
    /// The points at `time`, before bones.
    fn at(&self, time: f64) -> Vec<Vec3> {
        if let Some(cache) = self.point_cache {
            return point_cache::points_at(cache, time);
        }

        let mut points: Vec<Vec3> = self
            .layer
            .points
            .iter()
            .map(|&point| point.into())
            .collect();
        let weights = self.morphs.weights(time).into_iter().enumerate();
        for (morph, weight) in weights.filter(|(_, weight)| *weight != 0.0) {
            for (point, offset) in points.iter_mut().zip(self.morphs.offsets(morph)) {
                *point += offset * weight as f32;
            }
        }
        points
    }
}

impl Baked {
    /// The mesh at the first time.
    pub fn base(&self) -> Vec<[f32; 3]> {
        self.positions
            .iter()
            .step_by(self.times.len())
            .map(|&position| position.into())
            .collect()
    }

    /// There is one target for each later time.
    pub fn target_names(&self) -> Vec<String> {
        self.times[1..]
            .iter()
            .map(|time| format!("{time:.3} s"))
            .collect()
    }

    /// How far one target moves each point from the base.
    pub fn offsets(&self, target: usize) -> Vec<Vec3> {
        self.positions
            .chunks(self.times.len())
            .map(|path| path[target + 1] - path[0])
            .collect()
    }

    /// Weights that pass from each target to the next.
    pub fn keys(&self) -> Option<Keys> {
        let count = self.times.len();
        let weights = |key: usize| (1..count).map(move |target| f32::from(key == target));

        (count > 1).then(|| Keys {
            interpolation: Interpolation::Linear,
            times: self.times.clone(),
            values: (0..count).flat_map(weights).collect(),
        })
    }
}
