//! Solves every tree of joints, in an order in which each finds its goals in place.

use std::collections::HashSet;

use rayon::prelude::*;
use rightwave_model::{Code, Id};

use super::run::{Solved, solve};
use super::tree::{Tree, trees};
use crate::cancel::Cancel;
use crate::error::Result;
use crate::limits;
use crate::motion::curve::Curve;
use crate::motion::rig::{ChannelGroup, Rig, RigItem};
use crate::motion::timeline::Timeline;
use crate::reporter::Reporter;

/// The solver's work grows with the cube of this.
const MOST_GOALS: usize = 64;

pub fn bake(rig: &mut Rig, timeline: Timeline, cancel: &Cancel, reporter: &Reporter) -> Result<()> {
    let mut pending = trees(rig, reporter);
    check_limits(&pending, timeline)?;

    let mut unsolved: HashSet<Id<RigItem>> = pending.iter().flat_map(Tree::joints).collect();
    while !pending.is_empty() {
        let ready = take_ready(&mut pending, &unsolved, rig);
        let solutions: Vec<Solved> = ready
            .par_iter()
            .map(|tree| solve(tree, rig, timeline, cancel))
            .collect::<Result<_>>()?;

        for (tree, solved) in ready.iter().zip(solutions) {
            let reporter = reporter.at(&rig.items[tree.chains[0].tip].place);
            if tree.is_moved_by(&unsolved, rig) {
                reporter.report(
                    Code::CycleBroken,
                    "an IK goal is moved by the chain that reaches for it; the goal is taken where \
                     its keys put it",
                );
            }
            let message = format!(
                "LightWave's IK solver is unpublished, so the joints' angles are approximate; the \
                 greatest remaining distance to the goal is {:.4} m",
                solved.miss
            );
            reporter.report(Code::IkApproximated, message);

            store(tree, &solved, rig);
            for joint in tree.joints() {
                unsolved.remove(&joint);
            }
        }
    }
    Ok(())
}

/// Takes the trees that can be solved side by side, because they read no other's joints.
///
/// If there are none, it takes one: the first whose base and goals are in place, or else the first.
fn take_ready(pending: &mut Vec<Tree>, unsolved: &HashSet<Id<RigItem>>, rig: &Rig) -> Vec<Tree> {
    let is_independent = |tree: &mut Tree| !tree.reads_others(unsolved, rig);
    let ready: Vec<Tree> = pending.extract_if(.., is_independent).collect();
    if !ready.is_empty() {
        return ready;
    }

    let first = pending
        .iter()
        .position(|tree| !tree.is_moved_by(unsolved, rig));
    vec![pending.remove(first.unwrap_or(0))]
}

fn check_limits(trees: &[Tree], timeline: Timeline) -> Result<()> {
    let frames = (timeline.last_frame - timeline.lead_in_frame) as usize + 1;
    let members: usize = trees.iter().map(|tree| tree.members.len()).sum();
    let what = "frames times items in IK chains; choose fewer frames with --range";
    limits::ensure(frames.saturating_mul(members), limits::IK_ITEM_FRAMES, what)?;

    let most_goals = trees
        .iter()
        .map(|tree| tree.chains.len())
        .max()
        .unwrap_or(0);
    limits::ensure(most_goals, MOST_GOALS, "IK goals on one tree of joints")
}

/// Puts the solved angles in place of the joints' own curves.
fn store(tree: &Tree, solved: &Solved, rig: &mut Rig) {
    for (index, freedom) in tree.freedoms.iter().enumerate() {
        let id = tree.members[freedom.link];

        // The blend of a chain is set on its tip, and a shared joint takes the first chain's.
        let chain = tree.chains.iter().find(|chain| chain.joints.contains(&id));
        let tip = chain.map_or(id, |chain| chain.tip);
        let blend = Curve::new(&rig.stored(tip).ik.blend, 0.0);

        let curve = &mut rig.items[id].channels[ChannelGroup::Rotation.channel(freedom.axis)];
        let blended = solved.poses.iter().map(|pose| {
            let (angle, keyed) = (pose.angles[index], curve.at(pose.time));
            let share = blend.at(pose.time).clamp(0.0, 1.0);
            (pose.time, angle + (keyed - angle) * share)
        });
        *curve = Curve::polyline(blended);
    }
}
