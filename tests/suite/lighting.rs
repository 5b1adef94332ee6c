//! Light as LightWave summed it: the PNG, the `extras`, and the fit of glTF's lights.

use image::RgbImage;
use rightwave::{Code, Format};
use rightwave_tests::build::{
    Axis, Envelope, Item, Layer, Object, Projection, Scene, Surface, Texture,
};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::{list, numbers};
use serde_json::{Value, json};

use crate::support::{assert_close, flat_png, linear};

const COLOR: [f32; 3] = [0.8, 0.4, 0.2];
const NO_AMBIENT: &str = "AmbientIntensity 0\n";

/// A card of side 2 around the origin, which faces -Z.
fn card(surface: Surface) -> Vec<u8> {
    let points = [
        [-1.0, -1.0, 0.0],
        [-1.0, 1.0, 0.0],
        [1.0, 1.0, 0.0],
        [1.0, -1.0, 0.0],
    ];
    Object::new(Layer::outline(&points), [surface]).lwo2()
}

fn paint() -> Surface {
    Surface::new("Paint", COLOR)
}

/// Converts a card of `surface` and `items`, seen from 10 metres in front of the card.
fn convert(surface: Surface, items: &[Item], settings: &str) -> Converted {
    convert_with(Harness::default(), surface, items, settings)
}

fn convert_with(harness: Harness, surface: Surface, items: &[Item], settings: &str) -> Converted {
    let camera = Item::camera().at([0.0, 0.0, -10.0]);
    let mut scene = Scene::new(10.0, [&[Item::object("card")], items, &[camera]].concat());
    scene.settings = format!("AmbientColor 1 1 1\n{settings}\n");

    let harness = harness
        .with("card", card(surface))
        .with("grey.png", flat_png([102; 3]))
        .with("sky.png", flat_png([10, 200, 90]));
    harness.convert(&scene.bytes())
}

fn png(converted: &Converted) -> RgbImage {
    image::load_from_memory(&converted.write(Format::Png)[0])
        .unwrap()
        .into_rgb8()
}

/// Checks a pixel against display values, to a level and a half.
#[track_caller]
fn assert_pixel(picture: &RgbImage, [x, y]: [u32; 2], expected: [f32; 3]) {
    let expected = expected.map(|part| f64::from(part.min(1.0)) * 255.0);
    assert_close(&picture.get_pixel(x, y).0.map(f64::from), &expected, 1.5);
}

#[track_caller]
fn assert_center(converted: &Converted, expected: [f32; 3]) {
    assert_pixel(&png(converted), [320, 240], expected);
}

fn times(level: f32) -> [f32; 3] {
    COLOR.map(|part| part * level)
}

fn lights(converted: &Converted) -> Vec<Value> {
    list(&converted.asset().json["extensions"]["KHR_lights_punctual"]["lights"]).to_vec()
}

#[test]
fn light_is_summed_in_display_values() {
    let sun = |intensity: f64| {
        Item::light("Sun", 0)
            .turned([60.0, 0.0, 0.0])
            .line(format!("LightIntensity {intensity}"))
    };
    let surface = || paint().set(b"DIFF", 0.5).set(b"LUMI", 0.2);
    let level = |light: f32| 0.2 + 0.5 * (0.25 + light * 0.5);

    for (suns, light) in [
        (vec![sun(0.8)], 0.8),
        (vec![sun(0.8), sun(-0.3)], 0.5),
        (vec![sun(6.0)], 6.0),
    ] {
        assert_center(
            &convert(surface(), &suns, "AmbientIntensity 0.25"),
            times(level(light)),
        );
    }
}

#[test]
fn a_mapped_level_scales_display_values_too() {
    let map = |channel| Texture::projected(channel, "grey.png", Projection::Planar, Axis::Z);

    // The image's grey is 40%.
    for (surface, level) in [
        (paint().textured(map(b"DIFF")), 0.4 * 0.75),
        (paint().textured(map(b"LUMI")), 0.4 + 0.75),
        (paint().set(b"DIFF", 0.0).textured(map(b"LUMI")), 0.4),
    ] {
        assert_center(
            &convert(surface, &[], "AmbientIntensity 0.75"),
            times(level),
        );
    }
}

#[test]
fn with_colour_management_it_is_summed_in_linear_light() {
    let harness =
        Harness::default().set(|settings| settings.color_space = rightwave::ColorSpace::Linear);
    let converted = convert_with(
        harness,
        Surface::new("Grey", [0.8; 3]),
        &[],
        "AmbientIntensity 0.25",
    );

    // A linear 0.2 is the display value 0.4845.
    assert_center(&converted, [0.4845; 3]);
    assert_close(
        &numbers(&converted.asset().json["scenes"][0]["extras"]["ambientLight"]),
        &[0.25; 3],
        1e-6,
    );
}

