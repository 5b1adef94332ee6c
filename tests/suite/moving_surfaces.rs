//! Image sequences, moving textures, animated values, and colour keys.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use rightwave::{Code, FrameRange};
use rightwave_convert::limits;
use rightwave_tests::build::{
    Axis, Chunk, Envelope, Generation, Item, Layer, Object, Projection, Scene, Surface, Texture,
};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::{Asset, list, numbers};

use crate::support::{Folder, assert_close, flat_png, linear};

const BASE_TEXTURE: &str = "/pbrMetallicRoughness/baseColorTexture";

pub fn seconds(frame: u32) -> f64 {
    f64::from(frame) / 30.0
}

/// A scene that shows `thing.lwo` from frame 0 to `last_frame`.
pub fn scene(last_frame: f64) -> Vec<u8> {
    Scene::new(last_frame, [Item::object("thing.lwo")]).bytes()
}

/// A harness with the images `fx0001.png` and on, of which number n has a red of 10 n.
fn with_frames(numbers: impl IntoIterator<Item = u8>) -> Harness {
    numbers
        .into_iter()
        .fold(Harness::default(), |harness, number| {
            harness.with(&format!("fx{number:04}.png"), flat_png([10 * number, 0, 0]))
        })
}

/// A square whose colour is a sequence, as LightWave 5 stored it.
fn screen(first_file: &str, loop_length: Option<u16>) -> Surface {
    let layer = Texture::projected(
        b"COLR",
        format!("{first_file} (sequence)"),
        Projection::Planar,
        Axis::Z,
    );
    let options = Chunk::new(b"IMSQ")
        .u2(0)
        .u2(loop_length.is_some().into())
        .u2(loop_length.unwrap_or(30));
    Surface {
        extra: vec![options],
        ..Surface::new("Screen", [1.0; 3]).textured(layer)
    }
}

fn classic(surface: Surface) -> Vec<u8> {
    Object::new(Layer::square(), [surface]).bytes(Generation::Lwob)
}

/// The number of the one image that shows at a frame.
fn shown(asset: &Asset, frame: u32) -> u8 {
    let drawn = asset.drawn(Some(seconds(frame)));
    let textures: Vec<_> = drawn
        .iter()
        .filter_map(|drawn| drawn.material.pointer(BASE_TEXTURE))
        .collect();
    assert_eq!(textures.len(), 1, "frame {frame}");
    asset.image(textures[0]).get_pixel(0, 0)[0] / 10
}

#[test]
fn a_sequence_plays_and_loops_without_any_extension() {
    let harness = with_frames(1..=5).with("thing.lwo", classic(screen("fx0001.png", Some(3))));
    let converted = harness.convert(&scene(7.0));
    let asset = converted.asset();

    assert_eq!(
        Vec::from_iter((0..=7).map(|frame| shown(&asset, frame))),
        [1, 1, 2, 3, 1, 2, 3, 1]
    );
    assert_eq!(asset.drawn(None).len(), 1);
    assert_eq!(list(&asset.json["images"]).len(), 3);
    assert!(asset.tracks().iter().all(|track| track.path == "scale"));
    assert_eq!(converted.diagnostics, []);
}

#[test]
fn a_missing_image_leaves_the_one_before_it() {
    let harness = with_frames([1, 2, 4]).with("thing.lwo", classic(screen("fx0001.png", None)));
    let converted = harness.convert(&scene(100.0));

    assert_eq!(
        [1, 2, 3, 4, 100].map(|frame| shown(&converted.asset(), frame)),
        [1, 2, 2, 4, 4]
    );
    assert_eq!(converted.diagnostics, []);
}

#[test]
fn a_later_sequence_keeps_to_its_offset_and_range() {
    let options = Chunk::form(b"ISEQ")
        .bytes(&[4, 0])
        .u2(2)
        .u2(0)
        .u2(3)
        .u2(5)
        .s0("fx")
        .s0(".png");
    let object = Object {
        extra: vec![Chunk::form(b"CLIP").u4(1).with([options])],
        ..Object::new(
            Layer::square(),
            [Surface {
                extra: vec![projected(0, [0; 3])],
                ..Surface::new("S", [1.0; 3])
            }],
        )
    };
    let harness = with_frames(1..=9).with("thing.lwo", object.lwo2());

    let asset = harness.play(&scene(5.0));
    assert_eq!(
        [0, 1, 2, 3, 5].map(|frame| shown(&asset, frame)),
        [3, 3, 4, 5, 5]
    );

    let later = harness
        .set(|settings| settings.range = FrameRange::Frames(2.0, 5.0))
        .play(&scene(5.0));
    assert_eq!([0, 1].map(|frame| shown(&later, frame)), [4, 5]);
}

