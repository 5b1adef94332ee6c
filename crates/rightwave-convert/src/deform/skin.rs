//! Fits LightWave's weights into a glTF skin.

use std::iter::once;

use glam::{Affine3A, Vec3A};
use rayon::prelude::*;
use rightwave_model::Influences;

use super::influence::{Scratch, Share, Weights};
use super::skeleton::RestBone;
use super::skinning_error::{Change, Joint, SkinningError};

/// Points per parallel task.
const CHUNK: usize = 2048;
/// Every so many points are measured first. The error that they find lets most others be passed over.
const SCOUT_STRIDE: usize = 61;
/// A sum or a weight this far outside 0..1 is rounding.
const SLACK: f32 = 1e-5;
/// Smaller weights move no point by as much as a single can hold.
const NEGLIGIBLE: f32 = 1e-7;

pub struct Binding {
    /// One row for each point.
    pub influences: Influences,
    /// The farthest that dropping influences moves any point in any of the poses, if any were dropped.
    pub worst_error: Option<f32>,
}

#[derive(Default)]
struct Rows {
    shares: Vec<Share>,
    lengths: Vec<usize>,
    has_dropped: bool,
}

/// The `most` largest weights of each point; 0 keeps all. `None` if a skin cannot hold the weights,
/// because some are negative or sum to more than 1. Each of `poses` has a matrix for each joint.
pub fn bind(
    weights: &Weights,
    points: &[[f32; 3]],
    most: usize,
    poses: &[Vec<Affine3A>],
) -> Option<Binding> {
    let most = if most == 0 { usize::MAX } else { most };
    let root = Joint {
        parent: 0,
        pivot: Vec3A::ZERO,
    };
    let joint = |bone: &RestBone| Joint {
        parent: bone.parent_joint(),
        pivot: bone.rest.translation.as_vec3a(),
    };
    let bones = weights.skeleton.bones.iter();
    let joints: Vec<Joint> = once(root).chain(bones.map(joint)).collect();
    let error = SkinningError::new(&joints, poses);

    // This leaves a point's largest weights in `scratch.row`, and tells whether it had more.
    let cut_row = |point: usize, scratch: &mut Scratch, changes: &mut Vec<Change>| {
        weights.row(point, scratch);
        let row = &mut scratch.row;

        // What the bones leave over stays with the object, which is joint 0.
        let rest = 1.0 - row.iter().map(|(_, weight)| weight).sum::<f32>();
        if rest < -SLACK || rest.is_nan() || row.iter().any(|(_, weight)| *weight < -SLACK) {
            return None;
        }

        row.extend((rest > SLACK).then_some((0, rest)));
        row.retain(|(_, weight)| *weight > NEGLIGIBLE);
        let has_more = row.len() > most;
        if has_more {
            // The bits of a positive single sort as it does, and integers compare fastest.
            let rank =
                |&(joint, weight): &Share| u64::from(!weight.to_bits()) << 16 | u64::from(joint);
            row.select_nth_unstable_by_key(most, rank);
            error.measure(points[point].into(), row, most, changes);
            row.truncate(most);
        }
        Some(has_more)
    };

    let (mut scratch, mut changes) = Default::default();
    for point in (0..points.len()).step_by(SCOUT_STRIDE) {
        cut_row(point, &mut scratch, &mut changes)?;
    }

    let chunk_rows = |(chunk, points): (usize, &[[f32; 3]])| {
        let (mut rows, mut scratch, mut changes) =
            (Rows::default(), Scratch::default(), Vec::new());
        for point in (chunk * CHUNK..).take(points.len()) {
            rows.has_dropped |= cut_row(point, &mut scratch, &mut changes)?;
            let row = &scratch.row;
            rows.shares.extend(row);
            rows.lengths.push(row.len());
        }
        Some(rows)
    };
    let mut chunks: Vec<Rows> = points
        .par_chunks(CHUNK)
        .enumerate()
        .map(chunk_rows)
        .collect::<Option<_>>()?;

    let longest = chunks
        .iter()
        .flat_map(|rows| &rows.lengths)
        .copied()
        .max()
        .unwrap_or(1);
    let mut influences = Influences {
        per_vertex: longest.next_multiple_of(4),
        ..Influences::default()
    };
    for rows in &mut chunks {
        let mut rest = rows.shares.as_mut_slice();
        rows.lengths
            .iter()
            .filter_map(|&length| rest.split_off_mut(..length))
            .for_each(|row| influences.push(row));
    }

    Some(Binding {
        influences,
        worst_error: chunks
            .iter()
            .any(|rows| rows.has_dropped)
            .then(|| error.farthest()),
    })
}
