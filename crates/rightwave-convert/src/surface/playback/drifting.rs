//! Plays a procedural whose centre moves, by sliding its tile through `KHR_texture_transform`.
//!
//! A solid pattern moves differently over each side of an object, and a tile only one way. It takes
//! the way that suits most of the surface.

use glam::{DVec2, DVec3};
use rightwave_model::{Code, MaterialProperty, TextureSlot};

use super::budget::PlaybackBudget;
use super::motion::{SurfaceMotion, from_start};
use crate::surface::material::TextureJob;
use crate::texcoord::{Coordinates, Mapping};
use crate::texture::{Drift, Input, Loader, Paint, StackLayer};

/// The frames at which the pattern's furthest shift is looked for.
const PROBED_FRAMES: usize = 64;
/// With less than this share of its motion along a face, a pattern changes there rather than slides.
const LEAST_SLIDE: f64 = 0.5;

/// The face whose motion a tile follows.
struct Guide {
    normal: DVec3,
    /// Whether the pattern moves just so on all the others too.
    is_exact: bool,
}

/// Adds the track that slides a job's texture, if its procedurals move. `mapping` is that of the UV
/// set on which the texture was baked.
pub fn play(
    job: &TextureJob,
    mapping: Option<&Mapping>,
    loader: &Loader,
    budget: &mut PlaybackBudget,
    motion: &mut SurfaceMotion,
) {
    let layers = job.layers();
    let Some(drift) = layers.iter().find_map(|layer| layer.drift()) else {
        return;
    };

    let moves_along = |layer: &&StackLayer| {
        layer.falloff.is_none()
            && match &layer.paint {
                Paint::Uniform(_) => true,
                Paint::Image(_) => false,
                Paint::Procedural(_) => layer.drift() == Some(drift),
                Paint::Gradient(gradient) => !matches!(gradient.input, Input::Property(_)),
            }
    };
    let is_tile = |mapping: &&Mapping| matches!(mapping.coordinates, Coordinates::Cubic { .. });

    if let Some(mapping) = mapping.filter(is_tile)
        && job.slot != TextureSlot::Clearcoat
        && layers.iter().all(moves_along)
        && let Some(guide) = guide(drift, mapping, loader)
        && let Some(times) = budget.take_frames(&loader.timeline)
    {
        let offset = |&time: &f64| {
            offset(mapping, guide.normal, drift.shift(time))
                .as_vec2()
                .to_array()
        };
        let offsets: Vec<f32> = times.iter().flat_map(offset).collect();
        let times = from_start(&times, &loader.timeline);
        motion.add(MaterialProperty::TextureOffset(job.slot), &times, &offsets);

        if !guide.is_exact {
            let message = "a procedural that moves through its object slides over it instead";
            loader.report(Code::TextureApproximated, message);
        }
    } else {
        let message = "a moving procedural is fixed as it is at the first frame";
        loader.report(Code::SurfaceFrozen, message);
    }
}

/// What is added to the UVs of a face with `normal` when the pattern has moved by `shift`. v runs
/// down the image, as in glTF.
fn offset(mapping: &Mapping, normal: DVec3, shift: DVec3) -> DVec2 {
    let uv = |point: DVec3| mapping.apply(mapping.coordinates.of_point(point, || normal));
    let offset = (uv(-shift) - uv(DVec3::ZERO)) * DVec2::new(1.0, -1.0);
    if offset.abs().cmplt(DVec2::splat(1e15)).all() {
        offset
    } else {
        DVec2::ZERO
    }
}

/// `None` if the pattern slides over too little of the surface.
fn guide(drift: &Drift, mapping: &Mapping, loader: &Loader) -> Option<Guide> {
    let times = loader.timeline.spread(PROBED_FRAMES).into_iter();
    let shifts = times.map(|time| drift.shift(time));
    let shift = shifts.max_by(|a, b| a.length().total_cmp(&b.length()))?;

    let samples = loader.part.samples();
    let normal = |&triangle: &[u32; 3]| samples.patch.vertices.facing(triangle).normalize_or_zero();
    let along = |normal: DVec3| shift.reject_from_normalized(normal).length();
    let sliding: Vec<(DVec3, DVec2)> = (samples.triangles.iter().map(normal))
        .filter(|&normal| along(normal) >= LEAST_SLIDE * shift.length())
        .map(|normal| (normal, offset(mapping, normal, shift)))
        .collect();

    // A cubic projection has three sides, so there are at most three different offsets.
    let count = |offset: DVec2| sliding.iter().filter(|(_, other)| *other == offset).count();
    let &(normal, offset) = sliding.iter().max_by_key(|(_, offset)| count(*offset))?;
    let stays_in_plane = |&(normal, _): &(DVec3, DVec2)| along(normal) >= 0.999 * shift.length();

    (3 * sliding.len() >= samples.len()).then(|| Guide {
        normal,
        is_exact: count(offset) == samples.len() && sliding.iter().all(stays_in_plane),
    })
}
