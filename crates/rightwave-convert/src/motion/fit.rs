//! Places keys so that straight lines between them follow a function of time within a bound.
//!
//! The keys are linear because every viewer plays those alike: Blender and assimp ignore the
//! tangents of glTF's cubic keys.

use std::sync::atomic::{AtomicUsize, Ordering};

use rightwave_model::{Interpolation, Scene, Target, Track};

use super::curve::{Break, Curve};
use super::sample::Sample;
use super::timeline::Timeline;
use crate::error::Result;
use crate::limits::{self, TOO_MANY_KEYS};

/// The share of the tolerance allowed at the probes. Between probes at its thirds a cubic strays
/// 1.3 times as far; the rest is left for merging keys and for rounding.
const PROBE_SHARE: f64 = 0.6;
const MERGE_SHARE: f64 = 0.15;
/// Seconds between the keys on either side of a jump.
const JUMP_SECONDS: f32 = 1e-6;
/// How far to either side of a break its limits are read.
const LIMIT_SECONDS: f64 = 1e-8;
const MOST_PROBES: f64 = 200.0;

/// The keys of a track that has no target yet.
#[derive(Clone, Debug)]
pub struct Keys {
    pub interpolation: Interpolation,
    /// Seconds from the start of the timeline.
    pub times: Vec<f32>,
    pub values: Vec<f32>,
}

impl Keys {
    /// Adds the track of a property to `scene`, unless the property has no keys.
    pub fn animate(keys: Option<Self>, target: Target, scene: &mut Scene) {
        scene
            .tracks
            .extend(keys.map(|keys| keys.into_track(target)));
    }

    pub fn into_track(self, target: Target) -> Track {
        Track {
            target,
            interpolation: self.interpolation,
            times: self.times,
            values: self.values,
        }
    }
}

/// What is known of a function between its breaks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Smoothness {
    /// It is a cubic, so two probes bound its error.
    Cubic,
    /// It could be anything, so it is probed at every frame.
    Unknown,
}

/// Fits the tracks of one output, and counts their keys against its limit.
pub struct Fitter {
    pub timeline: Timeline,
    limit: usize,
    used: AtomicUsize,
}

impl Fitter {
    pub fn new(timeline: Timeline, source_keys: usize) -> Self {
        Self {
            timeline,
            limit: limits::KEYS + source_keys * limits::KEYS_PER_SOURCE_KEY,
            used: AtomicUsize::new(0),
        }
    }

    pub fn range(&self) -> [f64; 2] {
        [self.timeline.start(), self.timeline.end()]
    }

    /// Keys for any function of `curves`, or `None` if it is constant.
    pub fn fit_curves<'a, S: Sample>(
        &self,
        curves: impl IntoIterator<Item = &'a Curve>,
        evaluate: impl FnMut(f64) -> S,
    ) -> Result<Option<Keys>> {
        let mut breaks = Vec::new();
        let mut varies = false;
        for curve in curves {
            curve.add_breaks(self.range(), 0.0, &mut breaks)?;
            varies |= !curve.is_constant();
        }

        if varies {
            self.fit(breaks, Smoothness::Unknown, evaluate)
        } else {
            Ok(None)
        }
    }

    /// Keys for a function that is smooth between `breaks`, or `None` if it is constant.
    pub(super) fn fit<S: Sample>(
        &self,
        mut breaks: Vec<Break>,
        smoothness: Smoothness,
        evaluate: impl FnMut(f64) -> S,
    ) -> Result<Option<Keys>> {
        if !self.timeline.is_animated() {
            return Ok(None);
        }

        breaks.extend(self.range().map(|time| Break { time, jumps: false }));
        breaks.sort_by(|a, b| a.time.total_cmp(&b.time));
        breaks.dedup_by(|later, kept| {
            let same = later.time - kept.time < LIMIT_SECONDS;
            kept.jumps |= same && later.jumps;
            same
        });

        let mut run = Run {
            fitter: self,
            evaluate,
            smoothness,
            tolerance: 0.0,
            keys: Vec::new(),
        };
        let anchors = run.anchors(&breaks);
        let probed = run.probe_between(&anchors);
        let values = anchors.iter().map(|key| &key.value).chain(&probed);
        // A coarse look underestimates the range of travel, which errs toward exactness.
        let Some(tolerance) = S::tolerance(&values.collect::<Vec<_>>()) else {
            return Ok(None);
        };
        run.tolerance = tolerance;

        let mut probed = probed.iter();
        for anchor in anchors {
            match run.keys.last().cloned() {
                Some(from) if !anchor.after_jump => {
                    let known = run.probes(&from, &anchor).zip(&mut probed);
                    let errors = known.map(|((u, _), at)| at.error(&from.value, &anchor.value, u));
                    let error = errors.fold(0.0, f64::max);
                    run.refine(&from, anchor, Some(error))?;
                }
                _ => run.keys.push(anchor),
            }
        }

        let used = self.used.fetch_add(run.keys.len(), Ordering::Relaxed) + run.keys.len();
        limits::ensure(used, self.limit, TOO_MANY_KEYS)?;
        Ok(finish(
            &merge(&run.keys, tolerance * MERGE_SHARE),
            tolerance,
        ))
    }
}

