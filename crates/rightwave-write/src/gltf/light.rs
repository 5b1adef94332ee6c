//! Lights, as the extension `KHR_lights_punctual` specifies them.

use rightwave_model::{ClassicLight, Falloff, Light, LightKind, Scene};

use super::json;

pub const EXTENSION: &str = "KHR_lights_punctual";

/// Returns the document's `extensions`, if the scene has lights.
pub fn lights(scene: &Scene) -> Option<json::Punctual<json::Lights<'_>>> {
    let lights: Vec<json::Light> = scene.lights.iter().map(light).collect();
    (!lights.is_empty()).then_some(json::Punctual {
        punctual: json::Lights { lights },
    })
}

fn light(light: &Light) -> json::Light<'_> {
    let kind = match light.kind {
        LightKind::Directional => "directional",
        LightKind::Point => "point",
        LightKind::Spot { .. } => "spot",
    };
    let spot = match light.kind {
        LightKind::Spot { inner, outer } => Some(json::Spot {
            inner_cone_angle: inner,
            outer_cone_angle: outer,
        }),
        LightKind::Directional | LightKind::Point => None,
    };

    json::Light {
        name: &light.name,
        kind,
        color: light.color,
        intensity: light.intensity,
        range: light.range,
        spot,
        extras: extras(light.classic),
    }
}

/// Describes the source's light. docs/lighting.md specifies the fields.
fn extras(classic: Option<ClassicLight>) -> json::LightExtras {
    let Some(classic) = classic else {
        return json::LightExtras {
            fill: true,
            ..json::LightExtras::default()
        };
    };

    json::LightExtras {
        fill: false,
        intensity: Some(classic.intensity),
        unit: Some(classic.unit),
        falloff: match classic.falloff {
            Falloff::None => "none",
            Falloff::Linear { .. } => "linear",
            Falloff::Inverse { .. } => "inverse",
            Falloff::InverseSquare { .. } => "inverseSquare",
        },
        range: classic.falloff.range(),
        no_diffuse: !classic.affects_diffuse,
        no_specular: !classic.affects_specular,
        shadows: classic.casts_shadows,
    }
}
