//! Plays a projected image that moves, turns or grows, through `KHR_texture_transform`.
//!
//! The mesh has the UVs of the first frame. At every other frame, the transform that leads from
//! those to the new ones is fitted at spots all over the surface. If none fits, as when a planar
//! projection tilts over a ball, the texture stays fixed.

use std::f64::consts::PI;

use glam::{DMat2, DVec2};
use rightwave_model::{Code, MaterialProperty, TextureSlot};

use super::budget::PlaybackBudget;
use super::motion::{SurfaceMotion, from_start};
use crate::surface::material::TextureJob;
use crate::texcoord::Mapping;
use crate::texture::{Loader, MappedImage, Slide, StackLayer};

/// A transform fits if no spot is off by more than this share of the image.
const TOLERANCE: f64 = 1.0 / 256.0;

/// Scales UVs, then turns them, and then shifts them. v runs down the image, as in glTF.
#[derive(Clone, Copy)]
struct Transform {
    offset: DVec2,
    rotation: f64,
    scale: DVec2,
}

impl Transform {
    const IDENTITY: Self = Self {
        offset: DVec2::ZERO,
        rotation: 0.0,
        scale: DVec2::ONE,
    };

    /// Where the extension's rotation takes the u axis and the v axis.
    fn axes(rotation: f64) -> [DVec2; 2] {
        let (sin, cos) = libm::sincos(rotation);
        [DVec2::new(cos, -sin), DVec2::new(sin, cos)]
    }

    fn matrix(&self) -> DMat2 {
        let [u, v] = Self::axes(self.rotation);
        DMat2::from_cols(u * self.scale.x, v * self.scale.y)
    }

    /// The transform that takes `from` to `to`, with its angle near that of `earlier`.
    fn fit(from: &[DVec2], to: &[DVec2], earlier: &Self) -> Option<Self> {
        let mean = |uvs: &[DVec2]| uvs.iter().sum::<DVec2>() / uvs.len() as f64;
        let (from_mean, to_mean) = (mean(from), mean(to));

        // Least squares, with a faint pull toward no change for UVs that all lie on a line.
        let pull = DMat2::IDENTITY * 1e-12;
        let (mut spread, mut shared) = (pull, pull);
        for (from, to) in from.iter().zip(to) {
            let (from, to) = (from - from_mean, to - to_mean);
            spread += DMat2::from_cols(from * from.x, from * from.y);
            shared += DMat2::from_cols(to * from.x, to * from.y);
        }
        let matrix = shared * spread.inverse();

        let angle = libm::atan2(-matrix.x_axis.y, matrix.x_axis.x);
        let rotation = angle + ((earlier.rotation - angle) / PI).round() * PI;
        let [u, v] = Self::axes(rotation);
        let mut fitted = Self {
            offset: DVec2::ZERO,
            rotation,
            scale: DVec2::new(matrix.x_axis.dot(u), matrix.y_axis.dot(v)),
        };

        let matrix = fitted.matrix();
        fitted.offset = to_mean - matrix * from_mean;
        let is_near = |(&from, &to): (&DVec2, &DVec2)| {
            (matrix * from + fitted.offset).abs_diff_eq(to, TOLERANCE)
        };
        let is_sane = fitted.offset.abs().max(fitted.scale.abs()).max_element() < 1e15;
        (is_sane && from.iter().zip(to).all(is_near)).then_some(fitted)
    }
}

/// Adds the tracks that move a job's texture, if its layers move. `mapping` is that of the UV set
/// on which the texture was baked.
pub fn play(
    job: &TextureJob,
    mapping: Option<&Mapping>,
    loader: &Loader,
    budget: &mut PlaybackBudget,
    motion: &mut SurfaceMotion,
) {
    let layers = job.layers();
    let mut images = layers.iter().filter_map(|layer| layer.image());
    let Some((lead, slide)) = images.find_map(|image| Some((image, image.slide.as_ref()?))) else {
        return;
    };

    // The whole texture moves, so all that varies in it must move alike. A clear coat's texture
    // stands in two places, of which a track would move only one.
    let is_like_lead =
        |image: &MappedImage| image.slide == lead.slide && image.mapping == lead.mapping;
    let moves_along = |layer: &&StackLayer| {
        !layer.varies() || (layer.falloff.is_none() && layer.image().is_some_and(is_like_lead))
    };
    let can_move = layers.iter().all(moves_along)
        && mapping == Some(&lead.mapping)
        && job.slot != TextureSlot::Clearcoat;

    let times = can_move
        .then(|| budget.take_frames(&loader.timeline))
        .flatten();
    match times.and_then(|times| Some((transforms(slide, &lead.mapping, &times, loader)?, times))) {
        Some((transforms, times)) => {
            add_tracks(
                job.slot,
                &transforms,
                &from_start(&times, &loader.timeline),
                motion,
            );
        }
        None => {
            let message = "a moving texture is fixed as it is at the first frame, since no shift \
                           of its UVs can follow it";
            loader.report(Code::SurfaceFrozen, message);
        }
    }
}

/// The transform at each of `times`, if there always is one.
fn transforms(
    slide: &Slide,
    first: &Mapping,
    times: &[f64],
    loader: &Loader,
) -> Option<Vec<Transform>> {
    let spots = loader.part.samples();
    let uvs_under = |mapping: &Mapping| {
        let mut uvs = Vec::new();
        spots.map(mapping, &mut uvs);
        uvs.iter_mut().for_each(|uv| uv.y = 1.0 - uv.y);
        uvs
    };
    let from = Some(uvs_under(first)).filter(|uvs| !uvs.is_empty())?;

    let mut earlier = Transform::IDENTITY;
    let mut at = |time: f64| {
        let mapping = slide.mapping(time)?;
        let mut to = uvs_under(&mapping);

        // A longitude jumps by a whole turn at the seam, which is undone here.
        let turn = mapping.scale.x;
        if mapping.coordinates.wraps_around() && turn != 0.0 {
            let matrix = earlier.matrix();
            for (to, &from) in to.iter_mut().zip(&from) {
                let expected = (matrix * from + earlier.offset).x;
                to.x += ((expected - to.x) / turn).round() * turn;
            }
        }

        earlier = Transform::fit(&from, &to, &earlier)?;
        Some(earlier)
    };
    times.iter().map(|&time| at(time)).collect()
}

fn add_tracks(
    slot: TextureSlot,
    transforms: &[Transform],
    times: &[f32],
    motion: &mut SurfaceMotion,
) {
    let pairs = |pair: fn(&Transform) -> DVec2| -> Vec<f32> {
        transforms
            .iter()
            .flat_map(|transform| pair(transform).as_vec2().to_array())
            .collect()
    };
    let angles: Vec<f32> = transforms
        .iter()
        .map(|transform| transform.rotation as f32)
        .collect();

    motion.add(
        MaterialProperty::TextureOffset(slot),
        times,
        &pairs(|transform| transform.offset),
    );
    motion.add(MaterialProperty::TextureRotation(slot), times, &angles);
    motion.add(
        MaterialProperty::TextureScale(slot),
        times,
        &pairs(|transform| transform.scale),
    );
}
