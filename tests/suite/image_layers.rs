//! Image layers, as they are passed through, composited and packed.

use image::ImageFormat;
use rightwave::Code;
use rightwave_tests::build::{
    Axis, Chunk, Generation, Layer, Object, Projection, Surface, Texture,
};
use rightwave_tests::player::{list, numbers};
use rightwave_tests::samples::picture;

use crate::materials::{BASE, convert, grey, harness, pixel};
use crate::support::{assert_close, assert_near, linear};

#[test]
fn an_unchanged_image_passes_through_once() {
    let jpeg = picture([8, 8], ImageFormat::Jpeg, |x, y| {
        [x as u8 * 30, y as u8 * 30, 0]
    });
    let surface = |name: &str| {
        Surface::new(name, [0.0; 3])
            .set(b"DIFF", 0.5)
            .set(b"LUMI", 0.5)
            .textured(Texture::image(b"COLR", format!("{name}.jpg")))
    };
    let object = Object::new(
        Layer::square().and(Layer::square(), 1),
        [surface("a"), surface("b")],
    );
    let asset = harness()
        .with("a.jpg", jpeg.clone())
        .with("b.jpg", jpeg.clone())
        .play(&object.lwo2());
    assert_eq!(
        (
            list(&asset.json["images"]).len(),
            asset.image_bytes(&asset.json["materials"][1]["emissiveTexture"])
        ),
        (1, &jpeg[..])
    );
    assert_eq!(
        numbers(&asset.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]),
        [0.5, 0.5, 0.5, 1.0]
    );
}

#[test]
fn stacked_layers_are_composited_by_their_blend_modes() {
    // Red (204, 0, 0) lies below and grey (102) above, at half opacity.
    for (blend, expected) in [
        (0, [153, 51]),
        (1, [153, 0]),
        (2, [153, 51]),
        (3, [143, 0]),
        (7, [255, 51]),
    ] {
        let top = Texture {
            blend,
            opacity: 0.5,
            ..Texture::image(b"COLR", "grey.png")
        };
        assert_eq!(
            pixel(
                grey()
                    .textured(Texture::image(b"COLR", "red.png"))
                    .textured(top),
                BASE
            )[..2],
            expected,
            "mode {blend}"
        );
    }
    let masked = Surface::new("S", [0.0, 0.0, 1.0]).textured(Texture::image(b"COLR", "red.png"));
    assert_eq!(
        pixel(
            masked.textured(Texture {
                blend: 5,
                ..Texture::image(b"COLR", "grey.png")
            }),
            BASE
        ),
        [82, 0, 153, 255]
    );
    assert_eq!(
        pixel(
            grey().textured(Texture {
                invert: true,
                ..Texture::image(b"COLR", "red.png")
            }),
            BASE
        ),
        [51, 255, 255, 255]
    );
}

#[test]
fn channels_are_packed_and_inverted_where_gltf_differs() {
    let with = |channel| {
        grey()
            .set(b"SPEC", 1.0)
            .textured(Texture::image(channel, "grey.png"))
    };
    assert_eq!(pixel(with(b"TRAN"), BASE), [255, 255, 255, 153]);
    assert_close(
        &[linear(f64::from(pixel(with(b"DIFF"), BASE)[0]) / 255.0)],
        &[0.4],
        0.005,
    );
    assert_eq!(
        pixel(
            with(b"SPEC"),
            "/extensions/KHR_materials_specular/specularTexture"
        )[3],
        102
    );
    assert_eq!(
        pixel(
            with(b"GLOS"),
            "/pbrMetallicRoughness/metallicRoughnessTexture"
        )[1..3],
        [106, 0]
    );
    assert_eq!(
        pixel(
            with(b"REFL").set(b"CLRH", 1.0),
            "/pbrMetallicRoughness/metallicRoughnessTexture"
        )[1..3],
        [255, 73]
    );
}

