//! Plays what no track can, by baking the surface anew whenever its look has changed enough.
//!
//! That covers a layer that fades, waves that run and a value that is baked into a texture. The
//! snapshots are the pages of a [flipbook](super::flipbook).

use std::collections::HashSet;

use glam::Vec3A;
use rightwave_model::{Code, Material, TextureSlot};
use rightwave_parse::object::Channel;
use rightwave_parse::texture::{Pattern, TextureLayer};

use super::budget::PlaybackBudget;
use super::flipbook::switches;
use super::motion::{Flipbook, Page};
use crate::surface::baking::{Baker, CommonSet};
use crate::surface::flatten::FlatSurface;
use crate::surface::material::{Channels, TextureJob, compose};
use crate::texture::{Loader, Spots, Stack};

/// A snapshot stands for the frames whose channels differ from it by no more than this. The second
/// is taken if the first would need too many.
const TOLERANCES: [f32; 2] = [0.03, 0.06];
const MOST_SNAPSHOTS: usize = 64;
/// Values that are nearer than this have not changed.
const UNCHANGED: f32 = 1e-3;

// The steps for looking at one frame: for each channel with layers, for each stored layer, for each
// key that a layer's envelope may have, and for each step of one texel.
const STEPS_PER_CHANNEL: f32 = 8192.0;
const STEPS_PER_LAYER: f32 = 256.0;
const STEPS_PER_KEY: f32 = 4.0;
const STEPS_PER_TEXEL_STEP: f32 = 1024.0;

/// The values of each channel at the samples of a surface, at one frame.
struct Look(Vec<Vec<Vec3A>>);

/// The frames that are baked, and the one that shows at each frame.
struct Selection {
    frames: Vec<usize>,
    /// Positions in `frames`.
    shown: Vec<usize>,
}

/// The surface at one frame, with its textures yet to be baked.
struct Snapshot {
    material: Material,
    jobs: Vec<TextureJob>,
}

/// How the textures that differ between snapshots are baked.
struct Plan {
    /// The slots whose textures lie on `atlas`. Those of the others are composites, or never change.
    on_atlas: Vec<TextureSlot>,
    atlas: CommonSet,
    composite_pixels: f32,
    /// For laying out the atlas and finding its texels.
    steps: f32,
}

/// The surface's pages. `None` if it hardly changes, or changes faster than the budget can follow.
pub fn play(
    name: &str,
    flat: &FlatSurface,
    loader: &Loader,
    baker: &mut Baker,
    budget: &mut PlaybackBudget,
) -> Option<Flipbook> {
    let times = budget.take_frames(&loader.timeline)?;
    let looks = looks(flat, loader, &times, budget)?;

    let (selection, snapshots, plan) = TOLERANCES.into_iter().find_map(|tolerance| {
        let selection = Selection::new(&looks, tolerance)?;
        let draft = |&frame: &usize| Snapshot::new(name, flat, &loader.still_at(times[frame]));
        let snapshots: Vec<Snapshot> = selection.frames.iter().map(draft).collect();
        let plan = Plan::new(&snapshots, loader, baker, budget.snapshot_pixels())?;
        Some((selection, snapshots, plan))
    })?;
    let count = snapshots.len();
    if !budget.take_snapshot_steps(plan.steps) || budget.take_pages(count, 0.0) < count {
        return None;
    }

    let switches = switches(&times, &selection.shown, count, &loader.timeline);
    let bake = |(snapshot, switch): (Snapshot, _)| {
        let mut material = snapshot.material;
        for job in &snapshot.jobs {
            let common = plan.on_atlas.contains(&job.slot).then_some(&plan.atlas);
            *material.texture_mut(job.slot) = Some(baker.texture(job, common));
        }
        Page { material, switch }
    };
    let pages = snapshots.into_iter().zip(switches).map(bake).collect();
    budget.spend_snapshot_pixels(plan.composite_pixels + baker.atlas_pixels);

    let message = "a surface that changes inside its textures plays in steps, as a row of images";
    loader.report(Code::TextureApproximated, message);
    Some(Flipbook { pages })
}

/// The look at each of `times`, if the budget lasts.
fn looks(
    flat: &FlatSurface,
    loader: &Loader,
    times: &[f64],
    budget: &mut PlaybackBudget,
) -> Option<Vec<Look>> {
    let quiet = loader.reporting_to(loader.reporter.muted());
    let samples = loader.part.samples();
    let loading_steps = loading_steps(flat, loader);

    let look_at = |&time: &f64| {
        budget.take_snapshot_steps(loading_steps).then_some(())?;
        let still = quiet.still_at(time);
        let channels = Channels::new(flat, &still, false);

        let inputs = flat.surface.inputs.keys();
        let mut stacks: Vec<Stack> = inputs
            .map(|&channel| shown(&channels, channel, time))
            .collect();
        stacks.push(channels.clip());
        stacks.push(Stack::uniform(still.scalar(channels.normal_strength())));

        let cost: f32 = stacks.iter().map(Stack::cost).sum();
        budget
            .take_snapshot_steps(cost * STEPS_PER_TEXEL_STEP)
            .then(|| Look::new(&stacks, &samples))
    };
    times.iter().map(look_at).collect()
}

