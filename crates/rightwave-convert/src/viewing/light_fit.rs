//! Chooses the strength of glTF's lights, so that the camera sees what it saw in LightWave.
//!
//! glTF's point lights fade with the square of the distance, and viewers add light up linearly.
//! Most of LightWave's did neither. So both are worked out at the points that the camera sees, and
//! the free strengths are chosen to make the difference in apparent brightness small.

use glam::{DVec3, Vec3};
use rightwave_model::{Environment, Falloff, LightKind};

use super::light_source::LightSource;
use super::surface_points::Response;
use super::view::View;
use crate::motion::Poser;

/// The directions that the fill lights shine in, in the camera's space. They lean 60 degrees from
/// its axis, a third of a turn apart, which lights every face that it sees about equally.
pub const FILL_DIRECTIONS: [DVec3; 3] = [
    DVec3::new(0.0, -0.866_025_403_784_438_6, 0.5),
    DVec3::new(0.75, 0.433_012_701_892_219_3, 0.5),
    DVec3::new(-0.75, 0.433_012_701_892_219_3, 0.5),
];

/// Half of what the camera sees may be lit by up to this many full lights.
const BRIGHTEST_MEDIAN: f32 = 1.5;
/// Fill lights are added only if they lower the mean error by this share of a full light.
const LEAST_FILL_GAIN: f32 = 0.05;
/// The strengths are improved this many times.
const ROUNDS: usize = 40;
/// Errors below this are weighed by their square, and larger ones by their size. That keeps the
/// few points right beside a light from deciding its strength.
const SMALL_ERROR: f32 = 0.1;
/// The fit changes a strength by at most this factor, so that no light is switched off.
const WIDEST_CHANGE: f32 = 1000.0;
/// At most about this many pairs of a light and a point are worked out.
const MOST_PAIRS: usize = 50_000;
/// However many lights there are, each moment keeps this many points.
const FEWEST_POINTS: usize = 4;

/// The strengths of glTF's lights. A strength of 1 is π lux or candela.
pub struct Fit {
    /// For each source, the strength that stands for an intensity of 100%.
    pub units: Vec<f64>,
    /// The strength of each fill light, if they are worth having.
    pub fill: Option<f64>,
    /// What all lights were dimmed by, so that they do not burn out most of the picture. In
    /// LightWave, shadows would have kept many of them apart.
    pub exposure: f64,
}

pub fn fit(
    sources: &[LightSource],
    environment: &Environment,
    view: &View,
    poser: &mut Poser,
) -> Fit {
    if are_gentle_suns(sources, view) {
        return Fit {
            units: vec![1.0; sources.len()],
            fill: None,
            exposure: 1.0,
        };
    }

    let Samples {
        classic,
        responses,
        mut terms,
        fill,
    } = Samples::take(sources, view, poser);

    let exposure =
        median(classic.clone()).map_or(1.0, |median| (BRIGHTEST_MEDIAN / median).min(1.0));
    for term in &mut terms {
        term.strength *= exposure;
    }

    let mut fill_strength = None;
    if terms.iter().any(|term| term.is_free) {
        let problem = Problem::new(&classic, &responses, exposure, environment);

        let mut filled = terms.clone();
        let error = problem.solve(&mut terms);
        if let Some(fill) = fill.filter(|_| error > LEAST_FILL_GAIN) {
            filled.push(fill);
            if problem.solve(&mut filled) < error - LEAST_FILL_GAIN {
                fill_strength = filled.pop().map(|fill| fill.strength.into());
                terms = filled;
            }
        }
    }

    let unit = |(source, term): (&LightSource, &Term)| match source.exact_area() {
        Some(area) => area * f64::from(exposure),
        None => term.strength.into(),
    };
    Fit {
        units: sources.iter().zip(&terms).map(unit).collect(),
        fill: fill_strength,
        exposure: exposure.into(),
    }
}

