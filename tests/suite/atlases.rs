//! Atlases: their layout, their seams and the decals on them.

use std::collections::{HashMap, HashSet};

use glam::{DVec2, DVec3};
use image::{ImageFormat, RgbaImage};
use rightwave_tests::build::{Axis, Layer, Object, Projection, Surface, Texture};
use rightwave_tests::memory::Harness;
use rightwave_tests::samples::picture;
use rightwave_tests::shading::bilinear;

use crate::baked::{BASE, Baked, WHITE, black, fractal_noise, grey_ramp, wall};
use crate::support::{assert_close, flat_png};

fn halved(image: &RgbaImage) -> RgbaImage {
    let [width, height] = [image.width(), image.height()].map(|side| (side / 2).max(1));
    image::imageops::thumbnail(image, width, height)
}

#[test]
fn an_atlas_has_no_overlap_and_no_seam_at_coarser_mip_levels() {
    let ball = Layer::ball(16).placed(WHITE, [0.0, 1.0, 0.0]);
    let Baked { drawn, texture, .. } =
        Baked::color(ball, [grey_ramp("Y Distance to Object", "(none)", 2.0)]);
    let uvs = &drawn.uvs[texture.uv_set];

    let mut covered = HashSet::new();
    for [a, b, c] in drawn
        .triangles()
        .iter()
        .map(|triangle| triangle.map(|at| uvs[at] * 200.0))
    {
        for (x, y) in (0..200).flat_map(|y| (0..200).map(move |x| (x, y))) {
            let [a, b, c] = [a, b, c].map(|corner| corner - DVec2::new(x.into(), y.into()));
            let areas = DVec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            if (areas / areas.element_sum()).min_element() > 1e-6 {
                assert!(covered.insert((x, y)));
            }
        }
    }
    assert!(covered.len() > 200 * 200 / 5);

    // Every vertex is sampled, since the seams run through them.
    let mut level = texture.image;
    for tolerance in [0.01, 0.015, 0.03, 0.08] {
        for (uv, position) in uvs.iter().zip(&drawn.positions) {
            let shown = bilinear(&level, DVec2::new(uv.x, 1.0 - uv.y), [3, 3]).x;
            assert!(
                (shown - position.y / 2.0).abs() < tolerance,
                "{shown} at {position}, within {tolerance}"
            );
        }
        level = halved(&level);
    }
}

/// For each mip level, the step across a seam that nineteen vertices in twenty stay within.
fn seam_steps(Baked { drawn, texture, .. }: &Baked) -> Vec<f64> {
    let mut sides = HashMap::<_, Vec<DVec2>>::new();
    for (position, uv) in drawn.positions.iter().zip(&drawn.uvs[texture.uv_set]) {
        let place = position.to_array().map(|part| (part * 1e4).round() as i32);
        sides
            .entry(place)
            .or_default()
            .push(DVec2::new(uv.x, 1.0 - uv.y));
    }
    sides.retain(|_, uvs| uvs.iter().any(|uv| *uv != uvs[0]));

    let step = |level: RgbaImage| {
        let spread = |uvs: &Vec<DVec2>| {
            let reds = || uvs.iter().map(|&uv| bilinear(&level, uv, [3, 3]).x);
            reds().fold(0.0, f64::max) - reds().fold(1.0, f64::min)
        };
        let mut steps: Vec<f64> = sides.values().map(spread).collect();
        steps.sort_by(f64::total_cmp);
        steps[steps.len() * 19 / 20]
    };
    let next = |level: &RgbaImage| (level.dimensions() != (1, 1)).then(|| halved(level));
    std::iter::successors(Some(texture.image.clone()), next)
        .map(step)
        .collect()
}

