//! Cuts a seamless tile out of layers that look the same everywhere, to be repeated under a projection.
//!
//! The layers are rewritten into the tile's own plane, where each repeats a whole number of times.
//! So the tile does not depend on the mesh, and equal surfaces share one.

use glam::{Affine3A, DAffine3, DVec2, DVec3, Mat2, Mat3A, UVec2, Vec2, Vec3A};
use rightwave_parse::texture::{Axis, Wrap};

use super::demand::Sampling;
use crate::atlas::Room;
use crate::pattern::Tiling;
use crate::texcoord::{Coordinates, Mapping, facing_axis};
use crate::texture::{
    Input, MappedImage, Paint, Patch, PlacedProcedural, Spots, Stack, StackLayer, Vertices,
};

/// A tile is longer than this only where its layers would otherwise blur.
const COMFORTABLE_SIDE: f32 = 512.0;
/// The fewest cells of noise along a tile that still look like noise, and the number past which the
/// repeat is hard to see.
const NOISE_CELLS: [f32; 2] = [3.0, 14.0];
/// A regular pattern's period may be stretched by this share to fit the tile.
const PERIOD_TOLERANCE: f32 = 0.02;

/// A tile, ready to be painted.
pub struct Tile {
    /// From the mesh to the tile.
    pub mapping: Mapping,
    pub size: UVec2,
    /// The layers, on the rectangle of `extent` in the plane z = 0.
    pub stacks: Vec<Stack>,
    pub extent: Vec2,
    /// The share of its detail that the worst served layer keeps; 1 if all is kept.
    pub detail: f32,
    /// The share of the surface on which its patterns have about their true size. It is measured
    /// only for a [forced](Self::forced) tile, and is 1 for others.
    pub share_at_scale: f32,
}

/// A projection, and how one repeat of it lies on a typical face.
struct Plane {
    mapping: Mapping,
    /// The point at which both UVs are 0.
    origin: Vec3A,
    /// The steps that add 1 to u, and to v.
    tangents: [Vec3A; 2],
    /// Their lengths, in the space in which bumps are as steep along u as along v.
    lengths: Vec2,
}

/// Whether `layer` can lie on a tile that follows `lead`, if that has an image.
pub fn fits(layer: &StackLayer, lead: Option<&MappedImage>) -> bool {
    layer.falloff.is_none()
        && match &layer.paint {
            Paint::Uniform(_) => true,
            Paint::Image(image) => {
                image.wrap == [Wrap::Repeat; 2]
                    && lead.is_some_and(|lead| lead.mapping == image.mapping)
            }
            Paint::Procedural(procedural) => procedural.function.tiling() != Tiling::Never,
            Paint::Gradient(gradient) => !matches!(gradient.input, Input::Property(_)),
        }
}

fn procedural(layer: &StackLayer) -> Option<&PlacedProcedural> {
    match &layer.paint {
        Paint::Procedural(procedural) => Some(procedural),
        _ => None,
    }
}

fn is_noise(procedural: &PlacedProcedural) -> bool {
    procedural.function.tiling() == Tiling::Noise
}

impl Tile {
    /// A tile for `stacks`, if all their layers can lie on one. `samples` are spread over the surface.
    pub fn plan(stacks: &[Stack], samples: &Spots, room: Room) -> Option<Self> {
        let layers: Vec<&StackLayer> = stacks.iter().flat_map(Stack::all_layers).collect();
        let image = layers.iter().find_map(|layer| layer.image());
        if !layers.iter().all(|layer| fits(layer, image)) {
            return None;
        }

        // What repeats by itself must lead, and of the noises the coarsest.
        let procedurals = || layers.iter().filter_map(|layer| procedural(layer));
        let regular = procedurals().find(|one| !is_noise(one));
        let rate = |one: &&PlacedProcedural| one.features_per_metre(samples.patch);
        let coarsest = || procedurals().min_by(|a, b| rate(a).total_cmp(&rate(b)));
        let plane = match image {
            Some(image) => Plane::of_mapping(&image.mapping, samples)?,
            None => Plane::of_pattern(regular.or_else(coarsest)?, samples)?,
        };

        let repeats = [0, 1].map(|axis| plane.repeats(&layers, axis, room));
        let cut = |keeps_depth| plane.cut(stacks, repeats.into(), room, keeps_depth);
        let faithful = regular
            .map(|_| cut(true))
            .filter(|tile| tile.matches(stacks, samples));
        Some(faithful.unwrap_or_else(|| cut(false)))
    }

