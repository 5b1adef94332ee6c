//! Finds whether the mip levels of a painted atlas would show its seams.
//!
//! A level whose texels are larger than the padding mixes charts that are neighbours only on the
//! page. glTF can neither store levels nor stop at one, so a texture has all of them or none.

use glam::{UVec2, UVec4, Vec2, Vec4};

use super::Atlas;
use crate::image::Pixels;
use crate::pattern::scattered;

/// The number of points on the charts' borders at which each level is checked.
const PROBE_COUNT: usize = 200;
/// A change of this many 255ths does not show, even in a plain colour.
const UNSEEN_CHANGE: f32 = 6.0;
/// A pattern hides a change of this share of its own contrast, up to so many 255ths.
const HIDDEN_SHARE: f32 = 0.5;
const MOST_HIDDEN: f32 = 24.0;
/// A level with fewer texels along its longer side draws the whole surface too small for a seam.
const SMALLEST_SIDE: u32 = 4;

/// Whether no mip level of `pixels` changes the borders of the charts by enough to be seen. They
/// are the page of `atlas` enlarged by `zoom`, for a mesh with `positions`.
pub fn can_have_mipmaps(atlas: &Atlas, zoom: f32, positions: &[[f32; 3]], pixels: &Pixels) -> bool {
    if atlas.charts.len() == 1 {
        return true;
    }
    if atlas.page.is_crowded() {
        return false;
    }

    // Levels whose texels are no larger than a cell mix no two charts.
    let cell = (atlas.page.alignment as f32 * zoom.min(1.0)) as u32;
    let sums = SummedCells::new(pixels, cell);
    let probes = probes(atlas, zoom, positions, pixels, cell);

    let page = UVec2::from(pixels.size);
    let sizes = (cell.ilog2() + 1..u32::BITS).map(|level| (page >> level).max(UVec2::ONE));
    sizes
        .take_while(|size| size.max_element() >= SMALLEST_SIDE)
        .all(|size| !shows_seams(&sums, &probes, size))
}

/// Whether the level of `size` takes too much from other charts at more than one probe in twenty.
fn shows_seams(sums: &SummedCells, probes: &[Probe], size: UVec2) -> bool {
    let whole_page = [UVec2::ZERO, sums.size];
    let distance = |a: Vec4, b: Vec4| (a - b).abs().max_element();
    let compare = |probe: &Probe| {
        let alone = sums.sample(probe.uv, size, probe.slot);
        let mixed = sums.sample(probe.uv, size, whole_page);
        (distance(mixed, alone), distance(probe.texel, alone))
    };
    let (changes, contrasts) = probes.iter().map(compare).unzip();

    let hidden = HIDDEN_SHARE * nearly_greatest(contrasts);
    nearly_greatest(changes) > hidden.clamp(UNSEEN_CHANGE, MOST_HIDDEN)
}