#[test]
fn an_atlas_has_mipmaps_only_if_no_level_shows_a_seam() {
    let ball = || Layer::ball(16).placed(WHITE, [0.0, 1.0, 0.0]);
    let ramp = |opacity| Texture {
        opacity,
        ..grey_ramp("Y Distance to Object", "(none)", 2.0)
    };

    // Coarse levels would put the white of the top beside the black of the bottom.
    let strong = Baked::color(ball(), [ramp(1.0)]);
    let steps = seam_steps(&strong);
    assert!(
        steps[0] < 0.01 && steps.iter().any(|&step| step > 0.1),
        "{steps:?}"
    );
    assert!(!strong.texture.mipmaps);

    // Fine noise needs its levels, and they make it an even grey.
    let noise = Texture::plug_in(b"COLR", "turbNoise", WHITE, &[0.5, 2.0, 1.0]).sized(0.05);
    for (texture, tolerance) in [(ramp(0.02), 0.02), (noise, 0.15)] {
        let baked = Baked::color(ball(), [texture]);
        let steps = seam_steps(&baked);
        assert!(!baked.is_tile() && baked.texture.mipmaps);
        assert!(steps.iter().all(|&step| step < tolerance), "{steps:?}");
    }
}

#[test]
fn an_atlas_leaves_the_uv_map_in_place_and_its_seams_closed_under_a_morph() {
    let cube = Layer::cube()
        .mapped(b"TXUV", "UV", |[x, y, z]| [x + z / 4.0, y])
        .mapped(b"MORF", "Lean", |[_, y, _]| [y / 2.0, 0.0, 0.0]);
    let Baked {
        asset,
        drawn,
        texture,
        ..
    } = Baked::color(cube, [fractal_noise(b"COLR", 1.0)]);
    assert_eq!((texture.uv_set, drawn.uvs.len()), (0, 2));

    let target = &asset.json["meshes"][0]["primitives"][0]["targets"][0]["POSITION"];
    let offsets = asset.read_numbers(target);
    for (vertex, position) in drawn.positions.iter().enumerate() {
        assert_close(
            &drawn.uvs[1][vertex].to_array(),
            &[position.x - position.z / 4.0, position.y],
            1e-6,
        );
        assert_close(
            &offsets[3 * vertex..][..3],
            &[position.y / 2.0, 0.0, 0.0],
            1e-6,
        );
    }
}

#[test]
fn a_small_decal_stays_sharp_on_a_large_patterned_wall() {
    let stripes = picture([128, 128], ImageFormat::Png, |x, _| {
        [if x / 2 % 2 == 0 { 255 } else { 0 }; 3]
    });
    let decal = Texture {
        wrap: [0, 0],
        center: [3.0, 3.0, 0.0],
        ..Texture::projected(b"COLR", "stripes.png", Projection::Planar, Axis::Z).sized(0.128)
    };
    let harness = Harness::default().with("stripes.png", stripes);
    let baked = Baked::new(
        &harness,
        wall(20.0),
        black([fractal_noise(b"COLR", 2.0), decal]),
        BASE,
    );

    for stripe in 1..63 {
        let red = baked.red_at(3.0 - 0.064 + 0.002 * (f64::from(stripe) + 0.5), 3.01);
        assert_close(&[red], &[f64::from(stripe % 2 == 0)], 0.05);
    }
    assert!(baked.side() <= 2048);
}

#[test]
fn cutting_around_a_decal_opens_no_crack_to_other_surfaces() {
    let decal = Texture {
        wrap: [0, 0],
        center: [0.98, 0.3, 0.0],
        ..Texture::projected(b"COLR", "white.png", Projection::Planar, Axis::Z).sized(0.1)
    };
    let cube = Layer::cube().painted(|[_, _, z]| u16::from(z > -0.9));
    let surfaces = [
        black([fractal_noise(b"COLR", 1.0), decal]),
        Surface::new("Plain", WHITE),
    ];
    let harness = Harness::default().with("white.png", flat_png([255; 3]));

    let mut edges = HashSet::new();
    for drawn in harness
        .play(&Object::new(cube, surfaces).lwo2())
        .drawn(None)
    {
        let place = |vertex: usize| (drawn.positions[vertex] + 0.0).to_array().map(f64::to_bits);
        for [a, b, c] in drawn.triangles().iter().map(|triangle| triangle.map(place)) {
            edges.extend([[a, b], [b, c], [c, a]]);
        }
    }
    assert!(edges.len() > 36);
    assert!(edges.iter().all(|&[from, to]| edges.contains(&[to, from])));
}