    /// A tile of nothing but noise under a mapping that the mesh has already, if that keeps the
    /// noise's scale and detail all over the surface.
    pub fn under(mapping: &Mapping, stacks: &[Stack], samples: &Spots, room: Room) -> Option<Self> {
        let layers: Vec<&StackLayer> = stacks.iter().flat_map(Stack::all_layers).collect();
        if !layers.iter().all(|layer| fits(layer, None)) {
            return None;
        }
        let plane = Plane::of_mapping(mapping, samples)?;

        let keeps_scale = |noise: &PlacedProcedural| {
            is_noise(noise)
                && plane.cells(noise).min_element() >= NOISE_CELLS[0] - 0.1
                && plane.share_at_scale(noise, samples) >= 0.9
        };
        let room = Room {
            side: room.side.min(2 * COMFORTABLE_SIDE as u32),
            ..room
        };
        let tile = plane.cut(stacks, Vec2::ONE, room, false);
        let mut procedurals = layers.iter().filter_map(|layer| procedural(layer));
        (tile.detail >= 1.0 && procedurals.all(keeps_scale)).then_some(tile)
    }

    /// The best tile under `mapping`, however poor that is, if all the layers can lie on one.
    pub fn forced(
        mapping: &Mapping,
        stacks: &[Stack],
        samples: &Spots,
        room: Room,
    ) -> Option<Self> {
        let layers: Vec<&StackLayer> = stacks.iter().flat_map(Stack::all_layers).collect();
        let image = layers.iter().find_map(|layer| layer.image());
        if !layers.iter().all(|layer| fits(layer, image)) {
            return None;
        }

        let own = image.map_or(mapping, |image| &image.mapping);
        let repeats = own.repeats_in(mapping)?.as_vec2();
        let plane = Plane::of_mapping(own, samples)?;
        let mut tile = plane.cut(stacks, repeats, room, false);
        tile.mapping = mapping.clone();

        // A pattern is lost where the mapping smears it, or if the tile is shorter than its period.
        for pattern in layers.iter().filter_map(|layer| procedural(layer)) {
            let is_too_long = (plane.cells(pattern) * repeats).max_element() < 0.9;
            let share = if is_too_long {
                0.0
            } else {
                plane.share_at_scale(pattern, samples)
            };
            tile.share_at_scale = tile.share_at_scale.min(share);
        }
        Some(tile)
    }

    /// The corners of one triangle that spans the tile's plane.
    pub fn corners(&self) -> [[f32; 3]; 3] {
        [
            [0.0; 3],
            [self.extent.x, 0.0, 0.0],
            [0.0, self.extent.y, 0.0],
        ]
    }

    /// Whether the repeated tile shows at `samples` just what the layers of `stacks` do.
    pub fn matches(&self, stacks: &[Stack], samples: &Spots) -> bool {
        let corners = self.corners();
        let vertices = Vertices {
            rest: &corners,
            ..Vertices::default()
        };
        let mut on_tile = Spots::new(Patch::of_one_triangle(&vertices), [Vec3A::ZERO; 2]);
        let mut uvs = Vec::new();
        samples.map(&self.mapping, &mut uvs);
        for uv in uvs {
            on_tile.push_planar(uv.fract_gl().as_vec2());
        }

        // A sample that falls on an edge of the pattern may go either way.
        stacks.iter().zip(&self.stacks).all(|(own, tiled)| {
            let pairs = own.values(samples).into_iter().zip(tiled.values(&on_tile));
            let misses = pairs.filter(|(own, tiled)| !own.abs_diff_eq(*tiled, 0.01));
            misses.count() <= samples.len() / 128
        })
    }
}