/// The 95th percentile, or 0 if there are no values.
fn nearly_greatest(mut values: Vec<f32>) -> f32 {
    let rank = values.len() * 19 / 20;
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

/// A point on the border of a chart.
struct Probe {
    uv: Vec2,
    /// The value there at full size.
    texel: Vec4,
    /// The least and the greatest corner of the chart's slot, in cells.
    slot: [UVec2; 2],
}

/// Points on the borders, of which each chart gets its share by its size on the page.
fn probes(
    atlas: &Atlas,
    zoom: f32,
    positions: &[[f32; 3]],
    pixels: &Pixels,
    cell: u32,
) -> Vec<Probe> {
    let page = UVec2::from(pixels.size);
    let slots = &atlas.page.slots;
    let total: f32 = slots.iter().map(|slot| slot.content.element_sum()).sum();

    let mut places = scattered(PROBE_COUNT);
    let (mut probes, mut covered) = (Vec::new(), 0.0);
    for (index, slot) in slots.iter().enumerate() {
        covered += slot.content.element_sum();
        let due = (covered / total * PROBE_COUNT as f32) as usize;

        let placed = atlas.placed(index, zoom);
        let border = &placed.chart.border;
        for place in places.by_ref().take(due.saturating_sub(probes.len())) {
            let Some(edge) = border.get((place.x * border.len() as f32) as usize) else {
                continue;
            };
            let [from, to] = edge.map(|vertex| placed.texel(positions[vertex as usize]));
            let point = placed.corner.as_vec2() + from.lerp(to, place.y);

            let UVec2 { x, y } = point.as_uvec2().min(page - 1);
            probes.push(Probe {
                uv: point / page.as_vec2(),
                texel: texel(&row(pixels, y)[x as usize * pixels.channels..][..pixels.channels])
                    .as_vec4(),
                slot: [placed.corner / cell, (placed.corner + placed.size) / cell],
            });
        }
    }
    probes
}

/// The bytes of row `y` from the bottom.
fn row(pixels: &Pixels, y: u32) -> &[u8] {
    let [width, height] = pixels.size;
    let length = width as usize * pixels.channels;
    &pixels.bytes[(height - 1 - y) as usize * length..][..length]
}

/// The channels of one texel, with 0 for those that it lacks.
fn texel<T: Copy + Into<u32>>(channels: &[T]) -> UVec4 {
    UVec4::from_array(std::array::from_fn(|at| {
        channels.get(at).map_or(0, |&value| value.into())
    }))
}

/// A summed-area table of the means of square cells, which gives the mean of any block of them.
struct SummedCells {
    /// In cells.
    size: UVec2,
    /// For each corner of a cell, the sum of the cells below and to the left.
    sums: Vec<UVec4>,
}

impl SummedCells {
    fn new(pixels: &Pixels, cell: u32) -> Self {
        let size = UVec2::from(pixels.size) / cell;
        let stride = size.x as usize + 1;
        let mut sums = vec![UVec4::ZERO; stride];

        let mut columns = vec![0_u16; row(pixels, 0).len()];
        for band in 0..size.y {
            columns.fill(0);
            for y in band * cell..(band + 1) * cell {
                for (column, &byte) in columns.iter_mut().zip(row(pixels, y)) {
                    *column += u16::from(byte);
                }
            }

            let mut so_far = UVec4::ZERO;
            sums.push(so_far);
            for block in columns.chunks_exact(cell as usize * pixels.channels) {
                let total: UVec4 = block.chunks_exact(pixels.channels).map(texel).sum();
                so_far += total / (cell * cell);
                sums.push(sums[sums.len() - stride] + so_far);
            }
        }
        Self { size, sums }
    }

    fn mean(&self, low: UVec2, high: UVec2) -> Vec4 {
        let sum = |x: u32, y: u32| self.sums[(y * (self.size.x + 1) + x) as usize];
        let total =
            (sum(high.x, high.y) - sum(low.x, high.y)) - (sum(high.x, low.y) - sum(low.x, low.y));
        total.as_vec4() / (high - low).element_product() as f32
    }

    /// The bilinear value at `uv` of a level of `size` that is made of only the cells from `low` to
    /// `high`.
    fn sample(&self, uv: Vec2, size: UVec2, [low, high]: [UVec2; 2]) -> Vec4 {
        let place = uv * size.as_vec2() - 0.5;
        let (first, share) = (place.floor(), place - place.floor());
        let cells = self.size.as_vec2() / size.as_vec2();

        let tap = |step: Vec2| {
            let corner = (first + step).clamp(Vec2::ZERO, size.as_vec2() - 1.0);
            let [start, end] = [corner, corner + 1.0].map(|at| (at * cells + 0.5).as_uvec2());
            let start = start.clamp(low, high - 1);
            self.mean(start, end.clamp(start + 1, high))
        };
        let line = |y: f32| tap(Vec2::new(0.0, y)).lerp(tap(Vec2::new(1.0, y)), share.x);
        line(0.0).lerp(line(1.0), share.y)
    }
}
