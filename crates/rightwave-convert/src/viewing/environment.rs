//! A scene's ambient light, backdrop and fog, as they are at the first frame.

use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;

use glam::Vec3;
use rightwave_model::color::{to_byte, to_display};
use rightwave_model::{Backdrop, Code, Environment, Fog, Hemisphere, Image, LightSpace};
use rightwave_parse::envelope::Envelope;
use rightwave_parse::scene::{self as stored, FogKind};
use rightwave_parse::texture::ClipRef;

use super::emission::color_at;
use crate::image::Images;
use crate::motion::{Curve, Timeline};
use crate::reporter::Reporter;

/// LightWave's squeeze, which also stands in where a file has 0.
const DEFAULT_SQUEEZE: f32 = 2.0;

/// Returns the environment of the scene at `path`.
pub fn environment(
    scene: &stored::Scene,
    path: &Path,
    space: LightSpace,
    timeline: Timeline,
    images: &Images,
    reporter: &Reporter,
) -> Environment {
    let settings = Sampler {
        timeline,
        space,
        has_frozen: Cell::new(false),
    };

    // The intensity applies in the light space, so 25% of white is a linear 0.051.
    let intensity = settings.number(&scene.ambient_intensity).clamp(0.0, 1e6);
    let ambient = space.decode(settings.stored_color(&scene.ambient_color) * intensity);
    settings.report_frozen("the ambient light", reporter);

    let backdrop = backdrop(&scene.backdrop, &settings);
    let background_image = background_image(&scene.backdrop, path, &settings, images, reporter);
    settings.report_frozen("the backdrop", reporter);
    if scene.backdrop.image_world.is_some() {
        reporter.report(
            Code::EffectDropped,
            "LW_ImageWorld has no equivalent, and is left out",
        );
    }

    let fog = fog(&scene.fog, &settings);
    settings.report_frozen("the fog", reporter);

    Environment {
        light_space: space,
        up: Vec3::Y,
        ambient: ambient.into(),
        backdrop: Some(backdrop),
        background_image,
        fog,
        render: None,
    }
}

fn backdrop(stored: &stored::Backdrop, settings: &Sampler) -> Backdrop {
    if stored.is_solid {
        return Backdrop::Solid(settings.color(&stored.color));
    }

    let hemisphere = |horizon, pole, squeeze| Hemisphere {
        horizon: settings.color(horizon),
        pole: settings.color(pole),
        squeeze: Some(settings.number(squeeze))
            .filter(|&squeeze| squeeze > 0.0)
            .unwrap_or(DEFAULT_SQUEEZE),
    };
    Backdrop::Gradient {
        sky: hemisphere(&stored.sky, &stored.zenith, &stored.sky_squeeze),
        ground: hemisphere(&stored.ground, &stored.nadir, &stored.ground_squeeze),
    }
}

fn background_image(
    stored: &stored::Backdrop,
    path: &Path,
    settings: &Sampler,
    images: &Images,
    reporter: &Reporter,
) -> Option<Arc<Image>> {
    // A background colour fills the frame just as an image of one pixel does.
    if let Some(color) = &stored.background_color {
        let pixel = settings.color(color).map(to_display).map(to_byte);
        return Some(Arc::new(Image::encode(
            "background".into(),
            [1, 1],
            3,
            &pixel,
            None,
        )));
    }

    let ClipRef::Inline(clip) = &stored.image else {
        return None;
    };
    let picture = images.load(&clip.source, path, &reporter.at("the background"))?;
    Some(images.encoded(&picture))
}

fn fog(stored: &stored::Fog, settings: &Sampler) -> Option<Fog> {
    // LightWave's nonlinear curves are not published. These have their general shape.
    let exponent = match stored.kind {
        FogKind::Off => return None,
        FogKind::Linear => 1,
        FogKind::Nonlinear1 => 2,
        FogKind::Nonlinear2 => 4,
    };

    Some(Fog {
        min_distance: settings.number(&stored.min_distance),
        max_distance: settings.number(&stored.max_distance),
        min_amount: settings.number(&stored.min_amount).clamp(0.0, 1.0),
        max_amount: settings.number(&stored.max_amount).clamp(0.0, 1.0),
        exponent,
        color: (!stored.uses_backdrop).then(|| settings.color(&stored.color)),
    })
}

/// Reads settings at the first frame, and notices those that change later.
struct Sampler {
    timeline: Timeline,
    space: LightSpace,
    has_frozen: Cell<bool>,
}

impl Sampler {
    fn curve(&self, envelope: &Envelope) -> Curve {
        let curve = Curve::new(envelope, 0.0);
        if self.timeline.is_animated() && !curve.is_constant() {
            self.has_frozen.set(true);
        }
        curve
    }

    fn number(&self, envelope: &Envelope) -> f32 {
        self.curve(envelope)
            .at(self.timeline.start())
            .clamp(-1e18, 1e18) as f32
    }

    fn stored_color(&self, color: &[Envelope; 3]) -> Vec3 {
        color_at(
            &color.each_ref().map(|part| self.curve(part)),
            self.timeline.start(),
        )
    }

    /// Returns a colour in linear light.
    fn color(&self, color: &[Envelope; 3]) -> [f32; 3] {
        self.space.decode(self.stored_color(color)).into()
    }

    /// Reports `what` as frozen, if any setting that was read since the last call changes.
    fn report_frozen(&self, what: &str, reporter: &Reporter) {
        if self.has_frozen.take() {
            let message =
                format!("{what} changes with time, and is fixed as it is at the first frame");
            reporter.report(Code::SettingFrozen, message);
        }
    }
}

/// Names what only the `extras` and the previews carry. Most viewers show none of it.
pub fn report_extras(environment: &Environment, reporter: &Reporter) {
    if environment.ambient != [0.0; 3] {
        let message = "glTF has no ambient light; its colour is in the scene's extras";
        reporter.report(Code::LightApproximated, message);
    }

    let is_black = environment.backdrop == Some(Backdrop::Solid([0.0; 3]));
    let parts = [
        (
            "backdrop",
            !is_black || environment.background_image.is_some(),
        ),
        ("fog", environment.fog.is_some()),
    ];
    for (name, _) in parts.into_iter().filter(|&(_, shows)| shows) {
        let message =
            format!("glTF and OBJ have no {name}; it is in glTF's extras, and shows in a PNG");
        reporter.report(Code::FormatLimited, message);
    }
}
