//! What surrounds a scene: ambient light, a backdrop and fog.

use std::sync::Arc;

use glam::Vec3;

use crate::color::{to_display, to_linear};
use crate::image::Image;
use crate::render::RenderSettings;

/// Everything about a scene's look that belongs to no node. Its colours are linear.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    /// The values in which the source added up light.
    pub light_space: LightSpace,
    /// The direction of the zenith, as a unit vector.
    pub up: Vec3,
    /// Light from everywhere, as a fraction of a surface's colour.
    pub ambient: [f32; 3],
    /// What shows behind everything, and in mirrors. A lone object has none.
    pub backdrop: Option<Backdrop>,
    /// An image that fills the frame in front of the backdrop. Mirrors do not show it.
    pub background_image: Option<Arc<Image>>,
    /// Fog between the camera and the surfaces.
    pub fog: Option<Fog>,
    /// The frames and the picture. A lone object has none.
    pub render: Option<RenderSettings>,
}

impl Environment {
    /// Returns whether the two are the same but for their frames and picture.
    pub fn looks_like(&self, other: &Self) -> bool {
        let in_other_frames = Self {
            render: other.render,
            ..self.clone()
        };
        in_other_frames == *other
    }
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            light_space: LightSpace::Display,
            up: Vec3::Y,
            ambient: [0.0; 3],
            backdrop: None,
            background_image: None,
            fog: None,
            render: None,
        }
    }
}

/// The values in which colours are multiplied and light is added up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LightSpace {
    /// Display values, as before colour management. Half the light gives half the pixel's value.
    Display,
    /// Linear light, which is encoded for the display afterwards.
    Linear,
}

impl LightSpace {
    /// Converts a linear colour to this space.
    pub fn encode(self, linear: Vec3) -> Vec3 {
        match self {
            Self::Display => linear.map(to_display),
            Self::Linear => linear,
        }
    }

    /// Converts a colour in this space to linear light.
    pub fn decode(self, color: Vec3) -> Vec3 {
        match self {
            Self::Display => color.map(to_linear),
            Self::Linear => color,
        }
    }
}

/// What lies infinitely far away.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Backdrop {
    /// One colour in all directions.
    Solid([f32; 3]),
    /// Two gradients that meet in a hard horizon.
    Gradient {
        /// The gradient from the horizon up to the zenith.
        sky: Hemisphere,
        /// The gradient from the horizon down to the nadir.
        ground: Hemisphere,
    },
}

/// Half of a gradient backdrop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hemisphere {
    /// The colour at the horizon.
    pub horizon: [f32; 3],
    /// The colour straight up or down.
    pub pole: [f32; 3],
    /// How closely the change hugs the horizon. It is positive, and 1 is an even change.
    pub squeeze: f32,
}

impl Hemisphere {
    /// Returns the share of the horizon's colour, given the sine of a ray's elevation.
    pub fn horizon_share(&self, elevation: f32) -> f32 {
        libm::powf((1.0 - elevation.abs()).max(0.0), self.squeeze)
    }
}

/// Fog that thickens with the distance from the camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fog {
    /// The distance up to which the fog has `min_amount`.
    pub min_distance: f32,
    /// The distance from which the fog has `max_amount`.
    pub max_distance: f32,
    /// The share of a near surface that the fog replaces, within 0..1.
    pub min_amount: f32,
    /// The share of a far surface that the fog replaces, within 0..1.
    pub max_amount: f32,
    /// At the fraction t between the distances, 1 - (1 - t) to this power of the change is done.
    pub exponent: u8,
    /// The fog's colour. Without one, surfaces fade into what lies behind the scene.
    pub color: Option<[f32; 3]>,
}

impl Fog {
    /// Returns the share of a surface's colour that the fog replaces at `distance`.
    pub fn amount(&self, distance: f32) -> f32 {
        let depth = (self.max_distance - self.min_distance).max(f32::MIN_POSITIVE);
        let left = 1.0 - ((distance - self.min_distance) / depth).clamp(0.0, 1.0);

        let clear: f32 = std::iter::repeat_n(left, self.exponent.into()).product();
        self.max_amount + (self.min_amount - self.max_amount) * clear
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fog_is_held_outside_its_distances_and_thickens_early_with_a_higher_exponent() {
        let fog = |exponent| Fog {
            min_distance: 10.0,
            max_distance: 20.0,
            min_amount: 0.25,
            max_amount: 0.75,
            exponent,
            color: None,
        };

        assert_eq!(
            [0.0, 15.0, 99.0].map(|at| fog(1).amount(at)),
            [0.25, 0.5, 0.75]
        );
        assert_eq!(fog(2).amount(15.0), 0.625);
    }
}
