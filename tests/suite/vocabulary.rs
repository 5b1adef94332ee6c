//! Nothing that a file asks for is lost in silence, and nothing that it leaves off makes noise.

use rightwave::Code;
use rightwave_parse::scene::{FogKind, ItemKind, SubdivisionOrder};
use rightwave_parse::texture::{Pattern, Procedural};
use rightwave_tests::build::{Chunk, Envelope, Item, Layer, Object, Scene, Surface, Texture};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::{list, numbers};

use crate::support::{assert_close, assert_near, flat_png, linear};

fn harness() -> Harness {
    Harness::default()
        .with("square.lwo", Object::plain(Layer::square()).lwo2())
        .with("grey.png", flat_png([128; 3]))
}

fn square() -> Item {
    Item::object("square.lwo")
}

fn scene(settings: &str, items: impl Into<Vec<Item>>) -> Vec<u8> {
    let mut scene = Scene::new(60.0, items);
    scene.settings = settings.into();
    scene.bytes()
}

fn plug_in(class: &str, name: &str) -> String {
    format!("Plugin {class} 1 {name}\nEndPlugin")
}

fn with_surface(surface: Surface) -> Converted {
    harness().convert(&Object::new(Layer::square(), [surface]).lwo2())
}

/// A square whose image is the clip of these sub-chunks, in a file with one rising envelope.
fn with_clip(children: impl IntoIterator<Item = Chunk>) -> Converted {
    let surface = Surface::new("Poster", [1.0; 3]).textured(Texture::image(b"COLR", "grey.png"));
    let mut object = Object::new(Layer::square(), [surface]);
    let key = |time| Chunk::new(b"KEY ").floats(&[time, time]);

    // A later clip of the same index takes the place of the builder's own.
    object.extra = vec![
        Chunk::new(b"ENVL").vx(1).with([key(0.0), key(1.0)]),
        Chunk::new(b"CLIP").u4(1).with(children),
    ];
    harness().convert(&object.lwo2())
}

fn still() -> Chunk {
    Chunk::new(b"STIL").s0("grey.png")
}

/// A file of any form type, from top-level chunks that are given as bytes.
fn form(kind: &[u8; 4], chunks: &[(&[u8; 4], Vec<u8>)]) -> Vec<u8> {
    let frame = |id: &[u8; 4], data: &[u8]| [id, &(data.len() as u32).to_be_bytes(), data].concat();
    let body: Vec<u8> = chunks.iter().flat_map(|(id, it)| frame(id, it)).collect();
    frame(b"FORM", &[kind, &body[..]].concat())
}

#[track_caller]
fn assert_names(converted: &Converted, code: Code, words: &str) {
    let all = &converted.diagnostics;
    let is_named = all
        .iter()
        .any(|it| it.code == code && it.message.contains(words));
    assert!(is_named, "no {code} names {words}: {all:#?}");
}

#[track_caller]
fn assert_silent(converted: &Converted) {
    assert_eq!(converted.diagnostics, []);
}

#[test]
fn plug_ins_are_named_by_what_they_would_have_done() {
    let camera = Item::camera()
        .line(plug_in("PixelFilterHandler", "FiberFilter"))
        .line(plug_in("PixelFilterHandler", "Saslite"))
        .line(plug_in("ImageFilterHandler", "Bloom"));
    let items = [
        square().line(plug_in("CustomObjHandler", "IKBooster")),
        camera,
    ];
    let converted = harness().convert(&scene("", items));

    assert_names(&converted, Code::GeometryDropped, "FiberFilter");
    assert_names(&converted, Code::GeometryDropped, "Saslite");
    assert_names(&converted, Code::EffectDropped, "Bloom");
    assert_names(&converted, Code::MotionModifierDropped, "IKBooster");
}

const CAMERA_EFFECTS: [(&str, &str); 5] = [
    ("MotionBlur", "motion blur"),
    ("Stereoscopic", "stereo"),
    ("LimitedRegion", "limited region"),
    ("CameraMask", "mask"),
    ("DepthOfField", "depth of field"),
];

