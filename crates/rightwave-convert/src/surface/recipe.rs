//! How the channels of a surface are packed into the pixels of a glTF texture.

use std::hash::{Hash, Hasher};

use glam::{Vec3A, Vec4};
use rightwave_model::color::CURVES;

use crate::texture::{MappedImage, Stack};

/// The most channels that one texture is made from.
pub const MOST_INPUTS: usize = 4;

/// How channels make the pixels of a texture. Each variant lists its inputs in order.
#[derive(Clone, Copy, Debug)]
pub enum Recipe {
    /// Colour, an amount of it, transparency and clipping. Has alpha if `cuts`.
    Tinted { cuts: bool },
    /// The same for a surface that is added to what lies behind it by `additive`.
    Glow { additive: f32 },
    /// The same for glass, whose clear part has the colour only as far as `filter` says.
    Glass { filter: f32, cuts: bool },
    /// Transparency, as grey and with what remains of 1 as alpha.
    Transmission,
    /// Glossiness and reflection, to roughness and metallic.
    Classic { diffuse: f32 },
    /// Two numbers, into the channels of these positions.
    Packed([usize; 2]),
    /// One number times a factor, plus a second, as grey and alpha.
    Strength(f32),
    /// A normal map with these components inverted.
    Normal([bool; 3]),
    /// Height, to a normal map.
    Bump,
    /// A normal map and a height, whose slopes add up, each times its strength.
    BumpedNormal {
        flips: [bool; 3],
        strengths: [f32; 2],
    },
}

impl Recipe {
    pub fn channels(self) -> usize {
        match self {
            Self::Tinted { cuts: true } | Self::Glow { .. } | Self::Glass { cuts: true, .. } => 4,
            Self::Strength(_) | Self::Transmission => 2,
            _ => 3,
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Tinted { .. } | Self::Glow { .. } | Self::Glass { .. } => "color",
            Self::Transmission => "transmission",
            Self::Classic { .. } | Self::Packed(_) => "packed",
            Self::Strength(_) => "specular",
            Self::Normal(_) | Self::Bump | Self::BumpedNormal { .. } => "normal",
        }
    }

    /// The image that is the whole texture, if the recipe changes nothing in it.
    pub fn untouched_image(self, stacks: &[Stack]) -> Option<&MappedImage> {
        let changes_nothing = match (self, stacks) {
            (Self::Tinted { cuts: false }, [_, amount, ..]) => {
                !amount.is_textured() && amount.level() == 1.0
            }
            (Self::Normal(flips), _) => flips == [false; 3],
            _ => false,
        };
        stacks[0].as_plain_image().filter(|_| changes_nothing)
    }

    /// The pixels for rows of the inputs' values. Colours come in and go out as display values.
    pub fn mix(self, inputs: [&[Vec3A]; MOST_INPUTS], out: &mut [Vec4]) {
        let curves = &*CURVES;
        let unit = |value: Vec3A| value.x.clamp(0.0, 1.0);
        let tinted = |color: Vec3A, amount: Vec3A| match unit(amount) {
            amount if amount > 0.9999 => color.clamp(Vec3A::ZERO, Vec3A::ONE),
            amount => curves.to_display(curves.to_linear(color) * amount),
        };
        match self {
            Self::Tinted { .. } => fill(out, inputs, |[color, amount, clear, clip]| {
                tinted(color, amount).extend((1.0 - unit(clear)) * (1.0 - unit(clip)))
            }),
            Self::Glow { additive } => fill(out, inputs, |[color, amount, clear, clip]| {
                // Blending cannot add, but a colour at full brightness over as little of the
                // background as carries it comes close wherever that is dark.
                let light = tinted(color, amount) * (1.0 - unit(clear));
                let alpha = light.max_element().max(1.0 - unit(clear) - additive);
                (light / alpha.max(1e-6)).extend(if clip.x >= 0.5 { 0.0 } else { alpha })
            }),
            Self::Glass { filter, .. } => fill(out, inputs, |[color, amount, clear, clip]| {
                let color = curves.to_linear(color.clamp(Vec3A::ZERO, Vec3A::ONE));
                let light =
                    (color * unit(amount)).lerp(Vec3A::ONE.lerp(color, filter), unit(clear));
                curves.to_display(light).extend(1.0 - unit(clip))
            }),
            // A texture of two channels is made of the first two components.
            Self::Transmission => fill(out, inputs, |[clear, ..]| {
                Vec4::splat(unit(clear)).with_y(1.0 - unit(clear))
            }),
            Self::Classic { diffuse } => fill(out, inputs, |[gloss, reflection, ..]| {
                Vec4::new(
                    1.0,
                    roughness(gloss.x),
                    metallic(unit(reflection), diffuse),
                    1.0,
                )
            }),
            Self::Packed(positions) => {
                let [one, other] = positions.map(|position| Vec4::AXES[position].cmpeq(Vec4::ONE));
                fill(out, inputs, |[first, second, ..]| {
                    Vec4::select(
                        one,
                        Vec4::splat(first.x),
                        Vec4::select(other, Vec4::splat(second.x), Vec4::ONE),
                    )
                });
            }
            Self::Strength(factor) => fill(out, inputs, |[strength, more, ..]| {
                Vec4::splat(strength.x * factor + more.x)
            }),
            Self::Normal(flips) | Self::BumpedNormal { flips, .. } => {
                fill(out, inputs, |[normal, ..]| {
                    Vec3A::select(flips.into(), 1.0 - normal, normal).extend(1.0)
                });
            }
            Self::Bump => fill(out, inputs, |[height, ..]| height.extend(1.0)),
        }
    }
}

impl Hash for Recipe {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Tinted { cuts } => cuts.hash(state),
            Self::Glow { additive: number }
            | Self::Classic { diffuse: number }
            | Self::Strength(number) => {
                number.to_bits().hash(state);
            }
            Self::Glass { filter, cuts } => (filter.to_bits(), cuts).hash(state),
            Self::Packed(positions) => positions.hash(state),
            Self::Normal(flips) => flips.hash(state),
            Self::BumpedNormal { flips, strengths } => {
                (flips, strengths.map(f32::to_bits)).hash(state)
            }
            Self::Bump | Self::Transmission => {}
        }
    }
}

fn fill(
    out: &mut [Vec4],
    [a, b, c, d]: [&[Vec3A]; MOST_INPUTS],
    pixel: impl Fn([Vec3A; MOST_INPUTS]) -> Vec4,
) {
    for ((((out, &a), &b), &c), &d) in out.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *out = pixel([a, b, c, d]);
    }
}

/// The GGX roughness whose highlight is as wide as that of LightWave's Phong exponent.
pub fn roughness(glossiness: f32) -> f32 {
    let exponent = libm::exp2f(10.0 * glossiness.min(2.0) + 2.0);
    (2.0 / (exponent + 2.0)).sqrt().sqrt()
}

/// The share of a surface's light that is mirrored rather than scattered.
pub fn metallic(reflection: f32, diffuse: f32) -> f32 {
    if reflection > 0.0 {
        reflection / (reflection + diffuse)
    } else {
        0.0
    }
}
