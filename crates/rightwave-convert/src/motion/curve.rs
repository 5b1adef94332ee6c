//! Evaluates envelopes as the sample code of LightWave's SDK does, in doubles.

use rightwave_parse::envelope::{Behavior, Envelope, Key, Shape};

use super::key_index::KeyIndex;
use super::span::{self, SNAP, Span};
use crate::error::Result;
use crate::limits;

/// A time at which a curve's formula changes.
#[derive(Clone, Copy, Debug)]
pub struct Break {
    pub time: f64,
    /// Whether the value may jump there.
    pub jumps: bool,
}

/// How a curve goes on past its first or last key.
#[derive(Clone, Copy, Debug, Default)]
struct Extension {
    behavior: Behavior,
    /// The slope at that key, in value per second.
    slope: f64,
}

/// An envelope prepared for evaluation.
#[derive(Clone, Debug)]
pub struct Curve {
    /// It is empty for a constant.
    times: Vec<f64>,
    values: Vec<f64>,
    spans: Vec<Span>,
    index: KeyIndex,
    first_value: f64,
    before: Extension,
    after: Extension,
}

impl Curve {
    pub fn constant(value: f64) -> Self {
        Self {
            times: Vec::new(),
            values: Vec::new(),
            spans: Vec::new(),
            index: KeyIndex::default(),
            first_value: value,
            before: Extension::default(),
            after: Extension::default(),
        }
    }

    /// `default` is the value of an envelope without keys.
    pub fn new(envelope: &Envelope, default: f64) -> Self {
        let keys = &envelope.keys;
        let [first, .., last] = keys.as_slice() else {
            return Self::constant(keys.first().map_or(default, |key| key.value));
        };
        let spans: Vec<Span> = (1..keys.len())
            .map(|end| Span::new(envelope, end))
            .collect();

        // Many envelopes have several keys and still never change.
        let resets =
            first.value != 0.0 && [envelope.before, envelope.after].contains(&Behavior::Reset);
        let is_level = keys.iter().all(|key| key.value == first.value);
        if !resets && is_level && spans.iter().all(Span::is_flat) {
            return Self::constant(first.value);
        }

        let end = keys.len() - 1;
        let slope = |tangent: f64, seconds: f64| {
            if seconds > SNAP {
                tangent / seconds
            } else {
                0.0
            }
        };
        let times: Vec<f64> = keys.iter().map(|key| key.time).collect();
        Self {
            index: KeyIndex::new(&times),
            times,
            values: keys.iter().map(|key| key.value).collect(),
            spans,
            first_value: first.value,
            before: Extension {
                behavior: envelope.before,
                slope: slope(
                    span::tangents(envelope, 0).outgoing,
                    keys[1].time - first.time,
                ),
            },
            after: Extension {
                behavior: envelope.after,
                slope: slope(
                    span::tangents(envelope, end).incoming,
                    last.time - keys[end - 1].time,
                ),
            },
        }
    }

    /// Straight lines through points of time and value.
    pub fn polyline(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let key = |(time, value)| Key {
            time,
            value,
            shape: Shape::Linear,
            stored_tangent: 0.0,
        };
        let envelope = Envelope {
            keys: points.map(key).collect(),
            ..Envelope::default()
        };
        Self::new(&envelope, 0.0)
    }

    pub fn is_constant(&self) -> bool {
        self.times.is_empty()
    }

    /// The value at `time`, in seconds.
    #[inline]
    pub fn at(&self, time: f64) -> f64 {
        let [first, .., last] = *self.times.as_slice() else {
            return self.first_value;
        };

        if time < first - SNAP {
            self.outside(time, self.before, 0)
        } else if time > last + SNAP {
            self.outside(time, self.after, self.times.len() - 1)
        } else {
            self.inside(time)
        }
    }

    fn inside(&self, time: f64) -> f64 {
        let passed = self.index.count_up_to(time + SNAP, &self.times);
        let key = passed.saturating_sub(1);
        let rise = self.spans.get(key).map_or(0.0, |span| {
            let (start, end) = (self.times[key], self.times[key + 1]);
            span.rise(((time - start) / (end - start)).max(0.0))
        });
        self.values[key] + rise
    }

    /// The value at a time past the key `nearest`, which is the first or the last.
    fn outside(&self, time: f64, extension: Extension, nearest: usize) -> f64 {
        let last = self.times.len() - 1;
        let (start, period) = (self.times[0], self.times[last] - self.times[0]);
        match extension.behavior {
            Behavior::Reset => return 0.0,
            Behavior::FirstKey => return self.first_value,
            Behavior::Linear => {
                return self.values[nearest] + extension.slope * (time - self.times[nearest]);
            }
            Behavior::Repeat | Behavior::Oscillate | Behavior::OffsetRepeat if period > SNAP => {}
            _ => return self.values[nearest],
        }

        let cycle = ((time - start + SNAP) / period).floor();
        let within = time - cycle * period;
        match extension.behavior {
            Behavior::Oscillate if cycle % 2.0 != 0.0 => self.inside(2.0 * start + period - within),
            Behavior::OffsetRepeat => {
                self.inside(within) + cycle * (self.values[last] - self.first_value)
            }
            _ => self.inside(within),
        }
    }

    /// Adds the breaks between `start` and `end` of this curve when it is played `delay` late.
    pub fn add_breaks(
        &self,
        [start, end]: [f64; 2],
        delay: f64,
        breaks: &mut Vec<Break>,
    ) -> Result<()> {
        let [first, .., last] = *self.times.as_slice() else {
            return Ok(());
        };
        let period = last - first;

        // Cycle 0 is the keys themselves, and is all there is unless the curve repeats.
        let behavior_in = |cycle: i64| {
            if cycle > 0 {
                self.after.behavior
            } else {
                self.before.behavior
            }
        };
        let cycle_at = |time: f64| {
            let cycle = ((time - delay - first) / period).floor() as i64;
            let repeats = matches!(
                behavior_in(cycle),
                Behavior::Repeat | Behavior::Oscillate | Behavior::OffsetRepeat
            );
            if repeats && period > SNAP { cycle } else { 0 }
        };
        let cycles = cycle_at(start)..=cycle_at(end);

        let count = cycles.end().abs_diff(*cycles.start()) as usize;
        let what = "repeats of one envelope in the range; choose fewer frames with --range";
        limits::ensure(count, limits::ENVELOPE_REPEATS, what)?;
        limits::ensure(
            breaks.len() + count * self.times.len(),
            limits::KEYS,
            limits::TOO_MANY_KEYS,
        )?;

        for cycle in cycles {
            let runs_backward = cycle % 2 != 0 && behavior_in(cycle) == Behavior::Oscillate;
            for (index, &key) in self.times.iter().enumerate() {
                let time = delay
                    + cycle as f64 * period
                    + if runs_backward {
                        first + last - key
                    } else {
                        key
                    };
                if (start - SNAP..=end + SNAP).contains(&time) {
                    let is_end = index == 0 || index == self.spans.len();
                    breaks.push(Break {
                        time,
                        jumps: is_end || self.spans[index - 1] == Span::Step,
                    });
                }
            }
        }
        Ok(())
    }
}