#[test]
fn a_sequence_that_cannot_play_is_named_unless_a_still_was_asked_for() {
    let object = classic(screen("fx0001.png", Some(3)));
    let harness = with_frames(1..=3).with("thing.lwo", object.clone());
    assert!(harness.convert(&object).has(Code::SurfaceFrozen));
    assert!(
        with_frames([1])
            .with("thing.lwo", object)
            .convert(&scene(5.0))
            .has(Code::SurfaceFrozen)
    );

    let still = harness
        .set(|settings| (settings.frame, settings.still) = (Some(2.0), true))
        .convert(&scene(5.0));
    assert_eq!(shown(&still.asset(), 0), 2);
    assert_eq!(still.diagnostics, []);
}

#[test]
fn a_sequence_plays_on_a_skin_and_follows_its_bones() {
    let harness = with_frames(1..=3).with("thing.lwo", classic(screen("fx0001.png", Some(3))));
    let rising = Envelope::linear(&[(0.0, 0.0), (4.0, 2.0)]);
    let bone = Item::bone("Bone", [0.0; 3], [0.0; 3], 1.0).keyed(1, rising);
    let converted = harness.convert(&Scene::new(5.0, [Item::object("thing.lwo"), bone]).bytes());
    let asset = converted.asset();

    assert!(!converted.has(Code::SurfaceFrozen));
    assert_eq!([1, 2, 3, 4].map(|frame| shown(&asset, frame)), [1, 2, 3, 1]);
    let height = |frame| asset.drawn(Some(seconds(frame)))[0].positions[0].y;
    assert_close(
        &[2, 3].map(|frame| height(frame) - height(0)),
        &[1.0, 1.5],
        1e-4,
    );
}

#[test]
fn a_sequence_plays_in_a_clip_map() {
    let clip_map = "ClipMap Planar Image Map\nTextureImage fx0001.png (sequence)\nTextureFlags 4\n\
                    TextureAxis 2\nTextureSize 1 1 1";
    let scene = Scene::new(3.0, [Item::object("thing.lwo").line(clip_map)]).version(1);
    let converted = Harness::default()
        .with("thing.lwo", Object::plain(Layer::square()).lwo2())
        .with("fx0001.png", flat_png([255; 3]))
        .with("fx0002.png", flat_png([0; 3]))
        .with("fx0003.png", flat_png([255; 3]))
        .convert(&scene.bytes());
    let asset = converted.asset();

    let alpha = |frame| {
        let drawn = asset.drawn(Some(seconds(frame))).remove(0);
        asset
            .image(drawn.material.pointer(BASE_TEXTURE).unwrap())
            .get_pixel(0, 0)[3]
    };
    assert_eq!([1, 2, 3].map(alpha), [0, 255, 0]);
    assert!(!converted.has(Code::SurfaceFrozen));
}

#[test]
fn a_sequence_plays_beside_other_surfaces_while_its_item_fades() {
    let layer = Layer::square().and(Layer::square(), 1);
    let object = Object::new(
        layer,
        [
            screen("fx0001.png", Some(3)),
            Surface::new("Frame", [0.5; 3]),
        ],
    );
    let item = Item::object("thing.lwo").enveloped(
        "ObjectDissolve",
        Envelope::linear(&[(0.0, 0.0), (4.0, 1.0)]),
    );
    let harness = with_frames(1..=3).with("thing.lwo", object.bytes(Generation::Lwob));
    let asset = harness.play(&Scene::new(5.0, [item]).bytes());

    assert_eq!([0, 2, 3].map(|frame| shown(&asset, frame)), [1, 2, 3]);
    assert_eq!(
        [0, 2, 5].map(|frame| asset.drawn(Some(seconds(frame))).len()),
        [2, 2, 0]
    );
}

#[test]
fn past_its_budget_a_sequence_stands_still_with_a_warning() {
    let harness = with_frames(1..=3).with("thing.lwo", classic(screen("fx0001.png", Some(3))));
    let converted = harness.convert(&scene(limits::SURFACE_FRAMES_BUDGET as f64));

    assert!(converted.has(Code::SurfaceFrozen));
    assert_eq!(converted.asset().drawn(None).len(), 1);
}

