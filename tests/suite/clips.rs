//! Several scenes as clips of one file. Each clip must show what its scene shows alone.

use glam::DVec3;
use proptest::prelude::*;
use rightwave::Code;
use rightwave_tests::build::{Envelope, Item, Layer, Object, Scene, Surface};
use rightwave_tests::memory::Harness;
use rightwave_tests::player::{Asset, list};

use crate::support::{flat_png, poster, seeded};

fn wardrobe() -> Harness {
    let body =
        Layer::cube()
            .placed([1.0, 1.0, 3.0], [0.0; 3])
            .mapped(b"MORF", "Fat", |[x, y, _]| [x, y, 0.0]);
    let coloured =
        |layer: Layer, name: &str| Object::new(layer, [Surface::new(name, [0.5; 3])]).lwo2();

    Harness::default()
        .with("body.lwo", coloured(body, "Skin"))
        .with("hat.lwo", coloured(Layer::ball(4), "Felt"))
        .with("cane.lwo", coloured(Layer::square(), "Wood"))
}

fn swing(to: f64) -> Envelope {
    Envelope::linear(&[(0.0, 0.0), (30.0, to)])
}

fn fattening(weight: &Envelope) -> String {
    let keys = weight.block(30.0, 1.0);
    format!(
        "Plugin DisplacementHandler 1 LW_MorphMixer\n1\n0\n{{ MorfForm\n\"Fat\"\n0\n{keys}}}\nEndPlugin"
    )
}

/// The material, opacity and vertices of everything that shows, in an order of its own.
fn picture(asset: &Asset, time: f64) -> Vec<(String, String, Vec<DVec3>)> {
    let mut shown: Vec<_> = asset
        .drawn(Some(time))
        .into_iter()
        .map(|drawn| {
            (
                // Copies of a material are numbered, which depends on the whole file.
                drawn.material["name"].as_str().unwrap()[..4].to_string(),
                drawn.material["alphaMode"].to_string(),
                drawn.positions,
            )
        })
        .collect();
    shown.sort_by(|a, b| {
        (&a.0, &a.1, a.2[0].to_array())
            .partial_cmp(&(&b.0, &b.1, b.2[0].to_array()))
            .unwrap()
    });
    shown
}

/// Plays each clip from rest and after every other, and compares it with its scene.
fn assert_each_plays_alone(harness: &Harness, scenes: &[Scene]) -> Asset {
    let files: Vec<_> = scenes
        .iter()
        .enumerate()
        .map(|(number, scene)| (format!("move{number}.lws"), scene.bytes()))
        .collect();
    let mut joined = harness.join(&files).asset();
    assert_eq!(list(&joined.json["animations"]).len(), scenes.len());

    for (clip, (_, bytes)) in files.iter().enumerate() {
        assert_eq!(
            joined.json["animations"][clip]["name"],
            format!("move{clip}")
        );
        let alone = harness.play(bytes);

        for earlier in (0..scenes.len()).map(Some).chain([None]) {
            joined.play_clips(earlier.into_iter().chain([clip]));
            for time in [0.0, 0.21, 0.6, 1.0] {
                let (actual, expected) = (picture(&joined, time), picture(&alone, time));
                assert_eq!(
                    actual.len(),
                    expected.len(),
                    "clip {clip} after {earlier:?} at {time}"
                );

                for (actual, expected) in actual.iter().zip(&expected) {
                    assert_eq!((&actual.0, &actual.1), (&expected.0, &expected.1));
                    assert!(
                        actual
                            .2
                            .iter()
                            .zip(&expected.2)
                            .all(|(a, b)| a.distance(*b) < 1e-4)
                    );
                }
            }
        }
    }
    joined
}

fn node_names(asset: &Asset) -> Vec<&str> {
    list(&asset.json["nodes"])
        .iter()
        .map(|node| node["name"].as_str().unwrap())
        .collect()
}

#[test]
fn items_are_shared_whatever_their_order_and_hidden_where_a_scene_lacks_them() {
    let walk = [
        Item::object("body.lwo").keyed(2, swing(5.0)),
        Item::object("hat.lwo").under(0).at([0.0, 2.0, 0.0]),
    ];
    let bow = [
        Item::object("cane.lwo").under(2),
        Item::object("hat.lwo").under(2).keyed(4, swing(40.0)),
        Item::object("body.lwo").at([1.0, 0.0, 0.0]),
    ];
    let stand = [Item::object("body.lwo")];

    let scenes = [
        Scene::new(30.0, walk),
        Scene::new(30.0, bow),
        Scene::new(30.0, stand),
    ];
    let joined = assert_each_plays_alone(&wardrobe(), &scenes);
    assert_eq!(node_names(&joined), ["body", "hat", "cane"]);
    assert_eq!(
        [&joined.json["meshes"], &joined.json["materials"]].map(|all| list(all).len()),
        [3, 3]
    );
}

