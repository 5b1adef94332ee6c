//! The textures of a surface on OBJ's one UV set.

use image::ImageFormat;
use rightwave::{Code, Format};
use rightwave_tests::build::{Axis, Layer, Object, Projection, Texture};
use rightwave_tests::memory::Harness;
use rightwave_tests::samples::picture;
use rightwave_tests::shading::{Bound, Sample};

use crate::baked::{BASE, Baked, black, fractal_noise, wall};
use crate::support::{Folder, assert_close};

#[test]
fn obj_gets_the_same_textures_on_its_one_uv_set() {
    for side in [1.0, 100.0] {
        let textures = [fractal_noise(b"COLR", 0.2), fractal_noise(b"BUMP", 0.3)];
        let Baked {
            converted,
            asset,
            drawn,
            ..
        } = Baked::color(wall(side), textures);
        let files = converted.write(Format::Obj);

        for slot in [BASE, "/normalTexture"] {
            let image = asset.image_bytes(drawn.material.pointer(slot).unwrap());
            assert!(files.iter().any(|file| file == image), "{side}: {slot}");
        }
    }
}

fn ramp() -> Vec<u8> {
    picture([256, 256], ImageFormat::Png, |x, _| [x as u8; 3])
}

fn planar(channel: &[u8; 4], size: f32) -> Texture {
    Texture::projected(channel, "ramp.png", Projection::Planar, Axis::Z).sized(size)
}

/// The base colour of a surface that has been baked as it is for OBJ.
fn on_one_set(layer: Layer, textures: impl IntoIterator<Item = Texture>) -> Baked {
    let harness = Harness::default()
        .with("ramp.png", ramp())
        .set(|settings| settings.one_uv_set = true);
    Baked::new(&harness, layer, black(textures), BASE)
}

#[test]
fn images_on_two_mappings_share_an_atlas() {
    let layer = wall(0.9).mapped(b"TXUV", "UV", |[x, y, _]| [y + 0.5, x + 0.5]);
    let textures = [planar(b"COLR", 1.0), Texture::image(b"SPEC", "ramp.png")];
    let baked = on_one_set(layer.clone(), textures.clone());
    assert!(baked.error(|point| point.x + 0.5) < 0.01);

    let (drawn, slot) = (
        &baked.drawn,
        "/extensions/KHR_materials_specular/specularTexture",
    );
    let specular = Bound::new(&baked.asset, drawn.material.pointer(slot).unwrap()).unwrap();
    assert_eq!([baked.texture.uv_set, specular.uv_set], [0, 0]);
    for sample in Sample::spread(drawn, 50) {
        let height = sample.spot(drawn).position.y;
        assert_close(&[specular.at(drawn, &sample).w], &[height + 0.5], 0.01);
    }

    let folder = Folder::new();
    let object = Object::new(layer, [black(textures)]);
    folder
        .write("ramp.png", ramp())
        .write("wall.lwo", object.lwo2());
    folder.convert(&["wall.lwo", "-o", "wall.obj"]);
    let library = String::from_utf8(folder.read("wall.mtl")).unwrap();
    assert!(
        library.contains("map_Kd") && library.contains("map_Ks"),
        "{library}"
    );
}

#[test]
fn noise_is_tiled_under_an_image_that_an_atlas_would_blur() {
    let baked = on_one_set(
        wall(100.0),
        [planar(b"COLR", 0.5), fractal_noise(b"BUMP", 0.3)],
    );
    let material = &baked.drawn.material;

    assert_eq!(
        baked.asset.image_bytes(material.pointer(BASE).unwrap()),
        ramp()
    );
    let bump = Bound::new(&baked.asset, &material["normalTexture"]).unwrap();
    assert!(bump.uv_set == 0 && bump.image.pixels().any(|pixel| pixel[0] > 160));
    assert!(!baked.converted.has(Code::TextureAveraged));
}

#[test]
fn a_map_that_would_cost_the_colour_its_detail_is_averaged_and_named() {
    let baked = on_one_set(wall(100.0), [planar(b"COLR", 0.5), planar(b"SPEC", 0.37)]);

    assert_eq!(
        baked
            .asset
            .image_bytes(baked.drawn.material.pointer(BASE).unwrap()),
        ramp()
    );
    let warning = baked.converted.find(Code::TextureLayerDropped).unwrap();
    assert!(warning.message.contains("one UV set"));
}
