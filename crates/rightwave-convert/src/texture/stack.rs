//! One channel as a value with layers on top, and its value at any spot of a mesh.

use glam::{Vec3, Vec3A, Vec4};
use rightwave_parse::texture::{Adjustments, Blend};

use super::paint::{Drift, Falloff, LUMA, MappedImage, PlacedProcedural, Property, Ramp, Reading};
use super::spots::{Patch, Spots};
use crate::texcoord::Coordinates;

/// What a layer paints.
#[derive(Clone, Debug)]
pub enum Paint {
    /// A value and an opacity.
    Uniform(Vec4),
    Image(Box<MappedImage>),
    Procedural(Box<PlacedProcedural>),
    Gradient(Box<Gradient>),
}

#[derive(Clone, Debug)]
pub struct Gradient {
    pub ramp: Ramp,
    pub input: Input,
    /// The mean paint over the surface.
    pub mean: Vec4,
}

/// What selects the place on a gradient's ramp.
#[derive(Clone, Debug)]
pub enum Input {
    /// The brightness of the layers below.
    Below,
    /// The height of the surface's bump channel.
    Bump(Stack),
    Property(Property),
}

#[derive(Clone, Debug)]
pub struct StackLayer {
    pub paint: Paint,
    pub blend: Blend,
    pub opacity: f32,
    pub falloff: Option<Falloff>,
}

impl StackLayer {
    /// A layer of one value everywhere.
    pub fn uniform(value: Vec3, blend: Blend, opacity: f32) -> Self {
        Self {
            paint: Paint::Uniform(value.extend(1.0)),
            blend,
            opacity,
            falloff: None,
        }
    }

    pub fn image(&self) -> Option<&MappedImage> {
        match &self.paint {
            Paint::Image(image) => Some(image),
            _ => None,
        }
    }

    /// How its procedural moves, if it has one that does.
    pub fn drift(&self) -> Option<&Drift> {
        match &self.paint {
            Paint::Procedural(procedural) => procedural.drift.as_deref(),
            _ => None,
        }
    }

    /// Whether what it paints depends on the place, rather than only on the layers below.
    pub fn varies(&self) -> bool {
        self.falloff.is_some()
            || match &self.paint {
                Paint::Uniform(_) => false,
                Paint::Image(_) | Paint::Procedural(_) => true,
                Paint::Gradient(gradient) => match &gradient.input {
                    Input::Below => false,
                    Input::Bump(bump) => bump.is_textured(),
                    Input::Property(_) => true,
                },
            }
    }

    /// Whether it hides all that lies below it.
    pub fn is_opaque(&self) -> bool {
        let covers = match &self.paint {
            Paint::Uniform(paint) => paint.w >= 1.0,
            Paint::Image(image) => image.is_opaque(),
            Paint::Procedural(_) => false,
            Paint::Gradient(gradient) => {
                let mut keys = gradient.ramp.keys().iter();
                !matches!(gradient.input, Input::Below) && keys.all(|key| key.rgba[3] >= 1.0)
            }
        };
        covers && self.blend == Blend::Normal && self.opacity >= 1.0 && self.falloff.is_none()
    }

    /// Whether it changes nothing when all that lies below it is `base`.
    pub fn leaves(&self, base: Vec3) -> bool {
        match (&self.paint, self.blend) {
            (_, Blend::Alpha) => true,
            (Paint::Procedural(procedural), Blend::Normal) => procedural.value == base,
            _ => self.opacity == 0.0,
        }
    }

    /// The mean of what it paints.
    pub fn mean(&self) -> Vec4 {
        let paint = match &self.paint {
            Paint::Uniform(value) => *value,
            Paint::Image(image) => image.mean(),
            Paint::Procedural(procedural) => procedural.mean(),
            Paint::Gradient(gradient) => gradient.mean,
        };
        let strength = self.falloff.as_ref().map_or(1.0, |falloff| falloff.mean);
        paint.with_w(paint.w * strength)
    }

    /// Makes it paint its mean, of which `share` shows.
    pub fn average(&mut self, share: f32) {
        let mean = self.mean();
        (self.paint, self.falloff) = (Paint::Uniform(mean.with_w(mean.w * share)), None);
    }

    /// What it paints over `below`, with whatever depends on the place taken at its mean.
    pub fn paint_anywhere(&self, below: &[Vec3A], out: &mut [Vec4]) {
        match &self.paint {
            Paint::Gradient(gradient) if matches!(gradient.input, Input::Below) => {
                gradient.follow_brightness(below, out);
            }
            _ => out.fill(self.mean()),
        }
    }

    /// What it paints at `spots`, over `below`.
    fn paint(&self, spots: &Spots, below: &[Vec3A], out: &mut [Vec4]) {
        match &self.paint {
            Paint::Uniform(value) => out.fill(*value),
            Paint::Image(image) => image.paint(spots, out),
            Paint::Procedural(procedural) => procedural.paint(spots, out),
            Paint::Gradient(gradient) => match &gradient.input {
                Input::Below => gradient.follow_brightness(below, out),
                Input::Bump(bump) => gradient.follow_brightness(&bump.values(spots), out),
                Input::Property(property) => {
                    for (out, input) in out.iter_mut().zip(property.values(spots)) {
                        *out = gradient.ramp.at(input);
                    }
                }
            },
        }

        if let Some(falloff) = &self.falloff {
            falloff.weaken(spots, out);
        }
    }

