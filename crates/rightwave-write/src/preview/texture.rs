//! Textures, decoded for drawing.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

use glam::{Vec2, Vec4};
use image::RgbaImage;
use image::imageops::thumbnail;
use rightwave_model::color::to_linear;
use rightwave_model::{Image, Texture, Wrap};

/// The linear light of each byte.
static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| to_linear(byte as f32 / 255.0)));

/// The images that have been decoded so far.
pub struct Textures {
    /// Larger images are shrunk to this, since the picture could not show their detail.
    longest_side: u32,
    by_hash: HashMap<u64, Option<Rc<Mipmaps>>>,
}

impl Textures {
    pub fn new(picture_side: u32) -> Self {
        Self {
            longest_side: (2 * picture_side).next_power_of_two(),
            by_hash: HashMap::new(),
        }
    }

    pub fn get(&mut self, image: &Image) -> Option<Rc<Mipmaps>> {
        let decode = || Mipmaps::decode(image, self.longest_side).map(Rc::new);
        self.by_hash
            .entry(image.hash)
            .or_insert_with(decode)
            .clone()
    }
}

/// How an image is read between and beyond its pixels.
#[derive(Clone, Copy)]
pub struct Sampler {
    pub wrap: [Wrap; 2],
    pub smooth: bool,
    pub mipmaps: bool,
}

impl From<&Texture> for Sampler {
    fn from(texture: &Texture) -> Self {
        Self {
            wrap: texture.wrap,
            smooth: texture.smooth,
            mipmaps: texture.mipmaps,
        }
    }
}

/// An image at ever halved sizes, the largest first.
pub struct Mipmaps(Vec<RgbaImage>);

impl Mipmaps {
    fn decode(image: &Image, longest_side: u32) -> Option<Self> {
        let mut largest = image::load_from_memory(&image.bytes).ok()?;
        if largest.width().max(largest.height()) > longest_side {
            largest = largest.thumbnail(longest_side, longest_side);
        }

        let halve = |level: &RgbaImage| {
            let (width, height) = level.dimensions();
            (width.min(height) > 1).then(|| thumbnail(level, width / 2, height / 2))
        };
        Some(Self(
            std::iter::successors(Some(largest.into_rgba8()), halve).collect(),
        ))
    }

    /// Returns the linear colour and the alpha at `uv`, where one pixel covers `uv_area`.
    pub fn sample(&self, sampler: Sampler, uv: Vec2, uv_area: f32) -> Vec4 {
        // Each level has a quarter of the texels of the one before.
        let texels = uv_area * (self.0[0].width() * self.0[0].height()) as f32;
        let level = (texels as u32).max(1).ilog2() as usize / 2;
        let last = if sampler.mipmaps { self.0.len() - 1 } else { 0 };
        let level = &self.0[level.min(last)];

        let (width, height) = level.dimensions();
        let place = Vec2::new(uv.x * width as f32, (1.0 - uv.y) * height as f32) - 0.5;
        let place = if sampler.smooth { place } else { place.round() };
        let (corner, share) = (place.floor(), place - place.floor());

        let columns = [0.0, 1.0].map(|step| wrapped(corner.x + step, width, sampler.wrap[0]));
        let rows = [0.0, 1.0].map(|step| wrapped(corner.y + step, height, sampler.wrap[1]));
        let linear = &*LINEAR;
        let [upper, lower] = rows.map(|y| {
            let [left, right] = columns.map(|x| {
                let [r, g, b, alpha] = level.get_pixel(x, y).0.map(usize::from);
                Vec4::new(linear[r], linear[g], linear[b], alpha as f32 / 255.0)
            });
            left.lerp(right, share.x)
        });
        upper.lerp(lower, share.y)
    }
}

/// Returns the row or column that shows at `index`, in an image that has `count` of them.
fn wrapped(index: f32, count: u32, wrap: Wrap) -> u32 {
    let (index, count) = (index as i64, i64::from(count));
    let wrapped = match wrap {
        Wrap::Repeat => index.rem_euclid(count),
        Wrap::Clamp => index.clamp(0, count - 1),
        Wrap::Mirror => {
            let in_pair = index.rem_euclid(2 * count);
            in_pair.min(2 * count - 1 - in_pair)
        }
    };
    wrapped as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wrap_mode_continues_the_image_both_ways() {
        let row = |wrap| [-2.0, -1.0, 0.0, 2.0, 3.0, 4.0].map(|index| wrapped(index, 3, wrap));

        assert_eq!(row(Wrap::Repeat), [1, 2, 0, 2, 0, 1]);
        assert_eq!(row(Wrap::Mirror), [1, 0, 0, 2, 2, 1]);
        assert_eq!(row(Wrap::Clamp), [0, 0, 0, 2, 2, 2]);
    }
}
