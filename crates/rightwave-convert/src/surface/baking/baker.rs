//! Makes the textures of one material, and keeps the UV sets that they lie on.

use std::collections::HashMap;
use std::sync::Arc;

use rightwave_model::{self as model, Code, Image, Texture, TextureSlot};
use rightwave_parse::texture::Wrap;

use super::budget::{Budget, composite_cost, evaluation_cost, is_running_out};
use super::canvas::Canvas;
use super::common_set::{self, CommonAtlas, CommonSet};
use super::demand::Demands;
use super::form::{Choice, Form};
use super::normal_map::paint_and_add;
use super::tile::Tile;
use super::unwrap::{Unwrapped, cut_around_decals, unwrap};
use super::{composite, texels};
use crate::atlas::{Atlas, Room, can_have_mipmaps};
use crate::cache::digest;
use crate::image::Pixels;
use crate::limits;
use crate::surface::material::TextureJob;
use crate::surface::recipe::Recipe;
use crate::texcoord::{MappedShape, Mapping, UvSet};
use crate::texture::{Loader, Paint, Part, Stack};

/// A texture that keeps less than this share of its layers' detail gets a diagnostic.
const NOTICEABLE_LOSS: f32 = 0.5;
/// The steps of the budget for choosing a form, for each step that one texel costs.
const PLANNING_TEXELS: f32 = 4096.0;
/// The same for unwrapping one triangle.
const TEXELS_PER_TRIANGLE: f32 = 16.0;
/// In choosing a common UV set, the base colour counts for so many other textures.
const COLOR_WEIGHT: f32 = 2.0;

/// An atlas that the shape has been unwrapped for.
struct KeptAtlas {
    atlas: Atlas,
    uv_set: usize,
    /// Whether it was laid out as a [`CommonAtlas`].
    is_common: bool,
}

/// The stacks of one texture, once their form is chosen.
struct Job {
    recipe: Recipe,
    stacks: Vec<Stack>,
    room: Room,
    /// The steps of the budget for one texel.
    cost: f32,
}

pub struct Baker<'a> {
    loader: &'a Loader<'a>,
    budget: &'a mut Budget,
    /// The UV sets that the textures so far sample, in order.
    pub uv_sets: Vec<UvSet>,
    /// The shape that takes the place of the given one, if decals have had it cut.
    pub cut_shape: Option<Arc<MappedShape>>,
    atlases: Vec<KeptAtlas>,
    /// The pixels of all the atlases that it has painted.
    pub atlas_pixels: f32,
    /// Emission often repeats the base colour.
    made: HashMap<u128, Texture>,
}

impl<'a> Baker<'a> {
    pub fn new(loader: &'a Loader<'a>, budget: &'a mut Budget) -> Self {
        Self {
            loader,
            budget,
            uv_sets: Vec::new(),
            cut_shape: None,
            atlases: Vec::new(),
            atlas_pixels: 0.0,
            made: HashMap::new(),
        }
    }

    /// The texture of a job, on `common` if that is given.
    pub fn texture(&mut self, job: &TextureJob, common: Option<&CommonSet>) -> Texture {
        let key = job.key();
        if !self.made.contains_key(&key) {
            let choice = Choice::new(&job.stacks, self.loader);
            let texture = self.make(job.recipe, choice, common);
            self.made.insert(key, texture);
        }
        self.made[&key].clone()
    }

    /// The one UV set that keeps most of `jobs`: an atlas, or one of `mappings`.
    pub fn common_set(&mut self, jobs: &[TextureJob], mappings: &[&Mapping]) -> CommonSet {
        let atlas = self.common_atlas(&Vec::from_iter(jobs));
        let quiet = self.loader.reporting_to(self.loader.reporter.muted());
        let total = |worth: &dyn Fn(Choice) -> f32| -> f32 {
            let of_job = |job: &TextureJob| {
                let weight = if job.slot == TextureSlot::BaseColor {
                    COLOR_WEIGHT
                } else {
                    1.0
                };
                weight * worth(Choice::new(&job.stacks, &quiet))
            };
            jobs.iter().map(of_job).sum()
        };

        let mut most = total(&|choice| common_set::worth_on_atlas(&choice, atlas.room));
        let mut best = None;
        for &mapping in mappings {
            let worth = total(&|choice| {
                let room = self.room(&choice.stacks);
                common_set::worth_under(choice, mapping, room)
            });
            if worth >= most {
                (most, best) = (worth, Some(mapping));
            }
        }

        let plans = mappings.len() as f32 * PLANNING_TEXELS;
        self.budget.spend(plans * evaluation_cost(&atlas.stacks));
        best.cloned()
            .map_or(CommonSet::Atlas(atlas), CommonSet::Mapped)
    }

