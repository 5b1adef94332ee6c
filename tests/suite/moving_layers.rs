//! Procedurals that move, and layers that change inside a texture.

use glam::DVec3;
use rightwave::Code;
use rightwave_tests::build::{Chunk, Item, Layer, Object, Scene, Surface, Texture};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::shading::{Bound, Sample, noise};

use crate::baked::{BASE, WHITE, wall};
use crate::moving_surfaces::{played, ramp, scene, seconds};
use crate::support::{assert_close, flat_png};

/// The header of a colour layer of some kind, whose opacity names an envelope.
fn header(kind: &[u8; 4], envelope: u32) -> Chunk {
    Chunk::form(kind).s0([0x80]).with([
        Chunk::new(b"CHAN").bytes(b"COLR"),
        Chunk::form(b"OPAC").u2(0).f4(1.0).vx(envelope),
    ])
}

/// A white procedural of some size, whose centre follows envelopes 1 to 3.
fn drifting(name: &str, size: f32, parameters: &[u8]) -> Chunk {
    Chunk::form(b"BLOK").with([
        header(b"PROC", 0),
        Chunk::form(b"TMAP").with([
            Chunk::form(b"CNTR").floats(&[0.0; 3]).vx(1),
            Chunk::form(b"SIZE").fixed(&[size; 3]),
        ]),
        Chunk::new(b"VALU").floats(&WHITE),
        Chunk::form(b"FUNC").s0(name).bytes(parameters),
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
        with_layer(wall(2.0), drifting("Fractal Noise", 0.3, &[]), path).convert(&scene(30.0));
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

/// The red that shows at some points at a frame, each with its point.
fn reds(converted: &Converted, frame: u32) -> Vec<(DVec3, f64)> {
    let asset = converted.asset();
    let [drawn] = &asset.drawn(Some(seconds(frame)))[..] else {
        panic!("one page shows at a time");
    };
    let texture = drawn
        .material
        .pointer(BASE)
        .and_then(|it| Bound::new(&asset, it));
    let factor = drawn.material["pbrMetallicRoughness"]["baseColorFactor"][0].as_f64();

    let red = |sample: &Sample| {
        let red = texture.as_ref().map_or(1.0, |it| it.at(drawn, sample).x);
        (sample.spot(drawn).position, red * factor.unwrap_or(1.0))
    };
    Sample::spread(drawn, 50).iter().map(red).collect()
}

#[test]
fn a_layer_fades_in_and_out_without_any_extension() {
    let block = Chunk::form(b"BLOK").with([
        header(b"IMAP", 1),
        Chunk::new(b"PROJ").u2(0),
        Chunk::new(b"IMAG").vx(1),
    ]);
    let clip = Chunk::form(b"CLIP")
        .u4(1)
        .with([Chunk::form(b"STIL").s0("red.png")]);

    for [from, to] in [[1.0, 0.0], [0.0, 1.0]] {
        let harness = with_layer(
            wall(1.0),
            block.clone(),
            vec![clip.clone(), ramp(1, from, to)],
        )
        .with("red.png", flat_png([102, 0, 0]));
        let converted = harness.convert(&scene(40.0));

        for frame in [0, 7, 15, 29, 40] {
            let opacity = f64::from(from) + f64::from(to - from) * seconds(frame).min(1.0);
            assert_close(&[reds(&converted, frame)[0].1], &[0.4 * opacity], 0.035);
        }
        assert!(!converted.has(Code::SurfaceFrozen));
        assert!(
            converted
                .asset()
                .tracks()
                .iter()
                .all(|track| track.path == "scale")
        );

        let unbaked = harness.set(|settings| settings.bake = false);
        assert!(unbaked.convert(&scene(40.0)).has(Code::SurfaceFrozen));
    }
}

/// One octave of exact noise on a wall, which moves straight through it by `distance` in a second.
fn passing_noise(distance: f32) -> Harness {
    let parameters = Texture::plug_in(b"COLR", "turbNoise", WHITE, &[0.5, 2.0, 1.0]).parameters;
    let block = drifting("turbNoise", 0.5, &parameters);
    with_layer(wall(1.0), block, vec![ramp(3, 0.0, distance)])
}

#[test]
fn noise_that_passes_through_a_face_is_baked_again_on_one_atlas() {
    let converted = passing_noise(0.2).convert(&scene(30.0));
    assert!(!converted.has(Code::SurfaceFrozen));
    assert_eq!(converted.asset().drawn(None)[0].uvs.len(), 1);

    for frame in [0, 12, 30] {
        for (point, red) in reds(&converted, frame) {
            let expected = noise((point - DVec3::Z * 0.2 * seconds(frame)) / 0.5).abs();
            assert_close(&[red], &[expected], 0.09);
        }
    }
}

#[test]
fn what_changes_at_too_many_frames_stays_frozen() {
    let fast = Scene {
        frame_rate: 200.0,
        ..Scene::new(200.0, [Item::object("thing.lwo")])
    };
    let converted = passing_noise(70.0).convert(&fast.bytes());
    assert!(converted.has(Code::SurfaceFrozen) && converted.asset().tracks().is_empty());
}
