//! Lights, scaled so that what the camera sees is about as bright as it was.
//!
//! A LightWave light of 100% shows a surface that faces it in its own colour. In glTF that takes
//! pi lux, or pi times the squared distance in candela.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec3, Vec3};
use rightwave_model::color::to_linear;
use rightwave_model::{Code, Id, Light, LightKind, Node, Target};
use rightwave_parse::envelope::Envelope;
use rightwave_parse::scene::{self as stored, Falloff, ItemKind};

use super::assembly::Assembly;
use super::items::Stage;
use super::view::View;
use crate::context::Context;
use crate::motion::{Actor, Curve, Poser};
use crate::{ColorSpace, Result};

/// The share of the seen points that a light which fades differently may make too bright.
const BRIGHTER_SHARE: f64 = 0.35;
/// The widest cone that glTF allows, less a margin for rounding.
const WIDEST_CONE: f64 = FRAC_PI_2 - 1e-4;

/// A colour times an intensity, over time.
struct Glow {
    color: [Curve; 3],
    intensity: Curve,
    color_space: ColorSpace,
}

impl Glow {
    fn new(color: &[Envelope; 3], intensity: &Envelope, context: &Context) -> Self {
        let color = [0, 1, 2].map(|component| Curve::new(&color[component], 1.0));
        Self { color, intensity: Curve::new(intensity, 0.0), color_space: context.job.settings.color_space }
    }

    /// A colour within 0..1, and an intensity that takes up the rest.
    fn at(&self, time: f64) -> (Vec3, f64) {
        let stored = Vec3::from([0, 1, 2].map(|component| self.color[component].at(time).clamp(0.0, 1e3) as f32));
        let color = if self.color_space == ColorSpace::Srgb { stored.map(to_linear) } else { stored };
        let excess = color.max_element().max(1.0);
        (color / excess, self.intensity.at(time).clamp(0.0, 1e9) * f64::from(excess))
    }
}

pub fn add(
    stage: &Stage,
    view: &View,
    nodes: &[Id<Node>],
    assembly: &mut Assembly,
    context: &mut Context,
) -> Result<()> {
    let (rig, fitter) = (stage.rig, stage.fitter);
    let start = fitter.timeline.start();
    let mut poser = Poser::new(rig);
    for id in rig.actors.ids().filter(|&id| !rig.item(id).inactive) {
        let ItemKind::Light(settings) = &rig.item(id).kind else { continue };
        let place = rig.actors[id].place();
        let mut note = |message: &str| context.report(Code::LightApproximated, &place, message);
        let kind = kind(settings, start, &mut note);
        let curves =
            [&settings.range, &settings.cone_angle, &settings.edge_angle].map(|envelope| Curve::new(envelope, 1.0));
        if fitter.timeline.is_animated() && curves.iter().any(|curve| !curve.is_constant()) {
            note("a light's changing range or cone is fixed as it is at the first frame");
        }
        if settings.intensity.keys.iter().any(|key| key.value < 0.0) {
            note("glTF has no negative light; it counts as off");
        }
        let range = curves[0].at(start).clamp(1e-6, 1e9);
        let scale = match (kind, settings.falloff) {
            (LightKind::Directional, _) => PI,
            (_, Falloff::InverseSquare) => PI * range * range,
            (_, falloff) => {
                note("glTF's lights fade with the square of the distance; this one is matched on what the camera sees");
                PI * matched_scale(id, kind, (falloff, range), view, &mut poser)
            }
        };
        let glow = Glow::new(&settings.color, &settings.intensity, context);
        let (color, first) = glow.at(start);
        // Viewers that cannot animate a light should not be left with it switched off.
        let peak = fitter.timeline.spread(64).into_iter().map(|time| glow.at(time).1).fold(0.0, f64::max);
        let candela = |intensity: f64| (intensity * scale).min(1e30);
        let light = assembly.scene.lights.push(Light {
            name: rig.actors[id].name.clone(),
            kind,
            color: color.into(),
            intensity: candela(if first < 0.1 * peak { peak } else { first }) as f32,
            range: (kind != LightKind::Directional && settings.falloff == Falloff::Linear).then_some(range as f32),
        });
        assembly.scene.nodes[nodes[id.index()]].light = Some(light);
        assembly.animate(
            Target::LightColor(light),
            fitter.fit_curves(&glow.color, |time| glow.at(time).0.as_dvec3().to_array())?,
        );
        let intensity =
            fitter.fit_curves(glow.color.iter().chain([&glow.intensity]), |time| [candela(glow.at(time).1)])?;
        assembly.animate(Target::LightIntensity(light), intensity);
    }
    add_ambient(stage, nodes, assembly, context);
    Ok(())
}