    /// An atlas for all of `jobs`.
    pub fn common_atlas(&self, jobs: &[&TextureJob]) -> CommonAtlas {
        let stacks = jobs.iter().flat_map(|job| &job.stacks);
        let stacks: Vec<Stack> = stacks.map(|(stack, _)| stack.clone()).collect();
        let room = self.room(&stacks);
        CommonAtlas { stacks, room }
    }

    /// The canvas of a job's composite, if one holds all its layers.
    pub fn composite_of(&self, job: &TextureJob) -> Option<Canvas> {
        match Choice::new(&job.stacks, self.loader).whole_composite()? {
            Form::Composite(canvas) => Some(canvas),
            _ => None,
        }
    }

    /// Whether an atlas in `room` would keep the layers of `job` without a noticeable loss.
    pub fn fits_atlas(&self, job: &TextureJob, room: Room) -> bool {
        let choice = Choice::new(&job.stacks, self.loader);
        room.texels >= PLANNING_TEXELS
            && common_set::worth_on_atlas(&choice, room) >= NOTICEABLE_LOSS.sqrt()
    }

    /// The most that a tile or an atlas of `stacks` may hold.
    fn room(&self, stacks: &[Stack]) -> Room {
        Room {
            side: self.evaluated_side(stacks),
            texels: self.budget.texels(evaluation_cost(stacks)),
        }
    }

    fn make(&mut self, recipe: Recipe, mut choice: Choice, common: Option<&CommonSet>) -> Texture {
        self.budget.admit(&choice.stacks);
        let (cost, room) = (evaluation_cost(&choice.stacks), self.room(&choice.stacks));

        let mut common_atlas = None;
        let mut form = match common {
            None => self.cheapest_form(recipe, &mut choice, room),
            Some(CommonSet::Mapped(mapping)) => {
                self.uv_set(mapping.clone());
                common_set::form_under(&mut choice, mapping, room)
            }
            Some(CommonSet::Atlas(atlas)) => {
                common_atlas = Some(atlas);
                Form::Atlas
            }
        };

        loop {
            let job = Job {
                recipe,
                stacks: choice.stacks.clone(),
                room,
                cost,
            };
            match form {
                Form::Composite(canvas) => return self.composite(job, canvas),
                Form::Tile(tile) => return self.tile(&job, tile),
                Form::Uniform => return self.uniform(&job),
                Form::Atlas => match self.atlas(&job, common_atlas) {
                    Some(texture) => return texture,
                    None => {
                        self.report_loss(0.0, room);
                        form = choice
                            .partial_composite("the mesh has more pieces than an atlas can hold");
                    }
                },
            }
        }
    }

    fn cheapest_form(&mut self, recipe: Recipe, choice: &mut Choice, room: Room) -> Form {
        if let Some(composite) = choice.whole_composite() {
            return composite;
        }
        if let Some(reason) = self.obstacle(recipe, room) {
            return choice.partial_composite(reason);
        }
        self.budget
            .spend(PLANNING_TEXELS * evaluation_cost(&choice.stacks));
        choice.best(room, &self.uv_sets)
    }

