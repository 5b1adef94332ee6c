//! Drafts a surface, bakes its textures, and gathers what moves in it.

use std::sync::Arc;

use rightwave_model::{Code, Diagnostic, Material, MaterialProperty, TextureSlot};

use super::budget::PlaybackBudget;
use super::flipbook::Schedule;
use super::motion::{Flipbook, Page, SurfaceMotion};
use super::{drifting, sliding, snapshots, values};
use crate::surface::baking::{Baker, Budget, CommonSet};
use crate::surface::flatten::FlatSurface;
use crate::surface::material::{Channels, Draft, compose};
use crate::texcoord::{MappedShape, Mapping, UvSet, VertexColor};
use crate::texture::Loader;

/// three.js reads no more UV sets than this.
const MOST_UV_SETS: usize = 4;

/// A material, and what it needs of the shapes that have it.
pub struct SurfaceMaterial {
    /// As it is at the first frame.
    pub material: Material,
    pub motion: Option<Arc<SurfaceMotion>>,
    /// The UV sets that the material samples, in order.
    pub uv_sets: Vec<UvSet>,
    /// The shape that takes the place of the given one, if baking has had it cut.
    pub cut_shape: Option<Arc<MappedShape>>,
    pub vertex_color: Option<VertexColor>,
}

pub fn build(
    name: &str,
    flat: &FlatSurface,
    loader: &Loader,
    baking: &mut Budget,
    playback: &mut PlaybackBudget,
) -> SurfaceMaterial {
    let (one_uv_set, is_animated) = (loader.settings.one_uv_set, loader.timeline.is_animated());
    if !loader.settings.bake || !(one_uv_set || is_animated) {
        return attempt(name, flat, loader, baking, playback, None);
    }

    // Only a first attempt tells whether a surface needs more UV sets, or cannot be played by tracks.
    let (first, mut diagnostics) = loader.reporter.withhold(|reporter| {
        attempt(
            name,
            flat,
            &loader.reporting_to(reporter),
            baking,
            playback,
            None,
        )
    });
    if one_uv_set && first.uv_sets.len() > 1 && loader.part.can_be_evaluated() {
        let mappings: Vec<&Mapping> = first.uv_sets.iter().filter_map(UvSet::mapping).collect();
        return attempt(name, flat, loader, baking, playback, Some(&mappings));
    }

    let is_frozen = |diagnostic: &Diagnostic| diagnostic.code == Code::SurfaceFrozen;
    let has_pages = first
        .motion
        .as_ref()
        .is_some_and(|motion| motion.flipbook.is_some());
    let needs_snapshots = is_animated && !has_pages && diagnostics.iter().any(is_frozen);

    if needs_snapshots
        && let (Some(played), mut more) = loader.reporter.withhold(|reporter| {
            in_snapshots(name, flat, &loader.reporting_to(reporter), baking, playback)
        })
    {
        // Each snapshot has said the same, and most of it was said the first time.
        diagnostics.retain(|diagnostic| !is_frozen(diagnostic));
        more.retain(|new| diagnostics.iter().all(|old| old.message != new.message));
        more.iter_mut().for_each(|diagnostic| diagnostic.count = 1);

        loader.reporter.release(diagnostics);
        loader.reporter.release(more);
        return played;
    }

    loader.reporter.release(diagnostics);
    first
}

/// The surface as a flipbook of snapshots, if it can be one.
fn in_snapshots(
    name: &str,
    flat: &FlatSurface,
    loader: &Loader,
    baking: &mut Budget,
    playback: &mut PlaybackBudget,
) -> Option<SurfaceMaterial> {
    // The pages share their vertices, whose colours then cannot change.
    if flat.surface.vertex_color.is_some() || !loader.part.can_be_evaluated() {
        return None;
    }

    let mut baker = Baker::new(loader, baking);
    let flipbook = snapshots::play(name, flat, loader, &mut baker, playback)?;
    (baker.uv_sets.len() <= MOST_UV_SETS).then(|| SurfaceMaterial {
        material: flipbook.pages[0].material.clone(),
        motion: Some(Arc::new(SurfaceMotion {
            flipbook: Some(flipbook),
            ..SurfaceMotion::default()
        })),
        uv_sets: baker.uv_sets,
        cut_shape: baker.cut_shape,
        vertex_color: None,
    })
}