/// The steps for loading the surface's layers once.
fn loading_steps(flat: &FlatSurface, loader: &Loader) -> f32 {
    let envelopes = loader
        .file
        .object
        .envelopes
        .values()
        .chain(loader.scene_envelopes.values());
    let keys = envelopes
        .map(|envelope| envelope.keys.len())
        .max()
        .unwrap_or(0);
    let per_layer = STEPS_PER_LAYER + STEPS_PER_KEY * keys as f32;

    // A gradient may look at every triangle.
    let of_layer = |layer: &TextureLayer| match layer.pattern {
        Pattern::Gradient { .. } => per_layer + loader.part.patch().triangles.len() as f32,
        _ => per_layer,
    };
    let of_channel = |layers: &[TextureLayer]| match layers {
        [] => per_layer,
        _ => STEPS_PER_CHANNEL + layers.iter().map(of_layer).sum::<f32>(),
    };
    let inputs = flat
        .surface
        .inputs
        .values()
        .map(|input| input.layers.as_slice());
    inputs
        .chain([loader.placement.clip_map])
        .map(of_channel)
        .sum()
}

/// A channel as it shows. The value of a bump channel scales its layers, rather than lying under them.
fn shown(channels: &Channels, channel: Channel, time: f64) -> Stack {
    let mut stack = channels.at(channel, time);
    if channel == Channel::Bump {
        let strength = std::mem::take(&mut stack.base).x;
        stack.weigh_bumps(|_| Some(strength));
    }
    stack
}

impl Look {
    /// A channel without a texture has one value.
    fn new(stacks: &[Stack], samples: &Spots) -> Self {
        let values = |stack: &Stack| match stack.is_textured() {
            true => stack.values(samples),
            false => vec![stack.mean().into()],
        };
        Self(stacks.iter().map(values).collect())
    }

    /// Whether no channel differs by more than `tolerance`, in root mean square. The samples that
    /// are unchanged do not count, so that a small decal matters as much as a whole coat.
    fn is_near(&self, other: &Self, tolerance: f32) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| {
            let pairs = own.iter().cycle().zip(other.iter().cycle());
            let changes = (pairs.take(own.len().max(other.len())))
                .map(|(&own, &other)| (own - other).abs().max_element())
                .filter(|&change| change > UNCHANGED);
            changes
                .map(|change| change * change - tolerance * tolerance)
                .sum::<f32>()
                <= 0.0
        })
    }
}

impl Selection {
    /// `None` if one snapshot would do, or too many are needed.
    fn new(looks: &[Look], tolerance: f32) -> Option<Self> {
        let (mut frames, mut shown) = (vec![0], vec![0]);
        for (frame, look) in looks.iter().enumerate().skip(1) {
            // A look that comes round again, as waves do, takes the snapshot that it had before.
            let mut candidates = [shown[frame - 1]].into_iter().chain(0..frames.len());
            let known = candidates.find(|&page| looks[frames[page]].is_near(look, tolerance));

            shown.push(known.unwrap_or(frames.len()));
            frames.extend(known.is_none().then_some(frame));
            if frames.len() > MOST_SNAPSHOTS {
                return None;
            }
        }
        (frames.len() > 1).then_some(Self { frames, shown })
    }
}

impl Snapshot {
    fn new(name: &str, flat: &FlatSurface, still: &Loader) -> Self {
        let channels = Channels::new(flat, still, false);
        let draft = compose(&channels)(still.timeline.start());
        for remark in &draft.remarks {
            still.report(remark.code, &remark.message);
        }

        Self {
            material: Material {
                name: name.into(),
                ..draft.material
            },
            jobs: draft.jobs,
        }
    }
}

impl Plan {
    /// `None` if the textures that change would need more than `most_pixels` to keep their detail.
    fn new(
        snapshots: &[Snapshot],
        loader: &Loader,
        baker: &Baker,
        most_pixels: f32,
    ) -> Option<Self> {
        let jobs = || snapshots.iter().flat_map(|snapshot| &snapshot.jobs);
        let (mut slots, mut seen) = (Vec::new(), HashSet::new());
        let (mut on_atlas, mut atlas_jobs, mut composite_pixels) = (Vec::new(), Vec::new(), 0.0);

        for slot in jobs().map(|job| job.slot) {
            if slots.contains(&slot) {
                continue;
            }
            slots.push(slot);
            let own: Vec<&TextureJob> = jobs().filter(|job| job.slot == slot).collect();
            if own.iter().all(|job| job.key() == own[0].key()) {
                continue;
            }

            // All the pages share their vertices, and so their UVs.
            let composites: Option<Vec<_>> =
                own.iter().map(|job| baker.composite_of(job)).collect();
            let composites =
                composites.filter(|all| all.iter().all(|one| one.mapping == all[0].mapping));
            on_atlas.extend(composites.is_none().then_some(slot));

            for (index, &job) in own
                .iter()
                .enumerate()
                .filter(|(_, job)| seen.insert(job.key()))
            {
                match &composites {
                    Some(composites) => composite_pixels += composites[index].pixels(),
                    None => atlas_jobs.push(job),
                }
            }
        }

        let mut atlas = baker.common_atlas(&atlas_jobs);
        let share = (most_pixels - composite_pixels) / atlas_jobs.len().max(1) as f32;
        atlas.room.texels = atlas.room.texels.min(share);
        let fits = share >= 0.0
            && atlas_jobs
                .iter()
                .all(|job| baker.fits_atlas(job, atlas.room));

        let cost: f32 = atlas.stacks.iter().map(Stack::cost).sum();
        fits.then(|| Self {
            on_atlas,
            steps: cost * loader.part.patch().triangles.len() as f32,
            atlas: CommonSet::Atlas(atlas),
            composite_pixels,
        })
    }
}
