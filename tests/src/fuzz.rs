//! The bodies of the fuzz targets. They live here so that the ordinary build checks them.

use std::io::Read;
use std::path::Component;
use std::sync::LazyLock;

use image::ImageFormat;
use rightwave::{Batch, Code, MemoryTree};
use rightwave_parse::object::Polygons;

use crate::build::{Layer, Object, Surface, Texture, mdd};
use crate::memory::Harness;
use crate::samples::picture;

/// An object, read as a large file is.
pub fn read_in_pieces(
    bytes: &[u8],
) -> Result<rightwave_parse::object::Object, rightwave_parse::Error> {
    let read_at = |offset: u64, into: &mut [u8]| (&bytes[offset as usize..]).read_exact(into);
    rightwave_parse::object::read(&rightwave_parse::Input::new(bytes.len(), &read_at))
}

/// Every index of a parsed object is in range, and reading it in pieces changes nothing.
pub fn object(bytes: &[u8]) {
    let parsed = rightwave_parse::object::parse(bytes);
    assert_eq!(
        format!("{parsed:?}"),
        format!("{:?}", read_in_pieces(bytes))
    );
    let Ok(object) = parsed else { return };
    for layer in &object.layers {
        let (points, polygons) = (layer.points.len() as u32, layer.polygons.len() as u32);
        assert!(
            layer
                .points
                .as_flattened()
                .iter()
                .all(|value| value.is_finite())
        );
        assert!(layer.polygons.corners.iter().all(|&point| point < points));
        assert!(
            layer
                .polygons
                .surfaces
                .iter()
                .all(|&tag| tag == Polygons::NO_TAG || (tag as usize) < object.tags.len())
        );
        for map in &layer.maps {
            assert!(
                map.points.iter().all(|&point| point < points)
                    && map.point_values.len() == map.points.len() * map.dimension
            );
            assert!(
                map.corners
                    .iter()
                    .all(|&[point, polygon]| point < points && polygon < polygons)
            );
        }
    }
}

/// Every key of a parsed scene is finite and in order.
pub fn scene(bytes: &[u8]) {
    let Ok(scene) = rightwave_parse::scene::parse(bytes) else {
        return;
    };
    for channel in scene.items.iter().flat_map(|item| &item.channels) {
        assert!(
            channel
                .keys
                .iter()
                .all(|key| key.time.is_finite() && key.value.is_finite())
        );
        assert!(channel.keys.is_sorted_by(|a, b| a.time <= b.time));
    }
}

/// A decoded image has all its pixels.
pub fn ilbm(bytes: &[u8]) {
    if let Ok(bitmap) = rightwave_parse::ilbm::parse(bytes, 1 << 22) {
        assert_eq!(
            bitmap.rgba.len(),
            4 * (bitmap.width * bitmap.height) as usize
        );
    }
}

/// A parsed cache has every point at every time.
pub fn point_cache(bytes: &[u8]) {
    if let Ok(cache) = rightwave_parse::mdd::parse(bytes) {
        assert_eq!(cache.positions.len(), cache.times.len() * cache.point_count);
    }
}

/// A parsed UView file has a finite UV for every corner, and an object converts with it or without.
pub fn side_file(bytes: &[u8]) {
    let Ok(file) = rightwave_parse::uview::parse(bytes) else {
        return;
    };
    let corners = file.corner_counts.iter().map(|&count| count as usize);
    assert_eq!(file.uvs.len(), corners.sum::<usize>());
    assert!(file.uvs.as_flattened().iter().all(|part| part.is_finite()));

    let panel = Object::new(Layer::square(), [Surface::new("Panel", [0.5; 3])]);
    let harness = Harness::default().with("input.uv", bytes.into());
    assert!(harness.exercise(&panel.lwo2()).is_some());
}

/// Any input converts to a valid scene in every format, or is refused for a cause.
pub fn conversion(bytes: &[u8]) {
    static HARNESS: LazyLock<Harness> = LazyLock::new(|| {
        let layer = Layer::cube()
            .mapped(b"TXUV", "UV", |[x, y, _]| [x, y])
            .mapped(b"WGHT", "W", |[x, ..]| [x])
            .mapped(b"MORF", "Body.Full", |at| at);
        let model = Object::new(
            layer,
            [Surface::new("S", [0.5; 3]).textured(Texture::image(b"COLR", "a.png"))],
        )
        .lwo2();
        let harness = Harness::default().with(
            "a.png",
            picture([2, 2], ImageFormat::Png, |x, y| {
                [x as u8 * 200, y as u8 * 200, 9]
            }),
        );
        harness
            .with("a.lwo", model.clone())
            .with("biscuit.lwo", model)
            .with(
                "a.mdd",
                mdd(&[(0.0, vec![[0.0; 3]; 8]), (1.0, vec![[1.0; 3]; 8])]),
            )
    });
    HARNESS.exercise(bytes);
}

/// Any archive converts or is refused for a cause, and no output's path leads upward.
pub fn archive(bytes: &[u8]) {
    let tree = MemoryTree::from_iter([("archive", bytes)]);
    let mut batch = Batch::new(["archive"]);
    batch.archives = true;

    let plan = batch.plan(&tree).expect("the options are sound");
    for input in plan.inputs() {
        let conversion = plan.convert(input).expect("the plan has this input");
        for diagnostic in &conversion.report.diagnostics {
            assert_ne!(diagnostic.code, Code::InternalError, "{diagnostic}");
        }
        for file in &conversion.files {
            let mut components = file.path.components();
            assert!(components.all(|component| matches!(component, Component::Normal(_))));
        }
    }
}