/// With `candidates`, all the textures lie on one of those mappings, or else on one atlas.
fn attempt(
    name: &str,
    flat: &FlatSurface,
    loader: &Loader,
    baking: &mut Budget,
    playback: &mut PlaybackBudget,
    candidates: Option<&[&Mapping]>,
) -> SurfaceMaterial {
    let timeline = &loader.timeline;
    let schedule = Schedule::new(flat, loader, playback);
    let first_page = schedule
        .as_ref()
        .map(|schedule| schedule.page(0, flat, loader));
    let first_loader = first_page.as_ref().map(|page| page.loader(loader));

    let plays = playback.has_frames(timeline);
    let channels = Channels::new(
        first_page.as_ref().map_or(flat, |page| &page.flat),
        first_loader.as_ref().unwrap_or(loader),
        plays,
    );
    let draft_at = compose(&channels);
    let draft = draft_at(timeline.start());
    for remark in &draft.remarks {
        loader.report(remark.code, &remark.message);
    }

    let mut baker = Baker::new(loader, baking);
    let common = candidates.map(|mappings| baker.common_set(&draft.jobs, mappings));
    let mut material = bake(name, &draft, &mut baker, common.as_ref());

    let mut motion = SurfaceMotion::default();
    if channels.any_is_animated()
        && let Some(times) = playback.take_frames(timeline)
    {
        values::play(&draft_at, &times, loader, &mut motion);
    }
    for job in &draft.jobs {
        let uv_set = material
            .texture(job.slot)
            .as_ref()
            .map(|texture| texture.uv_set);
        let mapping = uv_set.and_then(|set| baker.uv_sets[set].mapping());
        sliding::play(job, mapping, loader, playback, &mut motion);
        drifting::play(job, mapping, loader, playback, &mut motion);
    }
    list_animated(&mut material, &motion);

    if let Some(schedule) = schedule.filter(|schedule| schedule.page_count() > 1) {
        let granted = playback.take_pages(schedule.page_count() - 1, pixel_count(&draft)) + 1;
        let quiet = loader.reporting_to(loader.reporter.muted());
        let mut bake_page = |page: usize| {
            let page = schedule.page(page, flat, loader);
            let quiet = page.loader(&quiet);
            let channels = Channels::new(&page.flat, &quiet, plays);
            let mut material = bake(
                name,
                &compose(&channels)(timeline.start()),
                &mut baker,
                None,
            );
            list_animated(&mut material, &motion);
            material
        };
        motion.flipbook = flipbook(&schedule, &material, granted, loader, &mut bake_page);
    }

    SurfaceMaterial {
        material,
        motion: (!motion.is_still()).then(|| Arc::new(motion)),
        uv_sets: baker.uv_sets,
        cut_shape: baker.cut_shape,
        vertex_color: channels.vertex_color().cloned(),
    }
}

/// The draft's material, with its textures.
fn bake(name: &str, draft: &Draft, baker: &mut Baker, common: Option<&CommonSet>) -> Material {
    let mut material = Material {
        name: name.into(),
        ..draft.material.clone()
    };
    for job in &draft.jobs {
        *material.texture_mut(job.slot) = Some(baker.texture(job, common));
    }
    material
}

/// Lists in a material the animated properties that it has.
fn list_animated(material: &mut Material, motion: &SurfaceMotion) {
    for property in motion.properties.iter().map(|keys| keys.property) {
        let slot = match property {
            MaterialProperty::NormalScale => Some(TextureSlot::Normal),
            _ => property.moved_slot(),
        };
        if slot.map_or(!material.unlit, |slot| material.texture(slot).is_some()) {
            material.animated.insert(property);
        }
    }
}

/// The pixels of the largest image in each of a draft's textures.
fn pixel_count(draft: &Draft) -> f64 {
    let largest = draft.jobs.iter().map(|job| {
        let images = job.stacks.iter().flat_map(|(stack, _)| stack.images());
        images
            .map(|image| image.pixel_size().element_product())
            .fold(0.0, f64::max)
    });
    largest.sum()
}

/// Bakes at most `granted` pages, spread evenly. `None` if they all look like the `first`.
fn flipbook(
    schedule: &Schedule,
    first: &Material,
    granted: usize,
    loader: &Loader,
    bake_page: &mut dyn FnMut(usize) -> Material,
) -> Option<Flipbook> {
    let wanted = schedule.page_count();
    if granted == 1 {
        let message = "an image sequence stands still, since the budget for sequences is spent";
        loader.report(Code::SurfaceFrozen, message);
    } else if granted < wanted {
        let message =
            format!("only {granted} of a sequence's {wanted} images fit the budget for sequences");
        loader.report(Code::TextureCoarsened, message);
    }

    // A page that is skipped or cannot be read shows the material of the one before it.
    let (mut materials, mut stand_ins) = (vec![first.clone()], vec![0]);
    for page in 1..wanted {
        let is_due = page * granted / wanted > (page - 1) * granted / wanted;
        let loads = |(still, referrer)| {
            loader
                .images
                .load(&still, referrer, &loader.reporter)
                .is_some()
        };

        let mut stand_in = stand_ins[page - 1];
        if is_due && schedule.stills(page).all(loads) {
            let material = bake_page(page);
            stand_in = materials
                .iter()
                .position(|known| *known == material)
                .unwrap_or(materials.len());
            if stand_in == materials.len() {
                materials.push(material);
            }
        }
        stand_ins.push(stand_in);
    }

    let switches = schedule.switches(&stand_ins, materials.len(), &loader.timeline);
    let pages = materials
        .into_iter()
        .zip(switches)
        .map(|(material, switch)| Page { material, switch });
    Some(Flipbook {
        pages: pages.collect(),
    })
    .filter(|flipbook| flipbook.pages.len() > 1)
}
