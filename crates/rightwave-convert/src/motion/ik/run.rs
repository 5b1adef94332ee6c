//! Solves one tree of joints through time.
//!
//! LightWave starts each frame from the keyed pose, which keeps an elbow bending its own way and a
//! cycle from drifting. That *fresh* answer is taken wherever it would not pop. Elsewhere the answer
//! is *carried* on from the moment before.

use std::cell::OnceCell;

use super::solver::{Problem, Solution};
use super::tree::Tree;
use crate::cancel::Cancel;
use crate::error::Result;
use crate::motion::pose::Poser;
use crate::motion::rig::Rig;
use crate::motion::timeline::Timeline;

/// A frame in which a joint turns by more radians than this is solved in halves.
const FINEST_TURN: f64 = 0.02;
/// The halving stops at sixteenths of a frame.
const MOST_HALVINGS: u32 = 4;

/// The angles of a tree through a timeline.
pub struct Solved {
    pub poses: Vec<SolvedPose>,
    /// The farthest that any tip stays from its goal within the timeline.
    pub miss: f64,
}

/// The solved angles of a tree at one time.
pub struct SolvedPose {
    pub time: f64,
    /// One for each of the tree's freedoms.
    pub angles: Vec<f64>,
}

/// The problem at one time.
struct Moment<'a> {
    time: f64,
    problem: Problem<'a>,
    /// It does not depend on what came before, so halving the way here does not repeat it.
    fresh: OnceCell<Solution>,
}

struct Run<'a> {
    tree: &'a Tree,
    rig: &'a Rig<'a>,
    poser: Poser<'a>,
    /// The length of the tree, which the solver's tolerances are relative to.
    size: f64,
    poses: Vec<SolvedPose>,
    last_problem: Problem<'a>,
    last_solution: Solution,
    /// Whether the last solution was fresh, and reached its goals.
    is_on_course: bool,
}

pub fn solve(tree: &Tree, rig: &Rig, timeline: Timeline, cancel: &Cancel) -> Result<Solved> {
    let mut frame = timeline.lead_in_frame;
    let mut run = Run::start(tree, rig, frame / timeline.frame_rate);
    let mut miss: f64 = 0.0;

    loop {
        if frame >= timeline.first_frame {
            miss = miss.max(run.last_solution.miss);
        }
        if frame >= timeline.last_frame {
            let poses = run.poses;
            return Ok(Solved { poses, miss });
        }

        cancel.check()?;
        frame = (frame.floor() + 1.0).min(timeline.last_frame);
        let moment = run.moment(frame / timeline.frame_rate);
        run.advance(moment, MOST_HALVINGS);
    }
}

impl<'a> Run<'a> {
    fn start(tree: &'a Tree, rig: &'a Rig<'a>, time: f64) -> Self {
        let mut poser = Poser::new(rig);
        let problem = tree.problem(&mut poser, rig, time);
        let size = problem.size();
        let solution = problem.solve(problem.keyed(), size);

        Self {
            tree,
            rig,
            poser,
            size,
            poses: vec![SolvedPose {
                time,
                angles: solution.angles.clone(),
            }],
            is_on_course: solution.has_arrived(size),
            last_problem: problem,
            last_solution: solution,
        }
    }

    fn moment(&mut self, time: f64) -> Moment<'a> {
        Moment {
            time,
            problem: self.tree.problem(&mut self.poser, self.rig, time),
            fresh: OnceCell::new(),
        }
    }

    /// Adds the pose of a moment, and before it those that the way there needs.
    fn advance(&mut self, moment: Moment<'a>, halvings: u32) {
        let time = moment.time;

        if moment.problem != self.last_problem {
            let Some(choice) = self.choose(&moment, halvings > 0) else {
                let middle = self.moment((self.poses[self.poses.len() - 1].time + time) / 2.0);
                self.advance(middle, halvings - 1);
                return self.advance(moment, halvings - 1);
            };

            let is_fresh = matches!(choice, Choice::Fresh);
            self.last_solution = match choice {
                Choice::Fresh => moment.fresh.into_inner().expect("it was chosen"),
                Choice::Carried(solution) => solution,
            };
            self.is_on_course = is_fresh && self.last_solution.has_arrived(self.size);
            self.last_problem = moment.problem;
        }

        let angles = self.last_solution.angles.clone();
        self.poses.push(SolvedPose { time, angles });
    }

    /// The solution to take at a moment, or `None` if the way there is to be halved first.
    fn choose(&self, moment: &Moment, can_halve: bool) -> Option<Choice> {
        let (problem, previous) = (&moment.problem, &self.last_solution.angles);
        let solve_fresh = || problem.solve(problem.keyed(), self.size);
        let fresh = moment.fresh.get_or_init(solve_fresh);
        let turn = |solution: &Solution| {
            let changes = solution.angles.iter().zip(previous);
            changes.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
        };

        // While fresh answers reach their goals in small turns, no other answer is needed.
        if self.is_on_course && fresh.has_arrived(self.size) {
            if turn(fresh) <= FINEST_TURN {
                return Some(Choice::Fresh);
            }
            if can_halve {
                return None;
            }
        }

        let carried = problem.solve(previous.clone(), self.size);
        if turn(&carried) > FINEST_TURN && can_halve {
            return None;
        }
        let is_smooth = turn(fresh) <= 2.0 * turn(&carried) + 1e-3
            && fresh.error <= carried.error + 1e-6 * self.size;
        Some(if is_smooth {
            Choice::Fresh
        } else {
            Choice::Carried(carried)
        })
    }
}

enum Choice {
    Fresh,
    Carried(Solution),
}
