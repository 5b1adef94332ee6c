//! Makes normal maps of heights, and turns and adds them.

use glam::{Mat2, UVec2, Vec2, Vec3A};
use rayon::prelude::*;
use rightwave_model::color::to_bytes;

use crate::image::Pixels;
use crate::surface::recipe::Recipe;
use crate::texture::Stack;

/// The texel for a surface that rises by `slopes` along u and along v.
#[inline]
pub fn texel(slopes: Vec2) -> [u8; 4] {
    let normal = Vec3A::new(-slopes.x, -slopes.y, 1.0).normalize_or(Vec3A::Z);
    to_bytes((normal * 0.5 + 0.5).extend(1.0))
}

/// The normal that a texel's bytes stand for.
fn decoded([red, green, blue]: [u8; 3]) -> Vec3A {
    Vec3A::new(red.into(), green.into(), blue.into()) / 127.5 - 1.0
}

/// A texel for other UVs, in which the columns of `axes` are the directions of its own u and v.
pub fn turned([red, green, blue, _]: [u8; 4], axes: Mat2) -> [u8; 4] {
    let normal = decoded([red, green, blue]);
    let tilt = axes * normal.truncate();
    to_bytes((tilt.extend(normal.z) * 0.5 + 0.5).extend(1.0))
}

/// What `paint` makes of `stacks`. A normal map and a bump are painted apart, and then added.
pub fn paint_and_add(
    recipe: Recipe,
    stacks: &[Stack],
    paint: impl Fn(Recipe, &[Stack]) -> Pixels,
) -> Pixels {
    /// A normal that lies flatter than this has no slope to speak of.
    const LEAST_HEIGHT: f32 = 0.01;

    let Recipe::BumpedNormal { flips, strengths } = recipe else {
        return paint(recipe, stacks);
    };
    let mut normals = paint(Recipe::Normal(flips), &stacks[..1]);
    let bumps = paint(Recipe::Bump, &stacks[1..]);

    let slopes = |bytes: [u8; 3]| {
        let normal = decoded(bytes);
        -normal.truncate() / normal.z.max(LEAST_HEIGHT)
    };
    let pairs = normals
        .bytes
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(bumps.bytes.as_chunks().0);
    for (normal, &bump) in pairs {
        let [red, green, blue, _] =
            texel(slopes(*normal) * strengths[0] + slopes(bump) * strengths[1]);
        *normal = [red, green, blue];
    }
    normals
}

/// The normal map of rows of `heights`, from the bottom up. A rise of 1 from one texel to the next is
/// a slope of `steepness`. Along an axis that `repeats`, the last texel lies next to the first.
pub fn of_grid(heights: &[f32], size: UVec2, steepness: Vec2, repeats: [bool; 2]) -> Pixels {
    let (width, height) = (size.x as usize, size.y as usize);
    let neighbours = |at: usize, count: usize, repeats: bool| {
        let [before_first, after_last] = if repeats {
            [count - 1, 0]
        } else {
            [0, count - 1]
        };
        [
            if at == 0 { before_first } else { at - 1 },
            if at + 1 == count { after_last } else { at + 1 },
        ]
    };

    let mut texels = vec![[0; 3]; width * height];
    texels
        .par_chunks_mut(width)
        .rev()
        .enumerate()
        .for_each(|(y, out)| {
            let row = |y: usize| &heights[y * width..][..width];
            let (here, [below, above]) = (row(y), neighbours(y, height, repeats[1]).map(row));

            for (x, out) in out.iter_mut().enumerate() {
                let [left, right] = neighbours(x, width, repeats[0]);
                let rises = Vec2::new(here[right] - here[left], above[x] - below[x]) / 2.0;
                let [red, green, blue, _] = texel(rises * steepness);
                *out = [red, green, blue];
            }
        });

    Pixels {
        size: size.into(),
        channels: 3,
        bytes: texels.into_flattened(),
    }
}
