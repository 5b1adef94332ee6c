//! LightWave's layers at one point, in doubles and as plainly as they can be written, and what a
//! glTF material shows at a point. It shares no code with the converter.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{DMat3, DVec2, DVec3, DVec4, Vec3};
use image::RgbaImage;
use serde_json::Value;

use crate::build::{Axis, Key, Projection, Texture};
use crate::player::{Asset, Drawn};

/// A point of a surface, in LightWave's space.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    /// Where it is.
    pub position: DVec3,
    /// The unit normal of its face.
    pub normal: DVec3,
}

/// What a layer paints.
#[derive(Clone, Debug)]
pub enum Source {
    /// These pixels, under the layer's projection.
    Image(RgbaImage),
    /// The layer's value, as far as this covers: a function of a point in units of the layer's size,
    /// and of its face's normal.
    Pattern(fn(DVec3, DVec3) -> f64),
    /// Linear keys over a function of the spot and the value below.
    Gradient(fn(Spot, DVec3) -> f64, Vec<Key>),
}

/// The value of `layers` over `base`. With `is_scalar`, the channel is one number.
pub fn evaluate(base: DVec3, layers: &[(Texture, Source)], is_scalar: bool, spot: Spot) -> DVec3 {
    let (mut value, mut earlier) = (base, base);
    for (layer, source) in layers {
        let paint = paint(layer, source, is_scalar, spot, value);
        let (top, amount) = (paint.truncate(), paint.w * f64::from(layer.opacity));
        let mix = |result: DVec3| value.lerp(result, amount.clamp(0.0, 1.0));

        let result = match layer.blend {
            0 => mix(top),
            1 => value - top * amount,
            2 => mix((value - top).abs()),
            3 => mix(value * top),
            4 => mix(value / top),
            5 => mix(earlier.lerp(value, brightness(top))),
            _ => value + top * amount,
        };
        if layer.blend != 5 {
            earlier = value;
        }
        value = result;
    }
    value
}

/// The brightness of a colour.
pub fn brightness(color: DVec3) -> f64 {
    color.dot(DVec3::new(0.3, 0.59, 0.11))
}

fn paint(layer: &Texture, source: &Source, is_scalar: bool, spot: Spot, below: DVec3) -> DVec4 {
    let [center, size, angles] =
        [layer.center, layer.size, layer.rotation].map(|v| Vec3::from(v).as_dvec3());
    let turn = DMat3::from_rotation_x(-angles.y)
        * DMat3::from_rotation_y(angles.x)
        * DMat3::from_rotation_z(-angles.z);
    let offset = turn * (spot.position - center);
    let inverted = |color: DVec3| if layer.invert { 1.0 - color } else { color };
    let red = |color: DVec3| {
        if is_scalar {
            DVec3::splat(color.x)
        } else {
            color
        }
    };

    let (color, alpha) = match source {
        Source::Pattern(cover) => {
            let cover = cover(offset / size, turn * spot.normal).clamp(0.0, 1.0);
            let value = Vec3::from(layer.procedural.unwrap_or_default()).as_dvec3();
            (red(value), if layer.invert { 1.0 - cover } else { cover })
        }
        Source::Gradient(input, keys) => {
            let paint = ramp(keys, input(spot, below));
            return red(inverted(paint.truncate())).extend(paint.w);
        }
        Source::Image(image) => {
            let uv = project(layer, offset, size, turn * spot.normal);
            let wraps_around = matches!(
                layer.projection,
                Projection::Cylindrical | Projection::Spherical
            );
            let wrap = [if wraps_around { 1 } else { layer.wrap[0] }, layer.wrap[1]];
            let is_outside = |axis: usize| wrap[axis] == 0 && !(0.0..=1.0).contains(&uv[axis]);

            let color = bilinear(image, DVec2::new(uv.x, 1.0 - uv.y), wrap).truncate();
            let color = if is_scalar {
                DVec3::splat(brightness(color))
            } else {
                color
            };
            (inverted(color), f64::from(!is_outside(0) && !is_outside(1)))
        }
    };

    let strength = layer.falloff.map_or(1.0, |(shape, rates)| {
        let loss = (offset * Vec3::from(rates).as_dvec3()).abs();
        match shape {
            0 => (1.0 - loss).max(DVec3::ZERO).element_product(),
            1 => (1.0 - loss.length()).max(0.0),
            axis => (1.0 - loss[usize::from(axis) - 2]).max(0.0),
        }
    });
    color.extend(alpha * strength)
}

