//! Targets, paths, followers and IK, as the written keys play them.

use glam::DVec3;
use rightwave::Code;
use rightwave_tests::build::{Envelope, Item, Layer, Object, Scene};
use rightwave_tests::memory::{Converted, Harness};
use rightwave_tests::player::Asset;

use crate::support::{assert_near, mirrored};

const ANGLE: f64 = 0.06 * std::f64::consts::PI / 180.0;

fn convert(items: impl Into<Vec<Item>>, version: u32) -> Converted {
    Harness::default().convert(&Scene::new(30.0, items).version(version).bytes())
}

/// An item's position and the direction of its +Z, in LightWave's space.
fn ray(asset: &Asset, name: &str, frame: f64) -> (DVec3, DVec3) {
    let world = asset.world(asset.node(name), Some(frame / 30.0));
    (
        mirrored(world.w_axis.truncate()),
        mirrored(-world.z_axis.truncate().normalize()),
    )
}

fn frames() -> impl Iterator<Item = f64> {
    (0..=120).map(|quarter| f64::from(quarter) / 4.0)
}

fn ramp(from: f64, to: f64) -> Envelope {
    Envelope::linear(&[(0.0, from), (30.0, to)])
}

#[test]
fn targeted_items_look_at_their_target_between_frames_too() {
    for version in [1, 3, 5] {
        let items = [
            Item::null("Boom")
                .keyed(3, ramp(0.0, 300.0))
                .scaled([1.0, 1.0, 1.0]),
            Item::null("Star").at([0.0, 1.0, 4.0]).under(0),
            Item::null("Crane").turned([40.0, 20.0, 10.0]),
            Item::light("Spot", 2)
                .at([0.0, 5.0, 0.0])
                .refer("Target", 1),
            Item::camera()
                .at([0.5, 0.0, -1.0])
                .turned([77.0, 77.0, 0.0])
                .under(2)
                .refer("Target", 1),
        ];
        let asset = convert(items, version).asset();
        for (frame, name) in frames().flat_map(|frame| [(frame, "Spot"), (frame, "Camera")]) {
            let ((from, view), (star, _)) = (ray(&asset, name, frame), ray(&asset, "Star", frame));
            assert_near(view, (star - from).normalize(), 2.0 * ANGLE);
        }
    }
}

#[test]
fn items_may_aim_at_each_other_but_not_at_their_own_children() {
    let pair = convert(
        [
            Item::null("A").refer("Target", 1),
            Item::null("B").at([3.0, 0.0, 0.0]).refer("Target", 0),
        ],
        3,
    );
    assert!(!pair.has(Code::CycleBroken));
    assert_near(ray(&pair.asset(), "B", 0.0).1, DVec3::NEG_X, 1e-6);
    let knot = convert(
        [
            Item::null("A").refer("Target", 1),
            Item::null("B").at([3.0, 0.0, 0.0]).under(0),
        ],
        3,
    );
    assert!(knot.has(Code::CycleBroken));
    assert_near(ray(&knot.asset(), "A", 0.0).1, DVec3::Z, 1e-6);
}

#[test]
fn an_aligned_item_points_along_its_path_and_keeps_its_heading_at_rest() {
    for (version, lines) in [
        (1, "PathAlignment 1\nLookAheadFrames 1"),
        (3, "HController 2\nPController 2"),
        (5, "HController 4\nPController 4"),
    ] {
        let leg = |end| Envelope::linear(&[(5.0, 0.0), (20.0, end)]);
        let asset = convert(
            [Item::null("Car")
                .keyed(0, leg(3.0))
                .keyed(1, leg(4.0))
                .line(lines)],
            version,
        )
        .asset();
        frames().for_each(|frame| assert_near(ray(&asset, "Car", frame).1, [0.6, 0.8, 0.0], ANGLE));
    }
}