#[test]
fn camera_effects_are_named_when_they_are_on() {
    for (keyword, name) in CAMERA_EFFECTS {
        let camera = Item::camera().line(format!("{keyword} 1"));
        let converted = harness().convert(&scene("", [square(), camera]));
        assert_names(&converted, Code::EffectDropped, name);
    }
}

#[test]
fn what_is_off_or_belongs_to_the_editor_makes_no_noise() {
    let switches = CAMERA_EFFECTS.map(|(keyword, _)| format!("{keyword} 0"));
    let camera = Item::camera()
        .line(switches.join("\n"))
        .enveloped("FocalDistance", Envelope::linear(&[(0.0, 1.0), (9.0, 2.0)]))
        .line("GlobalMotionBlur 1\nFogType 0\nSaturation 1\nViewZoomFactor 4")
        .line(plug_in("ImageFilterHandler", "Bloom") + "\nPluginEnabled 0")
        .line(plug_in("MasterHandler", "SceneEditor"))
        .line("AnimationSaver AVI(.avi)\n10000\ncolr\nEndPlugin")
        .line("GraphEditorData\n{ GraphEd_Favorites\n}\n{ GE_Expression_Lib\n1\n}");
    let object = square().line(plug_in("CustomObjHandler", "LW_ItemShape"));

    assert_silent(&harness().convert(&scene("", [object, camera])));
}

#[test]
fn what_is_in_no_table_is_noted_once_with_its_name_and_place() {
    let settings = "Wobble (envelope)\n{ Envelope\n1\nKey 1 0 0 0 0 0 0 0 0\n}\n";
    let converted = harness().convert(&scene(settings, [square()]));
    assert_names(&converted, Code::ContentUnknown, "`Wobble`");
    assert_eq!(converted.diagnostics.len(), 1);
    assert_eq!(converted.diagnostics[0].places, ["line 9"]);

    let object = square().line(plug_in("WobbleHandler", "Jelly"));
    let converted = harness().convert(&scene("", [object]));
    assert_names(&converted, Code::ContentUnknown, "WobbleHandler Jelly");

    let mut surface = Surface::new("Paint", [1.0; 3]);
    surface.extra.push(Chunk::new(b"WOBL").u2(1));
    let converted = with_surface(surface);
    assert_names(&converted, Code::ContentUnknown, "`WOBL`");
    assert!(converted.diagnostics[0].places[0].starts_with("chunk WOBL at byte "));
}

#[test]
fn an_envelope_that_is_not_followed_is_reported_only_if_it_changes() {
    let with_strength = |last| {
        let strength = Envelope::linear(&[(0.0, 1.0), (9.0, last)]);
        harness().convert(&scene("", [square().enveloped("GoalStrength", strength)]))
    };

    assert_names(&with_strength(2.0), Code::SettingFrozen, "GoalStrength");
    assert_silent(&with_strength(1.0));
}

#[test]
fn animated_corrections_and_colour_cycling_are_named() {
    let brightness = Chunk::new(b"BRIT").f4(0.0).vx(1);
    assert_names(
        &with_clip([still(), brightness]),
        Code::SurfaceFrozen,
        "colour correction",
    );

    let cycling = Chunk::new(b"STCC").u2(1).u2(9).s0("grey.png");
    assert_names(&with_clip([cycling]), Code::SurfaceFrozen, "colour cycling");
}

#[test]
fn an_images_alpha_mode_and_colour_space_are_named_unless_they_are_the_usual_ones() {
    let alpha_mode = |code| with_clip([still(), Chunk::new(b"AMOD").u2(code)]);
    assert_names(
        &alpha_mode(1),
        Code::TextureApproximated,
        "ignore its alpha",
    );
    assert_silent(&alpha_mode(0));

    let color_space = |code| with_clip([still(), Chunk::new(b"CLRS").u2(0).u2(code).s0("")]);
    assert_names(&color_space(3), Code::TextureApproximated, "colour space");
    assert_silent(&color_space(1));
}

