//! Evaluates stacks at every texel of a tile or an atlas.

use glam::{Mat2, Vec2, Vec3A, Vec4};
use rayon::prelude::*;
use rightwave_model::color::to_bytes;

use super::normal_map;
use super::tile::Tile;
use crate::atlas::{Atlas, NO_TRIANGLE, Placed, Raster, fill_gaps};
use crate::image::Pixels;
use crate::surface::recipe::{MOST_INPUTS, Recipe};
use crate::texture::{MappedImage, Patch, Row, Spots, Stack, Vertices};

/// About so many texels are evaluated together: enough to make each layer's loop long, and few
/// enough to stay in the processor's cache.
const BATCH: usize = 1024;

type Texel = [u8; 4];

/// The stacks of a texture, ready to be evaluated.
struct Inputs {
    recipe: Recipe,
    stacks: Vec<Stack>,
    /// For a bump map, the metres that a value of 1 stands for.
    height_unit: Option<f32>,
}

/// The buffers of one thread.
#[derive(Default)]
struct Scratch {
    rows: [Row; MOST_INPUTS],
    mixed: Vec<Vec4>,
}

impl Inputs {
    fn new(recipe: Recipe, stacks: &[Stack], patch: Patch) -> Self {
        let mut stacks = stacks.to_vec();
        let is_bump = matches!(recipe, Recipe::Bump);
        let height_unit = is_bump.then(|| stacks[0].unify_bump_heights(patch));

        for stack in stacks.iter_mut().filter(|stack| !stack.is_textured()) {
            (stack.base, stack.layers) = (stack.mean(), Vec::new());
        }
        stacks.resize(MOST_INPUTS, Stack::uniform(0.0));
        Self {
            recipe,
            stacks,
            height_unit,
        }
    }

    fn texels(&self, spots: &Spots, scratch: &mut Scratch) -> impl Iterator<Item = Texel> {
        for (stack, row) in self.stacks.iter().zip(&mut scratch.rows) {
            stack.evaluate(spots, row);
        }
        scratch.mixed.resize(spots.len(), Vec4::ZERO);
        let values = scratch.rows.each_ref().map(|row| row.values.as_slice());
        self.recipe.mix(values, &mut scratch.mixed);
        scratch.mixed.iter().map(|&texel| to_bytes(texel))
    }

    fn heights(&self, spots: &Spots, scratch: &mut Scratch) -> impl Iterator<Item = f32> {
        self.stacks[0].evaluate(spots, &mut scratch.rows[0]);
        scratch.rows[0].values.iter().map(|value| value.x)
    }
}

/// Rows of texels from the bottom up, as an image.
fn pixels(texels: &[Texel], width: usize, channels: usize) -> Pixels {
    fn keep<const CHANNELS: usize>(texels: &[Texel], width: usize) -> Vec<u8> {
        let mut kept: Vec<[u8; CHANNELS]> = Vec::with_capacity(texels.len());
        for row in texels.chunks(width).rev() {
            kept.extend(row.iter().map(|texel| std::array::from_fn(|at| texel[at])));
        }
        kept.into_flattened()
    }

    Pixels {
        size: [width, texels.len() / width].map(|side| side as u32),
        channels,
        bytes: [keep::<1>, keep::<2>, keep::<3>, keep::<4>][channels - 1](texels, width),
    }
}

/// Fills rows of `width` a band at a time, on all threads. `paint` gets the first row's number.
fn in_bands<T: Send>(
    grid: &mut [T],
    width: usize,
    paint: impl Fn(usize, &mut [T], &mut Scratch) + Sync,
) {
    let rows = BATCH.div_ceil(width);
    let bands = grid.par_chunks_mut(rows * width).enumerate();
    bands
        .with_min_len(8)
        .for_each_init(Scratch::default, |scratch, (band, out)| {
            paint(band * rows, out, scratch);
        });
}

/// One texel, with every stack at its mean.
pub fn paint_mean(recipe: Recipe, stacks: &[Stack]) -> Pixels {
    let mean = |index: usize| {
        [stacks
            .get(index)
            .map_or(Vec3A::ZERO, |stack| stack.mean().into())]
    };
    let means: [[Vec3A; 1]; MOST_INPUTS] = std::array::from_fn(mean);
    let mut mixed = [Vec4::ZERO];
    recipe.mix(means.each_ref().map(|mean| mean.as_slice()), &mut mixed);

    let texel = match recipe {
        Recipe::Bump => normal_map::texel(Vec2::ZERO),
        _ => to_bytes(mixed[0]),
    };
    pixels(&[texel], 1, recipe.channels())
}