    /// Lays `row.paint` over `row.values`.
    pub fn apply(&self, row: &mut Row) {
        let paints = row.paint.iter();
        let texels = paints
            .map(|&paint| (Vec3A::from_vec4(paint), self.opacity * paint.w))
            .zip(&mut row.values)
            .zip(&mut row.earlier);
        let mix =
            |below: Vec3A, result: Vec3A, amount: f32| below.lerp(result, amount.clamp(0.0, 1.0));

        // One loop for each blend mode, so that none decides anything.
        macro_rules! lay {
            (|$below:ident, $top:ident, $amount:ident| $result:expr) => {
                for ((($top, $amount), value), earlier) in texels {
                    let $below = *value;
                    (*value, *earlier) = ($result, $below);
                }
            };
        }
        match self.blend {
            Blend::Normal | Blend::Other(_) => lay!(|below, top, amount| mix(below, top, amount)),
            Blend::Add => lay!(|below, top, amount| below + top * amount),
            Blend::Subtract => lay!(|below, top, amount| below - top * amount),
            Blend::Multiply => lay!(|below, top, amount| mix(below, below * top, amount)),
            Blend::Difference => lay!(|below, top, amount| mix(below, (below - top).abs(), amount)),
            Blend::Divide => lay!(|below, top, amount| mix(
                below,
                below / top.max(Vec3A::splat(1.0 / 255.0)),
                amount
            )),
            Blend::Displacement => {}
            Blend::Alpha => texels.for_each(|(((top, amount), value), earlier)| {
                *value = mix(*value, earlier.lerp(*value, top.dot(LUMA.into())), amount);
            }),
        }
    }

    /// The height, in metres on `patch`, of a bump that runs from 0 to 1 at an amplitude of 1.
    ///
    /// LightWave's amplitudes are slopes: a pattern rises by about its own size.
    fn bump_height(&self, patch: Patch) -> Option<f32> {
        let height = match &self.paint {
            Paint::Image(image) => image.steepness() / image.pixels_per_metre(patch),
            Paint::Procedural(procedural) => procedural.features_per_metre(patch).recip(),
            Paint::Uniform(_) | Paint::Gradient(_) => return None,
        };
        height.is_normal().then_some(height)
    }
}

impl Gradient {
    fn follow_brightness(&self, values: &[Vec3A], out: &mut [Vec4]) {
        for (out, value) in out.iter_mut().zip(values) {
            *out = self.ramp.at(value.dot(LUMA.into()));
        }
    }
}

/// A channel's values at some spots, and the buffers for working them out.
#[derive(Default)]
pub struct Row {
    pub values: Vec<Vec3A>,
    /// The values before the last layer, to which an alpha layer goes back.
    earlier: Vec<Vec3A>,
    /// What the next layer paints.
    pub paint: Vec<Vec4>,
}

impl Row {
    /// Starts `count` spots at `base`.
    pub fn reset(&mut self, base: Vec3, count: usize) {
        for values in [&mut self.values, &mut self.earlier] {
            values.clear();
            values.resize(count, base.into());
        }
        self.paint.resize(count, Vec4::ZERO);
    }
}

/// A channel. A scalar is repeated in all three components.
#[derive(Clone, Debug)]
pub struct Stack {
    pub base: Vec3,
    /// From the bottom up.
    pub layers: Vec<StackLayer>,
}

impl Stack {
    pub fn uniform(value: f32) -> Self {
        Self {
            base: Vec3::splat(value),
            layers: Vec::new(),
        }
    }

    /// Its layers, and those of the bump channel if a gradient follows that.
    pub fn all_layers(&self) -> Vec<&StackLayer> {
        let mut layers = Vec::new();
        for layer in &self.layers {
            if let Paint::Gradient(gradient) = &layer.paint
                && let Input::Bump(bump) = &gradient.input
            {
                layers.extend(bump.all_layers());
            }
            layers.push(layer);
        }
        layers
    }

    /// Calls `change` with each of [`Self::all_layers`].
    pub fn change_layers(&mut self, change: &mut dyn FnMut(&mut StackLayer)) {
        for layer in &mut self.layers {
            if let Paint::Gradient(gradient) = &mut layer.paint
                && let Input::Bump(bump) = &mut gradient.input
            {
                bump.change_layers(change);
            }
            change(layer);
        }
    }

    pub fn images(&self) -> impl Iterator<Item = &MappedImage> {
        self.layers.iter().filter_map(StackLayer::image)
    }

    /// Whether its value differs from place to place.
    pub fn is_textured(&self) -> bool {
        self.layers.iter().any(StackLayer::varies)
    }

