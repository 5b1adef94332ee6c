//! Surfaces as materials.

use image::ImageFormat;
use rightwave::{Code, ColorSpace, Format};
use rightwave_tests::build::{Chunk, Generation, Item, Layer, Object, Scene, Surface, Texture};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::numbers;
use rightwave_tests::samples::picture;
use serde_json::Value;

use crate::support::{assert_close, flat_png, linear};

pub fn harness() -> Harness {
    let ramp = picture([256, 4], ImageFormat::Png, |x, _| [x as u8; 3]);
    let images = [
        ("red.png", flat_png([204, 0, 0])),
        ("grey.png", flat_png([102; 3])),
        ("ramp.png", ramp),
    ];
    images
        .into_iter()
        .fold(Harness::default(), |harness, (name, bytes)| {
            harness.with(name, bytes)
        })
}

pub fn convert(surface: Surface) -> Converted {
    let generation = if surface.principled {
        Generation::Lwo3
    } else {
        Generation::Lwo2
    };
    harness().convert(&Object::new(Layer::square(), [surface]).bytes(generation))
}

fn material(surface: Surface) -> Value {
    convert(surface).asset().json["materials"][0].clone()
}

/// The first pixel of the texture at a JSON pointer within the material.
pub fn pixel(surface: Surface, pointer: &str) -> [u8; 4] {
    let asset = convert(surface).asset();
    asset
        .image(asset.json["materials"][0].pointer(pointer).unwrap())
        .get_pixel(0, 0)
        .0
}

pub const BASE: &str = "/pbrMetallicRoughness/baseColorTexture";

pub fn grey() -> Surface {
    Surface::new("S", [0.5; 3])
}

fn number(material: &Value, pointer: &str) -> f64 {
    material
        .pointer(pointer)
        .and_then(Value::as_f64)
        .unwrap_or_else(|| panic!("{pointer} is not in {material}"))
}

#[test]
fn classic_values_become_factors_in_every_generation() {
    let surface = Surface {
        double_sided: true,
        ..Surface::new("S", [0.8, 0.4, 0.0])
    };
    let surface = surface
        .set(b"DIFF", 0.5)
        .set(b"LUMI", 0.25)
        .set(b"SPEC", 0.75)
        .set(b"GLOS", 0.4)
        .set(b"TRAN", 0.25);
    for generation in [Generation::Lwob, Generation::Lwo2, Generation::Lwo3] {
        let material = harness()
            .play(&Object::new(Layer::square(), [surface.clone()]).bytes(generation))
            .json["materials"][0]
            .clone();
        assert_close(
            &numbers(&material["pbrMetallicRoughness"]["baseColorFactor"]),
            &[linear(0.8) / 2.0, linear(0.4) / 2.0, 0.0, 0.75],
            1e-6,
        );
        assert_close(
            &numbers(&material["emissiveFactor"]),
            &[linear(0.8) / 4.0, linear(0.4) / 4.0, 0.0],
            1e-6,
        );
        let factors = [
            "/pbrMetallicRoughness/roughnessFactor",
            "/pbrMetallicRoughness/metallicFactor",
            "/extensions/KHR_materials_specular/specularFactor",
        ];
        // A glossiness of 40% is an exponent of 64.
        assert_close(
            &factors.map(|pointer| number(&material, pointer)),
            &[(2.0f64 / 66.0).powf(0.25), 0.0, 0.75],
            1e-6,
        );
        assert!(material["alphaMode"] == "BLEND" && material["doubleSided"] == true);
    }
    let as_linear = harness()
        .set(|settings| settings.color_space = ColorSpace::Linear)
        .convert(&Object::plain(Layer::square()).lwo2());
    assert_close(
        &numbers(
            &as_linear.asset().json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"],
        ),
        &[0.5, 0.5, 0.5, 1.0],
        1e-6,
    );
}

#[test]
fn glass_chrome_lamps_and_glows_use_the_extension_that_fits() {
    let glass = material(grey().set(b"TRAN", 0.9).set(b"RIND", 1.33));
    let pointers = [
        "/extensions/KHR_materials_transmission/transmissionFactor",
        "/extensions/KHR_materials_ior/ior",
    ];
    assert_close(
        &pointers.map(|pointer| number(&glass, pointer)),
        &[0.9, 1.33],
        1e-6,
    );
    assert_close(
        &[number(
            &material(grey().set(b"DIFF", 0.2).set(b"REFL", 0.8).set(b"CLRH", 1.0)),
            "/pbrMetallicRoughness/metallicFactor",
        )],
        &[0.8],
        1e-6,
    );
    assert!(
        material(grey().set(b"DIFF", 0.0).set(b"LUMI", 1.0))["extensions"]["KHR_materials_unlit"]
            .is_object()
    );
    assert_eq!(
        number(
            &material(Surface::new("S", [1.0; 3]).set(b"LUMI", 3.0)),
            "/extensions/KHR_materials_emissive_strength/emissiveStrength"
        ),
        3.0
    );
    let glow = grey()
        .set(b"DIFF", 0.0)
        .set(b"LUMI", 1.0)
        .set(b"ADTR", 1.0)
        .textured(Texture::image(b"COLR", "red.png"));
    assert_eq!(pixel(glow, BASE), [255, 0, 0, 204]);
}