#[test]
fn lights_keep_their_falloff() {
    for (kind, range, name, level) in [
        (0, 1, "none", 1.0),
        (1, 20, "linear", 0.6),
        (2, 4, "inverse", 0.5),
        (3, 4, "inverseSquare", 0.25),
    ] {
        let bulb = Item::light("Bulb", 1)
            .at([0.0, 0.0, -8.0])
            .line(format!("LightFalloffType {kind}\nLightRange {range}"));
        let converted = convert(paint(), &[bulb], NO_AMBIENT);

        assert_center(&converted, times(level));
        let extras = &lights(&converted)[0]["extras"];
        assert_eq!(extras["falloff"], name);
        assert_eq!(extras["range"].as_f64(), (kind > 0).then_some(range.into()));
    }
}

#[test]
fn a_highlight_is_blinns_and_can_be_switched_off() {
    // The half vector is 15 degrees from the normal, and a glossiness of 0.2 is the exponent 16.
    let sun = Item::light("Sun", 0).turned([30.0, 0.0, 0.0]);
    let surface = || {
        paint()
            .set(b"DIFF", 0.5)
            .set(b"SPEC", 0.6)
            .set(b"GLOS", 0.2)
    };
    let diffuse = times(0.5 * 30f32.to_radians().cos());
    let highlight = 0.6 * 15f32.to_radians().cos().powi(16);

    assert_center(
        &convert(surface(), std::slice::from_ref(&sun), NO_AMBIENT),
        diffuse.map(|part| part + highlight),
    );
    assert_center(
        &convert(surface(), &[sun.line("AffectSpecular 0")], NO_AMBIENT),
        diffuse,
    );
}

#[test]
fn clear_surfaces_mix_with_the_backdrop_and_additive_ones_add_to_it() {
    let settings = "SolidBackdrop 1\nBackdropColor 0.2 0.2 0.6";
    let glow = || paint().set(b"DIFF", 0.0).set(b"LUMI", 0.5);

    assert_center(
        &convert(glow().set(b"TRAN", 0.5), &[], settings),
        [0.3, 0.2, 0.35],
    );
    assert_center(
        &convert(glow().set(b"ADTR", 1.0), &[], settings),
        [0.6, 0.4, 0.7],
    );
}

#[test]
fn a_gradient_backdrop_has_a_hard_horizon() {
    let settings = "AmbientIntensity 1\nSolidBackdrop 0\nZenithColor 0 0 1\nSkyColor 1 0 0\n\
        GroundColor 0 1 0\nNadirColor 0 0 0\nSkySqueezeAmount 2\nGroundSqueezeAmount 1";
    let converted = convert(paint(), &[], settings);
    let picture = png(&converted);

    // The top edge is 1 above the axis at a distance of 3.2, the default zoom.
    let horizon = 1.0 - 1.0 / 3.2f32.hypot(1.0);
    assert_pixel(&picture, [0, 239], [1.0, 0.0, 0.0]);
    assert_pixel(&picture, [0, 240], [0.0, 1.0, 0.0]);
    assert_pixel(
        &picture,
        [320, 0],
        [horizon * horizon, 0.0, 1.0 - horizon * horizon],
    );
    assert_pixel(&picture, [320, 479], [0.0, horizon, 0.0]);

    let gradient = &converted.asset().json["scenes"][0]["extras"]["backdrop"]["gradient"];
    assert_eq!(gradient["skyColor"], json!([1.0, 0.0, 0.0]));
    assert_eq!(gradient["up"], json!([0.0, 1.0, 0.0]));
}

#[test]
fn a_background_image_fills_the_frame_and_is_embedded() {
    let converted = convert(
        paint(),
        &[],
        "AmbientIntensity 1\nBGImage\n{ Clip\n  { Still\n    \"sky.png\"\n  }\n}",
    );
    assert_pixel(
        &png(&converted),
        [5, 5],
        [10.0, 200.0, 90.0].map(|level| level / 255.0),
    );

    let asset = converted.asset();
    let texture = &asset.json["scenes"][0]["extras"]["backdrop"]["texture"];
    assert_eq!(asset.image_bytes(texture), flat_png([10, 200, 90]));
}

#[test]
fn fog_thickens_with_distance_and_scales_with_the_scene() {
    let settings = "AmbientIntensity 1\nFogType 1\nFogMinDistance 5\nFogMaxDistance 25\n\
        FogMinAmount 0\nFogMaxAmount 1\nFogColor 0 0 1";
    let harness = Harness::default().set(|settings| settings.scale = 100.0);
    let converted = convert_with(harness, paint(), &[], settings);

    assert_center(&converted, [0.6, 0.3, 0.15 + 0.25]);
    assert_eq!(
        converted.asset().json["scenes"][0]["extras"]["fog"],
        json!({"minDistance": 500.0, "maxDistance": 2500.0, "minAmount": 0.0, "maxAmount": 1.0, "exponent": 1, "color": [0.0, 0.0, 1.0]})
    );
}

#[test]
fn an_object_can_be_spared_the_fog() {
    let settings = "AmbientIntensity 1\nFogType 1\nFogMaxDistance 1\nFogColor 0 0 1";
    let spared = Item::object("card")
        .at([0.0, 0.0, -1.0])
        .line("UnaffectedByFog 1");
    assert_center(&convert(paint(), &[spared], settings), COLOR);
}

