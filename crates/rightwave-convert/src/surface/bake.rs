//! Composites stacks on a canvas, and packs the results into a glTF texture.

use std::sync::Arc;

use glam::{DVec2, Vec3, Vec4};
use rayon::prelude::*;
use rightwave_model::Image;
use rightwave_model::color::{CURVES, to_byte};
use rightwave_parse::texture::Wrap;

use super::canvas::Canvas;
use super::mapping::Mapping;
use super::stack::{Decal, Layer, Paint, Stack};
use crate::Cache;
use crate::image::Pixels;

/// The most channels that one texture is made from.
const MOST_INPUTS: usize = 4;

/// How channels make the pixels of a texture. Each variant lists its inputs in order.
#[derive(Clone, Copy, Debug)]
pub enum Recipe {
    /// Colour, an amount of it, transparency and clipping. Has alpha if `cuts`.
    Tinted { cuts: bool },
    /// The same for a surface that is added to what lies behind it by `additive`.
    Glow { additive: f32 },
    /// Glossiness and reflection, to roughness and metallic.
    Classic { diffuse: f32 },
    /// Two numbers, into the channels of these positions.
    Packed([usize; 2]),
    /// One number times a factor, as grey and alpha.
    Strength(f32),
    /// A normal map with these components inverted.
    Normal([bool; 3]),
    /// Height, to a normal map.
    Bump,
}

impl Recipe {
    fn channels(self) -> usize {
        match self {
            Self::Tinted { cuts: true } | Self::Glow { .. } | Self::Strength(_) => 4,
            _ => 3,
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Tinted { .. } | Self::Glow { .. } => "color",
            Self::Classic { .. } | Self::Packed(_) => "packed",
            Self::Strength(_) => "specular",
            Self::Normal(_) | Self::Bump => "normal",
        }
    }

    /// The pixel for the inputs' values. Colours come in and go out as display values.
    #[inline]
    pub fn pixel(self, [first, second, third, fourth]: [Vec3; MOST_INPUTS]) -> Vec4 {
        let unit = |value: Vec3| value.x.clamp(0.0, 1.0);
        let tinted = || match unit(second) {
            amount if amount > 0.9999 => first.clamp(Vec3::ZERO, Vec3::ONE),
            amount => first.map(|value| CURVES.to_display(CURVES.to_linear(value) * amount)),
        };
        let kept = if fourth.x >= 0.5 { 0.0 } else { 1.0 };
        match self {
            Self::Tinted { .. } => tinted().extend((1.0 - unit(third)) * (1.0 - unit(fourth))),
            Self::Glow { additive } => {
                // Blending cannot add, but a colour at full brightness over as little of the
                // background as carries it comes close wherever that is dark.
                let light = tinted() * (1.0 - unit(third));
                let alpha = light.max_element().max(1.0 - unit(third) - additive);
                (light / alpha.max(1e-6)).extend(alpha * kept)
            }
            Self::Classic { diffuse } => Vec4::new(1.0, roughness(first.x), metallic(unit(second), diffuse), 1.0),
            Self::Packed([one, other]) => {
                let mut pixel = Vec4::ONE;
                (pixel[one], pixel[other]) = (unit(first), unit(second));
                pixel
            }
            Self::Strength(factor) => Vec4::splat(unit(first * factor)),
            Self::Normal(flips) => Vec3::select(flips.into(), 1.0 - first, first).extend(1.0),
            Self::Bump => first.extend(1.0),
        }
    }
}

/// The GGX roughness whose highlight is as wide as that of LightWave's Phong exponent.
pub fn roughness(glossiness: f32) -> f32 {
    let exponent = libm::exp2f(10.0 * glossiness.min(2.0) + 2.0);
    (2.0 / (exponent + 2.0)).sqrt().sqrt()
}

/// The share of a surface's light that is mirrored rather than scattered.
pub fn metallic(reflection: f32, diffuse: f32) -> f32 {
    if reflection > 0.0 { reflection / (reflection + diffuse) } else { 0.0 }
}