/// Paints `stacks`, which are some of those of `tile`.
pub fn paint_tile(recipe: Recipe, stacks: &[Stack], tile: &Tile) -> Pixels {
    let corners = tile.corners();
    let vertices = Vertices {
        rest: &corners,
        ..Vertices::default()
    };
    let patch = Patch::of_one_triangle(&vertices);
    let inputs = Inputs::new(recipe, stacks, patch);

    let (width, height) = (tile.size.x as usize, tile.size.y as usize);
    let step = tile.extent / tile.size.as_vec2();
    let band = |first_row: usize, count: usize| {
        let mut spots = Spots::new(patch, [Vec3A::X * step.x, Vec3A::Y * step.y]).with_room(count);
        for y in first_row..first_row + count / width {
            for x in 0..width {
                spots.push_planar((Vec2::new(x as f32, y as f32) + 0.5) / tile.size.as_vec2());
            }
        }
        spots
    };

    let Some(height_unit) = inputs.height_unit else {
        let mut texels = vec![Texel::default(); width * height];
        in_bands(&mut texels, width, |row, out, scratch| {
            let spots = band(row, out.len());
            write(out.iter_mut(), inputs.texels(&spots, scratch));
        });
        return pixels(&texels, width, recipe.channels());
    };

    let mut heights = vec![0.0; width * height];
    in_bands(&mut heights, width, |row, out, scratch| {
        let spots = band(row, out.len());
        write(out.iter_mut(), inputs.heights(&spots, scratch));
    });

    normal_map::of_rows(tile.size, height_unit / step, [true; 2], |y, (), row| {
        row.copy_from_slice(&heights[(height - 1 - y) * width..][..width]);
    })
}

fn write<'a, T: 'a>(places: impl Iterator<Item = &'a mut T>, values: impl Iterator<Item = T>) {
    places.zip(values).for_each(|(place, value)| *place = value);
}

/// Paints `atlas`, enlarged by `zoom`, for the surface of `patch`.
pub fn paint_atlas(
    recipe: Recipe,
    stacks: &[Stack],
    patch: Patch,
    atlas: &Atlas,
    zoom: f32,
) -> Pixels {
    let inputs = Inputs::new(recipe, stacks, patch);
    let paint = |index: usize| {
        let placed = atlas.placed(index, zoom);
        let chart = ChartPainter {
            raster: placed.raster(patch.vertices.rest),
            placed,
            vertices: patch.vertices,
        };
        let mut texels = chart.paint(&inputs);
        let distance = |&owner: &u32| if owner == NO_TRIANGLE { u16::MAX } else { 0 };
        let mut distances: Vec<u16> = chart.raster.owners.iter().map(distance).collect();
        fill_gaps(&mut texels, &mut distances, chart.raster.width);
        (texels, chart.placed)
    };
    let painted: Vec<_> = (0..atlas.charts.len()).into_par_iter().map(paint).collect();

    let size = atlas.size(zoom);
    let width = size.x as usize;
    let mut texels = vec![Texel::default(); width * size.y as usize];
    let mut distances = vec![u16::MAX; texels.len()];
    for (own, placed) in painted {
        for (y, row) in (placed.corner.y as usize..).zip(own.chunks(placed.size.x as usize)) {
            let start = y * width + placed.corner.x as usize;
            texels[start..][..row.len()].copy_from_slice(row);
            distances[start..][..row.len()].fill(0);
        }
    }

    fill_gaps(&mut texels, &mut distances, width);
    pixels(&texels, width, recipe.channels())
}

struct ChartPainter<'a> {
    placed: Placed<'a>,
    raster: Raster,
    vertices: &'a Vertices<'a>,
}

