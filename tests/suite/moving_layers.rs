//! Procedurals that move, and layers that change inside a texture.

use glam::DVec3;
use rightwave::Code;
use rightwave_tests::build::{Chunk, Layer, Object, Surface};
use rightwave_tests::memory::Harness;

use crate::baked::{WHITE, wall};
use crate::moving_surfaces::{played, ramp, scene};
use crate::support::assert_close;

/// The header of a colour layer of some kind, whose opacity names an envelope.
fn header(kind: &[u8; 4], envelope: u32) -> Chunk {
    Chunk::form(kind).s0([0x80]).with([
        Chunk::new(b"CHAN").bytes(b"COLR"),
        Chunk::form(b"OPAC").u2(0).f4(1.0).vx(envelope),
    ])
}

/// A white procedural of some size, whose centre follows envelopes 1 to 3.
fn drifting(name: &str, size: f32) -> Chunk {
    Chunk::form(b"BLOK").with([
        header(b"PROC", 0),
        Chunk::form(b"TMAP").with([
            Chunk::form(b"CNTR").floats(&[0.0; 3]).vx(1),
            Chunk::form(b"SIZE").fixed(&[size; 3]),
        ]),
        Chunk::new(b"VALU").floats(&WHITE),
        Chunk::form(b"FUNC").s0(name),
    ])
}

/// A harness whose `thing.lwo` has a black surface with one layer.
fn with_layer(layer: Layer, block: Chunk, extra: Vec<Chunk>) -> Harness {
    let surface = Surface {
        extra: vec![block],
        ..Surface::new("S", [0.0; 3])
    };
    let object = Object {
        extra,
        ..Object::new(layer, [surface])
    };
    Harness::default().with("thing.lwo", object.lwo2())
}

#[test]
fn moving_noise_is_a_tile_that_slides_with_it() {
    let path = vec![ramp(1, 0.0, 0.2), ramp(2, 0.0, -0.4)];
    let converted =
        with_layer(wall(2.0), drifting("Fractal Noise", 0.3), path).convert(&scene(30.0));
    assert!(!converted.has(Code::SurfaceFrozen));

    // After half a second, each point shows what the point 0.1 to its left and 0.2 above it did.
    let asset = converted.asset();
    let drawn = asset.drawn(None).remove(0);
    let (corners, uvs) = (&drawn.positions, &drawn.uvs[0]);
    let opposite = corners
        .iter()
        .position(|&corner| corner == DVec3::ZERO - corners[0])
        .unwrap();
    let per_metre = (uvs[opposite] - uvs[0]) / (corners[opposite] - corners[0]).truncate();
    assert_close(
        &played(&asset, "/offset", 0.5).unwrap(),
        &[-0.1 * per_metre.x, -0.2 * per_metre.y],
        1e-3,
    );
}
