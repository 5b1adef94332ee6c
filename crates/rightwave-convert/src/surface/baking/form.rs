//! Chooses between a composite, a tile and an atlas.

use rightwave_model::Code;

use super::budget::is_running_out;
use super::canvas::{Canvas, coverage, most_showing};
use super::demand::{FILL, HOPELESS_DETAIL, Sampling, feature_count, in_region};
use super::tile::{self, Tile};
use crate::atlas::Room;
use crate::pattern::{Fidelity, Tiling};
use crate::texcoord::{Mapping, UvSet};
use crate::texture::{Loader, Paint, Patch, Spots, Stack, StackLayer};

/// A stand-in noise gets an atlas, which has no seams and no repeats, if this many texels show it
/// at half the density that it wants.
const SMALL_ATLAS: f32 = 384.0 * 384.0;
/// With less than this share of the texels that it needs along a line, a pattern shows as its mean.
const INVISIBLE_DETAIL: f32 = 0.12;

pub enum Form {
    Composite(Canvas),
    Tile(Tile),
    Atlas,
    /// Nothing varies.
    Uniform,
}

impl Form {
    /// That of a composite or a tile.
    pub fn mapping(&self) -> Option<&Mapping> {
        match self {
            Self::Composite(canvas) => Some(&canvas.mapping),
            Self::Tile(tile) => Some(&tile.mapping),
            Self::Atlas | Self::Uniform => None,
        }
    }
}

/// The stacks of one texture, while their form is chosen. A layer that no form can keep is averaged.
pub struct Choice<'a> {
    pub stacks: Vec<Stack>,
    /// How much each stack matters.
    pub importances: Vec<f32>,
    pub loader: &'a Loader<'a>,
}

impl<'a> Choice<'a> {
    /// Each of the stacks is given with how much it matters.
    pub fn new(stacks: &[(Stack, f32)], loader: &'a Loader<'a>) -> Self {
        let (stacks, importances) = stacks.iter().cloned().unzip();
        Self {
            stacks,
            importances,
            loader,
        }
    }

    pub fn layers(&self) -> impl Iterator<Item = &StackLayer> {
        self.stacks.iter().flat_map(Stack::all_layers)
    }

    fn lead(&self) -> Option<&StackLayer> {
        most_showing(&self.stacks, &self.importances, self.loader)
    }

    pub fn canvas(&self, least_detail: f64) -> Option<Canvas> {
        let lead = self.lead()?.image()?;
        Some(Canvas::new(lead, &self.stacks, least_detail, self.loader))
    }

    /// The composite that holds every layer in full, if there is one.
    pub fn whole_composite(&self) -> Option<Form> {
        let canvas = self.canvas(1.0)?;
        let holds_all = self.layers().all(|layer| canvas.holds(layer));
        holds_all.then_some(Form::Composite(canvas))
    }

    /// The composite of the leading image. The layers that cannot lie on it are averaged, for `reason`.
    pub fn partial_composite(&mut self, reason: &str) -> Form {
        let canvas = self.canvas(0.5);
        let is_kept =
            |layer: &StackLayer| canvas.as_ref().is_some_and(|canvas| canvas.holds(layer));
        self.average_all_but(is_kept, reason);
        canvas.map_or(Form::Uniform, Form::Composite)
    }

    pub fn average_all_but(&mut self, is_kept: impl Fn(&StackLayer) -> bool, reason: &str) {
        let loader = self.loader;
        for stack in &mut self.stacks {
            stack.change_layers(&mut |layer| {
                if !layer.varies() || is_kept(layer) {
                    return;
                }

                // An image is worth more than its falloff.
                let mut bare = StackLayer {
                    falloff: None,
                    ..layer.clone()
                };
                if layer.image().is_some() && is_kept(&bare) {
                    bare.opacity *= layer.falloff.as_ref().map_or(1.0, |falloff| falloff.mean);
                    *layer = bare;
                    let message = format!("a falloff stands as its average: {reason}");
                    return loader.report(Code::TextureAveraged, message);
                }

                let (code, what) = match layer.image() {
                    Some(image) => {
                        let name = image.picture.key.file_name.display();
                        (Code::TextureLayerDropped, format!("the layer with {name}"))
                    }
                    None => (Code::TextureAveraged, "a procedural or gradient".into()),
                };
                loader.report(code, format!("{what} stands as its average: {reason}"));
                layer.average(coverage(layer, loader));
            });
        }
    }