impl Plane {
    /// The cubic projection in which `lead` has one period, or one cell, in each repeat.
    fn of_pattern(lead: &PlacedProcedural, samples: &Spots) -> Option<Self> {
        let unit = match lead.function.tiling() {
            Tiling::Periodic(period) => period.as_dvec3(),
            _ => lead.function.grain().frequency.recip().as_dvec3(),
        };
        let mut frame = DAffine3::from_scale(unit.recip()) * lead.frame.as_daffine3();

        // The typical face is one of those that look along the commonest axis.
        let turn_normal = frame.matrix3.inverse().transpose();
        let facing = |&triangle: &[u32; 3]| {
            facing_axis(turn_normal * samples.patch.vertices.facing(triangle))
        };
        let axes: Vec<Axis> = samples.triangles.iter().map(facing).collect();
        let count = |axis: &Axis| axes.iter().filter(|other| *other == axis).count();
        let axis = [Axis::X, Axis::Y, Axis::Z].into_iter().max_by_key(count)?;
        let typical = samples.positions[axes.iter().position(|&other| other == axis)?];

        // Whole periods make no difference, and small UVs keep their precision.
        let place = frame.transform_point3(typical.as_dvec3());
        frame.translation -= place.round();
        let depth = DVec3::AXES[axis as usize] * (place - place.round());

        let back = frame.inverse();
        let sides = match axis {
            Axis::X => [DVec3::Z, DVec3::Y],
            Axis::Y => [DVec3::X, DVec3::Z],
            Axis::Z => [DVec3::X, DVec3::Y],
        };
        let coordinates = Coordinates::Cubic {
            frame,
            size: DVec3::ONE,
        };
        back.is_finite().then(|| Self {
            mapping: Mapping::of_coordinates(coordinates),
            origin: back.transform_point3(depth).as_vec3a(),
            tangents: sides.map(|side| (back.matrix3 * side).as_vec3a()),
            lengths: sides.map(|side| side.dot(unit) as f32).into(),
        })
    }

    /// `mapping` as it lies on the sample whose scale is the median.
    fn of_mapping(mapping: &Mapping, samples: &Spots) -> Option<Self> {
        let of_triangle = |&one: &[u32; 3]| Self::of_triangle(mapping, samples.patch.vertices, one);
        let mut planes: Vec<Self> = samples.triangles.iter().filter_map(of_triangle).collect();
        let scale = |plane: &Self| plane.lengths.element_product();
        planes.sort_by(|a, b| scale(a).total_cmp(&scale(b)));

        let middle = planes.len() / 2;
        planes.into_iter().nth(middle)
    }

    /// `None` if the mapping squeezes the triangle to a line.
    fn of_triangle(mapping: &Mapping, vertices: &Vertices, triangle: [u32; 3]) -> Option<Self> {
        let [a, b, c] = vertices.corners(triangle);
        let uvs = vertices.uvs(mapping, triangle);
        let edges = Mat2::from_cols((uvs[1] - uvs[0]).as_vec2(), (uvs[2] - uvs[0]).as_vec2());
        let to_edges = edges.inverse();
        let tangents = [to_edges.x_axis, to_edges.y_axis].map(|s| (b - a) * s.x + (c - a) * s.y);

        let first = uvs[0].as_vec2();
        let lengths = Vec2::from(tangents.map(Vec3A::length));
        lengths.element_product().is_normal().then(|| Self {
            mapping: mapping.clone(),
            origin: a - tangents[0] * first.x - tangents[1] * first.y,
            tangents,
            lengths,
        })
    }

    /// The cells of `pattern` along one repeat of u, and of v.
    fn cells(&self, pattern: &PlacedProcedural) -> Vec2 {
        self.tangents
            .map(|tangent| pattern.features_along(tangent))
            .into()
    }

