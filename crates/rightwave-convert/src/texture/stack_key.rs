//! Hashes a stack, so that equal surfaces share their textures through the cache.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use rightwave_parse::texture::Adjustments;

use super::paint::{Falloff, MappedImage, PlacedProcedural, Property};
use super::stack::{Gradient, Input, Paint, Stack, StackLayer};
use crate::cache::hash_floats;

impl Hash for Stack {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self { base, layers } = self;
        hash_floats(&base.to_array(), state);
        layers.hash(state);
    }
}

impl Hash for StackLayer {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            paint,
            blend,
            opacity,
            falloff,
        } = self;
        (discriminant(paint), blend, opacity.to_bits(), falloff).hash(state);

        match paint {
            Paint::Uniform(value) => hash_floats(&value.to_array(), state),
            Paint::Image(image) => image.hash(state),
            Paint::Procedural(procedural) => procedural.hash(state),
            Paint::Gradient(gradient) => gradient.hash(state),
        }
    }
}

impl Hash for Falloff {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            frame,
            is_spherical,
            mean: _,
        } = self;
        is_spherical.hash(state);
        hash_floats(&frame.to_cols_array(), state);
    }
}

impl Hash for MappedImage {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            picture,
            alpha_picture,
            mapping,
            slide,
            wrap,
            smooth,
            reading,
            invert,
            adjustments,
        } = self;
        let alpha = alpha_picture.as_ref().map(|picture| &picture.key);
        (&picture.key, alpha, mapping, wrap, smooth, reading, invert).hash(state);
        slide.is_some().hash(state);

        let Adjustments {
            brightness,
            contrast,
            saturation,
            hue,
            gamma,
        } = *adjustments;
        hash_floats(&[brightness, contrast, saturation, hue, gamma], state);
    }
}

impl Hash for PlacedProcedural {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            function,
            fidelity: _,
            frame,
            drift,
            period,
            value,
            invert,
            is_clamped,
            mean_cover: _,
        } = self;
        (function, invert, is_clamped, drift.is_some()).hash(state);
        hash_floats(&frame.to_cols_array(), state);
        hash_floats(&period.unwrap_or_default().to_array(), state);
        hash_floats(&value.to_array(), state);
    }
}

impl Hash for Gradient {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            ramp,
            input,
            mean: _,
        } = self;
        (discriminant(input), ramp.keys().len()).hash(state);
        for key in ramp.keys() {
            (key.input.to_bits(), key.interpolation).hash(state);
            hash_floats(&key.rgba, state);
        }

        match input {
            Input::Below => {}
            Input::Bump(bump) => bump.hash(state),
            Input::Property(property) => property.hash(state),
        }
    }
}

impl Hash for Property {
    fn hash<H: Hasher>(&self, state: &mut H) {
        discriminant(self).hash(state);
        match self {
            Self::Slope { to_world } => hash_floats(&to_world.to_cols_array(), state),
            Self::LightIncidence {
                to_world,
                light,
                is_distant,
            } => {
                is_distant.hash(state);
                hash_floats(&to_world.to_cols_array(), state);
                hash_floats(&light.to_array(), state);
            }
            Self::Distance { frame } => hash_floats(&frame.to_cols_array(), state),
            Self::Weight(name) => name.hash(state),
        }
    }
}
