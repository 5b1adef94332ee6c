//! Reports what the parser found damaged, and what it read but no stage can carry over.

use std::path::Path;

use rightwave_model::Code;
use rightwave_parse::object::Object;
use rightwave_parse::scene::Scene;
use rightwave_parse::{Loss, Text, Warning, WarningKind};

use super::surface_losses;
use crate::motion::Label;
use crate::reporter::Reporter;

/// Reports what the parser survived, in the input itself or in another `file`.
pub fn report_damage(warnings: &[Warning], file: Option<&Path>, reporter: &Reporter) {
    for warning in warnings {
        let code = match warning.kind {
            WarningKind::Truncated => Code::FileTruncated,
            WarningKind::Malformed => Code::FileDamaged,
            WarningKind::BadIndex => Code::IndexOutOfRange,
            WarningKind::BadNumber => Code::NumberRepaired,
            WarningKind::UnknownVersion => Code::VersionUnknown,
            WarningKind::Unknown => Code::ContentUnknown,
            WarningKind::Lost(Loss::Geometry) => Code::GeometryDropped,
            WarningKind::Lost(Loss::Shading) => Code::ShadingDropped,
            WarningKind::Lost(Loss::Texture) => Code::TextureLayerDropped,
            WarningKind::Lost(Loss::Effect) => Code::EffectDropped,
            WarningKind::Lost(Loss::Animation) => Code::SettingFrozen,
        };
        let place = match file {
            Some(file) => format!("{}, {}", file.display(), warning.place),
            None => warning.place.to_string(),
        };
        reporter
            .at(place)
            .report_times(warning.count, code, &warning.cause);
    }
}

pub fn report_object(object: &Object, reporter: &Reporter) {
    surface_losses::report(object, reporter);
}

/// `labels` has one entry for each of the scene's items.
pub fn report_scene(scene: &Scene, labels: &[Label], reporter: &Reporter) {
    const NO_EQUIVALENT: &str = "has no equivalent, and is left out";
    const NOT_EVALUATED: &str = "is not evaluated; items follow their own keys";
    const GENERATOR: &str = "is a LightWave plug-in; what it adds or swaps in is left out";

    let report = |names: &[Text], code: Code, place: &str, outcome: &str| {
        for name in names {
            let message = format!("{} {outcome}", reporter.text(name));
            reporter.at(place).report(code, message);
        }
    };

    report(&scene.effects, Code::EffectDropped, "", NO_EQUIVALENT);
    report(&scene.generators, Code::GeometryDropped, "", GENERATOR);
    report(
        &scene.motion_modifiers,
        Code::MotionModifierDropped,
        "",
        NOT_EVALUATED,
    );
    for (item, label) in scene.items.iter().zip(labels) {
        report(
            &item.effects,
            Code::EffectDropped,
            &label.place,
            NO_EQUIVALENT,
        );
        report(
            &item.generators,
            Code::GeometryDropped,
            &label.place,
            GENERATOR,
        );
    }
}
