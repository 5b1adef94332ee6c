//! An image, as one layer lays it on a surface.

use std::sync::Arc;

use glam::{DVec2, Vec3, Vec3A, Vec4, Vec4Swizzles};
use rightwave_parse::texture::{Adjustments, Wrap};

use super::slide::Slide;
use crate::image::{Picture, Pixels, display_values};
use crate::texcoord::Mapping;
use crate::texture::spots::{Patch, Spots, median};

/// The share of red, green and blue in a colour's brightness.
pub const LUMA: Vec3 = Vec3::new(0.3, 0.59, 0.11);

/// What a channel takes from an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    Color,
    Luma,
    Alpha,
}

/// An image with its mapping and corrections.
#[derive(Clone, Debug)]
pub struct MappedImage {
    pub picture: Arc<Picture>,
    /// Its brightness is the layer's opacity.
    pub alpha_picture: Option<Arc<Picture>>,
    pub mapping: Mapping,
    /// How the mapping changes after the first frame.
    pub slide: Option<Arc<Slide>>,
    pub wrap: [Wrap; 2],
    pub smooth: bool,
    pub reading: Reading,
    pub invert: bool,
    pub adjustments: Adjustments,
}

impl MappedImage {
    /// Turns pixels of the picture into the channel's value and the layer's opacity.
    pub fn read(&self, pixels: &mut [Vec4], alpha_pixels: Option<&[Vec4]>) {
        fn change(pixels: &mut [Vec4], changed: impl Fn(Vec4) -> Vec4) {
            pixels.iter_mut().for_each(|pixel| *pixel = changed(*pixel));
        }

        if self.adjustments != Adjustments::default() {
            change(pixels, |pixel| {
                adjust(pixel.xyz(), self.adjustments).extend(pixel.w)
            });
        }
        match self.reading {
            Reading::Color => {}
            Reading::Luma => change(pixels, |pixel| {
                Vec3A::splat(pixel.xyz().dot(LUMA)).extend(pixel.w)
            }),
            Reading::Alpha => change(pixels, |pixel| Vec3A::splat(pixel.w).extend(1.0)),
        }
        if self.invert {
            change(pixels, |pixel| (1.0 - pixel).with_w(pixel.w));
        }

        for (pixel, alpha) in pixels.iter_mut().zip(alpha_pixels.unwrap_or_default()) {
            pixel.w = alpha.xyz().dot(LUMA);
        }
    }

    pub fn mean(&self) -> Vec4 {
        let mut mean = [self.picture.mean];
        let alpha = self.alpha_picture.as_ref().map(|picture| [picture.mean]);
        self.read(&mut mean, alpha.as_ref().map(|alpha| alpha.as_slice()));
        mean[0]
    }

    pub fn is_opaque(&self) -> bool {
        self.alpha_picture.is_none()
            && (!self.picture.has_alpha || self.reading == Reading::Alpha)
            && !self.wrap.contains(&Wrap::Reset)
    }

    /// The pixels along u and along v, of the picture or its alpha picture if that has more.
    pub fn pixel_size(&self) -> DVec2 {
        let pictures = self.alpha_picture.iter().chain([&self.picture]);
        pictures
            .map(|picture| DVec2::from(picture.pixels.size.map(f64::from)))
            .fold(DVec2::ONE, DVec2::max)
    }

    /// How many pixels' widths white stands above black, in a bump map.
    ///
    /// LightWave's scale is not published. This is 1/256 of the image's side, within limits that
    /// keep tiny images from going flat and huge ones from turning to noise.
    pub fn steepness(&self) -> f32 {
        (self.pixel_size().max_element() as f32 / 256.0).clamp(1.0, 4.0)
    }

    /// The typical number of pixels along one metre of a patch, in the direction that has most.
    pub fn pixels_per_metre(&self, patch: Patch) -> f32 {
        let of_triangle = |triangle: [u32; 3]| {
            let uvs = patch.vertices.uvs(&self.mapping, triangle);
            let corners = patch.vertices.corners(triangle);
            let along = |[from, to]: [usize; 2]| {
                let pixels = ((uvs[to] - uvs[from]) * self.pixel_size()).length();
                pixels as f32 / corners[from].distance(corners[to])
            };
            [[0, 1], [1, 2], [2, 0]]
                .map(along)
                .into_iter()
                .fold(0.0, f32::max)
        };
        median(patch.some_triangles(9).map(of_triangle))
    }