/// The texture that `recipe` makes of `stacks`, all of whose images fit `canvas`.
pub fn bake(recipe: Recipe, mut stacks: Vec<Stack>, canvas: &Canvas, cache: &Cache) -> Arc<Image> {
    // From here on a decal's mapping leads from the canvas's UVs, so that surfaces share results.
    for layer in stacks.iter_mut().flat_map(|stack| &mut stack.layers) {
        if let Paint::Image(decal) = &mut layer.paint {
            let mut relative = Mapping::of_map(Default::default());
            if decal.mapping != canvas.mapping {
                relative.scale = decal.mapping.scale / canvas.mapping.scale;
                relative.offset = decal.mapping.offset - canvas.mapping.offset * relative.scale;
            }
            decal.mapping = relative;
        }
    }
    cache.get(format!("{recipe:?} {:?} {:?} {} {stacks:?}", canvas.size, canvas.wrap, canvas.name), || {
        let image = paint(recipe, &stacks, canvas).encode(format!("{}-{}", canvas.name, recipe.suffix()));
        let bytes = image.bytes.len();
        (Arc::new(image), bytes)
    })
}

fn paint(recipe: Recipe, stacks: &[Stack], canvas: &Canvas) -> Pixels {
    let [width, height] = canvas.size.map(|side| side as usize);
    let painters: Vec<_> = stacks.iter().map(|stack| Painter::new(stack, canvas)).collect();
    let channels = recipe.channels();
    let mut bytes = vec![0; width * height * channels];
    if let Recipe::Bump = recipe {
        let mut heights = vec![0.0; width * height];
        heights.par_chunks_mut(width).enumerate().for_each_init(Row::default, |row, (y, heights)| {
            painters[0].paint(y, width, row);
            heights.iter_mut().zip(&row.values).for_each(|(height, value)| *height = value.x);
        });
        bytes.par_chunks_mut(width * channels).enumerate().for_each(|(y, out)| normal_row(&heights, y, canvas, out));
    } else {
        bytes.par_chunks_mut(width * channels).enumerate().for_each_init(
            <[Row; MOST_INPUTS]>::default,
            |rows, (y, out)| {
                for (index, row) in rows.iter_mut().enumerate() {
                    match painters.get(index) {
                        Some(painter) => painter.paint(y, width, row),
                        None => row.values.resize(width, Vec3::ZERO),
                    }
                }
                for (x, out) in out.chunks_exact_mut(channels).enumerate() {
                    let pixel = recipe.pixel([0, 1, 2, 3].map(|input| rows[input].values[x]));
                    out.iter_mut().zip(pixel.to_array()).for_each(|(byte, value)| *byte = to_byte(value));
                }
            },
        );
    }
    Pixels { size: canvas.size, channels, bytes }
}

fn normal_row(heights: &[f32], y: usize, canvas: &Canvas, out: &mut [u8]) {
    let [width, height] = canvas.size.map(|side| side as usize);
    // LightWave's scale is not published. White stands 1/256 of the image's side above black,
    // within limits that keep tiny images from going flat and huge ones from turning to noise.
    let steepness = (width.max(height) as f32 / 256.0).clamp(1.0, 4.0) / 2.0;
    let neighbours = |at: usize, count: usize, wrap: Wrap| match wrap {
        Wrap::Repeat => (if at == 0 { count - 1 } else { at - 1 }, if at + 1 == count { 0 } else { at + 1 }),
        _ => (at.saturating_sub(1), (at + 1).min(count - 1)),
    };
    let row = |y: usize| &heights[y * width..][..width];
    let (above, below) = neighbours(y, height, canvas.wrap[1]);
    let (above, here, below) = (row(above), row(y), row(below));
    for (x, out) in out.chunks_exact_mut(3).enumerate() {
        let (left, right) = neighbours(x, width, canvas.wrap[0]);
        let normal = Vec3::new((here[left] - here[right]) * steepness, (below[x] - above[x]) * steepness, 1.0)
            .normalize_or(Vec3::Z);
        out.copy_from_slice(&(normal * 0.5 + 0.5).to_array().map(to_byte));
    }
}

#[derive(Default)]
struct Row {
    values: Vec<Vec3>,
    earlier: Vec<Vec3>,
}

/// A decal, with samplers for its picture and its alpha picture.
type Samplers<'a> = (&'a Decal, Sampler<'a>, Option<Sampler<'a>>);

/// Paints one stack, row by row.
struct Painter<'a> {
    base: Vec3,
    layers: Vec<(&'a Layer, Option<Samplers<'a>>)>,
}

