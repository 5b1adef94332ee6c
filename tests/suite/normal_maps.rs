//! Normal maps, with bumps under them.

use glam::DVec3;
use image::ImageFormat;
use rightwave::Code;
use rightwave_tests::build::{Axis, Generation, Object, Projection, Surface, Texture};
use rightwave_tests::memory::Harness;
use rightwave_tests::samples::picture;
use rightwave_tests::shading::Sample;

use crate::baked::{Baked, black, wall};
use crate::support::{assert_near, flat_png};

/// A wall whose normal map leans toward +u by 3 in 4, over a bump that rises along the image.
fn bumped(uv: fn([f32; 3]) -> [f32; 2], bump: Texture, bake: bool) -> Baked {
    let ramp = picture([64, 64], ImageFormat::Png, |x, _| [4 * x as u8; 3]);
    let harness = Harness::default()
        .with("ramp.png", ramp)
        .with("lean.png", flat_png([204, 128, 230]))
        .set(|settings| settings.bake = bake);
    let surface = Surface {
        principled: true,
        ..black([bump, Texture::image(b"NRML", "lean.png")])
    };
    let object = Object::new(wall(0.8).mapped(b"TXUV", "UV", uv), [surface]);
    Baked::of(
        harness.convert(&object.bytes(Generation::Lwo3)),
        "/normalTexture",
    )
}

/// How far the normal leans from the face's at some points, for each unit of its height.
fn tilts(Baked { drawn, texture, .. }: &Baked) -> Vec<DVec3> {
    let scale = drawn.material["normalTexture"]["scale"]
        .as_f64()
        .unwrap_or(1.0);
    let tilt = |sample: &Sample| {
        let (normal, tangent) = (sample.of(&drawn.normals), sample.of(&drawn.tangents));
        let stored = texture.at(drawn, sample) * 2.0 - 1.0;
        let bitangent = normal.cross(tangent.truncate()) * tangent.w;
        (tangent.truncate() * stored.x + bitangent * stored.y) * scale / stored.z
    };
    Sample::spread(drawn, 20).iter().map(tilt).collect()
}

/// The ramp rises by 4/255 a pixel, and white stands one pixel's width above black.
const RISE: f64 = 4.0 / 255.0;

#[test]
fn a_bump_adds_its_slope_to_that_of_a_normal_map() {
    let bump = || Texture::image(b"BUMP", "ramp.png");
    let uv = |[x, y, _]: [f32; 3]| [x + 0.5, y + 0.5];

    let both = bumped(uv, bump(), true);
    assert!(!both.converted.has(Code::TextureLayerDropped) && both.drawn.uvs.len() == 1);
    for tilt in tilts(&both) {
        assert_near(tilt, [0.75 - RISE, 0.0, 0.0], 0.012);
    }
    assert!(
        bumped(uv, bump(), false)
            .converted
            .has(Code::TextureLayerDropped)
    );
}

#[test]
fn on_an_atlas_a_normal_map_leans_as_it_did_on_its_own_uvs() {
    type Uv = fn([f32; 3]) -> [f32; 2];
    let turned: Uv = |[x, y, _]| [0.6 * x + 0.8 * y, 0.6 * y - 0.8 * x];
    let mirrored: Uv = |[x, y, _]| [-y, -x];

    for (uv, [x, y]) in [(turned, [0.45, 0.6]), (mirrored, [0.0, -0.75])] {
        let bump = Texture::projected(b"BUMP", "ramp.png", Projection::Planar, Axis::Z);
        let baked = bumped(uv, bump, true);
        assert!(!baked.converted.has(Code::TextureLayerDropped) && !baked.is_tile());
        for tilt in tilts(&baked) {
            assert_near(tilt, [x, y, 0.0], 0.04);
        }
    }
}