#[test]
fn one_skin_and_one_set_of_morphs_serve_every_clip() {
    let figure = |bend: Envelope, fat: Envelope| {
        let items = [
            Item::object("body.lwo").line(fattening(&fat)),
            Item::bone("Hip", [0.0, 0.0, -1.0], [0.0; 3], 1.0),
            Item::bone("Chest", [0.0, 0.0, 1.0], [0.0; 3], 1.0)
                .under(1)
                .keyed(4, bend),
        ];
        Scene::new(30.0, items)
    };
    let scenes = [
        figure(swing(50.0), Envelope::constant(0.0)),
        figure(Envelope::constant(-20.0), swing(1.0)),
        figure(Envelope::constant(0.0), Envelope::constant(0.5)),
    ];

    let joined = assert_each_plays_alone(&wardrobe(), &scenes);
    assert_eq!(
        [&joined.json["meshes"], &joined.json["skins"]].map(|all| list(all).len()),
        [1, 1]
    );
}

#[test]
fn a_light_that_a_scene_lacks_is_switched_off_in_its_clip() {
    let lit = Scene::new(30.0, [Item::object("hat.lwo"), Item::light("Sun", 0)]);
    let dark = Scene::new(30.0, [Item::object("hat.lwo")]);
    let converted = wardrobe().join(&[
        ("lit.lws".into(), lit.bytes()),
        ("dark.lws".into(), dark.bytes()),
    ]);
    assert!(converted.has(Code::AnimationNeedsExtension));

    let mut joined = converted.asset();
    let mut intensity = |clip: usize| {
        joined.play_clips([clip]);
        let track = joined
            .tracks()
            .iter()
            .find(|track| track.path.ends_with("/intensity"));
        track.unwrap().at(0.5)[0]
    };
    assert!(intensity(0) > 0.0);
    assert_eq!(intensity(1), 0.0);
}

#[test]
fn only_the_fade_of_a_textured_surface_is_left_out_and_it_is_named() {
    let harness = wardrobe()
        .with("poster.lwo", poster("a.png"))
        .with("a.png", flat_png([9; 3]));
    let fades = |object: &str| {
        let item = Item::object(object).enveloped("ObjectDissolve", swing(0.8));
        let converted = harness.join(&[("fade.lws".into(), Scene::new(30.0, [item]).bytes())]);
        let asset = converted.asset();
        let has_track = asset
            .tracks()
            .iter()
            .any(|track| track.path.ends_with("baseColorFactor"));
        (has_track, converted.has(Code::SurfaceFrozen))
    };

    assert_eq!(fades("hat.lwo"), (true, false));
    assert_eq!(fades("poster.lwo"), (false, true));
}

#[test]
fn a_clip_in_which_nothing_moves_is_listed_with_its_length() {
    let scene = |frames| Scene::new(frames, [Item::object("hat.lwo")]);
    let mut joined = assert_each_plays_alone(&wardrobe(), &[scene(30.0), scene(60.0)]);

    joined.play_clips([1]);
    assert_eq!(joined.tracks()[0].times, [0.0, 2.0]);
}

#[test]
fn clips_of_different_lengths_share_their_environment() {
    let files = [30.0, 45.0].map(|last_frame| {
        let scene = Scene::new(last_frame, [Item::object("hat.lwo")]);
        (format!("to{last_frame}.lws"), scene.bytes())
    });
    assert_eq!(wardrobe().join(&files).diagnostics, []);
}

/// An object with any of the features that change which nodes a scene gives it.
fn any_figure() -> impl Strategy<Value = Vec<Item>> {
    let choices = (0..3usize, 0..5u8, any::<[bool; 4]>(), 0..3u8);
    choices.prop_map(
        |(file, dissolve, [moves, has_pivot, morphs, bends], bones)| {
            let mut item = Item::object(["body.lwo", "hat.lwo", "cane.lwo"][file]);
            item = if moves {
                item.keyed(3, swing(70.0))
            } else {
                item.turned([10.0, 0.0, 0.0])
            };
            if has_pivot {
                item = item.vector("PivotPosition", [0.5, 0.0, 0.25]);
            }
            if morphs && file == 0 {
                item = item.line(fattening(&swing(1.0)));
            }
            item = match dissolve {
                0 => item.line("ObjectDissolve 1"),
                1 => item.enveloped(
                    "ObjectDissolve",
                    Envelope::stepped(&[(0.0, 0.0), (12.0, 1.0)]),
                ),
                2 => item.enveloped("ObjectDissolve", swing(0.8)),
                _ => item,
            };

            let bone = |number: u8| {
                let bone = Item::bone("Bone", [0.0, 0.0, f64::from(number)], [0.0; 3], 1.0);
                if bends {
                    bone.keyed(4, swing(30.0 * f64::from(number + 1)))
                } else {
                    bone
                }
            };
            [item].into_iter().chain((0..bones).map(bone)).collect()
        },
    )
}

fn any_scene() -> impl Strategy<Value = Scene> {
    proptest::collection::vec(
        (any_figure(), any::<prop::sample::Index>(), any::<bool>()),
        1..4,
    )
    .prop_map(|figures| {
        let mut items = Vec::new();
        for (number, (mut figure, parent, has_parent)) in figures.into_iter().enumerate() {
            // Apart from each other, the figures sort the same way in both pictures.
            figure[0] = figure[0].clone().at([10.0 * number as f64, 0.0, 0.0]);
            if has_parent && !items.is_empty() {
                figure[0] = figure[0].clone().under(parent.index(items.len()));
            }
            items.extend(figure);
        }
        Scene::new(30.0, items)
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_scenes_play_as_they_do_alone(scenes in proptest::collection::vec(any_scene(), 2..4)) {
        assert_each_plays_alone(&wardrobe(), &scenes);
    }
}
