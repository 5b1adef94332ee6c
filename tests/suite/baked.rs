//! Surfaces to bake, and a way to read what became of them.

use glam::{DVec2, DVec3};
use rightwave_tests::build::{Key, Layer, Object, Surface, Texture};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::{Asset, Drawn};
use rightwave_tests::shading::{Bound, Sample};

pub const WHITE: [f32; 3] = [1.0; 3];
pub const BASE: &str = "/pbrMetallicRoughness/baseColorTexture";

pub fn black(textures: impl IntoIterator<Item = Texture>) -> Surface {
    textures
        .into_iter()
        .fold(Surface::new("S", [0.0; 3]), Surface::textured)
}

pub fn fractal_noise(channel: &[u8; 4], size: f32) -> Texture {
    Texture::built_in(channel, "Fractal Noise", WHITE, Some(3), &[1.0, 0.5]).sized(size)
}

pub fn grey_ramp(input: &str, item: &str, end: f32) -> Texture {
    Texture::gradient(
        b"COLR",
        input,
        item,
        &[Key::new(0.0, [0.0; 3]), Key::new(end, WHITE)],
    )
}

/// A square of this side about the origin, facing -Z.
pub fn wall(side: f32) -> Layer {
    let corners = [[-1.0, -1.0], [-1.0, 1.0], [1.0, 1.0], [1.0, -1.0]];
    Layer::outline(&corners.map(|[x, y]| [x * side / 2.0, y * side / 2.0, 0.0]))
}

/// The first primitive of a conversion, with one of its textures.
pub struct Baked {
    pub converted: Converted,
    pub asset: Asset,
    pub drawn: Drawn,
    pub texture: Bound,
}

impl Baked {
    pub fn new(harness: &Harness, layer: Layer, surface: Surface, slot: &str) -> Self {
        Self::of(harness.convert(&Object::new(layer, [surface]).lwo2()), slot)
    }

    pub fn color(layer: Layer, textures: impl IntoIterator<Item = Texture>) -> Self {
        Self::new(&Harness::default(), layer, black(textures), BASE)
    }

    pub fn of(converted: Converted, slot: &str) -> Self {
        let asset = converted.asset();
        let drawn = asset.drawn(None).remove(0);
        let texture = Bound::new(&asset, drawn.material.pointer(slot).expect("a texture")).unwrap();
        Self {
            converted,
            asset,
            drawn,
            texture,
        }
    }

    pub fn is_tile(&self) -> bool {
        self.texture.wrap == [1, 1]
    }

    pub fn side(&self) -> u32 {
        self.texture.image.width().max(self.texture.image.height())
    }

    /// The texture's red at a point of a flat mesh that faces along Z.
    pub fn red_at(&self, x: f64, y: f64) -> f64 {
        let holding = |&triangle: &[usize; 3]| {
            let [a, b, c] =
                triangle.map(|at| self.drawn.positions[at].truncate() - DVec2::new(x, y));
            let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let shares = areas / areas.element_sum();
            (shares.min_element() >= -1e-9).then_some(Sample { triangle, shares })
        };
        let sample = self.drawn.triangles().iter().find_map(holding).unwrap();
        self.texture.at(&self.drawn, &sample).x
    }

    /// The error of its red that nine points in ten stay within.
    pub fn error(&self, expected: impl Fn(DVec3) -> f64) -> f64 {
        let error = |sample: &Sample| {
            let expected = expected(sample.spot(&self.drawn).position).clamp(0.0, 1.0);
            (self.texture.at(&self.drawn, sample).x - expected).abs()
        };
        let mut errors: Vec<f64> = Sample::spread(&self.drawn, 500).iter().map(error).collect();
        errors.sort_by(f64::total_cmp);
        errors[450]
    }
}
