//! Finds one UV set for several textures that would each have taken their own.

use super::demand::HOPELESS_DETAIL;
use super::form::{Choice, Form};
use super::tile::{self, Tile};
use crate::atlas::Room;
use crate::texcoord::Mapping;
use crate::texture::{MappedImage, Stack, StackLayer};

/// A forced tile repeats where its layers do not, so it counts for this much of an equally sharp atlas.
const TILE_WORTH: f32 = 0.9;

const REASON: &str = "OBJ has one UV set, and an atlas would blur the surface's other textures";

/// The UV set on which a texture must lie.
pub enum CommonSet {
    Mapped(Mapping),
    Atlas(CommonAtlas),
}

/// An atlas that is laid out for the layers of several textures at once.
pub struct CommonAtlas {
    pub stacks: Vec<Stack>,
    pub room: Room,
}

/// How much of a texture's look an atlas in `room` keeps, from 0 to 1.
pub fn worth_on_atlas(choice: &Choice, room: Room) -> f32 {
    let samples = choice.loader.part.samples();

    // The root makes a blurred layer count for much more than a lost one.
    let worth = |layer| choice.detail_on_atlas(layer, &samples, room).sqrt();
    varying(choice).map(worth).sum::<f32>() / varying(choice).count() as f32
}

/// The same for `mapping`.
pub fn worth_under(mut choice: Choice, mapping: &Mapping, room: Room) -> f32 {
    if takes_by_itself(&choice, mapping, room) {
        return 1.0;
    }

    let wanted = varying(&choice).count();
    let detail = match forced_form(&mut choice, mapping, room) {
        Form::Tile(tile) => tile.detail.min(1.0) * tile.share_at_scale * TILE_WORTH,
        Form::Composite(_) => 1.0,
        Form::Atlas | Form::Uniform => 0.0,
    };
    detail.sqrt() * varying(&choice).count() as f32 / wanted as f32
}

fn varying<'a>(choice: &'a Choice) -> impl Iterator<Item = &'a StackLayer> {
    choice.layers().filter(|layer| layer.varies())
}

/// The form of a texture on `mapping`. The layers that cannot lie on it are averaged.
pub fn form_under(choice: &mut Choice, mapping: &Mapping, room: Room) -> Form {
    if takes_by_itself(choice, mapping, room) {
        choice.choose_again(room, &[])
    } else {
        forced_form(choice, mapping, room)
    }
}

fn takes_by_itself(choice: &Choice, mapping: &Mapping, room: Room) -> bool {
    let quiet = choice.loader.reporting_to(choice.loader.reporter.muted());
    let mut trial = Choice {
        stacks: choice.stacks.clone(),
        importances: choice.importances.clone(),
        loader: &quiet,
    };
    trial.choose_again(room, &[]).mapping() == Some(mapping)
}

fn forced_form(choice: &mut Choice, mapping: &Mapping, room: Room) -> Form {
    let samples = choice.loader.part.samples();
    let tile = |choice: &Choice| {
        Tile::forced(mapping, &choice.stacks, &samples, room)
            .filter(|tile| tile.detail.min(1.0) * tile.share_at_scale >= HOPELESS_DETAIL)
    };
    if let Some(tile) = tile(choice) {
        return Form::Tile(tile);
    }
    if choice
        .canvas(0.5)
        .is_some_and(|canvas| canvas.mapping == *mapping)
    {
        return choice.partial_composite(REASON);
    }

    let fits = |image: &&MappedImage| image.mapping.repeats_in(mapping).is_some();
    let kept = choice
        .layers()
        .filter_map(StackLayer::image)
        .find(fits)
        .cloned();
    choice.average_all_but(|layer| tile::fits(layer, kept.as_ref()), REASON);

    match tile(choice).filter(|_| choice.stacks.iter().any(Stack::is_textured)) {
        Some(tile) => Form::Tile(tile),
        None => {
            choice.average_all_but(|_| false, REASON);
            Form::Uniform
        }
    }
}