/// Whether all lights are parallel, and too weak to burn out any point. They need no fitting then.
fn are_gentle_suns(sources: &[LightSource], view: &View) -> bool {
    let is_gentle = |time: f64| {
        let outputs = sources.iter().map(|source| source.emission.at(time));
        let levels = outputs.map(|output| (output.brightness * output.intensity).max(0.0));
        levels.sum::<f64>() < BRIGHTEST_MEDIAN.into()
    };
    let mut kinds = sources.iter().map(|source| source.kind);
    kinds.all(|kind| kind == LightKind::Directional)
        && view.moments.iter().all(|moment| is_gentle(moment.time))
}

/// One of glTF's lights, as it falls on the points.
#[derive(Clone)]
struct Term {
    /// The linear light at each point, at a strength of 1.
    shares: Vec<f32>,
    strength: f32,
    /// Whether the fit may change the strength.
    is_free: bool,
}

/// The light at the points that the camera sees.
struct Samples {
    /// The sum of LightWave's lights at each point.
    classic: Vec<f32>,
    /// How the surface at each point answers to light.
    responses: Vec<Response>,
    /// One for each source, with a first guess at its strength.
    terms: Vec<Term>,
    /// The fill lights together, if there is a camera to hold them.
    fill: Option<Term>,
}

impl Samples {
    fn take(sources: &[LightSource], view: &View, poser: &mut Poser) -> Self {
        /// The fit starts the fill lights this strong.
        const FIRST_FILL: f32 = 0.1;

        let per_moment =
            (MOST_PAIRS / (sources.len() * view.moments.len()).max(1)).max(FEWEST_POINTS);
        let mut classic = Vec::new();
        let mut responses = Vec::new();
        let mut fill = Vec::new();
        let mut shares = vec![Vec::new(); sources.len()];
        let mut guesses = vec![Guess::default(); sources.len()];

        for moment in &view.moments {
            let seen = moment.seen();
            let points = seen.iter().step_by(seen.len() / per_moment + 1);
            let first = classic.len();
            classic.resize(first + points.len(), 0.0);
            responses.extend(points.clone().filter_map(|point| point.response));

            for (index, source) in sources.iter().enumerate() {
                let world = poser.world(source.item, moment.time);
                let incidence_at = source.incidence(&world);
                let output = source.emission.at(moment.time);
                let linear = f64::from(output.color.max_element()) * output.intensity.max(0.0);

                for (point, sum) in points.clone().zip(&mut classic[first..]) {
                    let offset = point.position - world.translation;
                    let incidence = incidence_at(offset, point.normal);
                    let left = source.attenuation(offset.length());

                    *sum +=
                        (output.brightness * output.intensity * incidence * left.classic) as f32;
                    shares[index].push((linear * incidence * left.physical) as f32);
                    guesses[index].add((left.classic / left.physical) as f32, incidence > 0.0);
                }
            }

            if let Some(camera) = moment.camera {
                let rays =
                    FILL_DIRECTIONS.map(|ray| camera.transform_vector3(ray).normalize_or_zero());
                let caught = |normal: DVec3| {
                    rays.iter()
                        .map(|ray| (-normal.dot(*ray)).max(0.0))
                        .sum::<f64>()
                };
                fill.extend(points.map(|point| caught(point.normal) as f32));
            }
        }

        let terms = sources
            .iter()
            .zip(shares)
            .zip(guesses)
            .map(|((source, shares), guess)| Term {
                shares,
                strength: source
                    .exact_area()
                    .map_or_else(|| guess.strength(source.falloff), |area| area as f32),
                is_free: source.exact_area().is_none(),
            });
        Self {
            classic,
            responses,
            terms: terms.collect(),
            fill: (!fill.is_empty()).then_some(Term {
                shares: fill,
                strength: FIRST_FILL,
                is_free: true,
            }),
        }
    }
}

