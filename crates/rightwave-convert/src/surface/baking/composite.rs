//! Composites images that share a mapping, a row at a time.

use glam::{UVec2, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use rightwave_model::color::to_bytes;
use rightwave_parse::texture::Wrap;

use super::canvas::Canvas;
use super::greys::Greys;
use super::normal_map;
use super::sampler::Sampler;
use crate::image::{Picture, Pixels};
use crate::surface::recipe::{MOST_INPUTS, Recipe};
use crate::texture::{MappedImage, Row, Stack, StackLayer};

/// The pixels that `recipe` makes of `stacks`, whose mappings lead on from the canvas's UVs.
pub fn paint(recipe: Recipe, stacks: &[Stack], canvas: &Canvas) -> Pixels {
    if let Recipe::Bump = recipe {
        return paint_bump(stacks[0].clone(), canvas);
    }

    let unused = Stack::uniform(0.0);
    let painters: [Painter; MOST_INPUTS] =
        std::array::from_fn(|index| Painter::new(stacks.get(index).unwrap_or(&unused), canvas));
    let paint = [paint_in::<1>, paint_in::<2>, paint_in::<3>, paint_in::<4>];
    Pixels {
        size: canvas.size,
        channels: recipe.channels(),
        bytes: paint[recipe.channels() - 1](recipe, &painters, canvas.size),
    }
}

fn paint_in<const CHANNELS: usize>(
    recipe: Recipe,
    painters: &[Painter; MOST_INPUTS],
    size: [u32; 2],
) -> Vec<u8> {
    let [width, height] = size.map(|side| side as usize);
    let samplers = painters.iter().flat_map(Painter::samplers);
    let Some(greys) = Greys::of(samplers, width * height) else {
        return mix::<CHANNELS>(recipe, painters, size).into_flattened();
    };

    let of_table = painters.each_ref().map(|painter| painter.of_table(&greys));
    let table = mix::<CHANNELS>(recipe, &of_table, greys.table_size());
    let mut pixels = vec![[0; CHANNELS]; width * height];
    let rows = pixels.par_chunks_mut(width).enumerate();
    rows.for_each(|(y, out)| greys.look_up(&table, y, out));
    pixels.into_flattened()
}

/// Paints every pixel of a canvas of `size`.
fn mix<const CHANNELS: usize>(
    recipe: Recipe,
    painters: &[Painter; MOST_INPUTS],
    size: [u32; 2],
) -> Vec<[u8; CHANNELS]> {
    let [width, height] = size.map(|side| side as usize);
    let mut pixels = vec![[0; CHANNELS]; width * height];

    let buffers = || (<[Buffers; MOST_INPUTS]>::default(), vec![Vec4::ZERO; width]);
    let rows = pixels.par_chunks_mut(width).enumerate();
    rows.for_each_init(buffers, |(buffers, mixed), (y, out)| {
        for (painter, buffers) in painters.iter().zip(&mut *buffers) {
            painter.paint(y, buffers);
        }
        let values = buffers.each_ref().map(|own| own.row.values.as_slice());
        recipe.mix(values, mixed);

        for (out, &pixel) in out.iter_mut().zip(&*mixed) {
            out.copy_from_slice(&to_bytes(pixel)[..CHANNELS]);
        }
    });
    pixels
}

fn paint_bump(mut stack: Stack, canvas: &Canvas) -> Pixels {
    // Each image keeps the slopes that it has in its own pixels.
    let size = UVec2::from(canvas.size);
    let steepness = |image: &MappedImage| {
        let pixels = (image.pixel_size() * image.mapping.scale.abs()).as_vec2();
        image.steepness() * size.as_vec2() / pixels.max(Vec2::splat(1e-6))
    };
    let first = stack.images().next().map_or(Vec2::ONE, steepness);
    stack.weigh_bumps(|layer| Some(steepness(layer.image()?).length() / first.length()));

    let painter = Painter::new(&stack, canvas);
    let repeats = canvas.wrap.map(|wrap| wrap == Wrap::Repeat);
    let Some(greys) = Greys::of(painter.samplers(), size.element_product() as usize) else {
        return normal_map::of_rows(size, first, repeats, |y, buffers, heights| {
            painter.paint_heights(y, buffers, heights);
        });
    };

    let [width, height] = greys.table_size().map(|side| side as usize);
    let (of_table, mut buffers) = (painter.of_table(&greys), Buffers::default());
    let mut table = vec![0.0; width * height];
    for (y, heights) in table.chunks_mut(width).enumerate() {
        of_table.paint_heights(y, &mut buffers, heights);
    }
    normal_map::of_rows(size, first, repeats, |y, (), heights| {
        greys.look_up(&table, y, heights);
    })
}

/// A painted row, and the buffers for painting the next.
#[derive(Default)]
struct Buffers {
    row: Row,
    alpha: Vec<Vec4>,
}

/// An image layer, ready to be read at the pixels of a canvas.
struct Samplers<'a> {
    image: &'a MappedImage,
    color: Sampler<'a>,
    alpha: Option<Sampler<'a>>,
}

