//! Adds the cameras, the lights and the environment to an assembled scene.

use rightwave_model::LightSpace;
use rightwave_parse::scene::ItemKind;

use super::view::View;
use super::{cameras, environment, lights, render};
use crate::assembly::Assembled;
use crate::error::Result;
use crate::image::Images;
use crate::motion::{Fitter, Rig};
use crate::options::{ColorSpace, Settings};
use crate::project::{Project, Source};
use crate::reporter::Reporter;

pub fn add(
    assembled: &mut Assembled,
    project: &Project,
    rig: &Rig,
    fitter: &Fitter,
    images: &Images,
    settings: &Settings,
    reporter: &Reporter,
) -> Result<()> {
    // A lone object has no cameras, lights or surroundings.
    if matches!(project.source, Source::Object(_)) {
        return Ok(());
    }

    let space = match settings.color_space {
        ColorSpace::Srgb => LightSpace::Display,
        _ => LightSpace::Linear,
    };
    assembled.scene.environment = environment::environment(
        rig.scene,
        &project.path,
        space,
        fitter.timeline,
        images,
        reporter,
    );
    assembled.scene.environment.render = Some(render::settings(rig, fitter.timeline));
    environment::report_extras(&assembled.scene.environment, reporter);

    // Sampling the surfaces is wasted unless something is to be fitted to them.
    let mut kinds = rig.scene.items.iter().map(|item| &item.kind);
    let is_fitted = kinds.any(|kind| matches!(kind, ItemKind::Camera(_) | ItemKind::Light(_)));
    let drawn = if is_fitted { &assembled.drawn[..] } else { &[] };
    let view = View::new(rig, &assembled.scene, drawn, fitter.timeline);

    cameras::add(assembled, rig, &view, fitter, reporter)?;
    lights::add(assembled, rig, &view, fitter, reporter)
}