#[derive(Clone)]
struct Key<S> {
    time: f32,
    value: S,
    /// Whether the way from the previous key is a jump rather than a curve.
    after_jump: bool,
}

struct Run<'a, S, F> {
    fitter: &'a Fitter,
    evaluate: F,
    smoothness: Smoothness,
    tolerance: f64,
    keys: Vec<Key<S>>,
}

impl<S: Sample, F: FnMut(f64) -> S> Run<'_, S, F> {
    fn at(&mut self, time: f64) -> S {
        (self.evaluate)(self.fitter.timeline.start() + time)
    }

    /// The keys at the breaks. A jump gets two, placed so that its own frame shows the right side.
    fn anchors(&mut self, breaks: &[Break]) -> Vec<Key<S>> {
        let start = self.fitter.timeline.start();
        let mut keys: Vec<Key<S>> = Vec::with_capacity(breaks.len());
        let mut push = |time: f32, value: S, after_jump: bool| match keys.last_mut() {
            Some(last) if time <= last.time => {
                if after_jump && last.time > 0.0 {
                    last.value = value;
                }
            }
            _ => keys.push(Key {
                time,
                value,
                after_jump,
            }),
        };

        for (index, point) in breaks.iter().enumerate() {
            let time = if index == 0 { 0.0 } else { point.time - start };
            let nearest = time as f32;
            let (is_first, is_last) = (index == 0, index + 1 == breaks.len());
            let (mut before, mut after) = (None, None);
            let exact = self.at(time);

            if point.jumps {
                let mut limit = |side: f64| {
                    // Twice as far out, a slope differs twice as much but a jump no more.
                    let [near, far] =
                        [1.0, 2.0].map(|steps| self.at(time + side * steps * LIMIT_SECONDS));
                    (near.distance(&exact) > 4.0 * near.distance(&far) + 1e-9).then_some(near)
                };
                (before, after) = (
                    limit(-1.0).filter(|_| !is_first),
                    limit(1.0).filter(|_| !is_last),
                );
            }

            if before.is_none() && after.is_none() {
                let on_time = if is_first || is_last {
                    exact
                } else {
                    self.at(nearest.into())
                };
                push(nearest, on_time, false);
                continue;
            }

            // The time may fall between two singles, and each side of the jump gets its own.
            let down = if f64::from(nearest) > time {
                nearest.next_down()
            } else {
                nearest
            };
            let up = if f64::from(nearest) < time {
                nearest.next_up()
            } else {
                nearest
            };

            if let Some(before) = before.clone() {
                push((down - JUMP_SECONDS).min(down.next_down()), before, false);
            }
            push(down, exact.clone(), before.is_some());
            if let Some(after) = after {
                push(up, exact, true);
                push((up + JUMP_SECONDS).max(up.next_up()), after, true);
            }
        }
        keys
    }

    fn probes(&self, from: &Key<S>, to: &Key<S>) -> impl Iterator<Item = (f64, f64)> + use<S, F> {
        let (start, seconds) = (
            f64::from(from.time),
            f64::from(to.time) - f64::from(from.time),
        );
        let frames = seconds * self.fitter.timeline.frame_rate;
        let parts = match self.smoothness {
            Smoothness::Cubic => 3.0,
            Smoothness::Unknown if frames <= 4.0 => 4.0,
            Smoothness::Unknown => frames.ceil().min(MOST_PROBES),
        };

        (1..parts as u32)
            .map(move |part| f64::from(part) / parts)
            .map(move |u| (u, start + seconds * u))
    }

    /// The values at the probes between each anchor and the next.
    fn probe_between(&mut self, anchors: &[Key<S>]) -> Vec<S> {
        let mut between = Vec::new();
        for pair in anchors.windows(2).filter(|pair| !pair[1].after_jump) {
            between.extend(
                self.probes(&pair[0], &pair[1])
                    .map(|(_, time)| self.at(time)),
            );
        }
        between
    }

    /// Pushes `to`, and before it as many keys as the way from `from` needs. `error` is the largest
    /// at the probes of that way, if it is known.
    fn refine(&mut self, from: &Key<S>, to: Key<S>, error: Option<f64>) -> Result<()> {
        let allowed = self.tolerance * PROBE_SHARE;
        let mut parts = from.value.parts_to(&to.value);
        if parts <= 1.0 {
            let error = error.unwrap_or_else(|| {
                let errors = self
                    .probes(from, &to)
                    .map(|(u, time)| self.at(time).error(&from.value, &to.value, u));
                errors.fold(0.0, f64::max)
            });
            if error <= allowed {
                self.keys.push(to);
                return Ok(());
            }

            // The error falls with the square of the length. Many parts are reached in stages,
            // so that they end up denser where the curve bends more.
            let needed = (error / (0.85 * allowed)).sqrt().ceil();
            parts = if needed <= 10.0 {
                needed
            } else {
                (needed / 7.0).ceil().min(16.0)
            };
        }

        // Keys can come no closer than a single can tell apart.
        let seconds = f64::from(to.time) - f64::from(from.time);
        if parts <= 1.0 || to.time <= from.time.next_up() || seconds < JUMP_SECONDS.into() {
            self.keys.push(to);
            return Ok(());
        }

        limits::ensure(
            self.keys.len().saturating_add(parts as usize),
            limits::KEYS,
            TOO_MANY_KEYS,
        )?;
        let mut previous = from.clone();
        for part in 1..parts as usize {
            let time = (f64::from(from.time) + seconds * part as f64 / parts) as f32;
            if previous.time < time && time < to.time {
                let key = Key {
                    time,
                    value: self.at(time.into()),
                    after_jump: false,
                };
                self.refine(&previous, key.clone(), None)?;
                previous = key;
            }
        }

        if previous.time == from.time {
            self.keys.push(to);
            return Ok(());
        }
        self.refine(&previous, to, None)
    }
}