#[test]
fn an_additive_surface_is_marked() {
    let glow = Surface::new("S", [1.0; 3]).set(b"LUMI", 1.0);
    let extras = |surface: Surface| {
        let asset = Harness::default().play(&Object::new(Layer::square(), [surface]).lwo2());
        asset.json["materials"][0]["extras"].clone()
    };
    assert_eq!(extras(glow.clone().set(b"ADTR", 0.5))["additive"], 0.5);
    assert!(extras(glow).is_null());
}

/// An object's envelope, which runs straight from one value to another in one second.
pub fn ramp(index: u32, from: f32, to: f32) -> Chunk {
    let key = |time: f32, value: f32| {
        [
            Chunk::new(b"KEY ").floats(&[time, value]),
            Chunk::new(b"SPAN").bytes(b"LINE"),
        ]
    };
    let ends = [Chunk::new(b"PRE ").u2(1), Chunk::new(b"POST").u2(1)];
    Chunk::form(b"ENVL")
        .vx(index)
        .with(ends)
        .with(key(0.0, from))
        .with(key(1.0, to))
}

/// The value at a time of the first material's property whose pointer ends in `ending`.
#[track_caller]
pub fn played(asset: &Asset, ending: &str, time: f64) -> Option<Vec<f64>> {
    let track = asset
        .tracks()
        .iter()
        .rfind(|track| track.path.ends_with(ending))?;

    // The extension wants the object that holds the property to be there.
    let holder = track.path.rsplit_once('/').unwrap().0;
    assert!(asset.json.pointer(holder).is_some(), "{holder}");
    Some(track.at(time))
}

fn animated(surface: Surface, channel: &[u8; 4], [from, to]: [f32; 2]) -> Harness {
    let surface = Surface {
        extra: vec![Chunk::new(channel).f4(from).vx(1)],
        ..surface
    };
    let object = Object {
        extra: vec![ramp(1, from, to)],
        ..Object::new(Layer::square(), [surface])
    };
    with_frames([1]).with("thing.lwo", object.lwo2())
}

#[test]
fn animated_values_become_pointers() {
    let red = Surface::new("S", [1.0, 0.0, 0.0]);

    let clearing = animated(red.clone(), b"TRAN", [0.0, 1.0]).convert(&scene(30.0));
    assert_eq!(clearing.asset().json["materials"][0]["alphaMode"], "BLEND");
    assert_close(
        &played(&clearing.asset(), "baseColorFactor", 0.25).unwrap(),
        &[1.0, 0.0, 0.0, 0.75],
        1e-3,
    );
    assert!(clearing.has(Code::AnimationNeedsExtension) && !clearing.has(Code::SurfaceFrozen));

    let lamp = animated(red.clone(), b"LUMI", [0.0, 3.0]).play(&scene(30.0));
    let brightness = |time| {
        played(&lamp, "emissiveFactor", time).unwrap()[0]
            * played(&lamp, "emissiveStrength", time).unwrap()[0]
    };
    assert_close(&[0.0, 0.2, 0.9].map(brightness), &[0.0, 0.6, 2.7], 1e-3);

    let polished = animated(red, b"SPEC", [1.0, 0.0]).play(&scene(30.0));
    assert_close(
        &played(&polished, "specularFactor", 0.3).unwrap(),
        &[0.7],
        1e-3,
    );
}

#[test]
fn a_dissolve_multiplies_an_animated_transparency() {
    let item = Item::object("thing.lwo").enveloped(
        "ObjectDissolve",
        Envelope::linear(&[(0.0, 0.2), (15.0, 0.6)]),
    );
    let asset = animated(Surface::new("S", [1.0; 3]), b"TRAN", [0.0, 0.5])
        .play(&Scene::new(30.0, [item]).bytes());

    let alphas = [0.0, 0.5, 1.0].map(|time| played(&asset, "baseColorFactor", time).unwrap()[3]);
    assert_close(&alphas, &[0.8, 0.75 * 0.4, 0.5 * 0.4], 1e-3);
}

