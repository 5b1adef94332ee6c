//! Large inputs, for the benchmark and for the tests of scale.

use image::ImageFormat;

use crate::build::{Axis, Envelope, Item, Key, Layer, Object, Projection, Scene, Surface, Texture};
use crate::samples::picture;

/// Input files by name. The first is the one to convert.
pub type Files = Vec<(&'static str, Vec<u8>)>;

/// The same numbers on every machine.
pub struct Random(pub u64);

impl Random {
    /// Evenly within `low..high`.
    pub fn within(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        low + (high - low) * (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }
}

fn smooth(layer: Layer) -> Vec<u8> {
    Object::new(layer, [Surface::new("Surface", [0.7; 3]).smooth(89.0)]).lwo2()
}

/// About `quads` bent quads over a square of 10 m, with UVs.
fn hills(quads: usize) -> Layer {
    let side = (quads as f64).sqrt().round() as u32;
    let height = |x: f32, z: f32| {
        0.5 * libm::sinf(23.0 * x) * libm::cosf(17.0 * z) + 0.01 * libm::sinf(900.0 * x * z)
    };
    Layer::grid(side, side)
        .mapped(b"TXUV", "UV", |[x, _, z]| [x, z])
        .moved(|[x, _, z]| [10.0 * x, height(x, z), 10.0 * z])
}

/// One smoothed mesh.
pub fn mesh(quads: usize) -> Files {
    vec![("mesh.lwo", smooth(hills(quads)))]
}

/// One subpatch cage.
pub fn cage(quads: usize) -> Files {
    vec![("cage.lwo", smooth(hills(quads).of_kind(b"PTCH")))]
}

/// A mesh under three layers that only an atlas can hold: an image that is projected from above, a
/// pattern, and a gradient on the slope.
pub fn atlas(triangles: usize) -> Files {
    let image = Texture {
        size: [10.0; 3],
        center: [5.0, 0.0, 5.0],
        ..Texture::projected(b"COLR", "map.png", Projection::Planar, Axis::Y)
    };
    let noise = Texture::built_in(b"COLR", "Fractal Noise", [0.2; 3], Some(3), &[1.0, 0.5]);
    let keys = [Key::new(0.0, [0.4; 3]), Key::new(1.0, [1.0; 3])];
    let slope = Texture {
        opacity: 0.5,
        ..Texture::gradient(b"COLR", "Slope", "", &keys)
    };

    let surface = Surface::new("Surface", [0.7; 3]).smooth(89.0);
    let layers = [image, noise.sized(0.5), slope];
    let surface = layers.into_iter().fold(surface, Surface::textured);
    let map = picture([1024; 2], ImageFormat::Png, |x, y| {
        [x as u8, y as u8, ((x ^ y) / 4) as u8]
    });
    vec![
        (
            "atlas.lwo",
            Object::new(hills(triangles / 2), [surface]).lwo2(),
        ),
        ("map.png", map),
    ]
}

/// A spline with a key every hundred frames.
fn wander(random: &mut Random, frames: u32, reach: f64) -> Envelope {
    Envelope::spline(
        &(0..=frames)
            .step_by(100)
            .map(|frame| (frame.into(), random.within(-reach, reach)))
            .collect::<Vec<_>>(),
    )
}

/// Cubes that each move and turn on six channels for 1,000 frames, in chains of ten.
pub fn crowd(items: usize) -> Files {
    let mut random = Random(1);
    let item = |index: usize| {
        let item = (0..6).fold(Item::object("cube.lwo"), |item, channel| {
            item.keyed(channel, wander(&mut random, 1000, [5.0, 90.0][channel / 3]))
        });
        if index.is_multiple_of(10) {
            item
        } else {
            item.under(index - 1)
        }
    };
    let items: Vec<_> = (0..items).map(item).chain([Item::camera()]).collect();
    vec![
        ("crowd.lws", Scene::new(1000.0, items).bytes()),
        ("cube.lwo", smooth(Layer::cube())),
    ]
}

/// A mesh bent by six chains of ten bones without weight maps, for 300 frames.
pub fn skin(points: usize) -> Files {
    let mut random = Random(2);
    let bone = |index: usize| {
        let bone = match index % 10 {
            0 => Item::bone(
                "Bone",
                [(index / 10) as f64 * 1.7 + 0.7, 0.0, 0.0],
                [0.0; 3],
                1.0,
            ),
            _ => Item::bone("Bone", [0.0, 0.0, 1.0], [0.0; 3], 1.0).under(index),
        };
        bone.keyed(4, wander(&mut random, 300, 10.0))
    };
    let items: Vec<_> = [Item::object("skin.lwo").line("BoneFalloffType 5")]
        .into_iter()
        .chain((0..60).map(bone))
        .chain([Item::camera()])
        .collect();
    vec![
        ("rig.lws", Scene::new(300.0, items).bytes()),
        ("skin.lwo", smooth(hills(points))),
    ]
}

/// A smoothed cone whose polygons all meet at one point.
pub fn fan(polygons: usize) -> Files {
    vec![(
        "fan.lwo",
        smooth(Layer::lathe(
            &[[1000.0, 0.0], [0.0, 1000.0]],
            polygons as u32,
        )),
    )]
}

/// A strip of quads, each with a surface of its own.
pub fn surfaces(count: usize) -> Files {
    let mut layer = Layer::grid(count as u32, 1);
    (0..=u16::MAX)
        .zip(&mut layer.polygons)
        .for_each(|(surface, polygon)| polygon.surface = surface);
    let surfaces: Vec<_> = (0..count)
        .map(|index| Surface::new(index.to_string(), [0.5; 3]))
        .collect();
    vec![("surfaces.lwo", Object::new(layer, surfaces).lwo2())]
}

/// Still squares that all load one file.
pub fn items(count: usize) -> Files {
    let items: Vec<_> = (0..count)
        .map(|index| Item::object("square.lwo").at([index as f64, 0.0, 0.0]))
        .chain([Item::camera()])
        .collect();
    vec![
        ("items.lws", Scene::new(60.0, items).version(1).bytes()),
        ("square.lwo", smooth(Layer::square())),
    ]
}

/// Concave polygons with the most corners that the format allows.
pub fn stars(count: usize) -> Files {
    let corner = |index: u32| {
        let (angle, radius) = (
            std::f32::consts::TAU * index as f32 / 1023.0,
            1.0 + (index % 2) as f32,
        );
        [radius * libm::sinf(angle), radius * libm::cosf(angle), 0.0]
    };
    let star = Layer::outline(&(0..1023).map(corner).collect::<Vec<_>>());
    vec![(
        "stars.lwo",
        smooth((0..count).fold(Layer::default(), |all, index| {
            all.and(star.clone().placed([1.0; 3], [0.0, 0.0, index as f32]), 0)
        })),
    )]
}