#[test]
fn ambient_light_is_stated_in_linear_light_and_named_if_it_changes() {
    let steady = convert(paint(), &[Item::light("Sun", 0)], "AmbientIntensity 0.25");
    let ambient = numbers(&steady.asset().json["scenes"][0]["extras"]["ambientLight"]);
    assert_close(&ambient, &[linear(0.25); 3], 1e-6);

    let ramp = Envelope::linear(&[(0.0, 0.25), (10.0, 1.0)]).block(30.0, 1.0);
    let changing = convert(
        paint(),
        &[],
        &format!("AmbientIntensity (envelope)\n{ramp}"),
    );
    assert!(changing.has(Code::SettingFrozen) && !steady.has(Code::SettingFrozen));
}

#[test]
fn fill_lights_are_added_only_where_far_surfaces_would_be_dark() {
    let bulb = Item::light("Bulb", 1).at([0.0, 0.0, -10.0]);
    let wall = Item::object("card").at([0.0, 0.0, 190.0]).scaled([35.0; 3]);
    let is_fill = |light: &Value| light["extras"]["fill"] == true;

    let near_only = lights(&convert(paint(), std::slice::from_ref(&bulb), NO_AMBIENT));
    assert_eq!(near_only.len(), 1);

    // The card is 10 metres from the bulb and the wall is 200. In LightWave both are fully lit.
    let with_wall = lights(&convert(paint(), &[wall, bulb], NO_AMBIENT));
    let strength = |light: &Value| light["intensity"].as_f64().unwrap() / std::f64::consts::PI;
    // Each fill light meets a surface that faces the camera at 60 degrees.
    let fill: f64 = with_wall
        .iter()
        .filter(|light| is_fill(light))
        .map(|light| strength(light) / 2.0)
        .sum();
    let light_at = |distance: f64| fill + strength(&with_wall[0]) / (distance * distance);
    assert!((0.8..1.2).contains(&light_at(200.0)), "{with_wall:?}");
    assert!((0.8..2.0).contains(&light_at(10.0)), "{with_wall:?}");
}

#[test]
fn a_preview_takes_another_view_if_the_camera_shows_nothing() {
    let shows_card = |converted: Converted| {
        let picture = png(&converted);
        picture
            .pixels()
            .filter(|pixel| pixel[0].saturating_sub(pixel[2]) > 60)
            .count()
            > 640 * 480 / 50
    };
    let alone = |item: Item| {
        let scene = Scene::new(
            0.0,
            [
                item,
                Item::light("Sun", 0),
                Item::camera().at([0.0, 0.0, -10.0]),
            ],
        );
        Harness::default()
            .with("card", card(paint()))
            .convert(&scene.bytes())
    };

    assert!(
        shows_card(convert(paint(), &[], NO_AMBIENT)),
        "without light"
    );
    assert!(
        shows_card(alone(Item::object("card").at([0.0, 0.0, 5000.0]))),
        "far away"
    );
    assert!(
        shows_card(alone(Item::object("card").turned([180.0, 0.0, 0.0]))),
        "facing away"
    );
}

#[test]
fn the_extras_give_the_frames_and_the_size_of_the_picture() {
    let render = |camera: &str, settings: &str| {
        let mut scene = Scene::new(10.0, [Item::camera().line(camera)]);
        scene.frame_rate = 25.0;
        scene.settings = format!("{settings}\n");
        let converted = Harness::default().convert(&scene.bytes());
        converted.asset().json["scenes"][0]["extras"]["render"].clone()
    };

    let video = "FrameSize 720 486\nPixelAspect 0.9\nResolutionMultiplier 0.5";
    let timing = "PreviewFirstFrame 3\nPreviewLastFrame 8";
    assert_eq!(
        render(video, timing),
        json!({
            "frameRate": 25.0, "firstFrame": 3.0, "lastFrame": 8.0,
            "width": 360, "height": 243, "pixelAspect": 0.9,
        })
    );

    let low = render("Resolution 0", "");
    assert_eq!([&low["width"], &low["height"]], [320, 240]);
}

#[test]
fn a_light_casts_shadows_if_the_scene_has_their_kind_switched_on() {
    let casting = |settings: &str| {
        let lights =
            [0, 1, 2].map(|kind| Item::light("Lamp", 0).line(format!("ShadowType {kind}")));
        let mut scene = Scene::new(0.0, lights);
        scene.settings = format!("{settings}\n");
        let asset = Harness::default().play(&scene.bytes());
        let lights = &asset.json["extensions"]["KHR_lights_punctual"]["lights"];
        [0, 1, 2].map(|number| lights[number]["extras"]["shadows"] == true)
    };

    assert_eq!(casting("RayTraceEffects 0"), [false, false, true]);
    assert_eq!(casting("RayTraceEffects 1"), [false, true, true]);
    assert_eq!(casting("EnableShadowMaps 0"), [false; 3]);
}
