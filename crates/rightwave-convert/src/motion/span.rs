//! The curve between two keys of an envelope, by the formulas of the sample code in LightWave's SDK.

use rightwave_parse::envelope::{Envelope, Shape, Tcb};

/// Times this near a key count as the key's, so that rounding cannot move a step off its frame.
pub const SNAP: f64 = 1e-10;
/// A Bezier handle is taken to be at least this long in time.
const SHORTEST_HANDLE: f64 = 1e-5;
/// Each halving finds one more bit of a Bezier's parameter.
const HALVINGS: usize = 44;
/// If Newton's method has not settled by then, halving takes over.
const NEWTON_STEPS: usize = 8;

/// The coefficients of u, u² and u³.
type Cubic = [f64; 3];

/// The way from one key to the next, over u from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    /// It holds the first value, and then jumps.
    Step,
    Cubic(Cubic),
    /// Both u and the value are cubics of a parameter of their own.
    Bezier {
        time: Cubic,
        value: Cubic,
    },
}

/// The slopes at a key, in value per span.
#[derive(Clone, Copy)]
pub struct Tangents {
    pub incoming: f64,
    pub outgoing: f64,
}

impl Span {
    /// The span that ends at key `end`, whose shape governs it.
    pub fn new(envelope: &Envelope, end: usize) -> Self {
        let (from, to) = (envelope.keys[end - 1], envelope.keys[end]);
        let (seconds, rise) = (to.time - from.time, to.value - from.value);

        match to.shape {
            _ if seconds <= SNAP => Self::Step,
            Shape::Stepped => Self::Step,
            Shape::Linear | Shape::LinearThenTcb(_) => Self::Cubic([rise, 0.0, 0.0]),
            Shape::Tcb(_) | Shape::Hermite { .. } => {
                let leaving = tangents(envelope, end - 1).outgoing;
                Self::Cubic(hermite(leaving, tangents(envelope, end).incoming, rise))
            }
            Shape::Bezier { incoming, .. } => {
                let outgoing = match from.shape {
                    Shape::Bezier { outgoing, .. } => outgoing,
                    _ => [seconds / 3.0, from.stored_tangent / 3.0],
                };
                Self::Bezier {
                    time: hermite(
                        3.0 * outgoing[0] / seconds,
                        -3.0 * incoming[0] / seconds,
                        1.0,
                    ),
                    value: hermite(3.0 * outgoing[1], -3.0 * incoming[1], rise),
                }
            }
        }
    }

    /// Whether it holds its first value all the way.
    pub fn is_flat(&self) -> bool {
        match self {
            Self::Step => true,
            Self::Cubic(value) | Self::Bezier { value, .. } => *value == [0.0; 3],
        }
    }

    /// How far the value has come from that of the first key.
    #[inline]
    pub fn rise(&self, u: f64) -> f64 {
        match *self {
            Self::Step => 0.0,
            Self::Cubic(value) => evaluate(value, u),
            Self::Bezier { .. } if u == 0.0 => 0.0,
            Self::Bezier { time, value } => evaluate(value, parameter_at(time, u)),
        }
    }
}

/// The parameter of a Bezier at which its cubic of `time` reaches `u`.
fn parameter_at(time: Cubic, u: f64) -> f64 {
    let [a, b, c] = time;
    let slope = |parameter: f64| a + parameter * (2.0 * b + 3.0 * c * parameter);

    // Handles that point forward and stay within the span keep time running forward. There is
    // then one answer, and Newton's method mostly finds it in a few steps.
    let handles = [slope(0.0), slope(1.0)];
    if handles.iter().all(|handle| (0.0..=3.0).contains(handle)) {
        let mut parameter = u;
        for _ in 0..NEWTON_STEPS {
            let step = (evaluate(time, parameter) - u) / slope(parameter);
            parameter = (parameter - step).clamp(0.0, 1.0);
            if step.abs() < 1e-13 {
                return parameter;
            }
        }
    }

    let (mut parameter, mut step) = (0.0, 0.5);
    for _ in 0..HALVINGS {
        let is_reached = evaluate(time, parameter + step) <= u;
        parameter += if is_reached { step } else { 0.0 };
        step *= 0.5;
    }
    parameter
}

#[inline]
fn evaluate([a, b, c]: Cubic, u: f64) -> f64 {
    u * (a + u * (b + u * c))
}

fn hermite(leaving: f64, arriving: f64, rise: f64) -> Cubic {
    [
        leaving,
        3.0 * rise - 2.0 * leaving - arriving,
        leaving + arriving - 2.0 * rise,
    ]
}

/// The tangents of the key at `index`.
pub fn tangents(envelope: &Envelope, index: usize) -> Tangents {
    let key = envelope.keys[index];
    let previous = envelope.keys[index.saturating_sub(1)];
    let next = *envelope.keys.get(index + 1).unwrap_or(&key);
    let (rise_in, seconds_in) = (key.value - previous.value, key.time - previous.time);
    let (rise_out, seconds_out) = (next.value - key.value, next.time - key.time);

    let Tangents { incoming, outgoing } = match key.shape {
        Shape::Tcb(tcb) | Shape::LinearThenTcb(tcb) => {
            let is_end = index == 0 || index + 1 == envelope.keys.len();
            kochanek_bartels(tcb, rise_in, rise_out, envelope.version_1_ends && is_end)
        }
        Shape::Linear => Tangents {
            incoming: rise_in + rise_out,
            outgoing: rise_in + rise_out,
        },
        Shape::Hermite { incoming, outgoing } => Tangents { incoming, outgoing },
        Shape::Stepped => Tangents {
            incoming: 0.0,
            outgoing: 0.0,
        },
        Shape::Bezier { incoming, outgoing } => {
            let slope = |[time, value]: [f64; 2]| {
                value
                    / if time.abs() > SHORTEST_HANDLE {
                        time
                    } else {
                        SHORTEST_HANDLE
                    }
            };
            return Tangents {
                incoming: seconds_in * slope(incoming),
                outgoing: seconds_out * slope(outgoing),
            };
        }
    };

    // Each side takes its share of the time, which keeps the speed even across the key.
    let share = |seconds: f64| {
        if seconds > 0.0 {
            seconds / (seconds_in + seconds_out)
        } else {
            0.0
        }
    };
    Tangents {
        incoming: share(seconds_in) * incoming,
        outgoing: share(seconds_out) * outgoing,
    }
}

/// The tangents for tension, continuity and bias. The oldest scenes have a rule of their own for
/// the first and the last key.
fn kochanek_bartels(tcb: Tcb, rise_in: f64, rise_out: f64, is_old_end: bool) -> Tangents {
    let Tcb {
        tension,
        continuity: c,
        bias: b,
    } = tcb;
    let (incoming, outgoing) = if is_old_end {
        ((1.0 - c * b) * rise_in, (1.0 + c * b) * rise_out)
    } else {
        (
            (1.0 - c) * (1.0 + b) * rise_in + (1.0 + c) * (1.0 - b) * rise_out,
            (1.0 + c) * (1.0 + b) * rise_in + (1.0 - c) * (1.0 - b) * rise_out,
        )
    };
    Tangents {
        incoming: (1.0 - tension) * incoming,
        outgoing: (1.0 - tension) * outgoing,
    }
}