    /// Why layers that share no mapping cannot be baked, if so.
    fn obstacle(&self, recipe: Recipe, room: Room) -> Option<&'static str> {
        if !self.loader.settings.bake {
            Some("it is mapped differently from the one that shows most, and baking is off")
        } else if matches!(recipe, Recipe::Normal(_)) {
            Some("a normal map can only lie on the mapping that it was made for")
        } else if !self.loader.part.can_be_evaluated() {
            Some("lines and points have no area to bake")
        } else if room.texels < PLANNING_TEXELS / 16.0 {
            self.report_loss(0.0, room);
            Some("the budget for baking is spent")
        } else {
            None
        }
    }

    /// The longest side of a tile or an atlas.
    fn evaluated_side(&self, stacks: &[Stack]) -> u32 {
        let images = stacks.iter().flat_map(Stack::images);
        let largest = images
            .map(|image| image.pixel_size().max_element() as u32)
            .max();
        let usual = (2 * largest.unwrap_or(0)).clamp(limits::BAKED_SIDE, 2 * limits::BAKED_SIDE);
        self.loader
            .settings
            .texture_size
            .unwrap_or(usual)
            .clamp(1, limits::TEXTURE_SIDE)
    }

    /// Names the loss of a texture that keeps only a share of its detail in `room`.
    fn report_loss(&self, detail: f32, room: Room) {
        if detail >= NOTICEABLE_LOSS {
            return;
        }

        if is_running_out(room) {
            let message =
                "the budget for baking is running out, so a texture is coarser than its layers";
            self.loader.report(Code::TextureCoarsened, message);
        } else {
            let side = room.side;
            let message = format!(
                "a texture of at most {side} pixels a side is coarser than its layers; a larger --texture-size keeps more"
            );
            self.loader.report(Code::TextureApproximated, message);
        }
    }

    fn uv_set(&mut self, mapping: Mapping) -> usize {
        let known = self
            .uv_sets
            .iter()
            .position(|set| set.mapping() == Some(&mapping));
        known.unwrap_or_else(|| {
            self.uv_sets.push(UvSet::Mapped(mapping));
            self.uv_sets.len() - 1
        })
    }

    /// The image for `key`, which is painted only if no surface of the batch has had it.
    fn shared_image(
        &mut self,
        key: u128,
        name: String,
        steps: f32,
        paint: impl FnOnce() -> Pixels,
    ) -> Arc<Image> {
        self.budget.spend_once(key, steps);
        let make = || Arc::new(paint().encode(name.clone()));
        self.loader
            .images
            .cache
            .get_or_make(&(key, &name), make, |image| image.bytes.len())
    }

    fn composite(
        &mut self,
        Job {
            recipe, mut stacks, ..
        }: Job,
        mut canvas: Canvas,
    ) -> Texture {
        if canvas.is_spread {
            let message =
                "layers with a border or with different placements are resampled into one image";
            self.loader.report(Code::TextureApproximated, message);
        }

        let image = if let Some(image) = recipe.untouched_image(&stacks) {
            self.loader.images.encoded(&image.picture)
        } else {
            // From here on a mapping leads from the canvas's UVs, so that surfaces share results.
            for layer in stacks.iter_mut().flat_map(|stack| &mut stack.layers) {
                if let Paint::Image(image) = &mut layer.paint {
                    image.mapping = canvas.relative(&image.mapping);
                }
            }

            let cost = composite_cost(&stacks);
            let side = self
                .loader
                .settings
                .texture_size
                .unwrap_or(limits::TEXTURE_SIDE);
            let key = |canvas: &Canvas| digest(&(recipe, canvas.size, canvas.wrap, &stacks));
            let mut room = Room {
                side: side.clamp(1, limits::TEXTURE_SIDE),
                texels: f32::MAX,
            };
            let mut detail = canvas.shrink(room);
            if !self.budget.has_paid(key(&canvas)) {
                let whole = canvas.pixels();
                room.texels = Some(self.budget.texels(cost))
                    .filter(|&most| most < whole)
                    .unwrap_or(f32::MAX);
                detail *= canvas.shrink(room);
            }
            self.report_loss(detail, room);

            let name = format!("{}-{}", canvas.lead.picture.name(), recipe.suffix());
            let steps = canvas.pixels() * cost;
            self.shared_image(key(&canvas), name, steps, || {
                paint_and_add(recipe, &stacks, |recipe, stacks| {
                    composite::paint(recipe, stacks, &canvas)
                })
            })
        };

        Texture {
            image,
            wrap: canvas.wrap.map(|wrap| match wrap {
                Wrap::Repeat => model::Wrap::Repeat,
                Wrap::Mirror => model::Wrap::Mirror,
                Wrap::Edge | Wrap::Reset => model::Wrap::Clamp,
            }),
            smooth: canvas.lead.smooth,
            mipmaps: true,
            uv_set: self.uv_set(canvas.mapping),
        }
    }

    fn tile(&mut self, job: &Job, tile: Tile) -> Texture {
        self.report_loss(tile.detail, job.room);
        if !tile.matches(&job.stacks, &self.loader.part.samples()) {
            let message =
                "a pattern is baked as a seamless tile, which keeps its scale but repeats";
            self.loader.report(Code::TextureApproximated, message);
        }

        let key = digest(&(
            job.recipe,
            tile.size,
            tile.extent.to_array().map(f32::to_bits),
            &tile.stacks,
        ));
        let name = format!("tile-{}", job.recipe.suffix());
        let steps = tile.size.as_vec2().element_product() * job.cost;
        let paint = |recipe, stacks: &[Stack]| texels::paint_tile(recipe, stacks, &tile);
        Texture {
            image: self.shared_image(key, name, steps, || {
                paint_and_add(job.recipe, &tile.stacks, paint)
            }),
            uv_set: self.uv_set(tile.mapping),
            wrap: [model::Wrap::Repeat; 2],
            smooth: true,
            mipmaps: true,
        }
    }

    /// One texel, for a material that counts on a texture although its layers have been averaged.
    fn uniform(&mut self, job: &Job) -> Texture {
        let pixels = texels::paint_mean(job.recipe, &job.stacks);
        Texture {
            image: Arc::new(pixels.encode(format!("mean-{}", job.recipe.suffix()))),
            uv_set: if self.uv_sets.is_empty() {
                self.uv_set(Mapping::of_map(Default::default()))
            } else {
                0
            },
            wrap: [model::Wrap::Repeat; 2],
            smooth: true,
            mipmaps: true,
        }
    }

    /// `None` if the shape has too many pieces for the room.
    fn atlas(&mut self, job: &Job, common: Option<&CommonAtlas>) -> Option<Texture> {
        let (whole, stacks) = (self.loader.part.mapped(), &job.stacks);
        let (served, room) = common.map_or((stacks, job.room), |it| (&it.stacks, it.room));

        // An atlas knows the triangles by their order, so only the first can have them cut.
        if self.atlases.is_empty() && self.cut_shape.is_none() {
            let cuts = &mut self.loader.edge_cuts.borrow_mut();
            self.cut_shape = cut_around_decals(whole, served, cuts).map(Arc::new);
        }

        let cut_shape = self.cut_shape.clone();
        let part = Part::new(cut_shape.as_deref().unwrap_or(whole));
        let patch = part.patch();
        self.budget
            .spend(patch.triangles.len() as f32 * TEXELS_PER_TRIANGLE * job.cost);

        let demands_on = |atlas: &Atlas| Demands::new(stacks, patch.vertices, &atlas.charts);
        let suitable = self.atlases.iter().enumerate().find_map(|(index, kept)| {
            if common.is_some() && !kept.is_common {
                return None;
            }
            let demands = demands_on(&kept.atlas);
            let zoom = demands.zoom(&kept.atlas, room).or(common.map(|_| 1.0))?;
            Some((index, zoom, demands))
        });
        let (index, zoom, demands) = match suitable {
            Some(found) => found,
            None => {
                let Unwrapped {
                    atlas,
                    demands,
                    unwrapping,
                } = unwrap(part.shape(), patch.vertices, served, room)?;
                let demands = common.map_or(demands, |_| demands_on(&atlas));
                self.atlases.push(KeptAtlas {
                    atlas,
                    uv_set: self.uv_sets.len(),
                    is_common: common.is_some(),
                });
                self.uv_sets.push(UvSet::Unwrapped(unwrapping));
                (self.atlases.len() - 1, 1.0, demands)
            }
        };

        let KeptAtlas { atlas, uv_set, .. } = &self.atlases[index];
        self.report_loss(demands.detail(atlas, zoom), job.room);
        let texel_count = atlas.size(zoom).as_vec2().element_product();
        self.atlas_pixels += texel_count;
        self.budget.spend(texel_count * job.cost);
        let pixels = paint_and_add(job.recipe, stacks, |recipe, stacks| {
            texels::paint_atlas(recipe, stacks, patch, atlas, zoom)
        });
        Some(Texture {
            mipmaps: can_have_mipmaps(atlas, zoom, patch.vertices.rest, &pixels),
            image: Arc::new(pixels.encode(format!("atlas-{}", job.recipe.suffix()))),
            uv_set: *uv_set,
            wrap: [model::Wrap::Clamp; 2],
            smooth: true,
        })
    }
}
