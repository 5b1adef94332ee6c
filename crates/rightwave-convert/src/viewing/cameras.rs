//! Cameras, with clip planes fitted to the scene, since LightWave stores none.

use rightwave_model::{Camera, Code, Id, Target};
use rightwave_parse::scene::ItemKind;

use super::lens::Lens;
use super::view::View;
use crate::assembly::Assembled;
use crate::error::Result;
use crate::motion::{Fitter, Keys, Poser, Rig, RigItem};
use crate::reporter::Reporter;

/// The near plane is this many times nearer than any point that was looked at.
const NEAR_MARGIN: f64 = 20.0;

struct ClipPlanes {
    near: f64,
    far: f64,
}

pub fn add(
    assembled: &mut Assembled,
    rig: &Rig,
    view: &View,
    fitter: &Fitter,
    reporter: &Reporter,
) -> Result<()> {
    let Assembled { scene, nodes, .. } = assembled;
    let cameras = rig.cameras();
    let mut poser = Poser::new(rig);
    // With very many cameras, each looks at fewer points.
    let stride = cameras.len() / 16 + 1;

    for id in cameras {
        let (item, ItemKind::Camera(stored)) = (&rig.items[id], &rig.stored(id).kind) else {
            continue;
        };
        if !matches!(
            stored.handler.0.as_slice(),
            b"" | b"Classic" | b"Perspective"
        ) {
            let kind = reporter.text(&stored.handler);
            let message =
                format!("the camera type {kind} is not read; a perspective camera stands in");
            reporter
                .at(&item.place)
                .report(Code::CameraApproximated, message);
        }

        let lens = Lens::new(stored);
        let planes = clip_planes(id, view, stride, &mut poser);
        let camera = scene.cameras.push(Camera {
            name: item.name.clone(),
            field_of_view: lens.field_of_view(fitter.timeline.start()) as f32,
            aspect: lens.aspect as f32,
            near: planes.near as f32,
            far: planes.far as f32,
        });
        scene.nodes[nodes[id.index()]].camera = Some(camera);

        let zoom = fitter.fit_curves([&lens.zoom_curve], |time| [lens.field_of_view(time)])?;
        Keys::animate(zoom, Target::FieldOfView(camera), scene);
    }
    Ok(())
}

fn clip_planes(camera: Id<RigItem>, view: &View, stride: usize, poser: &mut Poser) -> ClipPlanes {
    let mut eyes = Vec::new();
    let mut farthest: f64 = 0.0;
    for moment in &view.moments {
        let eye = poser.world(camera, moment.time).translation;
        let distances = moment.corners.iter().map(|corner| corner.distance(eye));
        farthest = distances.fold(farthest, f64::max);
        eyes.push(eye);
    }

    // The margins are wide, because only a few moments and points are looked at.
    let far = if (1e-6..1e18).contains(&farthest) {
        2.0 * farthest
    } else {
        1000.0
    };
    let mut nearest = far * 1e-3 * NEAR_MARGIN;
    for (moment, eye) in view.moments.iter().zip(eyes) {
        nearest = moment.distance_from(eye, stride, nearest);
    }
    ClipPlanes {
        near: (nearest / NEAR_MARGIN).max(far * 1e-6),
        far,
    }
}