#[test]
fn a_follower_copies_its_leader_late_and_other_plug_ins_are_named() {
    let scales = "\"Scale 1.0000 Add 0.0000\"\n\"Scale -2.0000 Add 1.0000\"\n".to_string()
        + &"\"Scale 1.0000 Add 0.0000\"\n".repeat(7);
    let follower = format!(
        "Plugin ItemMotionHandler 1 LW_Follower\n\"268435457  1\"\n\"Channels 2  0 0 0  0 0 0  0 0 0\"\n\"TimeSlip 0.5000 Randomize 0.0000 PathSlip 0.0000 1\"\n{scales}EndPlugin"
    );
    let others = "Plugin ItemMotionHandler 1 LW_Cyclist\nAddNullObject Trap\nEndPlugin\nPlugin ItemMotionHandler 2 Off\nEndPlugin\nPluginEnabled 0";
    let converted = convert(
        [
            Item::null("Shadow").line(follower),
            Item::null("Leader").keyed(0, ramp(0.0, 3.0)).line(others),
        ],
        3,
    );
    let asset = converted.asset();
    frames().for_each(|frame| {
        assert_near(
            ray(&asset, "Shadow", frame).0,
            [0.0, 1.0 - 0.2 * (frame - 15.0).max(0.0), 0.0],
            1e-3,
        )
    });
    let dropped: Vec<_> = converted
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.code == Code::MotionModifierDropped)
        .collect();
    assert!(
        dropped.len() == 1
            && dropped[0].message.contains("LW_Cyclist")
            && converted.scene.nodes.len() == 2
    );
}

/// An arm of lengths 2 and 1 along +Z that turns in heading. `elbow` and `hand` are further statements.
fn arm(goal: Item, bend: f64, elbow: &str, hand: &str) -> Converted {
    let items = [
        Item::null("Body").line("HController 3\nIKAnchor 1"),
        Item::null("Shoulder").under(0).line("HController 3"),
        Item::null("Elbow")
            .at([0.0, 0.0, 2.0])
            .turned([bend, 0.0, 0.0])
            .under(1)
            .line("HController 3")
            .line(elbow),
        Item::null("Hand")
            .at([0.0, 0.0, 1.0])
            .under(2)
            .refer("Goal", 4)
            .line(hand),
        goal,
    ];
    convert(items, 3)
}

#[test]
fn a_two_bone_chain_reaches_its_closed_form() {
    for bend in [10.0f64, -10.0] {
        let asset = arm(
            Item::null("Goal")
                .at([1.0, 0.0, 0.0])
                .keyed(2, ramp(2.7, 0.8)),
            bend,
            "",
            "FullTimeIK 1",
        )
        .asset();
        for frame in frames() {
            let goal = ray(&asset, "Goal", frame).0;
            let reach = goal.length();
            // The law of cosines, on the side to which the keys bend the elbow.
            let heading = goal.x.atan2(goal.z)
                - bend.signum() * ((4.0 + reach * reach - 1.0) / (4.0 * reach)).acos();
            assert_near(
                ray(&asset, "Elbow", frame).0,
                [2.0 * heading.sin(), 0.0, 2.0 * heading.cos()],
                2e-3,
            );
            assert_near(ray(&asset, "Hand", frame).0, goal, 2e-3);
            assert_near(ray(&asset, "Body", frame).1, DVec3::Z, 0.0);
        }
    }
}

#[test]
fn ik_does_not_pop_when_the_goal_leaves_its_reach_and_returns() {
    let goal = Item::null("Goal")
        .at([0.3, 0.0, 0.0])
        .keyed(2, Envelope::linear(&[(0.0, 2.0), (15.0, 4.0), (30.0, 2.0)]));
    let converted = arm(goal, 10.0, "", "FullTimeIK 1");
    let asset = converted.asset();
    let elbows: Vec<_> = frames()
        .map(|frame| ray(&asset, "Elbow", frame).0)
        .collect();
    assert!(
        elbows
            .windows(2)
            .all(|pair| pair[0].distance(pair[1]) < 0.25)
    );
    assert_near(elbows[120], elbows[0], 1e-3);
    // At its farthest the goal is hypot(0.3, 4) - 3 away.
    assert!(
        converted
            .find(Code::IkApproximated)
            .unwrap()
            .message
            .contains("1.0112 m")
    );
}