    /// The share of `samples` at which a repeat holds about as many cells as on the typical face.
    fn share_at_scale(&self, pattern: &PlacedProcedural, samples: &Spots) -> f32 {
        let is_like = |&&triangle: &&[u32; 3]| {
            let own = Self::of_triangle(&self.mapping, samples.patch.vertices, triangle);
            own.is_some_and(|own| {
                let ratio = own.cells(pattern) / self.cells(pattern);
                ratio.max(ratio.recip()).max_element() < 1.8
            })
        };
        samples.triangles.iter().filter(is_like).count() as f32 / samples.len() as f32
    }

    /// The features that `layer` has along one repeat.
    fn features(&self, layer: &StackLayer, axis: usize) -> f32 {
        match &layer.paint {
            Paint::Image(image) => image.pixel_size()[axis] as f32,
            Paint::Procedural(procedural) => procedural.features_along(self.tangents[axis]),
            Paint::Uniform(_) | Paint::Gradient(_) => 0.0,
        }
    }

    /// The texels that `layers` need along one repeat.
    fn sampling(&self, layers: &[&StackLayer], axis: usize) -> Sampling {
        let mut most = Sampling {
            least: 1.0,
            wanted: 1.0,
        };
        for layer in layers {
            if let Some(Sampling { least, wanted }) = Sampling::of(layer) {
                // An image's pixels fall on the tile's, so it needs no finer ones.
                let wanted = if layer.image().is_some() {
                    least
                } else {
                    wanted
                };
                let features = self.features(layer, axis);
                most.least = most.least.max(least * features);
                most.wanted = most.wanted.max(wanted * features);
            }
        }
        most
    }

    /// The cells along one repeat of the coarsest noise, if there is any noise.
    fn noise_cells(&self, layers: &[&StackLayer], axis: usize) -> Option<f32> {
        let noises = layers.iter().filter_map(|layer| procedural(layer));
        let cells = noises
            .filter(|one| is_noise(one))
            .map(|noise| noise.features_along(self.tangents[axis]));
        cells.min_by(f32::total_cmp)
    }