/// Paints one stack, a row at a time.
struct Painter<'a> {
    width: usize,
    base: Vec3,
    layers: Vec<(&'a StackLayer, Option<Samplers<'a>>)>,
}

impl<'a> Painter<'a> {
    fn new(stack: &'a Stack, canvas: &Canvas) -> Self {
        let width = canvas.size[0] as usize;
        if !stack.is_textured() {
            return Self {
                width,
                base: stack.mean(),
                layers: Vec::new(),
            };
        }

        let samplers = |image: &'a MappedImage| {
            let sampler = |picture: &'a Picture| Sampler::new(picture, image, canvas);
            Samplers {
                image,
                color: sampler(&image.picture),
                alpha: image.alpha_picture.as_deref().map(sampler),
            }
        };
        let layers = stack
            .layers
            .iter()
            .map(|layer| (layer, layer.image().map(samplers)));
        Self {
            width,
            base: stack.base,
            layers: layers.collect(),
        }
    }

    fn samplers(&self) -> impl Iterator<Item = &Sampler<'a>> {
        let of_layers = self.layers.iter().flat_map(|(_, samplers)| samplers);
        of_layers.flat_map(|samplers| samplers.alpha.iter().chain([&samplers.color]))
    }

    /// The painter of the table that the pixels of this one can be looked up in.
    fn of_table<'b>(&'b self, greys: &'b Greys) -> Painter<'b> {
        let stand_ins = |samplers: &Samplers<'a>| Samplers {
            image: samplers.image,
            color: greys.stand_in(&samplers.color),
            alpha: samplers.alpha.as_ref().map(|alpha| greys.stand_in(alpha)),
        };
        let layers = self.layers.iter();
        let layers = layers.map(|(layer, samplers)| (*layer, samplers.as_ref().map(stand_ins)));
        Painter {
            width: greys.table_size()[0] as usize,
            base: self.base,
            layers: layers.collect(),
        }
    }

    fn paint_heights(&self, y: usize, buffers: &mut Buffers, heights: &mut [f32]) {
        self.paint(y, buffers);
        for (height, value) in heights.iter_mut().zip(&buffers.row.values) {
            *height = value.x;
        }
    }

    /// Paints row `y` from the top. `buffers` must be new, or last used by this painter.
    fn paint(&self, y: usize, Buffers { row, alpha }: &mut Buffers) {
        if self.layers.is_empty() {
            return row.values.resize(self.width, self.base.into());
        }

        row.reset(self.base, self.width);
        for (layer, samplers) in &self.layers {
            if let Some(samplers) = samplers {
                samplers.color.sample_row(y, &mut row.paint);
                let alpha = samplers.alpha.as_ref().map(|sampler| {
                    alpha.resize(self.width, Vec4::ZERO);
                    sampler.sample_row(y, alpha);
                    alpha.as_slice()
                });
                samplers.image.read(&mut row.paint, alpha);
                samplers.color.clear_outside(y, &mut row.paint);
            } else {
                layer.paint_anywhere(&row.values, &mut row.paint);
            }
            layer.apply(row);
        }
    }
}
