//! Lists the files that an object or a scene names, so that they can be loaded before converting.
//!
//! A stage may ask a project only for what is listed here.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use rightwave_parse::object::Object;
use rightwave_parse::scene::{ObjectItem, Scene};
use rightwave_parse::texture::{Clip, ClipRef, ClipSource, Pattern, TextureLayer};

use super::request::{FileKind, Request};
use super::sequence::Sequence;
use super::source::Source;
use crate::limits;
use crate::motion::Timeline;
use crate::options::Settings;

/// A chain of clips that are instances of one another is followed this far.
const LONGEST_INSTANCE_CHAIN: usize = 16;

/// The files of one image sequence, in the order in which they first show.
pub type SequenceFiles = Box<dyn Iterator<Item = Request>>;

/// The object of each item that loads one, in the order of the scene at `path`.
pub fn objects(scene: &Scene, path: &Path) -> Vec<Request> {
    object_items(scene)
        .filter_map(|object| object.path.as_ref())
        .map(|stored| Request::new(FileKind::Object, stored, path))
        .collect()
}

/// The point caches of the scene at `path`.
pub fn point_caches(scene: &Scene, path: &Path) -> Vec<Request> {
    object_items(scene)
        .filter_map(|object| object.point_cache.as_ref())
        .map(|stored| Request::new(FileKind::PointCache, stored, path))
        .collect()
}

/// The frame whose image a sequence shows first.
pub fn first_frame(source: &Source, settings: &Settings) -> f64 {
    timeline(source, settings).first_frame
}

fn timeline(source: &Source, settings: &Settings) -> Timeline {
    match source {
        Source::Object(_) => Timeline::of_lone_object(settings),
        Source::Scene(scene) => Timeline::of_scene(scene, settings),
    }
}

/// For each sequence of the object at `path`, the files that it shows while `source` plays, in the
/// order in which they first show. A stage can do without the later ones.
pub fn sequence_images(
    object: &Object,
    path: &Path,
    source: &Source,
    settings: &Settings,
) -> Vec<SequenceFiles> {
    let layers = object.surfaces.iter().flat_map(|surface| surface.layers());
    sequence_files(
        shown_sources(layers, &object.clips),
        path,
        timeline(source, settings),
    )
}

/// The same for the clip maps of the scene at `path`.
pub fn clip_map_sequence_images(
    scene: &Scene,
    path: &Path,
    settings: &Settings,
) -> Vec<SequenceFiles> {
    let layers = object_items(scene).flat_map(|object| &object.clip_map);
    let no_clips = BTreeMap::new();
    sequence_files(
        shown_sources(layers, &no_clips),
        path,
        Timeline::of_scene(scene, settings),
    )
}

fn sequence_files<'a>(
    sources: impl Iterator<Item = &'a ClipSource>,
    path: &Path,
    timeline: Timeline,
) -> Vec<SequenceFiles> {
    let sequences = sources.filter_map(Sequence::new);

    let files = |sequence: Sequence| -> SequenceFiles {
        let (steps, path) = (
            sequence.steps_between(timeline.first_frame, timeline.last_frame),
            path.to_path_buf(),
        );
        let steps = steps.take(limits::SEQUENCE_FILES_BUDGET);
        Box::new(steps.map(move |steps| sequence.request(sequence.number_after(steps), &path)))
    };
    let mut seen = HashSet::new();
    let distinct = sequences.filter(|sequence| seen.insert(sequence.clone()));
    distinct.take(limits::SEQUENCES_BUDGET).map(files).collect()
}

/// The images that the surfaces of the object at `path` can show at `frame`.
pub fn surface_images(object: &Object, path: &Path, frame: f64) -> Vec<Request> {
    let layers = object.surfaces.iter().flat_map(|surface| surface.layers());
    let mirrored = object.surfaces.iter().filter_map(|surface| {
        let clip = clip(&surface.reflection_image, &object.clips)?;
        Some(original_source(clip, &object.clips))
    });
    requests(
        shown_sources(layers, &object.clips).chain(mirrored),
        path,
        frame,
    )
}

/// The images that the clip and displacement maps and the background of the scene at `path`
/// can show at `frame`.
pub fn scene_images(scene: &Scene, path: &Path, frame: f64) -> Vec<Request> {
    let layers = object_items(scene).flat_map(scene_layers);
    let no_clips = BTreeMap::new();
    let background = inline(&scene.backdrop.image).map(|clip| &clip.source);
    requests(
        shown_sources(layers, &no_clips).chain(background),
        path,
        frame,
    )
}