    /// How many repeats of the projection the tile spans along an axis.
    fn repeats(&self, layers: &[&StackLayer], axis: usize, room: Room) -> f32 {
        let Sampling { least, wanted } = self.sampling(layers, axis);
        let most = (longest_side(room) / least).floor().max(1.0);
        let for_noise = self.noise_cells(layers, axis).map_or(1.0, |cells| {
            let [fewest, enough] = NOISE_CELLS.map(|count| count / cells - 1e-3);
            (COMFORTABLE_SIDE / wanted).min(enough).max(fewest).ceil()
        });

        // Every regular pattern must come round again where the tile does.
        let misfit = |repeats: f32| {
            let procedurals = layers.iter().filter_map(|layer| procedural(layer));
            let periods = procedurals.filter_map(|one| self.periods(one, axis));
            periods
                .map(|counts| counts.abs().max_element() * repeats)
                .map(|count| (count - count.round()).abs() / count.max(1.0))
                .fold(PERIOD_TOLERANCE, f32::max)
        };
        let first = for_noise.clamp(1.0, most);
        let candidates = (0..16).map(|more| (first + more as f32).min(most));
        candidates
            .min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)))
            .unwrap_or(first)
    }

    /// The periods that a regular pattern passes along each of its own axes in one repeat.
    fn periods(&self, procedural: &PlacedProcedural, axis: usize) -> Option<Vec3A> {
        let Tiling::Periodic(period) = procedural.function.tiling() else {
            return None;
        };
        Some(procedural.frame.matrix3 * self.tangents[axis] / Vec3A::from(period))
    }

    /// The tile of so many `repeats`. With `keeps_depth`, regular patterns are sliced where the
    /// typical face lies, and otherwise through the middle of their cells.
    fn cut(&self, stacks: &[Stack], repeats: Vec2, room: Room, keeps_depth: bool) -> Tile {
        let layers: Vec<&StackLayer> = stacks.iter().flat_map(Stack::all_layers).collect();
        let has_image = layers.iter().any(|layer| layer.image().is_some());

        let mut detail = 1.0_f32;
        let size = [0, 1].map(|axis| {
            let Sampling { least, wanted } = self.sampling(&layers, axis);
            let (least, wanted) = (least * repeats[axis], wanted * repeats[axis]);
            let side = if has_image {
                let images = layers.iter().filter(|layer| layer.image().is_some());
                let pixels = images
                    .map(|image| self.features(image, axis))
                    .fold(1.0, f32::max);
                let pixels = pixels * repeats[axis];
                pixels * (wanted.min(COMFORTABLE_SIDE).max(least) / pixels).ceil()
            } else {
                let side = (0.75 * wanted).min(COMFORTABLE_SIDE).max(least).max(8.0);
                (side.min(1e6) as u32).next_power_of_two() as f32
            };
            let side = side.min(longest_side(room)).floor().max(1.0);

            // Noise that is squeezed into too short a tile has lost its largest features.
            let cells = self
                .noise_cells(&layers, axis)
                .map(|cells| cells * repeats[axis]);
            detail = detail.min(side / least).min(cells.unwrap_or(1.0));
            side as u32
        });

        let spans = self.lengths * repeats;
        let extent = (spans / spans.max_element() * 256.0).round().max(Vec2::ONE) / 256.0;
        let mut stacks = stacks.to_vec();
        for stack in &mut stacks {
            stack.change_layers(&mut |layer| match &mut layer.paint {
                Paint::Image(image) => image.mapping = flat_mapping(repeats / extent),
                Paint::Procedural(procedural) => {
                    self.flatten(procedural, repeats, keeps_depth);
                    procedural.frame *= Affine3A::from_scale(extent.recip().extend(1.0));
                }
                Paint::Uniform(_) | Paint::Gradient(_) => {}
            });
        }

        Tile {
            mapping: self.mapping.clone().tiled(repeats.as_dvec2().recip()),
            size: size.into(),
            stacks,
            extent,
            detail,
            share_at_scale: 1.0,
        }
    }

    /// Places a pattern on the unit square, so that it meets itself at the edges.
    fn flatten(&self, procedural: &mut PlacedProcedural, repeats: Vec2, keeps_depth: bool) {
        let spans =
            [0, 1].map(|axis| procedural.frame.matrix3 * self.tangents[axis] * repeats[axis]);

        let Tiling::Periodic(period) = procedural.function.tiling() else {
            // Rounding lets nearly equal surfaces share a tile. Noises of one size are cut at the
            // same depth, so that those which agree on the object agree on the tile.
            let cells = (Vec2::from(spans.map(Vec3A::length)) * 8.0)
                .round()
                .max(Vec2::ONE)
                / 8.0;
            let depth = 0.37 + 1.618 * cells.element_sum();
            procedural.period = Some(cells);
            procedural.frame = Affine3A::from_translation(glam::Vec3::Z * (depth % 16.0))
                * Affine3A::from_scale(cells.extend(0.0));
            return;
        };

        let period = Vec3A::from(period);
        let [across, up] = spans.map(|span| {
            let main = Vec3A::AXES[(span / period).abs().max_position()];
            (span / period).round() * period * main
        });
        let is_crossed = (across.abs() + up.abs()).cmpgt(Vec3A::ZERO);
        let start = procedural.frame.transform_point3a(self.origin) / period;
        let start = ((start - start.round()) * 4096.0).round() / 4096.0 * period;
        procedural.frame = Affine3A {
            matrix3: Mat3A::from_cols(across, up, Vec3A::ZERO),
            translation: match keeps_depth {
                true => start,
                false => Vec3A::select(is_crossed, start, Vec3A::ZERO),
            },
        };
    }
}

fn longest_side(room: Room) -> f32 {
    room.texels.sqrt().min(room.side as f32)
}

/// The mapping that multiplies x and y by `scale`.
fn flat_mapping(scale: Vec2) -> Mapping {
    let coordinates = Coordinates::Planar {
        axis: Axis::Z,
        frame: DAffine3::IDENTITY,
    };
    Mapping::of_coordinates(coordinates).tiled(DVec2::from(scale))
}
