//! The form that baking chooses for layers, and its limits.

use glam::DVec3;
use image::ImageFormat;
use rightwave::Code;
use rightwave_tests::build::{Key, Layer, Texture};
use rightwave_tests::memory::Harness;
use rightwave_tests::samples::picture;
use rightwave_tests::shading::noise;

use crate::baked::{BASE, Baked, WHITE, black, fractal_noise, wall};
use crate::support::{assert_close, flat_png};

#[test]
fn fine_noise_on_a_large_surface_is_a_seamless_tile_at_its_own_scale() {
    let baked = Baked::color(wall(100.0), [fractal_noise(b"COLR", 0.02)]);
    assert!(baked.is_tile() && baked.side() <= 512);

    // The noise changes as much over each distance as the formula does.
    let formula = |x: f64, y: f64| {
        let octave = |frequency: f64| noise(DVec3::new(x, y, 0.007) / 0.02 * frequency) / frequency;
        0.5 + octave(1.0) + octave(2.0) + octave(4.0)
    };
    for distance in [0.003, 0.01, 0.05] {
        let change = |value: &dyn Fn(f64, f64) -> f64| {
            let places = (0..2000).map(|step| (f64::from(step) * 0.0137, f64::from(step) * 0.0071));
            places
                .map(|(x, y)| (value(x, y) - value(x + distance, y)).abs())
                .sum::<f64>()
        };
        let ratio = change(&|x, y| baked.red_at(x, y)) / change(&formula);
        assert!((0.8..1.2).contains(&ratio), "{distance}: {ratio}");
    }

    let image = &baked.texture.image;
    let step = |from: u32, to: u32| -> u32 {
        let across = |y| image.get_pixel(from, y)[0].abs_diff(image.get_pixel(to, y)[0]);
        (0..image.height()).map(across).map(u32::from).sum()
    };
    assert!(step(image.width() - 1, 0) < 2 * step(9, 10));
}

#[test]
fn a_grid_on_a_flat_panel_is_a_small_tile_with_every_line_in_its_place() {
    let grid = Texture {
        center: [0.013, 0.0, 0.0],
        size: [0.05, 0.08, 1.0],
        ..Texture::built_in(b"COLR", "Grid", WHITE, None, &[0.1])
    };
    let baked = Baked::color(wall(40.0), [grid]);
    assert!(baked.is_tile() && baked.side() <= 64);

    for cell in [-301.0_f64, 0.0, 7.0, 240.0] {
        let (x, y) = (0.013 + 0.05 * cell, 0.04 * (cell + cell % 2.0));
        let reds = [[x, y], [x + 0.025, y], [x, y + 0.04]].map(|[x, y]| baked.red_at(x, y));
        assert_close(&reds, &[0.0, 1.0, 1.0], 0.01);
    }
}

#[test]
fn a_gradient_on_an_image_stays_on_the_images_own_mapping() {
    let harness = Harness::default().with("grey.png", flat_png([102; 3]));
    let tint = Texture::gradient(
        b"COLR",
        "Previous Layer",
        "(none)",
        &[Key::new(0.0, WHITE), Key::new(1.0, [0.0; 3])],
    );
    let surface = black([Texture::image(b"COLR", "grey.png"), tint]);
    let baked = Baked::new(&harness, Layer::square(), surface, BASE);
    assert_eq!(
        (
            baked.drawn.uvs.len(),
            baked.texture.image.get_pixel(0, 0)[0]
        ),
        (1, 153)
    );
}

#[test]
fn the_texture_size_caps_what_is_baked_and_nothing_else() {
    let checks = picture([200, 100], ImageFormat::Png, |x, y| {
        [((x + y) % 2 * 255) as u8; 3]
    });
    let harness = Harness::default()
        .with("checks.png", checks)
        .set(|settings| settings.texture_size = Some(50));
    let bake = |layer, texture| Baked::new(&harness, layer, black([texture]), BASE);
    let image = Texture::image(b"COLR", "checks.png");

    assert_eq!(bake(Layer::square(), image.clone()).side(), 200);
    assert!(bake(Layer::ball(8), fractal_noise(b"COLR", 0.5)).side() <= 50);
    assert!(bake(wall(100.0), fractal_noise(b"COLR", 0.01)).side() <= 50);

    // Pixels are averaged, not skipped.
    let inverted = bake(
        Layer::square(),
        Texture {
            invert: true,
            ..image
        },
    );
    assert_eq!(inverted.side(), 50);
    assert!(
        inverted
            .texture
            .image
            .pixels()
            .all(|pixel| pixel[0].abs_diff(128) < 2)
    );
}

#[test]
fn past_the_budget_textures_get_coarser_with_a_warning() {
    // Waves cannot be tiled, and so many layers of them cost more than one texture may spend.
    let waves = Texture::built_in(b"COLR", "Ripples", WHITE, Some(16), &[0.003, 0.0]);
    let baked = Baked::color(wall(1.0), vec![waves; 20]);
    assert!(baked.converted.has(Code::TextureCoarsened));
    assert!((64..1024).contains(&baked.side()));

    // Finer waves would still show on a full page, but not on one that the budget allows.
    let fine = Texture::built_in(b"COLR", "Ripples", WHITE, Some(16), &[0.0006, 0.0]);
    let baked = Baked::color(wall(1.0), vec![fine; 20]);
    assert!(baked.converted.has(Code::TextureCoarsened) && baked.side() == 1);
}
