//! Adds to the scene what moves in surfaces: the tracks of materials, and the pages of flipbooks.

use rightwave_model::{Code, Id, Interpolation, Material, Scene, Target};

use crate::limits;
use crate::motion::Keys;
use crate::reporter::Reporter;
use crate::surface::SurfaceMotion;

/// The node that one page of a flipbook needs.
#[derive(Clone, Copy)]
pub struct PageNode<'a> {
    /// The end of its name.
    pub role: &'a str,
    pub switch: Option<&'a Keys>,
}

/// What each page takes of the budget, besides its own node and keys.
#[derive(Clone, Copy, Default)]
pub struct PageCost {
    pub nodes: usize,
    pub keys: usize,
}

/// What is left for the copies that each item needs of a surface's tracks and pages.
pub struct CopyBudget<'a> {
    keys: usize,
    pages: usize,
    reporter: &'a Reporter,
}

impl<'a> CopyBudget<'a> {
    pub fn new(reporter: &'a Reporter) -> Self {
        Self {
            keys: limits::SURFACE_KEYS_BUDGET,
            pages: limits::SEQUENCE_NODES_BUDGET,
            reporter,
        }
    }

    /// Pays for some keys and pages of `material`, or else says that it stands still.
    pub fn pay(&mut self, keys: usize, pages: usize, material: &Material) -> bool {
        let left = self
            .keys
            .checked_sub(keys)
            .zip(self.pages.checked_sub(pages));
        match left {
            Some(left) => (self.keys, self.pages) = left,
            None => self.report_frozen(material, "the budget for surfaces that move is spent"),
        }
        left.is_some()
    }

    fn report_frozen(&self, material: &Material, reason: &str) {
        let message = format!("a surface is fixed as it is at the first frame, since {reason}");
        let place = format!("surface \"{}\"", material.name);
        self.reporter.at(place).report(Code::SurfaceFrozen, message);
    }
}

/// Adds the tracks of a material's properties, but for its base colour.
pub fn animate_properties(scene: &mut Scene, id: Id<Material>, motion: &SurfaceMotion) {
    for animated in &motion.properties {
        if scene.materials[id].animated.contains(&animated.property) {
            let target = Target::Material(id, animated.property);
            scene.tracks.push(animated.keys.clone().into_track(target));
        }
    }
}

/// The keys of all the tracks of one material that has `motion`.
pub fn key_count(motion: &SurfaceMotion) -> usize {
    let properties = motion.properties.iter().map(|animated| &animated.keys);
    properties
        .chain(&motion.base_color)
        .map(|keys| keys.times.len())
        .sum()
}

/// The track of a base colour whose alpha is multiplied by an opacity.
pub fn faded(color: &Keys, opacity: &Keys) -> Keys {
    let mut times = [color.times.as_slice(), &opacity.times].concat();
    if opacity.interpolation == Interpolation::Step {
        // A step becomes a ramp between two neighbouring numbers.
        times.extend(opacity.times[1..].iter().map(|time| time.next_down()));
    }
    times.sort_by(f32::total_cmp);
    times.dedup();

    let key = |&time: &f32| {
        let ([r, g, b, alpha], [opacity]) = (value_at(color, time), value_at(opacity, time));
        [r, g, b, alpha * opacity].map(|part| part.clamp(0.0, 1.0))
    };
    Keys {
        interpolation: Interpolation::Linear,
        values: times.iter().flat_map(key).collect(),
        times,
    }
}

fn value_at<const WIDTH: usize>(keys: &Keys, time: f32) -> [f32; WIDTH] {
    let values = keys.values.as_chunks::<WIDTH>().0;
    let before = keys
        .times
        .partition_point(|&key| key <= time)
        .saturating_sub(1);
    if before + 1 == values.len() || keys.interpolation == Interpolation::Step {
        return values[before];
    }

    let share = (time - keys.times[before]) / (keys.times[before + 1] - keys.times[before]);
    std::array::from_fn(|part| {
        values[before][part] + (values[before + 1][part] - values[before][part]) * share
    })
}