    pub fn paint(&self, spots: &Spots, out: &mut [Vec4]) {
        let mut uvs = Vec::with_capacity(spots.len());
        spots.map(&self.mapping, &mut uvs);

        // The shorter side of a texel decides, since a long one mostly runs along a streak.
        let texel = spots.steps[0].length().min(spots.steps[1].length());
        let footprint = texel * self.pixels_per_metre(spots.patch);
        let sample = |picture: &Picture, out: &mut [Vec4]| {
            let longest = picture.pixels.size[0].max(picture.pixels.size[1]);
            let share = longest as f32 / self.pixel_size().max_element() as f32;
            self.sample(picture.reduced(footprint * share), &uvs, out);
        };

        sample(&self.picture, out);
        let alpha = self.alpha_picture.as_ref().map(|picture| {
            let mut alpha = vec![Vec4::ZERO; out.len()];
            sample(picture, &mut alpha);
            alpha
        });
        self.read(out, alpha.as_deref());

        for axis in (0..2).filter(|&axis| self.wrap[axis] == Wrap::Reset) {
            let outside = out.iter_mut().zip(&uvs);
            for (out, _) in outside.filter(|(_, uv)| !(0.0..=1.0).contains(&uv[axis])) {
                *out = Vec4::ZERO;
            }
        }
    }

    fn sample(&self, pixels: &Pixels, uvs: &[DVec2], out: &mut [Vec4]) {
        let sample = [
            Self::sample_in::<1>,
            Self::sample_in::<2>,
            Self::sample_in::<3>,
            Self::sample_in::<4>,
        ];
        sample[pixels.channels - 1](self, pixels, uvs, out);
    }

    fn sample_in<const CHANNELS: usize>(&self, pixels: &Pixels, uvs: &[DVec2], out: &mut [Vec4]) {
        let [width, height] = pixels.size;
        let (bytes, _) = pixels.bytes.as_chunks::<CHANNELS>();

        for (out, uv) in out.iter_mut().zip(uvs) {
            // Rows count from the top, and v from the bottom.
            let across = Tap::new(uv.x, width, self.wrap[0], self.smooth);
            let down = Tap::new(1.0 - uv.y, height, self.wrap[1], self.smooth);

            let at = |row: usize, column: usize| {
                let start = down.pixels[row] as usize * width as usize;
                display_values(&bytes[start + across.pixels[column] as usize])
            };
            let blend = |from: Vec4, to: Vec4, tap: Tap| from + (to - from) * tap.second_share;
            let upper = blend(at(0, 0), at(0, 1), across);
            *out = blend(upper, blend(at(1, 0), at(1, 1), across), down);
        }
    }
}

/// The two pixels along one axis of an image that a place lies between.
#[derive(Clone, Copy)]
pub struct Tap {
    pub pixels: [u32; 2],
    pub second_share: f32,
}

impl Tap {
    /// `place` runs from 0 to 1 across the image's `side` pixels.
    #[inline(always)]
    pub fn new(place: f64, side: u32, wrap: Wrap, smooth: bool) -> Self {
        /// A place this near a pixel's middle, in pixels, takes that pixel alone.
        const SNAP: f64 = 1e-6;

        let position = place * f64::from(side) - if smooth { 0.5 - SNAP } else { 0.0 };
        let first = position as i64 - i64::from(position < 0.0 && position > -1e18);
        let share = position - first as f64;

        let side = i64::from(side);
        let pixels = match wrap {
            _ if (0..side - 1).contains(&first) => [first, first + 1],
            Wrap::Repeat => {
                let within = first.rem_euclid(side);
                [within, if within + 1 == side { 0 } else { within + 1 }]
            }
            Wrap::Mirror => {
                let within = first.rem_euclid(2 * side);
                let mirrored = |pixel: i64| pixel.min(2 * side - 1 - pixel).max(0);
                [mirrored(within), mirrored(within + 1)]
            }
            Wrap::Edge | Wrap::Reset => [first.clamp(0, side - 1); 2],
        };
        let is_between = smooth && share > 2.0 * SNAP && share <= 1.0;
        Self {
            pixels: [pixels[0] as u32, pixels[1] as u32],
            second_share: if is_between { share as f32 } else { 0.0 },
        }
    }
}

/// LightWave does not publish these formulas; they are the usual ones.
fn adjust(color: Vec3, adjustments: Adjustments) -> Vec3 {
    let Adjustments {
        brightness,
        contrast,
        saturation,
        hue,
        gamma,
    } = adjustments;

    let color = color.rotate_axis(Vec3::ONE.normalize(), hue * std::f32::consts::TAU);
    let color = Vec3::splat(color.dot(LUMA)).lerp(color, 1.0 + saturation);
    let color = ((color - 0.5) * (1.0 + contrast) + 0.5 + brightness).clamp(Vec3::ZERO, Vec3::ONE);
    if gamma > -1.0 && gamma != 0.0 {
        color.powf(1.0 / (1.0 + gamma))
    } else {
        color
    }
}
