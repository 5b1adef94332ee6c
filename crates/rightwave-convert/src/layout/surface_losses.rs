//! Reports the settings of images that are read, but that no material can follow.

use rightwave_model::Code;
use rightwave_parse::object::{Object, Surface};
use rightwave_parse::texture::{AlphaMode, Clip, ClipSource, Pattern, TextureLayer};

use crate::project::needs;
use crate::reporter::Reporter;

struct Loss {
    code: Code,
    message: &'static str,
}

/// Reports on the surfaces that polygons use.
pub fn report(object: &Object, reporter: &Reporter) {
    // Finding the surfaces in use reads every polygon, so it waits until there is a loss.
    let mut is_used = None;

    for surface in &object.surfaces {
        for loss in losses(surface, object) {
            let is_used = is_used.get_or_insert_with(|| used_tags(object));
            let mut tags = object.tags.iter().zip(is_used.iter());
            if tags.any(|(name, &is_used)| is_used && *name == surface.name) {
                let place = format!("surface \"{}\"", reporter.text(&surface.name));
                reporter.at(place).report(loss.code, loss.message);
            }
        }
    }
}

/// For each of an object's tags, whether a polygon has the surface of that name.
fn used_tags(object: &Object) -> Vec<bool> {
    let mut is_used = vec![false; object.tags.len()];
    for &tag in object.layers.iter().flat_map(|it| &it.polygons.surfaces) {
        if let Some(is_used) = is_used.get_mut(tag as usize) {
            *is_used = true;
        }
    }
    is_used
}

fn losses(surface: &Surface, object: &Object) -> Vec<Loss> {
    let mut losses = Vec::new();
    let mut add = |applies: bool, code, message| {
        losses.extend(applies.then_some(Loss { code, message }));
    };
    let varies = |index: u32| object.envelopes.get(&index).is_some_and(|it| it.varies());

    for clip in surface
        .layers()
        .filter_map(|layer| shown_clip(layer, object))
    {
        let it = clip.adjustment_envelopes;
        add(
            [it.brightness, it.contrast, it.saturation, it.hue, it.gamma]
                .into_iter()
                .any(varies),
            Code::SurfaceFrozen,
            "an image's animated colour correction is fixed at its stored value",
        );
        add(
            clip.color_cycle.is_some(),
            Code::SurfaceFrozen,
            "an image's colour cycling is left out; it keeps its stored palette",
        );
        add(
            clip.alpha_mode == AlphaMode::AlphaOnly,
            Code::TextureApproximated,
            "an image is set to show only its alpha channel, and shows its colours instead",
        );
        add(
            clip.alpha_mode == AlphaMode::Disabled,
            Code::TextureApproximated,
            "an image is set to ignore its alpha channel; if it has one, that still acts",
        );
        add(
            clip.has_other_color_space,
            Code::TextureApproximated,
            "an image's own colour space is not applied; its pixels are taken as they are stored",
        );
        add(
            clip.timing.is_some() && matches!(clip.source, ClipSource::Sequence { .. }),
            Code::TextureApproximated,
            "an image sequence's own start time and rate are not applied; it follows the frames",
        );
    }
    losses
}

fn shown_clip<'a>(layer: &'a TextureLayer, object: &'a Object) -> Option<&'a Clip> {
    match &layer.pattern {
        Pattern::Image(map) if layer.enabled => needs::clip(&map.clip, &object.clips),
        _ => None,
    }
}
