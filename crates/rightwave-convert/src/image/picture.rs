//! A decoded image file.

use std::f32::consts::PI;
use std::ffi::OsString;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use glam::{Vec3, Vec4};
use rightwave_model::Image;
use rightwave_model::color::{to_bytes, to_linear};

use super::color_key;
use super::decode::decode;
use super::error::DecodeError;
use super::pixels::Pixels;
use super::portable::portable;

/// Everything that a picture, and so any texture made of it, takes from its file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PictureKey {
    pub file_name: OsString,
    /// A hash of the file's bytes.
    pub contents: u128,
    /// The palette entry that is to be cut out.
    pub color_key: Option<u8>,
}

#[derive(Debug)]
pub struct Picture {
    pub key: PictureKey,
    pub pixels: Pixels,
    /// Whether any pixel is less than opaque.
    pub has_alpha: bool,
    /// Whether its alpha comes from a colour key, which cuts holes in the whole surface.
    pub is_keyed: bool,
    /// The mean colour, weighted by alpha, and the mean alpha.
    pub mean: Vec4,
    /// The file itself, if glTF can hold it as it is.
    pub original: Option<Arc<Image>>,
    /// The pixels halved once, twice and so on, each made when it is first read.
    reductions: [OnceLock<Pixels>; 14],
    mean_over_sphere: OnceLock<Vec3>,
}

impl Picture {
    pub(super) fn new(key: PictureKey, file: &[u8]) -> Result<Self, DecodeError> {
        let mut pixels = decode(file)?;

        // An alpha channel that is 0 throughout was never meant as one. Many 32-bit TGA and BMP
        // files have it.
        let is_blank = pixels.has_alpha_channel() && alphas(&pixels).all(|alpha| alpha == 0);
        if is_blank {
            pixels.remove_alpha();
        }

        let keyed = key
            .color_key
            .and_then(|entry| color_key::cut_out(&pixels, file, entry));
        let is_keyed = keyed.is_some();
        let pixels = keyed.unwrap_or(pixels);

        let mut picture = Self {
            key,
            has_alpha: pixels.has_alpha_channel() && alphas(&pixels).any(|alpha| alpha < 255),
            mean: mean(&pixels),
            is_keyed,
            pixels,
            original: None,
            reductions: Default::default(),
            mean_over_sphere: OnceLock::new(),
        };
        if let Some(file) = portable(file).filter(|_| !is_blank) {
            let image = Image::new(picture.name(), file.format, file.bytes.into_owned());
            picture.original = Some(Arc::new(image));
        }
        Ok(picture)
    }

    /// The pixels, halved until they suit texels that each span `footprint` of them.
    pub fn reduced(&self, mut footprint: f32) -> &Pixels {
        let mut pixels = &self.pixels;
        for reduction in &self.reductions {
            if footprint < 1.7 || pixels.size == [1, 1] {
                break;
            }
            pixels = reduction.get_or_init(|| pixels.halved());
            footprint /= 2.0;
        }
        pixels
    }

    /// The mean in linear light when it is wrapped round a sphere, as a reflection map is.
    pub fn mean_over_sphere(&self) -> Vec3 {
        let mean = || mean_over_sphere(&self.pixels);
        *self.mean_over_sphere.get_or_init(mean)
    }

    /// Returns the name of its file, without the extension.
    pub fn name(&self) -> String {
        Path::new(&self.key.file_name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    }

    pub(super) fn size_in_memory(&self) -> usize {
        self.pixels.bytes.len() + self.original.as_ref().map_or(0, |image| image.bytes.len())
    }
}

/// Returns the last channel of each pixel.
fn alphas(pixels: &Pixels) -> impl Iterator<Item = u8> {
    let each = pixels.bytes.chunks_exact(pixels.channels);
    each.map(|pixel| pixel[pixels.channels - 1])
}

/// Returns the mean colour, weighted by alpha, and the mean alpha.
fn mean(pixels: &Pixels) -> Vec4 {
    const SAMPLES: usize = 1 << 14;
    let count = pixels.bytes.len() / pixels.channels;

    // An odd stride does not fall into step with the rows of a power-of-two image.
    let indices = (0..count).step_by((count / SAMPLES) | 1);
    let taken = indices.len() as f32;
    let samples = indices.map(|index| pixels.get(index));
    let sum: Vec4 = samples.map(|pixel| pixel.with_w(1.0) * pixel.w).sum();

    (sum / sum.w.max(1e-6)).with_w(sum.w / taken)
}

/// The rows near the poles cover little of a sphere, and count accordingly.
fn mean_over_sphere(pixels: &Pixels) -> Vec3 {
    /// The rows and the columns that are looked at.
    const SAMPLES: u32 = 128;

    let [width, height] = pixels.size;
    let samples = |side: u32| {
        let count = side.min(SAMPLES);
        (0..count).map(move |index| ((index as f32 + 0.5) / count as f32 * side as f32) as usize)
    };
    let lights: [f32; 256] = std::array::from_fn(|byte| to_linear(byte as f32 * (1.0 / 255.0)));

    let (mut sum, mut total) = (Vec3::ZERO, 0.0);
    for y in samples(height) {
        let weight = libm::sinf(PI * (y as f32 + 0.5) / height as f32);
        for x in samples(width) {
            let bytes = to_bytes(pixels.get(y * width as usize + x));
            sum += Vec3::from([0, 1, 2].map(|part| lights[usize::from(bytes[part])])) * weight;
            total += weight;
        }
    }
    (sum / total).clamp(Vec3::ZERO, Vec3::ONE)
}