fn ramp(keys: &[Key], input: f64) -> DVec4 {
    let value = |key: &Key| DVec4::from(key.rgba.map(f64::from));
    keys.windows(2).fold(value(&keys[0]), |sum, pair| {
        let share = (input - f64::from(pair[0].input)) / f64::from(pair[1].input - pair[0].input);
        sum + (value(&pair[1]) - value(&pair[0])) * share.clamp(0.0, 1.0)
    })
}

fn project(layer: &Texture, offset: DVec3, size: DVec3, normal: DVec3) -> DVec2 {
    let DVec3 { x, y, z } = offset;
    let (a, b, height) = match layer.axis {
        Axis::X => (-z, y, x),
        Axis::Y => (x, -z, y),
        Axis::Z => (x, y, z),
    };
    let longitude = (0.75 + a.atan2(b) / TAU).rem_euclid(1.0) - 0.25;
    let planar = |axis: usize| {
        let q = offset / size + 0.5;
        DVec2::from([[q.z, q.y], [q.x, q.z], [q.x, q.y]][axis])
    };

    match layer.projection {
        Projection::Cubic => planar(normal.abs().max_position()),
        Projection::Cylindrical => DVec2::new(longitude, 0.5 + height / size[layer.axis as usize]),
        Projection::Spherical => DVec2::new(longitude, 0.5 + height.atan2(a.hypot(b)) / PI),
        _ => planar(layer.axis as usize),
    }
}

/// An image at a place from its top left. `wrap` is 1 to repeat, 2 to mirror, and otherwise holds the edge.
pub fn bilinear(image: &RgbaImage, place: DVec2, wrap: [u16; 2]) -> DVec4 {
    let size = DVec2::new(image.width().into(), image.height().into());
    let position = place * size - 0.5;
    let pixel = |step: DVec2| {
        let [x, y] = [0, 1].map(|axis| {
            let (at, side) = (position[axis].floor() + step[axis], size[axis]);
            match wrap[axis] {
                1 => at.rem_euclid(side),
                2 => side - 0.5 - (at.rem_euclid(2.0 * side) - side + 0.5).abs(),
                _ => at.clamp(0.0, side - 1.0),
            }
        });
        DVec4::from(image.get_pixel(x as u32, y as u32).0.map(f64::from)) / 255.0
    };

    let share = position - position.floor();
    let row = |y: f64| pixel(DVec2::new(0.0, y)).lerp(pixel(DVec2::new(1.0, y)), share.x);
    row(0.0).lerp(row(1.0), share.y)
}

/// Perlin's gradient noise, on the tables of the LightWave SDK's RAPTS sample.
pub fn noise(point: DVec3) -> f64 {
    static TABLES: LazyLock<(Vec<DVec3>, Vec<usize>)> = LazyLock::new(|| {
        let seeds = std::iter::successors(Some(665_u32), |s| {
            Some(s.wrapping_mul(69069).wrapping_add(1))
        });
        let halves: Vec<u32> = seeds.map(|seed| seed >> 16).take(1248).collect();
        let mut words: Vec<u32> = halves
            .chunks(2)
            .map(|pair| pair[0] << 16 | pair[1])
            .collect();
        let mut draws = (0..).map(|at| {
            let y = words[at] & 1 << 31 | words[at + 1] << 1 >> 1;
            words.push(words[at + 397] ^ y >> 1 ^ if y % 2 == 1 { 0x9908_b0df } else { 0 });
            let y = words[at + 624] ^ words[at + 624] >> 11;
            let y = y ^ y << 7 & 0x9d2c_5680;
            let y = y ^ y << 15 & 0xefc6_0000;
            y ^ y >> 18
        });

        let signed = |x: u32| 1.0 - 2.0 * f64::from(x % (1 << 31)) / 2_147_483_647.0;
        let numbers: Vec<f64> = draws.by_ref().take(6 * 256).map(signed).collect();
        let mut order: Vec<usize> = (0..256).collect();
        for (at, draw) in (1..256).rev().zip(draws) {
            order.swap(at, draw as usize % 256);
        }
        let gradients = numbers
            .chunks(6)
            .map(|six| DVec3::from_slice(&six[3..]).normalize());
        (gradients.collect(), order)
    });

    let (gradients, order) = &*TABLES;
    let of_corner = |bits: u32| {
        let corner = point.floor() + DVec3::from([0, 1, 2].map(|axis| f64::from(bits >> axis & 1)));
        let [i, j, k] = corner
            .to_array()
            .map(|value| value.rem_euclid(256.0) as usize);
        let nearness = 1.0 - (point - corner).abs();
        let weight = (nearness * nearness * (3.0 - 2.0 * nearness)).element_product();
        weight * gradients[(order[(order[i] + j) % 256] + k) % 256].dot(point - corner)
    };
    (0..8).map(of_corner).sum()
}

