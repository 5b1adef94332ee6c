//! Plays animated values, by drafting the surface anew at every frame.

use rightwave_model::{Code, MaterialProperty};

use super::motion::{SurfaceMotion, from_start, linear_keys};
use crate::cache::digest;
use crate::surface::material::{Draft, TextureJob};
use crate::texture::Loader;

/// Adds a track for each factor that changes over `times`, which are in scene seconds.
pub fn play<'a>(
    draft_at: &dyn Fn(f64) -> Draft<'a>,
    times: &[f64],
    loader: &Loader,
    motion: &mut SurfaceMotion,
) {
    let mut base_colors = Vec::new();
    let mut factors = MaterialProperty::FACTORS.map(|_| Vec::new());
    let (mut first, mut is_frozen) = (None, false);

    for &time in times {
        let draft = draft_at(time);
        base_colors.extend(draft.material.base_color);
        for (samples, property) in factors.iter_mut().zip(MaterialProperty::FACTORS) {
            samples.extend(draft.material.value(property));
        }

        let fixed = fixed_parts(&draft);
        is_frozen |= *first.get_or_insert(fixed) != fixed;
    }

    let times = from_start(times, &loader.timeline);
    motion.base_color = linear_keys(&times, &base_colors);
    for (samples, property) in factors.iter().zip(MaterialProperty::FACTORS) {
        motion.add(property, &times, samples);
    }

    if is_frozen {
        let message = "an animated value that goes into a texture, a rim or translucency is fixed \
                       as it is at the first frame";
        loader.report(Code::SurfaceFrozen, message);
    }
}

/// A digest of all that no track can change.
fn fixed_parts(draft: &Draft) -> u128 {
    let jobs = draft.jobs.iter().map(TextureJob::key);
    let material = &draft.material;
    let factors = (
        material.sheen.map(f32::to_bits),
        material.diffuse_transmission.to_bits(),
    );
    digest(&(jobs.collect::<Vec<_>>(), factors))
}
