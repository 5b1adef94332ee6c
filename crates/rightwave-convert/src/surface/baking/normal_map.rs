//! Makes normal maps of heights, and turns and adds them.

use glam::{Mat2, UVec2, Vec2, Vec3A};
use rayon::prelude::*;
use rightwave_model::color::{ROUNDER, to_bytes};

use crate::image::Pixels;
use crate::surface::recipe::Recipe;
use crate::texture::Stack;

/// The rows of a normal map that one thread makes in a go. The two around them are painted twice.
const STRIP_ROWS: usize = 64;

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

/// The normal map of a grid of heights. `heights` fills in a row, counted from the top, and has
/// buffers of its own for that.
///
/// A rise of 1 from one texel to the next is a slope of `steepness`. Along an axis that `repeats`,
/// the last texel lies next to the first.
pub fn of_rows<Buffers: Default>(
    size: UVec2,
    steepness: Vec2,
    repeats: [bool; 2],
    heights: impl Fn(usize, &mut Buffers, &mut [f32]) + Sync,
) -> Pixels {
    let (width, height) = (size.x as usize, size.y as usize);
    let beyond_ends = |count: usize, repeats: bool| match repeats {
        true => [count - 1, 0],
        false => [0, count - 1],
    };
    let [left, right] = beyond_ends(width, repeats[0]);
    let [top, bottom] = beyond_ends(height, repeats[1]);

    let mut texels = vec![[0; 3]; width * height];
    let strips = texels.par_chunks_mut(STRIP_ROWS * width).enumerate();
    strips.for_each(|(strip, out)| {
        // Each row has one more height at either end.
        let mut buffers = Buffers::default();
        let mut fill = |y: usize, row: &mut [f32]| {
            heights(y, &mut buffers, &mut row[1..=width]);
            (row[0], row[width + 1]) = (row[1 + left], row[1 + right]);
        };

        let first = strip * STRIP_ROWS;
        let mut rows = [(); 3].map(|()| vec![0.0; width + 2]);
        fill(first.checked_sub(1).unwrap_or(top), &mut rows[1]);
        fill(first, &mut rows[2]);

        let mut packed = vec![0; width];
        for (next, out) in (first + 1..).zip(out.chunks_mut(width)) {
            rows.rotate_left(1);
            fill(if next == height { bottom } else { next }, &mut rows[2]);
            pack_row(&rows, steepness, &mut packed);
            for (out, texel) in out.iter_mut().zip(&packed) {
                out.copy_from_slice(&texel.to_le_bytes()[..3]);
            }
        }
    });

    Pixels {
        size: size.into(),
        channels: 3,
        bytes: texels.into_flattened(),
    }
}

/// Does what [`texel`] does for a whole row, in a loop that the compiler vectorises.
fn pack_row([above, here, below]: &[Vec<f32>; 3], steepness: Vec2, out: &mut [u32]) {
    let across = here.iter().zip(&here[2..]);
    let upward = below[1..].iter().zip(&above[1..]);

    for (out, ((left, right), (below, above))) in out.iter_mut().zip(across.zip(upward)) {
        let x = (left - right) / 2.0 * steepness.x;
        let y = (below - above) / 2.0 * steepness.y;
        let z = 1.0 / (x * x + y * y + 1.0).sqrt();
        let (x, y, z) = if z > 0.0 {
            (x * z, y * z, z)
        } else {
            (0.0, 0.0, 1.0)
        };

        let byte = |part: f32| ((part * 0.5 + 0.5) * 255.0 + ROUNDER).to_bits() & 0xff;
        *out = byte(x) | byte(y) << 8 | byte(z) << 16;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_texel_has_the_slopes_between_its_neighbours() {
        let (size, steepness) = ([7, 150], Vec2::new(3.0, 0.5));
        let height = |x: i32, y: i32| match (x, y) {
            (3, 3) => f32::INFINITY,
            _ => ((x * x + 3 * y) as f32).sin(),
        };

        for repeats in [[true, false], [false, true]] {
            let sides = size.map(|side: i32| side as u32).into();
            let map = of_rows(sides, steepness, repeats, |y, (), row| {
                for (x, out) in (0..).zip(row) {
                    *out = height(x, y as i32);
                }
            });

            let within = |at: i32, axis: usize| match repeats[axis] {
                true => at.rem_euclid(size[axis]),
                false => at.clamp(0, size[axis] - 1),
            };
            let at = |x: i32, y: i32| height(within(x, 0), within(y, 1));
            for (index, bytes) in (0..).zip(map.bytes.chunks(3)) {
                let (x, y) = (index % size[0], index / size[0]);
                let rises = Vec2::new(at(x + 1, y) - at(x - 1, y), at(x, y - 1) - at(x, y + 1));
                assert_eq!(bytes, &texel(rises / 2.0 * steepness)[..3], "{x}, {y}");
            }
        }
    }
}