#[test]
fn a_clip_map_that_the_scene_animates_is_named() {
    let with_center = |last| {
        let keys = Envelope::linear(&[(0.0, 0.0), (9.0, last)]).block(30.0, 1.0);
        let layer = format!(
            "{{ ImageMap\n}}\n{{ TextureMap\n{{ Center\n0 0 0\n1\n{keys}}}\n}}\n\
             {{ Image\n{{ Clip\n{{ Still\n\"grey.png\"\n}}\n}}\n}}"
        );
        let lines = format!("ClipMaps\n{{ TextureBlock\n{{ Texture\n{layer}\n}}\n}}");
        harness().convert(&scene("", [square().line(lines)]))
    };

    assert_names(&with_center(1.0), Code::SurfaceFrozen, "animated");
    assert!(!with_center(0.0).has(Code::SurfaceFrozen));
}

#[test]
fn an_image_filter_is_named_only_if_it_is_on() {
    let with_flags = |flags| with_clip([still(), Chunk::new(b"IFLT").s0("Blur").u2(flags)]);

    assert_names(&with_flags(0), Code::ShadingDropped, "Blur");
    assert!(!with_flags(1).has(Code::ShadingDropped));
}

#[test]
fn diffuse_is_named_when_it_passes_white() {
    let doubled = |grey| with_surface(Surface::new("Paint", [grey; 3]).set(b"DIFF", 2.0));

    assert_names(
        &doubled(0.8),
        Code::ShadingApproximated,
        "diffuse over 100%",
    );
    assert_silent(&doubled(0.2));
}

#[test]
fn reflection_blur_is_named_when_highlights_need_the_roughness_too() {
    let surface = Surface::new("Steel", [0.8; 3])
        .set(b"SPEC", 0.5)
        .set(b"REFL", 0.8)
        .set(b"RBLR", 0.9);
    assert_names(
        &with_surface(surface),
        Code::ShadingApproximated,
        "reflection blur",
    );
}

#[test]
fn a_bone_has_the_strength_of_the_frame_or_of_most_frames() {
    let rigged = |strength: Envelope| {
        let lifted = Item::bone("B", [1.0, 0.0, 0.0], [0.0; 3], 1.0).at([1.0, 1.0, 0.0]);
        let resting = Item::bone("A", [-1.0, 0.0, 0.0], [0.0; 3], 1.0);
        scene(
            "",
            [
                square(),
                resting,
                lifted.enveloped("BoneStrength", strength),
            ],
        )
    };
    let rising = rigged(Envelope::linear(&[(0.0, 0.0), (3.0, 1.0)]));
    let control = rigged(Envelope::constant(1.0));

    for frame in [Some(30.0), None] {
        let harness = harness().set(|settings| settings.frame = frame);
        let points = |scene| harness.play(scene).drawn(Some(1.0)).remove(0).positions;
        assert_eq!(points(&rising), points(&control));
        assert_eq!(
            harness.convert(&rising).has(Code::SettingFrozen),
            frame.is_none()
        );
    }
}

#[test]
fn the_global_light_intensity_scales_every_light() {
    let intensity = |settings| {
        let asset = harness().play(&scene(settings, [square(), Item::light("Sun", 0)]));
        let lights = list(&asset.json["extensions"]["KHR_lights_punctual"]["lights"]);
        lights[0]["intensity"].as_f64().unwrap_or(1.0)
    };
    let declared = "ColorSpaceViewer \"sRGB\" \"none\"\n";
    let dimmed = format!("{declared}GlobalLightIntensity 0.25\n");

    assert_close(&[intensity(&dimmed) / intensity(declared)], &[0.25], 1e-4);
}

#[test]
fn a_colour_managed_scene_has_linear_colours() {
    let object = Object::new(Layer::square(), [Surface::new("Grey", [0.214; 3])]);
    let red = |space: &str| {
        let settings = format!("ColorSpaceSurfaceColor \"{space}\" \"none\"\n");
        let harness = harness().with("square.lwo", object.lwo2());
        let drawn = harness.play(&scene(&settings, [square()])).drawn(None);
        numbers(&drawn[0].material["pbrMetallicRoughness"]["baseColorFactor"])[0]
    };

    assert_close(&[red("sRGB"), red("Linear")], &[0.214, linear(0.214)], 1e-4);
}

