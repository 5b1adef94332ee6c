//! Reads a picture at the pixels of a canvas. Columns and rows map separately, so each is worked
//! out once, and most rows are read straight from the picture.

use glam::{DVec2, UVec2, Vec4};
use rightwave_parse::texture::Wrap;

use super::canvas::Canvas;
use crate::image::{Picture, Pixels};
use crate::texture::{MappedImage, Tap};

/// A picture, and where each column and row of a canvas lies on it.
pub struct Sampler<'a> {
    pixels: &'a Pixels,
    /// For columns and for rows; `None` outside an image that resets.
    taps: [Vec<Option<Tap>>; 2],
    /// Whether the picture's columns are the canvas's, as they nearly always are.
    is_aligned: bool,
}

impl<'a> Sampler<'a> {
    pub fn new(picture: &'a Picture, image: &MappedImage, canvas: &Canvas) -> Self {
        let [own, target] =
            [picture.pixels.size, canvas.size].map(|size| UVec2::from(size).as_dvec2());
        let footprint = own * image.mapping.scale.abs() / target;
        let pixels = picture.reduced(footprint.element_product().sqrt() as f32);

        let taps = [0, 1].map(|axis| {
            // Rows count from the top, and v from the bottom.
            let flip = |value: f64| if axis == 1 { 1.0 - value } else { value };
            let (count, wrap) = (canvas.size[axis], image.wrap[axis]);
            let tap = |index: u32| {
                let on_canvas = flip((f64::from(index) + 0.5) / f64::from(count));
                let place = flip(image.mapping.apply(DVec2::splat(on_canvas))[axis]);

                let is_border =
                    canvas.wrap[axis] == Wrap::Reset && (index == 0 || index + 1 == count);
                let is_outside = wrap == Wrap::Reset && !(0.0..=1.0).contains(&place);
                (!is_border && !is_outside)
                    .then(|| Tap::new(place, pixels.size[axis], wrap, image.smooth))
            };
            (0..count).map(tap).collect::<Vec<_>>()
        });

        let is_own = |(tap, x): (&Option<Tap>, u32)| {
            tap.is_some_and(|tap| tap.pixels[0] == x && tap.second_share == 0.0)
        };
        Self {
            pixels,
            is_aligned: taps[0].iter().zip(0..).all(is_own),
            taps,
        }
    }

    /// Reads each of `pixels` in its own place.
    pub fn identity(pixels: &'a Pixels) -> Self {
        let own = |pixel: u32| Tap {
            pixels: [pixel; 2],
            second_share: 0.0,
        };
        Self {
            pixels,
            taps: pixels
                .size
                .map(|side| (0..side).map(own).map(Some).collect()),
            is_aligned: true,
        }
    }

    /// The bytes of each row, if each pixel of the canvas is just one of a grey picture's.
    pub fn grey_rows(&self) -> Option<Vec<&'a [u8]>> {
        if self.pixels.channels != 1 || !self.is_aligned {
            return None;
        }

        let (bytes, stride) = (&self.pixels.bytes, self.pixels.size[0] as usize);
        let row = |tap: &Option<Tap>| {
            let tap = tap.filter(|tap| tap.second_share == 0.0)?;
            Some(&bytes[tap.pixels[0] as usize * stride..][..self.taps[0].len()])
        };
        self.taps[1].iter().map(row).collect()
    }

    /// Fills the part of `out` that the image reaches.
    pub fn sample_row(&self, y: usize, out: &mut [Vec4]) {
        let Some(row) = self.taps[1][y] else { return };
        let [upper, lower] = row
            .pixels
            .map(|line| line as usize * self.pixels.size[0] as usize);
        if self.is_aligned && row.second_share == 0.0 {
            return self.pixels.read(upper, out);
        }

        for (out, column) in out.iter_mut().zip(&self.taps[0]) {
            let Some(column) = column else { continue };
            let along = |start: usize| {
                let at = |tap: usize| self.pixels.get(start + column.pixels[tap] as usize);
                if column.second_share == 0.0 {
                    at(0)
                } else {
                    at(0).lerp(at(1), column.second_share)
                }
            };
            *out = if row.second_share == 0.0 {
                along(upper)
            } else {
                along(upper).lerp(along(lower), row.second_share)
            };
        }
    }

    /// Makes `paint` clear where the image does not reach.
    pub fn clear_outside(&self, y: usize, paint: &mut [Vec4]) {
        if self.taps[1][y].is_none() {
            paint.fill(Vec4::ZERO);
        } else if !self.is_aligned {
            let columns = paint.iter_mut().zip(&self.taps[0]);
            for (paint, _) in columns.filter(|(_, tap)| tap.is_none()) {
                *paint = Vec4::ZERO;
            }
        }
    }
}
