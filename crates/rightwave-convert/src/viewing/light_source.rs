//! A LightWave light, and the nearest kind that glTF has.

use std::f64::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3};
use rightwave_model::{Code, Falloff, Id, LightKind, LightSpace};
use rightwave_parse::scene as stored;

use super::emission::Emission;
use crate::motion::{Curve, RigItem, Timeline};
use crate::reporter::Reporter;

/// The widest cone that glTF allows, less a margin for rounding.
const WIDEST_CONE: f64 = FRAC_PI_2 - 1e-4;

/// A light of the scene, with its cone and range as they are at the first frame.
pub struct LightSource {
    pub item: Id<RigItem>,
    pub kind: LightKind,
    pub emission: Emission,
    pub falloff: Falloff,
    pub affects_diffuse: bool,
    pub affects_specular: bool,
    pub casts_shadows: bool,
}

/// How much of a light's strength is left at some distance.
pub struct Attenuation {
    /// What is left in LightWave.
    pub classic: f64,
    /// What is left in glTF.
    pub physical: f64,
}

impl LightSource {
    pub fn new(
        item: Id<RigItem>,
        light: &stored::Light,
        timeline: Timeline,
        space: LightSpace,
        reporter: &Reporter,
    ) -> Self {
        let note = |message: &str| reporter.report(Code::LightApproximated, message);
        let kind = nearest_kind(light, timeline.start(), note);

        let range = Curve::new(&light.range, 1.0)
            .at(timeline.start())
            .clamp(1e-6, 1e9) as f32;
        let falloff = match light.falloff {
            _ if kind == LightKind::Directional => Falloff::None,
            stored::Falloff::None => Falloff::None,
            stored::Falloff::Linear => Falloff::Linear { range },
            stored::Falloff::Inverse => Falloff::Inverse { range },
            stored::Falloff::InverseSquare => Falloff::InverseSquare { range },
        };
        let source = Self {
            item,
            kind,
            emission: Emission::new(&light.color, &light.intensity, space),
            falloff,
            affects_diffuse: light.affects_diffuse,
            affects_specular: light.affects_specular,
            casts_shadows: light.shadows != stored::Shadows::Off,
        };

        let changes = |envelope| timeline.is_animated() && !Curve::new(envelope, 1.0).is_constant();
        let is_spot = matches!(kind, LightKind::Spot { .. });
        if (falloff != Falloff::None && changes(&light.range))
            || (is_spot && (changes(&light.cone_angle) || changes(&light.edge_angle)))
        {
            note("a light's changing range or cone is fixed as it is at the first frame");
        }
        if light.intensity.keys.iter().any(|key| key.value < 0.0) {
            note("glTF has no negative light; it counts as off");
        }
        if source.exact_area().is_none() {
            note(
                "glTF's lights fade with the square of the distance; this one is matched on what \
                 the camera sees",
            );
        }
        source
    }

    /// Returns the squared distance at which the light has its stated intensity, if glTF's light
    /// fades just as it does. It is 1 for parallel rays.
    pub fn exact_area(&self) -> Option<f64> {
        match (self.kind, self.falloff) {
            (LightKind::Directional, _) => Some(1.0),
            (_, Falloff::InverseSquare { range }) => Some(f64::from(range) * f64::from(range)),
            _ => None,
        }
    }

    /// Returns the distance at which glTF's light ends.
    pub fn cutoff(&self) -> Option<f32> {
        match self.falloff {
            Falloff::Linear { range } => Some(range),
            _ => None,
        }
    }

    pub fn attenuation(&self, distance: f64) -> Attenuation {
        if self.kind == LightKind::Directional {
            return Attenuation {
                classic: 1.0,
                physical: 1.0,
            };
        }

        // KHR_lights_punctual recommends this window to end a light at its range.
        let window = self.cutoff().map_or(1.0, |range| {
            let share = distance / f64::from(range);
            (1.0 - (share * share) * (share * share)).max(0.0)
        });
        Attenuation {
            classic: self.falloff.at(distance as f32).into(),
            physical: window / (distance * distance).max(1e-12),
        }
    }

    /// Returns a function from a surface's offset from the light, and its normal, to the share of
    /// the light that it catches. `world` places the light, which shines along its +Z axis.
    pub fn incidence(&self, world: &DAffine3) -> impl Fn(DVec3, DVec3) -> f64 {
        let axis = world.matrix3.z_axis.normalize_or(DVec3::Z);
        let is_parallel = self.kind == LightKind::Directional;
        let cone = match self.kind {
            LightKind::Spot { inner, outer } => {
                Some([inner, outer].map(|angle| libm::cos(angle.into())))
            }
            LightKind::Directional | LightKind::Point => None,
        };

        move |offset: DVec3, normal: DVec3| {
            if is_parallel {
                return (-normal.dot(axis)).max(0.0);
            }

            let direction = offset.normalize_or_zero();
            let within_cone = cone.map_or(1.0, |[inner, outer]| {
                ((direction.dot(axis) - outer) / (inner - outer).max(1e-9)).clamp(0.0, 1.0)
            });
            within_cone * (-normal.dot(direction)).max(0.0)
        }
    }
}

fn nearest_kind(light: &stored::Light, time: f64, note: impl Fn(&str)) -> LightKind {
    // The soft edge lies inside the cone.
    let [cone, edge] =
        [&light.cone_angle, &light.edge_angle].map(|envelope| Curve::new(envelope, 0.0).at(time));
    let outer = cone.clamp(1e-3, WIDEST_CONE);
    let spot = LightKind::Spot {
        inner: (outer - edge).clamp(0.0, outer - 1e-4) as f32,
        outer: outer as f32,
    };

    let is_named = |words: &[&str]| words.iter().any(|word| light.handler.contains(word));
    let (kind, change) = match light.kind {
        stored::LightKind::Distant => return LightKind::Directional,
        stored::LightKind::Point => return LightKind::Point,
        stored::LightKind::Spot if cone <= FRAC_PI_2 + 1e-6 => return spot,
        stored::LightKind::Spot => (
            LightKind::Point,
            "a spot light wider than a hemisphere becomes a point light",
        ),
        stored::LightKind::Linear | stored::LightKind::Area => (
            LightKind::Point,
            "a linear or area light becomes a point light",
        ),
        stored::LightKind::Other if is_named(&["Distant", "Dome", "Environment", "Sun"]) => (
            LightKind::Directional,
            "a dome, sun or environment light becomes a directional light",
        ),
        stored::LightKind::Other if is_named(&["Spot"]) => {
            (spot, "a plug-in light becomes a spot light")
        }
        stored::LightKind::Other => (
            LightKind::Point,
            "a plug-in or photometric light becomes a point light",
        ),
    };

    note(change);
    kind
}