#[test]
fn an_alpha_image_gives_its_layer_opacity() {
    let layer = Texture::projected(b"COLR", "red.png", Projection::Planar, Axis::Z);
    let surface = Surface {
        extra: vec![Chunk::new(b"TALP").s0("grey.png")],
        ..Surface::new("S", [0.0, 0.0, 1.0]).textured(layer)
    };
    let asset = harness().play(&Object::new(Layer::square(), [surface]).bytes(Generation::Lwob));
    assert_eq!(
        asset
            .image(asset.json["materials"][0].pointer(BASE).unwrap())
            .get_pixel(0, 0)
            .0,
        [82, 0, 153, 255]
    );
}

#[test]
fn a_bump_map_tilts_normals_away_from_the_high_side() {
    let asset = convert(grey().textured(Texture::image(b"BUMP", "ramp.png"))).asset();
    let drawn = asset.drawn(None).remove(0);
    let [x, y, z, _] = asset
        .image(&drawn.material["normalTexture"])
        .get_pixel(100, 1)
        .0;
    assert!(x < 128 && y == 128 && z > 250, "{x} {y} {z}");
    // Up in the image is +Y, as glTF's bitangent must be.
    assert_near(drawn.tangents[0].truncate(), [1.0, 0.0, 0.0], 1e-6);
    assert_near(
        drawn.normals[0].cross(drawn.tangents[0].truncate()) * drawn.tangents[0].w,
        [0.0, 1.0, 0.0],
        1e-6,
    );
}

#[test]
fn a_decal_shows_the_surface_outside_itself() {
    let decal = Texture {
        size: [0.5; 3],
        wrap: [0, 0],
        ..Texture::projected(b"COLR", "red.png", Projection::Planar, Axis::Z)
    };
    for size in [0.5, 0.0001] {
        let asset = convert(Surface::new("S", [0.0, 0.0, 1.0]).textured(Texture {
            size: [size; 3],
            ..decal.clone()
        }))
        .asset();
        let image = asset.image(asset.json["materials"][0].pointer(BASE).unwrap());
        assert_eq!(
            [
                image.get_pixel(0, 0).0,
                image.get_pixel(image.width() / 2, image.height() / 2).0
            ],
            [[0, 0, 255, 255], [204, 0, 0, 255]]
        );
        assert_eq!(asset.json["samplers"][0]["wrapS"], 33071);
    }
}

#[test]
fn without_baking_a_layer_stands_as_its_average_and_is_named() {
    let convert = |surface| {
        let unbaked = harness().set(|settings| settings.bake = false);
        unbaked.convert(&Object::new(Layer::square(), [surface]).lwo2())
    };
    let noise = Texture {
        procedural: Some([1.0, 0.0, 0.0]),
        ..Texture::image(b"COLR", "Turbulence")
    };
    let averaged = convert(Surface::new("S", [0.0, 0.0, 1.0]).textured(noise));
    assert!(
        averaged
            .find(Code::TextureAveraged)
            .unwrap()
            .message
            .contains("Turbulence")
    );
    assert_close(
        &numbers(&averaged.asset().json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]),
        &[linear(0.5), 0.0, linear(0.5), 1.0],
        1e-6,
    );
    let faint = Texture {
        opacity: 0.25,
        ..Texture::projected(b"COLR", "grey.png", Projection::Spherical, Axis::Y)
    };
    let layered = grey()
        .textured(Texture::image(b"COLR", "red.png"))
        .textured(faint);
    assert!(
        convert(layered.clone())
            .find(Code::TextureLayerDropped)
            .unwrap()
            .message
            .contains("grey.png")
    );
    let asset = convert(layered).asset();
    let image = asset.image(asset.json["materials"][0].pointer(BASE).unwrap());
    assert_eq!(image.get_pixel(0, 0).0[..2], [179, 26]);
    let missing = convert(grey().textured(Texture::image(b"COLR", "gone.iff")));
    assert!(
        ["gone.iff", "surface \"S\"", "--content-dir"]
            .iter()
            .all(|part| missing
                .find(Code::ImageNotFound)
                .unwrap()
                .to_string()
                .contains(part))
    );
    assert_close(
        &numbers(&missing.asset().json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"])
            [..1],
        &[linear(0.5)],
        1e-6,
    );
}