/// Every image that the object at `path` names, whether it shows or not.
pub(crate) fn all_object_images(object: &Object, path: &Path) -> Vec<Request> {
    let of_surfaces = object.surfaces.iter().flat_map(|surface| {
        let of_layers = surface.layers().flat_map(clips_of);
        of_layers.chain([&surface.reflection_image])
    });
    all_images(
        object.clips.values().chain(of_surfaces.filter_map(inline)),
        path,
    )
}

/// Every image that the scene at `path` names itself, whether it shows or not.
pub(crate) fn all_scene_images(scene: &Scene, path: &Path) -> Vec<Request> {
    let layers = object_items(scene).flat_map(scene_layers);
    let clips = layers.flat_map(clips_of).chain([&scene.backdrop.image]);
    all_images(clips.filter_map(inline), path)
}

/// The file that a clip shows at `frame`, if it names one.
pub(crate) fn image(source: &ClipSource, referrer: &Path, frame: f64) -> Option<Request> {
    let (kind, stored) = match source {
        ClipSource::Still(path) | ClipSource::Movie(path) if !path.is_none() => {
            (FileKind::Image, path.0.clone())
        }
        ClipSource::Sequence { prefix, .. } => {
            let numbered =
                Sequence::new(source).map(|sequence| sequence.file_name(sequence.number(frame)));
            (
                FileKind::ImageSequence,
                numbered.unwrap_or_else(|| prefix.0.clone()),
            )
        }
        _ => return None,
    };
    Some(Request {
        kind,
        stored,
        referrer: referrer.into(),
    })
}

/// The clip that a layer refers to, if the file has it.
pub(crate) fn clip<'a>(reference: &'a ClipRef, clips: &'a BTreeMap<u32, Clip>) -> Option<&'a Clip> {
    match reference {
        ClipRef::None => None,
        ClipRef::Inline(clip) => Some(clip),
        ClipRef::Index(index) => clips.get(index),
    }
}

/// The source of the clip that `clip` is an instance of, or else its own.
pub(crate) fn original_source<'a>(
    clip: &'a Clip,
    clips: &'a BTreeMap<u32, Clip>,
) -> &'a ClipSource {
    let mut source = &clip.source;
    for _ in 1..LONGEST_INSTANCE_CHAIN {
        let ClipSource::Instance(index) = source else {
            break;
        };
        let Some(original) = clips.get(index) else {
            break;
        };
        source = &original.source;
    }
    source
}

/// The sources of the images that `layers` can show.
pub(crate) fn shown_sources<'a>(
    layers: impl Iterator<Item = &'a TextureLayer>,
    clips: &'a BTreeMap<u32, Clip>,
) -> impl Iterator<Item = &'a ClipSource> {
    let can_show = |layer: &&TextureLayer| {
        layer.enabled && (layer.opacity.value != 0.0 || layer.opacity.envelope != 0)
    };

    layers
        .filter(can_show)
        .flat_map(clips_of)
        .filter_map(|reference| Some(original_source(clip(reference, clips)?, clips)))
}

fn requests<'a>(
    sources: impl Iterator<Item = &'a ClipSource>,
    path: &Path,
    frame: f64,
) -> Vec<Request> {
    sources
        // A movie is never read, and can be very large.
        .filter(|source| !matches!(source, ClipSource::Movie(_)))
        .filter_map(|source| image(source, path, frame))
        .collect()
}

fn all_images<'a>(clips: impl Iterator<Item = &'a Clip>, path: &Path) -> Vec<Request> {
    clips
        .filter_map(|clip| image(&clip.source, path, 1.0))
        .collect()
}

fn object_items(scene: &Scene) -> impl Iterator<Item = &ObjectItem> {
    scene.items.iter().filter_map(|item| item.object())
}

fn scene_layers(object: &ObjectItem) -> impl Iterator<Item = &TextureLayer> {
    object.clip_map.iter().chain(&object.displacement)
}

fn clips_of(layer: &TextureLayer) -> Vec<&ClipRef> {
    match &layer.pattern {
        Pattern::Image(map) => vec![&map.clip, &map.alpha_clip],
        _ => Vec::new(),
    }
}

fn inline(reference: &ClipRef) -> Option<&Clip> {
    match reference {
        ClipRef::Inline(clip) => Some(clip),
        _ => None,
    }
}