    /// The work for one spot, in octaves of gradient noise.
    pub fn cost(&self) -> f32 {
        let of_layer = |layer: &StackLayer| {
            let paint = match &layer.paint {
                Paint::Uniform(_) => 0.3,
                Paint::Procedural(procedural) => procedural.function.cost(),
                Paint::Gradient(_) => 5.0,
                Paint::Image(image) => match image.mapping.coordinates {
                    Coordinates::Map(_) | Coordinates::Planar { .. } => 4.0,
                    _ => 12.0,
                },
            };
            paint + f32::from(layer.falloff.is_some())
        };
        self.all_layers().into_iter().map(of_layer).sum()
    }

    /// Sets `row.values` to the channel's value at each spot.
    pub fn evaluate(&self, spots: &Spots, row: &mut Row) {
        row.reset(self.base, spots.len());
        for layer in &self.layers {
            layer.paint(spots, &row.values, &mut row.paint);
            layer.apply(row);
        }
    }

    /// The channel's value at each spot.
    pub fn values(&self, spots: &Spots) -> Vec<Vec3A> {
        let mut row = Row::default();
        self.evaluate(spots, &mut row);
        row.values
    }

    /// The value with every layer taken at its average.
    pub fn mean(&self) -> Vec3 {
        let mut value = self.base;

        // Most channels have no layers, and need no row.
        if !self.layers.is_empty() {
            let mut row = Row::default();
            row.reset(self.base, 1);
            for layer in &self.layers {
                layer.paint_anywhere(&row.values, &mut row.paint);
                layer.apply(&mut row);
            }
            value = row.values[0].into();
        }

        Vec3::select(value.is_finite_mask(), value, Vec3::ZERO)
    }

    /// The same for a channel of one number that lies within 0..1.
    pub fn level(&self) -> f32 {
        self.mean().x.clamp(0.0, 1.0)
    }

    /// The stack with `amount` added to every value.
    pub fn plus(mut self, amount: f32) -> Self {
        let layer = StackLayer::uniform(Vec3::ONE, Blend::Add, amount);
        self.layers.extend((amount != 0.0).then_some(layer));
        self
    }

    /// The stack with every value taken from 1.
    pub fn inverted(mut self) -> Self {
        let layer = StackLayer::uniform(Vec3::ONE, Blend::Difference, 1.0);
        self.layers.push(layer);
        self
    }

    /// The one image that this stack is, unchanged.
    pub fn as_plain_image(&self) -> Option<&MappedImage> {
        let [layer] = self.layers.as_slice() else {
            return None;
        };
        let is_plain = |image: &&MappedImage| {
            image.is_opaque()
                && image.reading == Reading::Color
                && !image.invert
                && image.adjustments == Adjustments::default()
        };
        let replaces = match layer.blend {
            _ if layer.falloff.is_some() => false,
            Blend::Normal => layer.opacity >= 1.0,
            Blend::Add => layer.opacity == 1.0 && self.base == Vec3::ZERO,
            Blend::Multiply => layer.opacity >= 1.0 && self.base == Vec3::ONE,
            _ => false,
        };
        layer.image().filter(is_plain).filter(|_| replaces)
    }

    /// Scales the layers of a bump channel so that the strongest has a weight of 1, and returns the
    /// weight that it had. Surfaces that differ only in that weight then share their normal map.
    pub fn take_bump_strength(&mut self) -> f32 {
        let is_gradient = |layer: &StackLayer| matches!(layer.paint, Paint::Gradient(_));
        let strengths = self.layers.iter().filter(|layer| is_summed(layer));
        let strongest = strengths.fold(0.0, |most, layer| layer.opacity.abs().max(most));
        if !strongest.is_normal() || self.layers.iter().any(is_gradient) {
            return 1.0;
        }

        for layer in self.layers.iter_mut().filter(|layer| is_summed(layer)) {
            layer.opacity /= strongest;
        }
        strongest
    }

    /// Multiplies the heights of a bump channel's layers by their `weight`, if they have one.
    pub fn weigh_bumps(&mut self, weight: impl Fn(&StackLayer) -> Option<f32>) {
        for layer in self.layers.iter_mut().filter(|layer| is_summed(layer)) {
            layer.opacity *= weight(layer).unwrap_or(1.0);
        }
    }

    /// Weighs the layers of a bump channel so that they are all heights in one unit, and returns that
    /// unit in metres on `patch`.
    pub fn unify_bump_heights(&mut self, patch: Patch) -> f32 {
        let unit = self
            .layers
            .iter()
            .find_map(|layer| layer.bump_height(patch));
        self.weigh_bumps(|layer| Some(layer.bump_height(patch)? / unit?));

        // Gradients and falloffs have no size of their own, so they rise by a share of the surface's.
        unit.unwrap_or_else(|| patch.area().sqrt() / 16.0)
    }
}

fn is_summed(layer: &StackLayer) -> bool {
    matches!(layer.blend, Blend::Add | Blend::Subtract)
}