impl ChartPainter<'_> {
    /// The texels of the chart's slot. Those that no triangle owns are left black.
    fn paint(&self, inputs: &Inputs) -> Vec<Texel> {
        let (width, count) = (self.raster.width, self.raster.owners.len());
        let Some(height_unit) = inputs.height_unit else {
            let mut texels = vec![Texel::default(); count];
            in_bands(&mut texels, width, |row, out, scratch| {
                let spots = self.spots(row, out.len());
                write(self.owned(row, out), inputs.texels(&spots, scratch));
            });
            if let (Recipe::Normal(_), Some(image)) =
                (inputs.recipe, inputs.stacks[0].images().last())
            {
                self.turn_normals(&mut texels, image);
            }
            return texels;
        };

        let mut heights = vec![f32::NAN; count];
        in_bands(&mut heights, width, |row, out, scratch| {
            let spots = self.spots(row, out.len());
            write(self.owned(row, out), inputs.heights(&spots, scratch));
        });
        self.normals(&heights, height_unit)
    }

    /// The spots of the owned texels among `count` from the start of `first_row`.
    fn spots(&self, first_row: usize, count: usize) -> Spots<'_> {
        let triangles = &self.placed.chart.triangles;
        let patch = Patch {
            vertices: self.vertices,
            triangles,
        };
        let mut spots = Spots::new(patch, self.placed.steps()).with_room(count);

        let width = self.raster.width;
        let rows = self.raster.owners[first_row * width..][..count].chunks(width);
        for (y, owners) in (first_row..).zip(rows) {
            for (x, &owner) in owners
                .iter()
                .enumerate()
                .filter(|&(_, &o)| o != NO_TRIANGLE)
            {
                let shares = self.raster.barycentrics[owner as usize].at(x, y);
                spots.push(triangles[owner as usize], shares);
            }
        }
        spots
    }

    /// The elements of `band` that [`Self::spots`] has a spot for.
    fn owned<'a, T>(&self, first_row: usize, band: &'a mut [T]) -> impl Iterator<Item = &'a mut T> {
        let owners = &self.raster.owners[first_row * self.raster.width..];
        let pairs = band.iter_mut().zip(owners);
        pairs.filter_map(|(element, &owner)| (owner != NO_TRIANGLE).then_some(element))
    }

    /// Turns normals from the UV axes of the `image` that they came from to those of the chart.
    fn turn_normals(&self, texels: &mut [Texel], image: &MappedImage) {
        let triangles = self.placed.chart.triangles.iter();
        let axes: Vec<Mat2> = (triangles.zip(&self.raster.barycentrics))
            .map(|(&triangle, barycentric)| {
                let [a, b, c] = self.vertices.uvs(&image.mapping, triangle);
                let change = |step: Vec3A| (b - a).as_vec2() * step.y + (c - a).as_vec2() * step.z;
                let [across, up] = barycentric.steps.map(change);

                // As in a tangent frame, v is square to u, on the side where it grows.
                let side = across.perp_dot(up).signum();
                let u = Vec2::new(up.y, -across.y) * side / self.placed.density;
                let u = u.normalize_or(Vec2::X);
                Mat2::from_cols(u, u.perp() * side)
            })
            .collect();

        for (texel, &owner) in texels.iter_mut().zip(&self.raster.owners) {
            if let Some(&axes) = axes.get(owner as usize) {
                *texel = normal_map::turned(*texel, axes);
            }
        }
    }

    /// A normal map of `heights`, which are no number where no triangle owns the texel.
    fn normals(&self, heights: &[f32], height_unit: f32) -> Vec<Texel> {
        // A triangle that slants out of the chart's plane has longer texels.
        let triangles = self.placed.chart.triangles.iter();
        let steepnesses: Vec<Vec2> = (triangles.zip(&self.raster.barycentrics))
            .map(|(&triangle, barycentric)| {
                let [a, b, c] = self.vertices.corners(triangle);
                let metres = |step: Vec3A| ((b - a) * step.y + (c - a) * step.z).length();
                height_unit / Vec2::from(barycentric.steps.map(metres))
            })
            .collect();

        let width = self.raster.width;
        let height_at = |texel: usize| heights.get(texel).copied().unwrap_or(f32::NAN);
        let rise = |before: f32, here: f32, after: f32| match (before.is_nan(), after.is_nan()) {
            (false, false) => (after - before) / 2.0,
            (true, false) => after - here,
            (false, true) => here - before,
            (true, true) => 0.0,
        };

        let mut texels = vec![Texel::default(); heights.len()];
        for (y, row) in texels.chunks_mut(width).enumerate() {
            for (x, out) in row.iter_mut().enumerate() {
                let texel = y * width + x;
                let Some(steepness) = steepnesses.get(self.raster.owners[texel] as usize) else {
                    continue;
                };
                let left = if x > 0 { heights[texel - 1] } else { f32::NAN };
                let right = if x + 1 < width {
                    heights[texel + 1]
                } else {
                    f32::NAN
                };
                let [below, above] = [texel.wrapping_sub(width), texel + width].map(height_at);

                let here = heights[texel];
                let rises = Vec2::new(rise(left, here, right), rise(below, here, above));
                *out = normal_map::texel(rises * steepness);
            }
        }
        texels
    }
}