#[test]
fn a_value_that_goes_into_a_texture_plays_in_snapshots() {
    let under = |opacity: f32| {
        let layer = Texture {
            opacity,
            ..Texture::image(b"DIFF", "fx0001.png")
        };
        animated(
            Surface::new("S", [1.0; 3]).textured(layer),
            b"DIFF",
            [0.0, 1.0],
        )
        .convert(&scene(30.0))
    };
    let half = under(0.5);
    assert!(!half.has(Code::SurfaceFrozen));
    assert!(
        half.asset()
            .tracks()
            .iter()
            .all(|track| track.path == "scale")
    );

    // Half of the diffuse level is the image's, which is nearly black.
    let asset = half.asset();
    let drawn = asset.drawn(Some(0.8)).remove(0);
    let shown = asset
        .image(drawn.material.pointer(BASE_TEXTURE).unwrap())
        .get_pixel(0, 0)[0];
    assert_close(&[linear(f64::from(shown) / 255.0)], &[0.4], 0.04);

    assert_eq!(under(1.0).diagnostics, []);
}

/// A colour layer of clip 1 along Z, whose centre, size and rotation name these envelopes.
fn projected(projection: u16, [center, size, rotation]: [u32; 3]) -> Chunk {
    Chunk::form(b"BLOK").with([
        Chunk::form(b"IMAP")
            .s0([0x80])
            .with([Chunk::new(b"CHAN").bytes(b"COLR")]),
        Chunk::form(b"TMAP").with([
            Chunk::form(b"CNTR").floats(&[0.0; 3]).vx(center),
            Chunk::form(b"SIZE").floats(&[1.0; 3]).vx(size),
            Chunk::form(b"ROTA").floats(&[0.0; 3]).vx(rotation),
        ]),
        Chunk::new(b"PROJ").u2(projection),
        Chunk::new(b"AXIS").u2(2),
        Chunk::new(b"IMAG").vx(1),
    ])
}

fn sliding(layer: Layer, block: Chunk, envelopes: impl IntoIterator<Item = Chunk>) -> Harness {
    let mut object = Object::new(
        layer,
        [Surface {
            extra: vec![block],
            ..Surface::new("S", [1.0; 3])
        }],
    );
    object.extra.push(
        Chunk::form(b"CLIP")
            .u4(1)
            .with([Chunk::form(b"STIL").s0("fx0001.png")]),
    );
    object.extra.extend(envelopes);
    with_frames([1]).with("thing.lwo", object.lwo2())
}

/// Each vertex with the UV that a viewer samples there, by the formula of `KHR_texture_transform`.
pub fn sampled(converted: &Converted, time: f64) -> Vec<(DVec3, DVec2)> {
    let asset = converted.asset();
    let pair = |ending, default| {
        played(&asset, ending, time).map_or(default, |pair| DVec2::from_slice(&pair))
    };
    let (offset, scale) = (pair("/offset", DVec2::ZERO), pair("/scale", DVec2::ONE));
    let (sin, cos) = played(&asset, "/rotation", time)
        .map_or(0.0, |angle| angle[0])
        .sin_cos();

    let drawn = asset.drawn(None).remove(0);
    let transform = |uv: &DVec2| {
        let DVec2 { x, y } = DVec2::new(uv.x, 1.0 - uv.y) * scale;
        DVec2::new(
            cos * x + sin * y + offset.x,
            1.0 - (cos * y - sin * x + offset.y),
        )
    };
    drawn
        .positions
        .iter()
        .copied()
        .zip(drawn.uvs[0].iter().map(transform))
        .collect()
}

#[test]
fn a_texture_velocity_becomes_an_offset() {
    let layer = Texture {
        size: [2.0; 3],
        ..Texture::projected(b"COLR", "fx0001.png", Projection::Planar, Axis::Z)
    };
    let belt = Surface {
        extra: vec![Chunk::new(b"TVEL").floats(&[0.1, 0.2, 0.0])],
        ..Surface::new("S", [1.0; 3]).textured(layer)
    };
    let converted = with_frames([1])
        .with("thing.lwo", classic(belt))
        .convert(&scene(30.0));

    for (position, uv) in sampled(&converted, seconds(10)) {
        let expected = 0.5 + (position.truncate() - DVec2::new(1.0, 2.0)) / 2.0;
        assert_close(&uv.to_array(), &expected.to_array(), 1e-3);
    }
    assert!(!converted.has(Code::SurfaceFrozen));
    assert!(
        list(&converted.asset().json["extensionsUsed"]).contains(&"KHR_texture_transform".into())
    );
}