#[test]
fn ik_honours_limits_stiffness_orientation_and_the_full_time_switch() {
    let goal = |x, z| Item::null("Goal").at([x, 0.0, z]).turned([0.0, 90.0, 0.0]);
    let bend = |converted: Converted| {
        let asset = converted.asset();
        ray(&asset, "Shoulder", 0.0)
            .1
            .angle_between(ray(&asset, "Elbow", 0.0).1)
            .to_degrees()
            .round()
    };
    assert_eq!(bend(arm(goal(1.0, 2.0), 10.0, "", "FullTimeIK 1")), 90.0);
    assert_eq!(
        bend(arm(goal(1.0, 2.0), 10.0, "HLimits 0 45", "FullTimeIK 1")),
        45.0
    );
    assert_eq!(bend(arm(goal(1.0, 2.0), 10.0, "", "")), 10.0);
    assert_eq!(
        bend(arm(goal(0.0, 5f64.sqrt()), 0.0, "", "FullTimeIK 1")),
        90.0,
        "a straight arm must bend toward a goal on its axis"
    );
    let matched = arm(
        goal(1.0, 2.0),
        10.0,
        "",
        "FullTimeIK 1\nMatchGoalOrientation 1",
    )
    .asset();
    assert_near(ray(&matched, "Hand", 0.0).1, DVec3::NEG_Y, 1e-5);

    let wrist_turn = |stiffness: u32| {
        let joint = |name, parent| {
            Item::null(name)
                .at([0.0, 0.0, 1.0])
                .turned([20.0, 0.0, 0.0])
                .under(parent)
        };
        let items = [
            Item::null("A").line("HController 3"),
            joint("B", 0).line("HController 3"),
            // As some releases write it, without a line break.
            joint("C", 1).line(format!("HJointStiffness {stiffness}HController 3")),
            joint("Tip", 2).refer("Goal", 4).line("FullTimeIK 1"),
            goal(1.5, 1.5),
        ];
        let asset = convert(items, 3).asset();
        ray(&asset, "B", 0.0)
            .1
            .angle_between(ray(&asset, "C", 0.0).1)
            .to_degrees()
            - 20.0
    };
    assert!(wrist_turn(1) > 10.0 && wrist_turn(1000).abs() < 1.0);
}

#[test]
fn a_classic_chain_of_bones_does_not_turn_its_object() {
    let items = [
        Item::object("card.lwo"),
        Item::bone("Leg", [0.0, 0.0, 1.0], [0.0; 3], 1.0),
        Item::bone("Foot", [0.0, 0.0, 1.0], [0.0; 3], 1.0)
            .under(1)
            .refer("Goal", 3)
            .line("FullTimeIK 1"),
        Item::object("card.lwo").at([5.0, 0.0, 1.0]),
    ];
    let converted = Harness::default()
        .with("card.lwo", Object::plain(Layer::square()).lwo2())
        .convert(&Scene::new(30.0, items).version(1).bytes());

    // The leg alone points at the goal, from a hip that stays where it is.
    let (hip, direction) = ray(&converted.asset(), "Leg", 0.0);
    assert_near(hip, DVec3::Z, 1e-6);
    assert_near(direction, DVec3::X, 1e-3);
}

#[test]
fn the_stronger_of_two_goals_wins() {
    let tip = |name, goal, strength| {
        Item::null(name)
            .at([0.0, 0.0, 1.0])
            .under(0)
            .refer("Goal", goal)
            .line(format!("FullTimeIK 1\nGoalStrength {strength}"))
    };
    let items = [
        Item::null("Joint").line("HController 3"),
        tip("A", 3, 3),
        tip("B", 4, 1),
        Item::null("X").at([1.0, 0.0, 0.0]),
        Item::null("Z").at([0.0, 0.0, 1.0]),
    ];
    assert_near(
        ray(&convert(items, 3).asset(), "Joint", 0.0).1,
        DVec3::new(3.0, 0.0, 1.0).normalize(),
        1e-4,
    );
}