    /// The cheapest form that keeps the detail within `room`, or else the one that keeps most.
    /// `uv_sets` are those that the material has already.
    pub fn best(&mut self, room: Room, uv_sets: &[UvSet]) -> Form {
        let samples = self.loader.part.samples();
        let drifts = self.layers().any(|layer| layer.drift().is_some());
        if !drifts && let Some(tile) = self.shared_tile(&samples, room, uv_sets) {
            return Form::Tile(tile);
        }

        let detail_on_atlas = |layer: &StackLayer| self.detail_on_atlas(layer, &samples, room);
        let atlas_detail = self.layers().map(detail_on_atlas).fold(1.0, f32::min);
        let tile = Tile::plan(&self.stacks, &samples, room);
        let tile_detail = tile.as_ref().map_or(0.0, |tile| tile.detail);

        // A pattern that neither form can show must not decide between them.
        let is_invisible = |layer: &StackLayer| {
            matches!(layer.paint, Paint::Procedural(_)) && detail_on_atlas(layer) < INVISIBLE_DETAIL
        };
        let invisible: Vec<bool> = self.layers().map(is_invisible).collect();
        if tile_detail < 2.0 * INVISIBLE_DETAIL && invisible.contains(&true) {
            self.blend_away(&invisible, room);
            return self.choose_again(room, uv_sets);
        }

        if let Some(tile) = tile {
            let has_atlas = uv_sets.iter().any(|set| set.mapping().is_none());
            let fits_that =
                |layer| self.atlas_texels(layer, &samples, |it| it.least) <= 2.0 * SMALL_ATLAS;
            let shares_atlas = has_atlas && self.layers().all(fits_that);

            let is_cheaper =
                tile_detail >= 1.0 && !shares_atlas && self.suits_a_tile(&tile, &samples);
            // Only a tile can slide, and a stand-in has no true place to lose.
            let can_slide = drifts && tile_detail >= 0.5 && self.is_loose_noise();
            if is_cheaper || can_slide || tile_detail > 1.5 * atlas_detail {
                return Form::Tile(tile);
            }
        }

        // Other layers give way before the image that shows most is ruined, unless the room is too
        // small for even one repeat of it.
        let is_ruined = |lead: &&StackLayer| {
            let pixels = lead
                .image()
                .map_or(1.0, |image| image.pixel_size().element_product());
            let detail_alone = (room.area() / pixels as f32).sqrt().min(1.0);
            detail_on_atlas(lead) < HOPELESS_DETAIL * detail_alone
        };
        let Some(lead) = self.lead().filter(is_ruined) else {
            return Form::Atlas;
        };
        let lead = lead.image().cloned();
        let reason = "an atlas would blur the image that shows most, which repeats too often";
        self.average_all_but(|layer| tile::fits(layer, lead.as_ref()), reason);
        (self.whole_composite())
            .or_else(|| Tile::plan(&self.stacks, &samples, room).map(Form::Tile))
            .unwrap_or_else(|| self.partial_composite(reason))
    }

    /// The same, unless a constant or a composite will do.
    pub fn choose_again(&mut self, room: Room, uv_sets: &[UvSet]) -> Form {
        if !self.stacks.iter().any(Stack::is_textured) {
            return Form::Uniform;
        }
        self.whole_composite()
            .unwrap_or_else(|| self.best(room, uv_sets))
    }

    /// Replaces the patterns of the marked layers by their means.
    fn blend_away(&mut self, is_marked: &[bool], room: Room) {
        let mut marks = is_marked.iter();
        for stack in &mut self.stacks {
            stack.change_layers(&mut |layer| {
                if let (Some(true), Paint::Procedural(procedural)) = (marks.next(), &layer.paint) {
                    layer.paint = Paint::Uniform(procedural.mean());
                }
            });
        }

        if is_running_out(room) {
            let message =
                "the budget for baking is running out, so a fine procedural shows as its mean";
            self.loader.report(Code::TextureCoarsened, message);
        } else {
            let message = "a procedural is finer than the texels beside its other layers, and shows as its mean";
            self.loader.report(Code::TextureApproximated, message);
        }
    }

    /// Whether all that varies is noise that stands in for LightWave's, and so has no true place.
    fn is_loose_noise(&self) -> bool {
        self.layers().all(|layer| match &layer.paint {
            Paint::Procedural(procedural) => {
                procedural.fidelity == Fidelity::StandIn
                    && procedural.function.tiling() == Tiling::Noise
            }
            Paint::Image(_) => false,
            Paint::Uniform(_) | Paint::Gradient(_) => true,
        })
    }

    /// A tile on a UV set that the material has already. Many readers take only one set.
    fn shared_tile(&self, samples: &Spots, room: Room, uv_sets: &[UvSet]) -> Option<Tile> {
        let mut mappings = uv_sets
            .iter()
            .filter(|_| self.is_loose_noise())
            .filter_map(UvSet::mapping);
        mappings.find_map(|mapping| Tile::under(mapping, &self.stacks, samples, room))
    }

    /// Whether a tile is as good as an atlas, and cheaper.
    fn suits_a_tile(&self, tile: &Tile, samples: &Spots) -> bool {
        let texels = |layer| self.atlas_texels(layer, samples, |it| it.least.max(it.wanted / 2.0));
        match self.is_loose_noise() {
            true => self.layers().any(|layer| {
                texels(layer) > SMALL_ATLAS.max(tile.size.as_vec2().element_product())
            }),
            false => tile.matches(&self.stacks, samples),
        }
    }

    /// The share of its detail that `layer` would keep on an atlas in `room`.
    pub fn detail_on_atlas(&self, layer: &StackLayer, samples: &Spots, room: Room) -> f32 {
        let needed = self.atlas_texels(layer, samples, |sampling| sampling.least);
        (room.area() / needed).sqrt().min(1.0)
    }

    /// About how many texels an atlas needs for `layer`, at some number for each of its features.
    fn atlas_texels(
        &self,
        layer: &StackLayer,
        samples: &Spots,
        per_feature: fn(Sampling) -> f32,
    ) -> f32 {
        let Some(sampling) = Sampling::of(layer) else {
            return 0.0;
        };
        let patch = Patch {
            triangles: &samples.triangles,
            ..samples.patch
        };
        let mut features = feature_count(layer, patch, self.loader.part.area());

        // A decal gets charts of its own, however large the polygons under it are.
        if let (Some(image), Some(&triangle)) = (layer.image(), patch.triangles.first())
            && in_region(layer, patch.vertices, triangle).is_some()
        {
            features = features.min(image.pixel_size().element_product() as f32);
        }
        features * per_feature(sampling).powi(2) / FILL
    }
}