impl<'a> Painter<'a> {
    fn new(stack: &'a Stack, canvas: &Canvas) -> Self {
        if !stack.is_textured() {
            return Self { base: stack.mean(), layers: Vec::new() };
        }
        let samplers = |decal: &'a Decal| {
            let alpha = decal.alpha_picture.as_ref().map(|picture| Sampler::new(&picture.pixels, decal, canvas));
            (decal, Sampler::new(&decal.picture.pixels, decal, canvas), alpha)
        };
        Self {
            base: stack.base,
            layers: stack.layers.iter().map(|layer| (layer, layer.decal().map(samplers))).collect(),
        }
    }

    fn paint(&self, y: usize, width: usize, row: &mut Row) {
        if self.layers.is_empty() {
            return row.values.resize(width, self.base);
        }
        for values in [&mut row.values, &mut row.earlier] {
            values.clear();
            values.resize(width, self.base);
        }
        for (layer, samplers) in &self.layers {
            let flat = layer.mean();
            for (x, (value, earlier)) in row.values.iter_mut().zip(&mut row.earlier).enumerate() {
                let paint = match samplers {
                    Some((decal, color, alpha)) => match color.sample(x, y) {
                        Some(pixel) => decal.value(pixel, alpha.as_ref().and_then(|alpha| alpha.sample(x, y))),
                        None => Vec4::ZERO,
                    },
                    None => flat,
                };
                layer.apply(paint, value, earlier);
            }
        }
    }
}

/// The two pixels along one axis that a canvas pixel lies between.
#[derive(Clone, Copy)]
struct Tap {
    pixels: [u32; 2],
    second_share: f32,
}

/// Reads an image at the pixels of a canvas. Columns and rows map separately, so each is worked out once.
struct Sampler<'a> {
    pixels: &'a Pixels,
    /// For columns and for rows; `None` outside an image that resets.
    taps: [Vec<Option<Tap>>; 2],
}

impl<'a> Sampler<'a> {
    fn new(pixels: &'a Pixels, decal: &Decal, canvas: &Canvas) -> Self {
        let taps = |axis: usize| {
            let (count, side) = (canvas.size[axis], i64::from(pixels.size[axis]));
            // Rows count from the top, and v from the bottom.
            let flip = |value: f64| if axis == 1 { 1.0 - value } else { value };
            let wrap = |pixel: i64| match decal.wrap[axis] {
                Wrap::Repeat => pixel.rem_euclid(side),
                Wrap::Mirror => pixel.rem_euclid(2 * side).min(2 * side - 1 - pixel.rem_euclid(2 * side)),
                Wrap::Edge | Wrap::Reset => pixel.clamp(0, side - 1),
            } as u32;
            let tap = |index: u32| {
                let at =
                    flip(decal.mapping.apply(DVec2::splat(flip((f64::from(index) + 0.5) / f64::from(count))))[axis]);
                let is_border = canvas.wrap[axis] == Wrap::Reset && (index == 0 || index + 1 == count);
                if is_border || (decal.wrap[axis] == Wrap::Reset && !(0.0..=1.0).contains(&at)) {
                    return None;
                }
                let position = at * side as f64 - 0.5;
                let is_exact = !decal.smooth || (position - position.round()).abs() < 1e-6;
                let position = if is_exact { position.round() } else { position };
                let first = position.floor() as i64;
                Some(Tap {
                    pixels: [wrap(first), wrap(first.saturating_add(1))],
                    second_share: (position - position.floor()) as f32,
                })
            };
            (0..count).map(tap).collect()
        };
        Self { pixels, taps: [0, 1].map(taps) }
    }

    #[inline]
    fn sample(&self, x: usize, y: usize) -> Option<Vec4> {
        let (column, row) = (self.taps[0][x]?, self.taps[1][y]?);
        let along = |line: u32| {
            let at = |pixel: u32| self.pixels.get(line as usize * self.pixels.size[0] as usize + pixel as usize);
            let first = at(column.pixels[0]);
            if column.second_share == 0.0 { first } else { first.lerp(at(column.pixels[1]), column.second_share) }
        };
        let first = along(row.pixels[0]);
        Some(if row.second_share == 0.0 { first } else { first.lerp(along(row.pixels[1]), row.second_share) })
    }
}
