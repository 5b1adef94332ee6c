//! The environment, in the `extras` of the scene. docs/lighting.md specifies the fields.

use rightwave_model::{Backdrop, Environment, Fog, LightSpace, RenderSettings};

use super::json;
use super::texture::Textures;

/// Describes the environment, unless the scene is a lone object that has none.
pub fn extras<'a>(
    environment: &'a Environment,
    textures: &mut Textures<'a>,
) -> Option<json::SceneExtras> {
    let backdrop = match environment.backdrop? {
        Backdrop::Solid(color) => json::Backdrop {
            color: Some(color),
            ..json::Backdrop::default()
        },
        Backdrop::Gradient { sky, ground } => json::Backdrop {
            gradient: Some(json::Gradient {
                up: environment.up.into(),
                zenith_color: sky.pole,
                sky_color: sky.horizon,
                ground_color: ground.horizon,
                nadir_color: ground.pole,
                sky_squeeze: sky.squeeze,
                ground_squeeze: ground.squeeze,
            }),
            ..json::Backdrop::default()
        },
    };
    let image = environment.background_image.as_ref();

    Some(json::SceneExtras {
        light_space: match environment.light_space {
            LightSpace::Display => "display",
            LightSpace::Linear => "linear",
        },
        ambient_light: environment.ambient,
        backdrop: json::Backdrop {
            texture: image.map(|image| textures.refer_to_picture(image)),
            ..backdrop
        },
        fog: environment.fog.map(fog),
        render: environment.render.map(render),
    })
}

fn render(settings: RenderSettings) -> json::Render {
    json::Render {
        frame_rate: settings.frame_rate,
        first_frame: settings.first_frame,
        last_frame: settings.last_frame,
        width: settings.width,
        height: settings.height,
        pixel_aspect: settings.pixel_aspect,
    }
}

fn fog(fog: Fog) -> json::Fog {
    json::Fog {
        min_distance: fog.min_distance,
        max_distance: fog.max_distance,
        min_amount: fog.min_amount,
        max_amount: fog.max_amount,
        exponent: fog.exponent,
        color: fog.color,
    }
}