#[test]
fn a_surface_inherits_what_it_does_not_set() {
    let child = Surface {
        color: None,
        source: "Parent".into(),
        ..Surface::new("Child", [0.0; 3]).set(b"TRAN", 0.5)
    };
    let parent = Surface {
        source: "Child".into(),
        ..Surface::new("Parent", [1.0, 0.0, 0.0]).set(b"TRAN", 0.9)
    };
    let asset = harness().play(&Object::new(Layer::square(), [child, parent]).lwo2());
    assert_eq!(
        numbers(&asset.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"]),
        [1.0, 0.0, 0.0, 0.5]
    );
}

#[test]
fn a_principled_material_follows_its_wires() {
    let surface = Surface {
        principled: true,
        ..grey().set(b"METL", 0.25).set(b"COAT", 0.5)
    };
    let tiled = Texture {
        wrap_amount: [2.0, 3.0],
        ..Texture::image(b"COLR", "red.png")
    };
    let asset = convert(
        surface
            .textured(tiled)
            .textured(Texture::image(b"ROUG", "grey.png"))
            .textured(Texture::image(b"NRML", "ramp.png")),
    )
    .asset();
    let drawn = asset.drawn(None).remove(0);
    assert_eq!(
        asset.image_bytes(drawn.material.pointer(BASE).unwrap()),
        flat_png([204, 0, 0])
    );
    assert_eq!(
        asset
            .image(&drawn.material["pbrMetallicRoughness"]["metallicRoughnessTexture"])
            .get_pixel(0, 0)
            .0[1..3],
        [102, 255]
    );
    let factors = [
        "/pbrMetallicRoughness/metallicFactor",
        "/extensions/KHR_materials_clearcoat/clearcoatFactor",
    ];
    assert_eq!(
        factors.map(|pointer| number(&drawn.material, pointer)),
        [0.25, 0.5]
    );
    assert!(drawn.uvs[0][2].to_array() == [2.0, 3.0] && drawn.tangents.len() == 4);
}

#[test]
fn a_clip_map_masks_only_the_item_that_has_it() {
    let modern = "ClipMaps\n{ TextureBlock\n{ Texture\n{ ImageMap\n\"(-128)\"\nEnable 1\nNegative 0\n}\nProjection 0\nAxis 2\n{ Image\n{ Clip\n{ Still\n\"ramp.png\"\n}\n}\n}\n}\n}";
    let classic = "ClipMap Planar Image Map\nTextureImage ramp.png\nTextureFlags 6\nTextureAxis 2\nTextureSize 1 1 1";
    for (version, statements, alphas) in [(3, modern, [255, 0]), (1, classic, [0, 255])] {
        let scene = Scene::new(
            0.0,
            [
                Item::object("leaf.lwo").line(statements),
                Item::object("leaf.lwo"),
            ],
        )
        .version(version);
        let asset = harness()
            .with("leaf.lwo", Object::plain(Layer::square()).lwo2())
            .play(&scene.bytes());
        let drawn = asset.drawn(None);
        assert!(
            drawn[0].material["alphaMode"] == "MASK" && drawn[1].material["alphaMode"].is_null()
        );
        assert_eq!(
            [0, 255].map(|x| asset
                .image(drawn[0].material.pointer(BASE).unwrap())
                .get_pixel(x, 0)[3]),
            alphas
        );
    }
}

#[test]
fn mtl_has_the_same_colours_and_maps() {
    let surface = Surface::new("S", [1.0, 0.5, 0.0])
        .set(b"SPEC", 0.5)
        .set(b"GLOS", 0.4)
        .textured(Texture::image(b"TRAN", "grey.png"));
    let files = convert(surface).write(Format::Obj);
    let library = String::from_utf8(files[1].clone()).unwrap();
    let values = |keyword: &str| -> Vec<f64> {
        library
            .lines()
            .find_map(|line| line.strip_prefix(keyword))
            .unwrap()
            .split(' ')
            .map(|v| v.parse().unwrap())
            .collect()
    };
    assert_close(
        &[values("Kd "), values("Ks "), values("Ns ")].concat(),
        &[1.0, 0.5, 0.0, 0.5, 0.5, 0.5, 64.0],
        1e-3,
    );
    assert!(library.contains("\nmap_d grey-color-alpha-"));
    assert_eq!(
        image::load_from_memory(files.last().unwrap())
            .unwrap()
            .into_luma8()
            .get_pixel(0, 0)
            .0,
        [153]
    );
}

#[test]
fn an_lwo3_reflection_or_refraction_map_is_named_only_where_it_is_used() {
    let convert = |kind: &str, options: u32| {
        let entry = |name: &str, value| {
            Chunk::form(b"ENTR").with([Chunk::new(b"NAME").s0(format!("{kind} {name}")), value])
        };
        let clip = Chunk::form(b"CLIP").with([Chunk::form(b"STIL").s0("sky.png")]);
        let entries = Chunk::form(b"ADAT").with([
            entry("Options", Chunk::form(b"VALU").s0("int").u4(options)),
            entry("Map Image", Chunk::form(b"VALU").s0("ClipID").with([clip])),
        ]);
        let shading = [b"META", b"ATTR", b"SSHD", b"SSHA"]
            .into_iter()
            .fold(entries, |inner, id| Chunk::form(id).with([inner]));
        let surface = Surface {
            principled: true,
            extra: vec![shading],
            ..Surface::new("Chrome", [1.0; 3])
        };
        Harness::default().convert(&Object::new(Layer::square(), [surface]).bytes(Generation::Lwo3))
    };
    for (kind, code) in [
        ("Reflection", Code::ImageNotFound),
        ("Refraction", Code::EffectDropped),
    ] {
        assert!(
            convert(kind, 2).has(code) && !convert(kind, 1).has(code),
            "{kind}"
        );
    }
}
