//! Decoded pixels.

use glam::Vec4;
use rightwave_model::Image;
use rightwave_model::color::to_bytes;

/// The background that an image with alpha was blended over before it was stored.
#[derive(Clone, Copy)]
pub enum Matte {
    /// This is also called premultiplied alpha.
    Black = 0,
    White = 255,
}

/// Rows of bytes from the top down: grey, grey and alpha, RGB or RGBA.
#[derive(Debug)]
pub struct Pixels {
    pub size: [u32; 2],
    pub channels: usize,
    pub bytes: Vec<u8>,
}

impl Pixels {
    /// Returns the pixel at `index`, as display values within 0..1.
    #[inline]
    pub fn get(&self, index: usize) -> Vec4 {
        display_values(&self.bytes[index * self.channels..][..self.channels])
    }

    /// Fills `out` with the pixels from `first` on.
    pub fn read(&self, first: usize, out: &mut [Vec4]) {
        fn read<const CHANNELS: usize>(bytes: &[u8], out: &mut [Vec4]) {
            out.iter_mut()
                .zip(bytes.as_chunks::<CHANNELS>().0)
                .for_each(|(out, pixel)| *out = display_values(pixel));
        }
        [read::<1>, read::<2>, read::<3>, read::<4>][self.channels - 1](
            &self.bytes[first * self.channels..],
            out,
        );
    }

    pub fn has_alpha_channel(&self) -> bool {
        self.channels.is_multiple_of(2)
    }

    /// Drops the alpha channel, if there is one.
    pub fn remove_alpha(&mut self) {
        if self.has_alpha_channel() {
            let pixels = self.bytes.chunks_exact(self.channels);
            self.channels -= 1;
            self.bytes = pixels
                .flat_map(|pixel| &pixel[..self.channels])
                .copied()
                .collect();
        }
    }

    /// Recovers the colours of an image that was stored as it looks over `matte`.
    pub fn remove_matte(&mut self, matte: Matte) {
        if !self.has_alpha_channel() {
            return;
        }

        let matte = f32::from(matte as u8);
        for pixel in self.bytes.chunks_exact_mut(self.channels) {
            // Where alpha is 0, the colour is lost.
            if let [color @ .., alpha @ 1..=254] = pixel {
                let gain = 255.0 / f32::from(*alpha);
                for part in color {
                    *part = (matte + (f32::from(*part) - matte) * gain + 0.5) as u8;
                }
            }
        }
    }

    /// Half as wide and half as high. A colour counts as far as it is opaque.
    pub fn halved(&self) -> Self {
        let size = self.size.map(|side| (side / 2).max(1));
        let span = |axis: usize, index: u32| {
            let edge = |index: u32| index as usize * self.size[axis] as usize / size[axis] as usize;
            edge(index)..edge(index + 1)
        };

        let mut bytes = Vec::with_capacity(self.bytes.len() / 4);
        for (x, y) in (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y))) {
            let (mut sum, mut count) = (Vec4::ZERO, 0.0);
            for start in span(1, y).map(|row| row * self.size[0] as usize) {
                for pixel in span(0, x).map(|column| self.get(start + column)) {
                    sum += pixel.with_w(1.0) * pixel.w.max(1e-4);
                    count += 1.0;
                }
            }

            let [red, green, blue, alpha] = to_bytes((sum / sum.w).with_w(sum.w / count));
            let second = if self.channels == 2 { alpha } else { green };
            bytes.extend_from_slice(&[red, second, blue, alpha][..self.channels]);
        }
        Self {
            size,
            channels: self.channels,
            bytes,
        }
    }

    pub fn encode(&self, name: String) -> Image {
        Image::encode(name, self.size, self.channels, &self.bytes, None)
    }
}

/// The bytes of one pixel, as display values within 0..1.
#[inline(always)]
pub fn display_values(pixel: &[u8]) -> Vec4 {
    let [r, g, b, a] = match *pixel {
        [r, g, b] => [r, g, b, 255],
        [r, g, b, a] => [r, g, b, a],
        [grey, alpha] => [grey, grey, grey, alpha],
        [grey, ..] => [grey, grey, grey, 255],
        [] => [0; 4],
    };
    Vec4::new(r.into(), g.into(), b.into(), a.into()) * (1.0 / 255.0)
}
