//! The values of procedurals and gradients.

use glam::{DVec2, DVec3};
use rightwave::Code;
use rightwave_tests::build::{Item, Key, Layer, Object, Scene, Texture};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::numbers;
use rightwave_tests::shading::{Sample, noise};

use crate::baked::{BASE, Baked, WHITE, black, fractal_noise, grey_ramp, wall};
use crate::support::{assert_close, linear};

fn base_color(converted: &Converted) -> Vec<f64> {
    let material = &converted.asset().json["materials"][0];
    assert!(material.pointer(BASE).is_none());
    numbers(&material["pbrMetallicRoughness"]["baseColorFactor"])
}

#[test]
fn the_reference_noise_has_the_values_of_the_compiled_sdk_sample() {
    let points = [[0.3, 0.4, 0.5], [-1.7, 2.2, 5.9]];
    assert_close(
        &points.map(|q| noise(q.into())),
        &[-0.154_869, 0.148_371],
        1e-6,
    );
}

#[test]
fn every_plug_in_procedural_follows_its_formula_without_a_diagnostic() {
    type Cover = fn(DVec3) -> f64;

    /// Three octaves of noise, with an increment of 0.5 and a lacunarity of 2, and their weights.
    fn terms(q: DVec3) -> [(f64, f64); 3] {
        [1.0, 2.0, 4.0f64].map(|frequency| (noise(q * frequency), frequency.sqrt().recip()))
    }
    fn fbm(q: DVec3) -> f64 {
        terms(q).iter().map(|(n, w)| n * w).sum()
    }

    let cases: [(&str, &[f32], Cover); 9] = [
        ("fBmNoise", &[0.5, 2.0, 3.0], fbm),
        ("turbNoise", &[0.5, 2.0, 3.0], |q| {
            terms(q).iter().map(|(n, w)| n.abs() * w).sum()
        }),
        ("heteroTerrain", &[0.5, 2.0, 3.0, 0.35], |q| {
            let [(first, _), rest @ ..] = terms(q);
            rest.iter()
                .fold(first + 0.35, |c, (n, w)| c * (1.0 + w * (n + 0.35)))
        }),
        ("multiFractal", &[0.5, 2.0, 3.0, 0.8], |q| {
            terms(q).iter().map(|(n, w)| w * n + 0.8).product()
        }),
        ("hybridMultiFractal", &[0.5, 2.0, 3.0, 0.35], |q| {
            let [a, b, c] = terms(q).map(|(n, w)| w * (n + 0.35));
            let second = if a > 0.001 { a.min(1.0) * b } else { 0.0 };
            a + second
                + if second > 0.001 {
                    second.min(1.0) * c
                } else {
                    0.0
                }
        }),
        ("ridgedMultiFractal", &[0.5, 2.0, 3.0, 0.7, 2.0], |q| {
            let step = |(sum, last): (f64, f64), (n, w): (f64, f64)| {
                let signal = (2.0 * last).min(1.0) * (0.7 - n.abs()).powi(2);
                (sum + w * signal, signal)
            };
            terms(q).into_iter().fold((0.0, 1.0), step).0
        }),
        ("dented", &[4.0, 2.0, 0.8, 3.0], |q| {
            4.0 * [0.8, 1.6, 3.2]
                .map(|k| noise(q * k).abs() / k)
                .iter()
                .sum::<f64>()
                .powi(2)
        }),
        ("puffyClouds", &[-0.5, 0.5, 2.0, 3.0], |q| {
            let t = ((fbm(q) + 0.5) / 1.5).clamp(0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        }),
        ("coriolis", &[0.6, 1.0, 0.5, 0.5, 2.0, 3.0], |q| {
            let level = DVec2::new(q.x, -q.y);
            let turned =
                DVec2::from_angle(level.length_squared() / q.length_squared()).rotate(level);
            (0.5 + 0.6 * fbm(turned.extend(q.z))).abs()
        }),
    ];

    for (name, parameters, cover) in cases {
        let texture = Texture::plug_in(b"COLR", name, WHITE, parameters).sized(0.5);
        let baked = Baked::color(Layer::ball(8), [texture]);
        let error = baked.error(|point| cover(point / 0.5));
        assert!(error < 0.02, "{name}: {error}");
        assert!(baked.converted.diagnostics.is_empty(), "{name}");
    }
}

#[test]
fn every_built_in_procedural_has_a_pattern_and_a_note() {
    let names = "Fractal Noise,Turbulence,fBm,Smoky2,Fractal Bumps,Crumple,Grid,Dots,Brick,Honeycomb,\
                 Crust,Veins,Marble,Wood,Checkerboard,Bump Array,Ripples,Underwater";
    for name in names.split(',') {
        let texture = Texture::built_in(b"COLR", name, WHITE, None, &[]).sized(0.4);
        let baked = Baked::color(wall(2.0), [texture]);

        let reds = baked.texture.image.pixels().map(|pixel| pixel[0]);
        assert!(
            reds.clone().max().unwrap() - reds.min().unwrap() > 80,
            "{name}"
        );
        let [note] = baked.converted.diagnostics.as_slice() else {
            panic!("{name}: {:?}", baked.converted.diagnostics);
        };
        assert!(note.code == Code::TextureApproximated && note.message.contains(name));
    }
}

#[test]
fn what_is_the_same_everywhere_needs_no_texture() {
    let convert =
        |texture| Harness::default().convert(&Object::new(wall(1.0), [black([texture])]).lwo2());
    let facing = Texture::gradient(
        b"COLR",
        "Incidence Angle",
        "(none)",
        &[Key::new(0.0, WHITE), Key::new(90.0, [0.4; 3])],
    );
    for (texture, expected) in [
        (grey_ramp("Slope", "(none)", 1.0), 1.0),
        (facing, 0.4),
        (fractal_noise(b"COLR", 1e-7), 0.5),
    ] {
        let converted = convert(texture);
        assert_close(&base_color(&converted)[..1], &[linear(expected)], 0.02);
        assert!(!converted.has(Code::TextureAveraged));
    }

    let unknown = convert(Texture::built_in(b"COLR", "Tartan", WHITE, None, &[]));
    assert_close(&base_color(&unknown)[..1], &[linear(0.5)], 1e-6);
    assert!(
        unknown
            .find(Code::TextureAveraged)
            .unwrap()
            .message
            .contains("Tartan")
    );
}

#[test]
fn a_gradient_can_follow_the_bump() {
    let bump = Texture::plug_in(b"BUMP", "turbNoise", WHITE, &[0.5, 2.0, 1.0]).sized(0.3);
    let baked = Baked::color(wall(1.0), [bump, grey_ramp("Bump", "(none)", 0.5)]);
    assert!(baked.error(|point| 2.0 * noise(point / 0.3).abs()) < 0.02);
}

#[test]
fn a_gradient_follows_the_items_of_its_scene() {
    let object = Object::new(
        wall(2.0),
        [black([grey_ramp("X Distance to Object", "Lamp", 8.0)])],
    );
    let items = [
        Item::object("wall.lwo").at([1.0, 0.0, 0.0]),
        Item::null("Lamp").at([-3.0, 5.0, 0.0]),
    ];
    let harness = Harness::default().with("wall.lwo", object.lwo2());
    let baked = Baked::of(harness.convert(&Scene::new(0.0, items).bytes()), BASE);
    assert!(baked.error(|point| (point.x + 3.0) / 8.0) < 0.005);
}

#[test]
fn a_procedural_bump_tilts_the_normal_by_its_gradient_on_an_atlas() {
    let bump = Texture {
        opacity: 0.5,
        ..Texture::plug_in(b"BUMP", "fBmNoise", [0.8; 3], &[0.5, 2.0, 1.0]).sized(0.7)
    };
    let surface = black([bump]).set(b"BUMP", 1.5);
    let Baked { drawn, texture, .. } = Baked::new(
        &Harness::default(),
        Layer::cube(),
        surface,
        "/normalTexture",
    );
    let scale = drawn.material["normalTexture"]["scale"].as_f64().unwrap();

    for sample in Sample::spread(&drawn, 100) {
        let (normal, tangent) = (sample.of(&drawn.normals), sample.of(&drawn.tangents));
        let stored = texture.at(&drawn, &sample) * 2.0 - 1.0;
        let bitangent = normal.cross(tangent.truncate()) * tangent.w;
        let tilt = (tangent.truncate() * stored.x + bitangent * stored.y) * scale / stored.z;

        let q = sample.spot(&drawn).position / 0.7;
        let rise = |axis: DVec3| (noise(q + axis * 1e-4) - noise(q - axis * 1e-4)) / 2e-4;
        let gradient = DVec3::from([DVec3::X, DVec3::Y, DVec3::NEG_Z].map(rise));
        let expected = -1.5 * 0.5 * 0.8 * gradient.reject_from(normal);
        assert!(tilt.distance(expected) < 0.06, "{tilt} {expected}");
    }
}