#[test]
fn a_scene_survives_another_case_odd_blanks_and_mac_binary() {
    let crane = Item::null("Crane").at([2.0, 0.0, 0.0]);
    let hook = Item::null("Hook").at([1.0, 0.0, 0.0]).under(0);
    let plain = String::from_utf8(scene("", [crane, hook])).unwrap();

    let lower = plain
        .to_lowercase()
        .replace("lwsc", "LWSC")
        .replace("hook", "Hook");
    let blanks = plain
        .replace(' ', " \t")
        .replace("ParentItem \t", "ParentItem\u{A0}");
    let mut wrapped = vec![0; 128];
    wrapped[83..87].copy_from_slice(&(plain.len() as u32).to_be_bytes());
    wrapped.extend(plain.bytes().chain(*b"resource fork"));

    for bytes in [lower.into_bytes(), blanks.into_bytes(), wrapped] {
        let converted = harness().convert(&bytes);
        let asset = converted.asset();
        let place = asset.world(asset.node("Hook"), None).w_axis.truncate();
        assert_near(place, [3.0, 0.0, 0.0], 1e-6);
        assert!(!converted.has(Code::ContentUnknown) && !converted.has(Code::FileDamaged));
    }
}

#[test]
fn a_material_node_is_read_from_lwo2_too() {
    let text = |id, text| Chunk::new(id).s0(text);
    let entry = |name, values: &[f64]| {
        let kind = if values.len() == 3 {
            "vparam3"
        } else {
            "vparam"
        };
        let count = Chunk::new(b"VALU").u4(values.len() as u32);
        let numbers = values
            .iter()
            .fold(count, |it, v| it.bytes(&v.to_be_bytes()));
        Chunk::new(b"ENTR").with([text(b"NAME", name), text(b"VALU", kind).with([numbers])])
    };
    let nest = |ids: &[&[u8; 4]], inner: Vec<Chunk>| {
        let wrap = |inner, id: &&[u8; 4]| vec![Chunk::new(id).with(inner)];
        ids.iter().rev().fold(inner, wrap).remove(0)
    };

    let entries = vec![
        entry("Color", &[1.0, 0.0, 0.0]),
        entry("Transparency", &[0.5]),
    ];
    let data = nest(&[b"NDTA", b"SATR", b"META", b"ADAT"], entries);
    let nodes = [
        text(b"NSRV", "Standard"),
        Chunk::new(b"NTAG").with([text(b"NNME", "Paint"), data]),
    ];
    let wire = [
        text(b"INME", "Surface"),
        text(b"IINM", "Material"),
        text(b"IINN", "Paint"),
        text(b"IONM", "Material"),
    ];
    let mut surface = Surface::new("Paint", [1.0; 3]);
    surface.extra.push(Chunk::new(b"NODS").with([
        nest(&[b"NROT"], vec![Chunk::new(b"NSTA").u2(1)]),
        Chunk::new(b"NNDS").with(nodes),
        Chunk::new(b"NCON").with(wire),
    ]));

    let converted = with_surface(surface);
    let material = &converted.asset().json["materials"][0];
    let color = numbers(&material["pbrMetallicRoughness"]["baseColorFactor"]);
    assert_close(&color, &[1.0, 0.0, 0.0, 0.5], 1e-6);
    assert_silent(&converted);
}

#[test]
fn a_polygon_may_have_more_than_1023_corners() {
    let corner = |index| {
        let angle = -std::f32::consts::TAU * index as f32 / 1100.0;
        [angle.cos(), angle.sin(), 0.0]
    };
    let mut layer = Layer::outline(&(0..1100).map(corner).collect::<Vec<_>>());
    layer.face([0, 275, 550, 825], 0);

    let converted = harness().convert(&Object::plain(layer).lwo2());
    assert_eq!(converted.asset().drawn(None)[0].triangles().len(), 1098 + 2);
    assert_silent(&converted);
}

