//! Gathers the files that an input names into a project.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rightwave_convert::project::{ImageFile, Loaded, needs};
use rightwave_convert::{Cache, Project, Request, Resolution, Settings, Source, limits};
use rightwave_parse::mdd::{self, PointCache};
use rightwave_parse::object::{self, Object};

use crate::search::finder::Finder;
use crate::side_files;
use crate::tree::file_tree::FileTree;

/// A sequence whose length is not stored has ended once so many files in a row are missing.
const MOST_MISSES: usize = 32;

/// The project of the finder's input, with everything that converting it with `settings` needs.
pub fn load(source: Source, settings: &Settings, finder: &mut Finder, cache: &Cache) -> Project {
    let (path, tree) = (finder.input(), finder.tree());
    let mut project = load_objects(source, finder, cache);
    let frame = needs::first_frame(&project.source, settings);

    let mut sequences = Vec::new();
    let mut object_images = |object: &Object, path: &Path| {
        sequences.extend(needs::sequence_images(
            object,
            path,
            &project.source,
            settings,
        ));
        needs::surface_images(object, path, frame)
    };
    let (images, point_caches) = match &project.source {
        Source::Object(object) => (object_images(object, path), Vec::new()),
        Source::Scene(scene) => {
            let mut images = needs::scene_images(scene, path, frame);
            let mut seen = HashSet::new();
            for request in needs::objects(scene, path) {
                if let Some(found) = project.resolutions[&request].path()
                    && let Ok(object) = &project.objects[found]
                    && seen.insert(found)
                {
                    images.extend(object_images(object, found));
                }
            }
            sequences.extend(needs::clip_map_sequence_images(scene, path, settings));
            (images, needs::point_caches(scene, path))
        }
    };

    project.images = fetch(images, &mut project.resolutions, finder, |path| {
        Ok(Arc::new(ImageFile::new(read(tree, path)?)))
    });
    fetch_sequences(sequences, &mut project, finder);
    project.point_caches = fetch(point_caches, &mut project.resolutions, finder, |path| {
        read_point_cache(tree, path, cache)
    });
    project
}

/// The project of the finder's input with only its objects, which is enough for a survey.
pub fn load_objects(source: Source, finder: &mut Finder, cache: &Cache) -> Project {
    let (path, tree) = (finder.input(), finder.tree());
    let mut project = Project::new(path.into(), source);

    if let Source::Scene(scene) = &project.source {
        let requests = needs::objects(scene, path);
        finder.infer_content_dir(&requests);
        project.objects = fetch(requests, &mut project.resolutions, finder, |path| {
            read_object(tree, path, cache)
        });
    }
    side_files::join(&mut project, finder);
    project
}

/// Looks for each request once, and reads each file that is found once.
fn fetch<T>(
    requests: Vec<Request>,
    resolutions: &mut HashMap<Request, Resolution>,
    finder: &mut Finder,
    read: impl Fn(&Path) -> Loaded<T>,
) -> HashMap<PathBuf, Loaded<T>> {
    let mut files = HashMap::new();
    for request in requests {
        let resolution = resolutions
            .entry(request)
            .or_insert_with_key(|request| finder.find(request).clone());
        if let Some(path) = resolution.path().filter(|path| !files.contains_key(*path)) {
            files.insert(path.to_path_buf(), read(path));
        }
    }
    files
}

/// Reads the files of each sequence in turn, until they run out or the budget does.
fn fetch_sequences(
    sequences: Vec<impl Iterator<Item = Request>>,
    project: &mut Project,
    finder: &mut Finder,
) {
    let (tree, mut bytes) = (finder.tree(), 0);

    for requests in sequences {
        let mut misses = 0;
        for request in requests {
            if misses == MOST_MISSES || bytes > limits::SEQUENCE_BYTES_BUDGET {
                break;
            }
            let resolution = project.resolutions.entry(request);
            let resolution = resolution.or_insert_with_key(|request| finder.find(request).clone());
            let Some(path) = resolution.path() else {
                misses += 1;
                continue;
            };

            misses = 0;
            project.images.entry(path.into()).or_insert_with(|| {
                let file = read(tree, path)?;
                bytes += file.len();
                Ok(Arc::new(ImageFile::new(file)))
            });
        }
    }
}

fn read(tree: &dyn FileTree, path: &Path) -> io::Result<Vec<u8>> {
    tree.open(path)?.into_bytes()
}

fn read_object(tree: &dyn FileTree, path: &Path, cache: &Cache) -> Loaded<Object> {
    let file_bytes = Cell::new(0);
    let parse = || -> Loaded<Object> {
        let bytes = read(tree, path)?;
        file_bytes.set(bytes.len());
        Ok(Arc::new(object::parse(&bytes)?))
    };
    // Parsed, an object takes about twice the room of its file.
    cache.get_or_make(&path, parse, |_| 2 * file_bytes.get())
}

fn read_point_cache(tree: &dyn FileTree, path: &Path, cache: &Cache) -> Loaded<PointCache> {
    let parse = || -> Loaded<PointCache> { Ok(Arc::new(mdd::parse(&read(tree, path)?)?)) };
    cache.get_or_make(&path, parse, |loaded| {
        loaded
            .as_ref()
            .map_or(0, |cache| size_of_val(cache.positions.as_slice()))
    })
}