/// Leaves out the keys that lie on the line between the ones that stay.
fn merge<S: Sample>(keys: &[Key<S>], tolerance: f64) -> Vec<&Key<S>> {
    let spans = |from: usize, to: usize| {
        let (first, last) = (&keys[from], &keys[to]);
        let seconds = f64::from(last.time) - f64::from(first.time);
        let is_near = |key: &Key<S>| {
            key.value.error(
                &first.value,
                &last.value,
                (f64::from(key.time) - f64::from(first.time)) / seconds,
            ) <= tolerance
        };
        first.value.parts_to(&last.value) <= 1.0 && keys[from + 1..to].iter().all(is_near)
    };

    let mut kept = vec![&keys[0]];
    let mut from = 0;
    while from + 1 < keys.len() {
        // Gallop out while the line holds, then close in on the farthest key that it reaches.
        let (mut to, mut step) = (from + 1, 1);
        while to + step < keys.len() && spans(from, to + step) {
            (to, step) = (to + step, step * 2);
        }
        while step > 1 {
            step /= 2;
            if to + step < keys.len() && spans(from, to + step) {
                to += step;
            }
        }

        kept.push(&keys[to]);
        from = to;
    }
    kept
}

/// Writes the keys out, as steps if the value changes only by jumps.
fn finish<S: Sample>(keys: &[&Key<S>], tolerance: f64) -> Option<Keys> {
    let holds = |pair: &[&Key<S>]| pair[0].value.distance(&pair[1].value) <= tolerance * 1e-3;
    if keys.windows(2).all(holds) {
        return None;
    }

    let is_jump = |pair: &[&Key<S>]| {
        pair[1].after_jump
            && pair[1].time - pair[0].time <= 4.0 * JUMP_SECONDS.max(pair[1].time * f32::EPSILON)
    };
    let steps = keys.windows(2).all(|pair| is_jump(pair) || holds(pair));
    let interpolation = if steps {
        Interpolation::Step
    } else {
        Interpolation::Linear
    };

    let mut written = Keys {
        interpolation,
        times: Vec::with_capacity(keys.len()),
        values: Vec::new(),
    };
    for (index, key) in keys.iter().enumerate() {
        if !steps || index == 0 || index + 1 == keys.len() || !holds(&keys[index - 1..=index]) {
            written.times.push(key.time);
            key.value.write(&mut written.values);
        }
    }

    written.values.shrink_to_fit();
    Some(written)
}