/// A point of a drawn primitive.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// The vertices of its triangle.
    pub triangle: [usize; 3],
    /// Their shares.
    pub shares: DVec3,
}

impl Sample {
    /// `count` points spread over the primitive by area.
    pub fn spread(drawn: &Drawn, count: usize) -> Vec<Self> {
        let add = |sum: &mut f64, area: DVec3| {
            *sum += area.length();
            Some(*sum)
        };
        let ends: Vec<f64> = drawn.areas().scan(0.0, add).collect();

        let sample = |index: usize| {
            let [pick, outward, along] = [0.819_172_5, 0.671_043_6, 0.549_700_5]
                .map(|step| (0.5 + step * index as f64).fract());
            let outward = outward.sqrt();
            Self {
                triangle: drawn.triangles()
                    [ends.partition_point(|&end| end < pick * ends[ends.len() - 1])],
                shares: DVec3::new(1.0 - outward, outward * (1.0 - along), outward * along),
            }
        };
        (0..count).map(sample).collect()
    }

    /// An attribute of the vertices at this point.
    pub fn of<T>(&self, values: &[T]) -> T
    where
        T: Copy + std::ops::Mul<f64, Output = T> + std::iter::Sum,
    {
        (0..3)
            .map(|corner| values[self.triangle[corner]] * self.shares[corner])
            .sum()
    }

    /// The same point before glTF's z was negated.
    pub fn spot(&self, drawn: &Drawn) -> Spot {
        let [a, b, c] = self.triangle.map(|vertex| drawn.positions[vertex]);
        let mirror = DVec3::new(1.0, 1.0, -1.0);
        Spot {
            position: self.of(&drawn.positions) * mirror,
            normal: (b - a).cross(c - a).normalize() * mirror,
        }
    }
}

/// One texture of a material, as a viewer samples it.
pub struct Bound {
    /// Its pixels.
    pub image: RgbaImage,
    /// The UV set that it reads.
    pub uv_set: usize,
    /// 1 repeats, 2 mirrors, and 3 holds the edge.
    pub wrap: [u16; 2],
    /// Whether a viewer may read its mip levels.
    pub mipmaps: bool,
}

impl Bound {
    /// The texture of a reference such as a material's `normalTexture`, unless that is absent.
    pub fn new(asset: &Asset, reference: &Value) -> Option<Self> {
        let texture = &asset.json["textures"][reference["index"].as_u64()? as usize];
        let sampler = &asset.json["samplers"][texture["sampler"].as_u64()? as usize];
        Some(Self {
            image: asset.image(reference),
            uv_set: reference["texCoord"].as_u64().unwrap_or(0) as usize,
            mipmaps: sampler["minFilter"] != 9729,
            wrap: ["wrapS", "wrapT"].map(|name| match sampler[name].as_u64() {
                Some(33071) => 3,
                Some(33648) => 2,
                _ => 1,
            }),
        })
    }

    /// Its stored values at a point of a primitive.
    pub fn at(&self, drawn: &Drawn, sample: &Sample) -> DVec4 {
        let uv = sample.of(&drawn.uvs[self.uv_set]);
        bilinear(&self.image, DVec2::new(uv.x, 1.0 - uv.y), self.wrap)
    }
}