#[test]
fn a_planar_image_turns_and_grows() {
    let envelopes = [ramp(1, 1.0, 3.0), ramp(2, 1.0, 3.0), ramp(6, 0.0, 8.0)];
    let converted =
        sliding(Layer::square(), projected(0, [0, 1, 4]), envelopes).convert(&scene(30.0));

    // After half a second the size is 2 and the bank 4 radians, which turns points the other way.
    for (position, uv) in sampled(&converted, 0.5) {
        let expected = 0.5 + DVec2::from_angle(-4.0).rotate(position.truncate()) / 2.0;
        assert_close(&uv.to_array(), &expected.to_array(), 1e-3);
    }
}

#[test]
fn a_spherical_image_spins_but_cannot_tilt() {
    let ball = |envelope: Chunk| {
        sliding(Layer::cube(), projected(2, [0, 0, 1]), [envelope]).convert(&scene(30.0))
    };

    // Two turns of bank carry every point twice round the Z axis, toward greater longitudes.
    let spinning = ball(ramp(3, 0.0, 2.0 * TAU as f32));
    assert_close(
        &played(&spinning.asset(), "/offset", 0.75).unwrap(),
        &[1.5, 0.0],
        1e-3,
    );
    assert!(!spinning.has(Code::SurfaceFrozen));

    let tilting = ball(ramp(2, 0.0, 1.0));
    assert!(tilting.has(Code::SurfaceFrozen) && tilting.asset().tracks().is_empty());
}

/// A BMP of one row of palette entries. Entries 0 and 1 are both black, and entry 2 has `red`.
fn paletted(entries: [u8; 4], red: u8) -> Vec<u8> {
    let header = [70, 0, 66, 40, 4, 1, 8 << 16 | 1, 0, 4, 0, 0, 3, 0u32].map(u32::to_le_bytes);
    [
        b"BM".as_slice(),
        header.as_flattened(),
        &[0; 8],
        &[0, 0, red, 0],
        &entries,
    ]
    .concat()
}

fn alphas(asset: &Asset, frame: u32) -> [u8; 4] {
    let material = asset.drawn(Some(seconds(frame))).remove(0).material;
    assert_eq!(material["alphaMode"], "MASK");
    let image = asset.image(material.pointer(BASE_TEXTURE).unwrap());
    [0, 1, 2, 3].map(|x| image.get_pixel(x, 0)[3])
}

#[test]
fn a_colour_key_cuts_out_one_palette_entry_if_asked() {
    let layer = Texture::projected(b"COLR", "A001_fence.bmp", Projection::Planar, Axis::Z);
    let folder = Folder::new();
    folder
        .write(
            "fence.lwo",
            classic(Surface::new("S", [1.0; 3]).textured(layer)),
        )
        .write("A001_fence.bmp", paletted([0, 1, 2, 1], 255));

    let plain = folder
        .convert(&["fence.lwo", "-o", "plain.glb"])
        .files
        .remove(0);
    assert_eq!(plain.diagnostics[0].code, Code::ColorKeyIgnored);
    assert!(plain.diagnostics[0].message.contains("--color-keys"));
    assert!(Asset::read(&folder.read("plain.glb")).json["materials"][0]["alphaMode"].is_null());

    let keyed = folder
        .convert(&["fence.lwo", "--color-keys", "-o", "keyed.glb"])
        .files
        .remove(0);
    assert_eq!(keyed.diagnostics, []);
    assert_eq!(
        alphas(&Asset::read(&folder.read("keyed.glb")), 0),
        [255, 0, 255, 0]
    );
}

#[test]
fn colour_keys_cut_every_image_of_a_sequence() {
    let asset = Harness::default()
        .with("thing.lwo", classic(screen("A000_fx01.bmp", None)))
        .with("A000_fx01.bmp", paletted([0, 2, 2, 2], 10))
        .with("A000_fx02.bmp", paletted([2, 2, 0, 2], 20))
        .with("A000_fx03.bmp", paletted([0; 4], 30))
        .set(|settings| settings.color_keys = true)
        .play(&scene(3.0));

    assert_eq!(
        [1, 2, 3].map(|frame| alphas(&asset, frame)),
        [[0, 255, 255, 255], [255, 255, 0, 255], [0; 4]]
    );
    assert_eq!(
        numbers(&asset.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]),
        [1.0; 4]
    );
}
