//! A scene's frame rate, range and picture size, which glTF has no place for.

use rightwave_model::RenderSettings;
use rightwave_parse::scene::{Camera, ItemKind};

use super::lens::Lens;
use crate::motion::{Rig, Timeline};

/// The size of the medium preset, with square pixels.
const MEDIUM_SIZE: [f64; 2] = [640.0, 480.0];
const LONGEST_SIDE: f64 = 65_536.0;

pub fn settings(rig: &Rig, timeline: Timeline) -> RenderSettings {
    let default = Camera::default();
    let current = rig.cameras().first().map(|&id| &rig.stored(id).kind);
    let camera = match current {
        Some(ItemKind::Camera(camera)) => camera,
        _ => &default,
    };

    // Each preset has twice the sides of the one before.
    let preset = MEDIUM_SIZE.map(|side| side * libm::exp2(f64::from(camera.preset - 1)));
    let stored = camera
        .frame_size
        .filter(|size| size[0] >= 1.0 && size[1] >= 1.0);
    let [width, height] = stored
        .unwrap_or(preset)
        .map(|side| (side * camera.frame_scale).round().clamp(1.0, LONGEST_SIDE));

    // This is worked back from the lens, so that the picture has the shape of glTF's camera.
    let pixel_aspect = Lens::new(camera).aspect * height / width;

    RenderSettings {
        frame_rate: timeline.frame_rate,
        first_frame: timeline.first_frame,
        last_frame: timeline.last_frame,
        width: width as u32,
        height: height as u32,
        pixel_aspect: (pixel_aspect * 1e6).round() / 1e6,
    }
}
