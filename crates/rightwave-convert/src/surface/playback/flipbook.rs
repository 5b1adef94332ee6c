//! Works out which images of a surface's sequences show at each frame.
//!
//! No viewer can swap a texture, but every one can scale a node to nothing. So each different set
//! of images is a page with a material of its own, and the pages are switched on in turn.

use std::collections::HashMap;
use std::iter::repeat;
use std::path::{Path, PathBuf};

use rightwave_model::{Code, Interpolation};
use rightwave_parse::Text;
use rightwave_parse::texture::{Clip, ClipRef, ClipSource, Pattern, TextureLayer};

use super::budget::PlaybackBudget;
use crate::motion::{Keys, Timeline};
use crate::project::{Sequence, needs};
use crate::surface::flatten::FlatSurface;
use crate::texture::{Loader, ObjectPlacement};

/// One sequence of a surface, and the number of its image at each frame.
struct Reel {
    source: ClipSource,
    /// The file that names it: the object, or the scene for a clip map.
    referrer: PathBuf,
    sequence: Sequence,
    numbers: Vec<i64>,
}

impl Reel {
    fn is(&self, source: &ClipSource, referrer: &Path) -> bool {
        self.source == *source && self.referrer == referrer
    }
}

/// The layers of one page, which have no sequences.
pub struct PageLayers {
    pub flat: FlatSurface,
    clip_map: Vec<TextureLayer>,
}

impl PageLayers {
    /// `loader`, with the page's clip map.
    pub fn loader<'a>(&'a self, loader: &Loader<'a>) -> Loader<'a> {
        Loader {
            placement: ObjectPlacement {
                clip_map: &self.clip_map,
                ..loader.placement
            },
            reporter: loader.reporter.clone(),
            ..*loader
        }
    }
}

/// The pages of a surface, and when each shows.
pub struct Schedule {
    reels: Vec<Reel>,
    /// In scene seconds.
    times: Vec<f64>,
    /// The page at each of `times`. Pages are numbered in the order in which they first show.
    shown: Vec<usize>,
    /// For each page, the first of `times` at which it shows.
    first_showings: Vec<usize>,
}

impl Schedule {
    /// `None` if the surface has no sequence that can be followed. The loader then shows one image
    /// of each that it has, and says so.
    pub fn new(flat: &FlatSurface, loader: &Loader, budget: &mut PlaybackBudget) -> Option<Self> {
        let layers = flat.surface.inputs.values().flat_map(|input| &input.layers);
        let clips = &loader.file.object.clips;
        let own = needs::shown_sources(layers, clips).zip(repeat(loader.file.path));
        let cutting = needs::shown_sources(loader.placement.clip_map.iter(), clips);
        let mut sources = (own.chain(cutting.zip(repeat(loader.scene_path))))
            .filter_map(|(source, referrer)| Some((source, referrer, Sequence::new(source)?)))
            .peekable();
        sources.peek()?;

        let timeline = &loader.timeline;
        let (mut reels, mut times) = (Vec::<Reel>::new(), vec![timeline.start()]);
        for (source, referrer, sequence) in sources {
            if reels.iter().any(|reel| reel.is(source, referrer)) {
                continue;
            }
            if !timeline.is_still {
                let Some(frames) = budget.take_frames(timeline) else {
                    break;
                };
                times = frames;
            }
            if let Some(numbers) = found_numbers(&sequence, referrer, &times, loader) {
                reels.push(Reel {
                    source: source.clone(),
                    referrer: referrer.into(),
                    sequence,
                    numbers,
                });
            }
        }

        let (mut pages, mut first_showings) = (HashMap::new(), Vec::new());
        let mut page_at = |frame: usize| {
            let numbers: Vec<i64> = reels.iter().map(|reel| reel.numbers[frame]).collect();
            *pages.entry(numbers).or_insert_with(|| {
                first_showings.push(frame);
                first_showings.len() - 1
            })
        };
        let shown = (0..times.len()).map(&mut page_at).collect();
        (!reels.is_empty()).then_some(Self {
            reels,
            times,
            shown,
            first_showings,
        })
    }

    pub fn page_count(&self) -> usize {
        self.first_showings.len()
    }

    /// The still image that each sequence shows on a page, and the file that names it.
    pub fn stills(&self, page: usize) -> impl Iterator<Item = (ClipSource, &Path)> {
        let frame = self.first_showings[page];
        self.reels.iter().map(move |reel| {
            let name = reel.sequence.file_name(reel.numbers[frame]);
            (ClipSource::Still(Text(name)), reel.referrer.as_path())
        })
    }