/// For each point, the strength at which glTF's light would equal LightWave's there.
#[derive(Clone, Default)]
struct Guess {
    lit: Vec<f32>,
    unlit: Vec<f32>,
}

impl Guess {
    fn add(&mut self, strength: f32, is_lit: bool) {
        if strength.is_normal() {
            if is_lit {
                &mut self.lit
            } else {
                &mut self.unlit
            }
            .push(strength);
        }
    }

    fn strength(self, falloff: Falloff) -> f32 {
        // With nothing to shine on, a light is matched at half of its range, or at 1 metre.
        let fallback = falloff
            .range()
            .map_or(1.0, |range| falloff.at(range / 2.0) * range * range / 4.0);
        median(self.lit)
            .or_else(|| median(self.unlit))
            .unwrap_or(fallback)
    }
}

fn median(mut values: Vec<f32>) -> Option<f32> {
    let middle = values.len() / 2;
    let median =
        (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1);
    median.filter(|median| median.is_finite() && *median > 0.0)
}

/// What the lights should add up to.
///
/// Light is compared by its square root, which is close to how bright it looks. It is not clipped,
/// because too much light shows on a dark surface long after a white one has burnt out.
struct Problem {
    /// For each point, the root of the linear light that would show it as LightWave did.
    goals: Vec<f32>,
    /// The linear ambient light, which a viewer is taken to add.
    ambient: f32,
}

impl Problem {
    fn new(
        classic: &[f32],
        responses: &[Response],
        exposure: f32,
        environment: &Environment,
    ) -> Self {
        let space = environment.light_space;
        let ambient = Vec3::from(environment.ambient).max_element();
        let classic_ambient = space.encode(Vec3::splat(ambient)).x;

        let goals = classic.iter().zip(responses).map(|(light, response)| {
            let shown = response.diffuse * (classic_ambient + exposure * light).max(0.0);
            (space.decode(Vec3::new(shown, 0.0, 0.0)).x / response.base_level).sqrt()
        });
        Self {
            goals: goals.collect(),
            ambient,
        }
    }

    /// Improves the strengths of the free terms, and returns the mean error that is left.
    ///
    /// Each round multiplies a strength by the mean ratio of wanted to actual light, over the
    /// points that the term reaches. That keeps it positive, and needs no step size.
    fn solve(&self, terms: &mut [Term]) -> f32 {
        let guesses: Vec<f32> = terms.iter().map(|term| term.strength).collect();

        for _ in 0..ROUNDS {
            let actual = self.brightness(terms);
            for (term, guess) in terms
                .iter_mut()
                .zip(&guesses)
                .filter(|(term, _)| term.is_free)
            {
                let (mut wanted, mut total) = (0.0, 0.0);
                for ((share, actual), goal) in term.shares.iter().zip(&actual).zip(&self.goals) {
                    let weight = share / (actual - goal).abs().max(SMALL_ERROR);
                    wanted += weight * goal / actual.max(f32::MIN_POSITIVE);
                    total += weight;
                }

                // A light that reaches no point keeps its first guess.
                let ratio = wanted / total;
                if ratio.is_finite() {
                    let strength = term.strength * ratio * ratio;
                    term.strength = strength
                        .max(guess / WIDEST_CHANGE)
                        .min(guess * WIDEST_CHANGE);
                }
            }
        }

        let actual = self.brightness(terms);
        let errors = actual
            .iter()
            .zip(&self.goals)
            .map(|(actual, goal)| (actual - goal).abs());
        errors.sum::<f32>() / self.goals.len().max(1) as f32
    }

    /// Returns the root of the linear light at each point.
    fn brightness(&self, terms: &[Term]) -> Vec<f32> {
        let mut light = vec![self.ambient; self.goals.len()];
        for term in terms {
            for (light, share) in light.iter_mut().zip(&term.shares) {
                *light += term.strength * share;
            }
        }
        light.into_iter().map(f32::sqrt).collect()
    }
}
