//! Adds a scene's lights, with their animation, and the fill lights that glTF needs.
//!
//! A LightWave light of 100% shows a surface that faces it in its own colour. In glTF that takes
//! pi lux, or pi times the squared distance in candela.

use std::f64::consts::PI;

use glam::{DQuat, DVec3, Vec3};
use rightwave_model::{ClassicLight, Code, Id, Light, LightKind, Node, Scene, Target};
use rightwave_parse::scene::ItemKind;

use super::light_fit::{FILL_DIRECTIONS, fit};
use super::light_source::LightSource;
use super::view::View;
use crate::assembly::Assembled;
use crate::error::Result;
use crate::motion::{Fitter, Keys, Poser, Rig};
use crate::reporter::Reporter;

/// A light's peak is looked for at this many times.
const PEAK_SAMPLES: usize = 64;
/// A light that starts below this share of its peak counts as switched off.
const OFF_SHARE: f64 = 0.1;
/// Units and intensities stay within this and its inverse, which a 32-bit float holds with ease.
const MOST_CANDELA: f64 = 1e30;

/// Adds the lights to a scene that already has its environment.
pub fn add(
    assembled: &mut Assembled,
    rig: &Rig,
    view: &View,
    fitter: &Fitter,
    reporter: &Reporter,
) -> Result<()> {
    let Assembled { scene, nodes, .. } = assembled;
    let space = scene.environment.light_space;

    let sources = rig.items.ids().filter_map(|id| match &rig.stored(id).kind {
        ItemKind::Light(light) if !rig.stored(id).inactive => {
            let reporter = reporter.at(&rig.items[id].place);
            Some(LightSource::new(
                id,
                light,
                fitter.timeline,
                space,
                &reporter,
            ))
        }
        _ => None,
    });
    let sources: Vec<LightSource> = sources.collect();

    let fit = fit(&sources, &scene.environment, view, &mut Poser::new(rig));
    if fit.exposure < 1.0 {
        let message = format!(
            "the lights together would burn out the picture; glTF's are multiplied by {:.3}",
            fit.exposure
        );
        reporter.report(Code::LightApproximated, message);
    }

    for (source, unit) in sources.iter().zip(fit.units) {
        let unit = (PI * unit).clamp(MOST_CANDELA.recip(), MOST_CANDELA);
        let light = add_light(scene, &rig.items[source.item].name, source, unit, fitter)?;
        scene.nodes[nodes[source.item.index()]].light = Some(light);
    }

    if let Some(camera) = rig.cameras().first().filter(|_| !scene.meshes.is_empty()) {
        add_fill(scene, nodes[camera.index()], fit.fill, reporter);
    }
    Ok(())
}

/// Adds one light and its tracks. `unit` is the lux or candela of an intensity of 100%.
fn add_light(
    scene: &mut Scene,
    name: &str,
    source: &LightSource,
    unit: f64,
    fitter: &Fitter,
) -> Result<Id<Light>> {
    let emission = &source.emission;
    let physical = |intensity: f64| (intensity * unit).clamp(0.0, MOST_CANDELA);

    // Viewers that cannot animate a light should not be left with it switched off.
    let first = emission.at(fitter.timeline.start());
    let times = fitter.timeline.spread(PEAK_SAMPLES).into_iter();
    let peak = times
        .map(|time| emission.intensity_at(time))
        .fold(0.0, f64::max);
    let resting = if first.intensity < OFF_SHARE * peak {
        peak
    } else {
        first.intensity
    };

    let light = scene.lights.push(Light {
        name: name.into(),
        kind: source.kind,
        color: first.color.into(),
        intensity: physical(resting) as f32,
        range: source.cutoff(),
        classic: Some(ClassicLight {
            intensity: first.intensity as f32,
            unit: unit as f32,
            falloff: source.falloff,
            affects_diffuse: source.affects_diffuse,
            affects_specular: source.affects_specular,
            casts_shadows: source.casts_shadows,
        }),
    });

    let color = fitter.fit_curves(&emission.color, |time| {
        emission.at(time).color.as_dvec3().to_array()
    })?;
    Keys::animate(color, Target::LightColor(light), scene);

    let curves = emission.color.iter().chain([&emission.intensity]);
    let intensity = fitter.fit_curves(curves, |time| [physical(emission.intensity_at(time))])?;
    Keys::animate(intensity, Target::LightIntensity(light), scene);

    Ok(light)
}

/// Adds lights to the camera where glTF's own would leave the picture dark.
fn add_fill(scene: &mut Scene, camera: Id<Node>, strength: Option<f64>, reporter: &Reporter) {
    let ambient = Vec3::from(scene.environment.ambient);
    let is_dark = scene.lights.iter().all(|light| light.intensity == 0.0);

    // The fill takes the mean colour of the lights that it helps.
    let lit = scene.lights.iter().filter(|light| light.intensity > 0.0);
    let tint: Vec3 = lit.map(|light| Vec3::from(light.color)).sum();

    let mut add = |name: &str, direction: DVec3, color: Vec3, strength: f64| {
        let light = scene.lights.push(Light {
            name: name.into(),
            kind: LightKind::Directional,
            color: (color / color.max_element().max(f32::MIN_POSITIVE)).into(),
            intensity: (PI * strength) as f32,
            range: None,
            classic: None,
        });
        scene.nodes.push(Node {
            light: Some(light),
            rotation: DQuat::from_rotation_arc(DVec3::Z, direction),
            ..Node::new(name, Some(camera))
        });
    };

    if is_dark && ambient != Vec3::ZERO {
        add("Ambient", DVec3::Z, ambient, ambient.max_element().into());
        let message = "glTF has no ambient light, and the scene has no other; a light on the camera stands in";
        reporter.report(Code::LightApproximated, message);
    } else if let Some(strength) = strength {
        for direction in FILL_DIRECTIONS {
            add("Fill", direction, tint, strength);
        }
        let message = "glTF's lights would leave far surfaces dark; three fill lights on the camera make up for it";
        reporter.report(Code::LightApproximated, message);
    }
}