fn add_ambient(stage: &Stage, nodes: &[Id<Node>], assembly: &mut Assembly, context: &mut Context) {
    let scene = stage.rig.scene;
    let (color, intensity) =
        Glow::new(&scene.ambient_color, &scene.ambient_intensity, context).at(stage.fitter.timeline.start());
    assembly.scene.ambient = (color * intensity as f32).into();
    if assembly.scene.ambient == [0.0; 3] {
        return;
    }
    let is_dark = assembly.scene.lights.iter().all(|light| light.intensity == 0.0);
    match Stage::cameras(stage.rig).first().filter(|_| is_dark && !assembly.scene.meshes.is_empty()) {
        Some(camera) => {
            let light = Light {
                name: "Ambient".into(),
                kind: LightKind::Directional,
                color: color.into(),
                intensity: (PI * intensity) as f32,
                range: None,
            };
            let light = Some(assembly.scene.lights.push(light));
            assembly.scene.nodes.push(Node { light, ..Node::new("Ambient", Some(nodes[camera.index()])) });
            assembly.scene.ambient = [0.0; 3];
            context.report(
                Code::LightApproximated,
                "",
                "glTF has no ambient light, and the scene has no other; a light on the camera stands in",
            );
        }
        None => context.report(
            Code::LightApproximated,
            "",
            "glTF has no ambient light; its colour is in the scene's extras",
        ),
    }
}

fn kind(light: &stored::Light, time: f64, note: &mut impl FnMut(&str)) -> LightKind {
    let spot = |outer: f64, edge: f64| {
        let outer = outer.clamp(1e-3, WIDEST_CONE);
        LightKind::Spot { inner: (outer - edge).clamp(0.0, outer - 1e-4) as f32, outer: outer as f32 }
    };
    let [cone, edge] = [&light.cone_angle, &light.edge_angle].map(|envelope| Curve::new(envelope, 0.0).at(time));
    let named = |words: &[&str]| words.iter().any(|word| light.handler.contains(word));
    let (kind, what) = match light.kind {
        stored::LightKind::Distant => return LightKind::Directional,
        stored::LightKind::Point => return LightKind::Point,
        stored::LightKind::Spot if cone <= FRAC_PI_2 + 1e-6 => return spot(cone, edge),
        stored::LightKind::Spot => (LightKind::Point, "a spot light wider than a hemisphere becomes a point light"),
        stored::LightKind::Linear | stored::LightKind::Area => {
            (LightKind::Point, "a linear or area light becomes a point light")
        }
        stored::LightKind::Other if named(&["Distant", "Dome", "Environment", "Sun"]) => {
            (LightKind::Directional, "a dome, sun or environment light becomes a directional light")
        }
        stored::LightKind::Other if named(&["Spot"]) => (spot(cone, edge), "a plug-in light becomes a spot light"),
        stored::LightKind::Other => (LightKind::Point, "a plug-in or photometric light becomes a point light"),
    };
    note(what);
    kind
}

/// The squared distance, times LightWave's falloff there, at which the two are to be equally bright.
fn matched_scale(
    id: Id<Actor>,
    kind: LightKind,
    (falloff, range): (Falloff, f64),
    view: &View,
    poser: &mut Poser,
) -> f64 {
    let (mut in_cone, mut outside) = (Vec::new(), Vec::new());
    for moment in &view.moments {
        let world = poser.world(id, moment.time);
        let axis = world.matrix3.z_axis.normalize_or(DVec3::Z);
        for offset in moment.seen.iter().map(|&point| point - world.translation) {
            let distance = offset.length();
            let share = distance / range;
            let fade = match falloff {
                // glTF's range dims the light too, by this window.
                Falloff::Linear => (1.0 - share) / (1.0 - (share * share).powi(2)).max(0.05),
                Falloff::Inverse => 1.0 / share,
                Falloff::None | Falloff::InverseSquare => 1.0,
            };
            let is_lit =
                !matches!(kind, LightKind::Spot { outer, .. } if offset.dot(axis) < distance * libm::cos(outer.into()));
            if fade > 0.0 && (fade * distance).is_finite() {
                if is_lit { &mut in_cone } else { &mut outside }.push(fade * distance * distance);
            }
        }
    }
    let scales = if in_cone.is_empty() { &mut outside } else { &mut in_cone };
    if scales.is_empty() {
        return if falloff == Falloff::None { 1.0 } else { range * range / 8.0 };
    }
    let rank = (scales.len() as f64 * BRIGHTER_SHARE) as usize;
    *scales.select_nth_unstable_by(rank, f64::total_cmp).1
}