    /// The surface and the clip map, with those stills in place of their sequences.
    pub fn page(&self, page: usize, flat: &FlatSurface, loader: &Loader) -> PageLayers {
        let clips = &loader.file.object.clips;
        let stills: Vec<(ClipSource, &Path)> = self.stills(page).collect();
        let still_for = |reference: &ClipRef, referrer: &Path| {
            let clip = needs::clip(reference, clips)?;
            let source = needs::original_source(clip, clips);
            let reel = self
                .reels
                .iter()
                .position(|reel| reel.is(source, referrer))?;
            Some(Clip {
                source: stills[reel].0.clone(),
                ..clip.clone()
            })
        };
        let replace = |layers: &mut [TextureLayer], referrer: &Path| {
            for layer in layers {
                let Pattern::Image(map) = &mut layer.pattern else {
                    continue;
                };
                for reference in [&mut map.clip, &mut map.alpha_clip] {
                    if let Some(still) = still_for(reference, referrer) {
                        *reference = still.into();
                    }
                }
            }
        };

        let (mut flat, mut clip_map) = (flat.clone(), loader.placement.clip_map.to_vec());
        for input in flat.surface.inputs.values_mut() {
            replace(&mut input.layers, loader.file.path);
        }
        replace(&mut clip_map, loader.scene_path);
        PageLayers { flat, clip_map }
    }

    /// The scale keys of `count` materials. `stand_ins` gives the material that shows each page.
    pub fn switches(&self, stand_ins: &[usize], count: usize, timeline: &Timeline) -> Vec<Keys> {
        let shown: Vec<usize> = self.shown.iter().map(|&page| stand_ins[page]).collect();
        switches(&self.times, &shown, count, timeline)
    }
}

/// The scale keys of `count` materials, of which those in `shown` show at `times`. The first of
/// those is material 0.
pub fn switches(times: &[f64], shown: &[usize], count: usize, timeline: &Timeline) -> Vec<Keys> {
    let mut switches: Vec<Keys> = (0..count)
        .map(|material| Keys {
            interpolation: Interpolation::Step,
            times: vec![0.0],
            values: vec![f32::from(material == 0); 3],
        })
        .collect();
    let mut set = |material: usize, time: f32, shows: bool| {
        let keys = &mut switches[material];
        let time = time.max(keys.times[keys.times.len() - 1].next_up());
        keys.times.push(time);
        keys.values.extend([f32::from(shows); 3]);
    };

    // A page turns halfway between two frames, so that rounding never decides what a frame shows.
    let mut showing = 0;
    for (times, &next) in times.windows(2).zip(&shown[1..]) {
        let time = (times[0] + times[1]) / 2.0 - timeline.start();
        if next != showing {
            set(showing, time as f32, false);
            set(next, time as f32, true);
            showing = next;
        }
    }

    // A last key keeps the clip as long as the range.
    set(showing, (timeline.end() - timeline.start()) as f32, true);
    switches
}

/// The number of the image that shows at each of `times`. Where a file is missing, the one before
/// it stays. `None` if the images that are there cannot make the sequence move.
fn found_numbers(
    sequence: &Sequence,
    referrer: &Path,
    times: &[f64],
    loader: &Loader,
) -> Option<Vec<i64>> {
    let frame_rate = loader.timeline.frame_rate;
    let wanted: Vec<i64> = times
        .iter()
        .map(|time| sequence.number(time * frame_rate))
        .collect();

    // For each number, whether its file was found. It is `None` if the file was not looked for.
    let mut searches = HashMap::new();
    let mut search = |number: i64| {
        let request = || sequence.request(number, referrer);
        *searches
            .entry(number)
            .or_insert_with(|| loader.images.was_found(&request()))
    };
    let outcomes: Vec<Option<bool>> = wanted.iter().map(|&number| search(number)).collect();

    if outcomes.windows(2).any(|pair| pair == [Some(true), None]) {
        let message = "an image sequence stops early, since it passes the budget for sequences";
        loader.report(Code::SurfaceFrozen, message);
    }

    let mut held = wanted[outcomes.iter().position(|&outcome| outcome == Some(true))?];
    let shown = wanted.iter().zip(outcomes).map(|(&number, outcome)| {
        if outcome == Some(true) {
            held = number;
        }
        held
    });
    let shown: Vec<i64> = shown.collect();

    let changes = |numbers: &[i64]| numbers.iter().any(|&number| number != numbers[0]);
    (changes(&shown) || !changes(&wanted)).then_some(shown)
}
