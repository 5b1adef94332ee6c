//! What surrounds the surfaces of a picture: its lights, backdrop and fog.

use std::rc::Rc;

use glam::{DAffine3, Vec2, Vec3};
use rightwave_model::{Backdrop, Fog, Hemisphere, LightSpace, Scene, Wrap};

use super::lighting::Lighting;
use super::texture::{Mipmaps, Sampler, Textures};

/// The studio's background is a grey-blue on which both dark and bright models show.
const STUDIO_BACKGROUND: Vec3 = Vec3::new(58.0 / 255.0, 66.0 / 255.0, 80.0 / 255.0);

/// Mirrors in the studio show a bright sky over a dark floor, which brings out their shape.
const STUDIO_SKY: Sky = Sky::Gradient {
    sky: Hemisphere {
        horizon: [0.85, 0.87, 0.9],
        pole: [0.45, 0.5, 0.6],
        squeeze: 1.0,
    },
    ground: Hemisphere {
        horizon: [0.55, 0.53, 0.5],
        pole: [0.12, 0.12, 0.12],
        squeeze: 2.0,
    },
};

/// A backdrop whose colours are in the picture's light space.
type Sky = Backdrop;

/// Everything but the surfaces. Colours are in `space`, and directions in the camera's space.
pub struct Surroundings {
    pub space: LightSpace,
    pub lighting: Lighting,
    pub fog: Option<Fog>,
    sky: Sky,
    up: Vec3,
    background: Background,
}

/// What fills the frame behind the surfaces.
enum Background {
    Sky,
    Color(Vec3),
    Image(Rc<Mipmaps>),
}

impl Surroundings {
    /// Returns neutral surroundings, in which any asset can be made out.
    pub fn studio() -> Self {
        Self {
            space: LightSpace::Display,
            lighting: Lighting::studio(),
            fog: None,
            sky: STUDIO_SKY,
            up: Vec3::Y,
            background: Background::Color(STUDIO_BACKGROUND),
        }
    }

    /// Returns the scene's own surroundings, given its nodes' `world` matrices and its camera's.
    pub fn of_scene(
        scene: &Scene,
        world: &[DAffine3],
        camera: DAffine3,
        textures: &mut Textures,
    ) -> Self {
        let environment = &scene.environment;
        let space = environment.light_space;
        let encode = |color: [f32; 3]| space.encode(color.into()).to_array();
        let encode_half = |half: Hemisphere| Hemisphere {
            horizon: encode(half.horizon),
            pole: encode(half.pole),
            ..half
        };

        let sky = match environment.backdrop.unwrap_or(Backdrop::Solid([0.0; 3])) {
            Backdrop::Solid(color) => Sky::Solid(encode(color)),
            Backdrop::Gradient { sky, ground } => Sky::Gradient {
                sky: encode_half(sky),
                ground: encode_half(ground),
            },
        };
        let image = environment.background_image.as_ref();
        let image = image.and_then(|image| textures.get(image));

        Self {
            space,
            lighting: Lighting::of_scene(scene, world, camera),
            fog: environment.fog.map(|fog| Fog {
                color: fog.color.map(encode),
                ..fog
            }),
            sky,
            up: (camera.matrix3.transpose() * environment.up.as_dvec3()).as_vec3(),
            background: image.map_or(Background::Sky, Background::Image),
        }
    }

    /// Returns the colour of the backdrop along `ray`, which need not have unit length.
    pub fn backdrop(&self, ray: Vec3) -> Vec3 {
        match &self.sky {
            Sky::Solid(color) => Vec3::from(*color),
            Sky::Gradient { sky, ground } => {
                let elevation = ray.normalize_or_zero().dot(self.up);
                let half = if elevation >= 0.0 { sky } else { ground };
                Vec3::from(half.pole).lerp(half.horizon.into(), half.horizon_share(elevation))
            }
        }
    }

    /// Returns what shows behind a pixel. `uv` is its place in the frame, and `area` its share.
    pub fn background(&self, ray: Vec3, uv: Vec2, area: f32) -> Vec3 {
        const FILL_FRAME: Sampler = Sampler {
            wrap: [Wrap::Clamp; 2],
            smooth: true,
            mipmaps: true,
        };

        match &self.background {
            Background::Sky => self.backdrop(ray),
            Background::Color(color) => *color,
            Background::Image(image) => self.encode(image.sample(FILL_FRAME, uv, area).truncate()),
        }
    }

    /// Converts a linear colour to the picture's light space.
    #[inline]
    pub fn encode(&self, linear: Vec3) -> Vec3 {
        // The table is many times faster than the curve, but ends at 1.
        if self.space == LightSpace::Display && linear.max_element() <= 1.0 {
            rightwave_model::color::CURVES
                .to_display(linear.into())
                .into()
        } else {
            self.space.encode(linear)
        }
    }
}