#[test]
fn modo_curves_and_envelopes_are_no_damage() {
    let points = Chunk::new(b"PNTS").floats(&[0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 1.]);
    let envelope = b"\0\x01\0\0\0\x01PRE \0\x02\0\x01KEY \0\x08\0\0\0\0\x7F\xFF\xFF\xFF";

    for kind in [b"LINE", b"BCRV"] {
        let curve = Chunk::new(b"POLS").bytes(kind).u2(4).u4(0x1A00);
        let chunks = [
            (b"PNTS", points.fields.clone()),
            (b"POLS", (0..4).fold(curve, Chunk::vx).fields),
            (b"ENVL", envelope.to_vec()),
        ];
        let object = rightwave_parse::object::parse(&form(b"LXOB", &chunks)).unwrap();

        assert_eq!(object.warnings, []);
        assert_eq!(object.layers[0].polygons.points(0), [0, 1, 2, 3]);
    }
}

#[test]
fn a_last_chunk_may_count_a_pad_byte_that_the_file_lacks() {
    let mut object = Object::plain(Layer::square()).lwo2();
    object.extend(b"DESC\0\0\0\x04ab\0");
    let length = object.len() as u32 - 8;
    object[4..8].copy_from_slice(&length.to_be_bytes());

    assert_silent(&harness().convert(&object));
}

#[test]
fn version_1_keeps_its_fog_and_its_displacement() {
    let object = square().line(
        "DisplacementMap Ripples\nTextureFalloff 50 0 0\nTextureAmplitude 0.25\n\
         TextureInt0 2\nTextureFloat0 1.5",
    );
    let camera = Item::camera().line("FogType 2\nFogMaxDist 40\nFogColor 255 0 51");
    let bytes = Scene::new(1.0, [object, camera]).version(1).bytes();
    let scene = rightwave_parse::scene::parse(&bytes).unwrap();

    assert_eq!(scene.warnings, []);
    assert_eq!(scene.fog.kind, FogKind::Nonlinear1);
    assert_eq!(scene.fog.max_distance.first_value(), 40.0);
    assert_close(
        &scene.fog.color.map(|it| it.first_value()),
        &[1.0, 0.0, 0.2],
        1e-9,
    );

    let layer = &scene.items[0].object().unwrap().displacement[0];
    let Pattern::Procedural {
        function: Procedural::Ripples(waves),
        amplitude,
        ..
    } = layer.pattern
    else {
        panic!("{layer:?} is not Ripples")
    };
    assert_eq!(
        (waves.sources, waves.wavelength, amplitude.value),
        (2, 1.5, 0.25)
    );
    assert_eq!(layer.placement.falloff, [0.5, 0.0, 0.0]);
}

#[test]
fn version_8_has_a_modifier_stack_and_lights_in_lux() {
    let object = square()
        .line(plug_in("MeshDeformerHandler", "_Bones"))
        .line(plug_in("MeshModifierHandler", "_Subdivision"))
        .line(plug_in("MeshDeformerHandler", "_NodalDisplacement") + "\nPluginEnabled 0")
        .line(plug_in("PrimitiveHandler", "MeshPrimitive"));
    let light = Item::light("Sun", 0).line("LightIntensity 1.57\nVolumetricLighting 1");
    let mut stored = Scene::new(1.0, [object, light]).version(8);
    stored.settings = plug_in("VolumeIntegratorHandler", "VolumeIntegrator");
    let scene = rightwave_parse::scene::parse(&stored.bytes()).unwrap();

    assert_eq!(scene.warnings, []);
    let object = scene.items[0].object().unwrap();
    assert_eq!(object.subdivision_order, SubdivisionOrder::AfterBones);
    assert!(object.deformers.is_empty() && scene.items[1].effects.is_empty());
    let ItemKind::Light(light) = &scene.items[1].kind else {
        panic!("it is a light")
    };
    assert_close(&[light.intensity.first_value()], &[0.5], 1e-9);
}
