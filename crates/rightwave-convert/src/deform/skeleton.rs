//! The bones of one object at rest, from a scene or from skelegons.

use std::collections::HashMap;
use std::iter::once;

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rightwave_model::{Code, Id};
use rightwave_parse::Text;
use rightwave_parse::object::{Layer, MapKind, Object, PolygonKind};
use rightwave_parse::scene::{Bone, ItemId};

use crate::error::Result;
use crate::motion::{Curve, Forest, Poser, Rig, RigItem, Timeline, orientation};
use crate::reporter::Reporter;
use crate::{handedness, limits};

/// Every real file has this exponent, so it is used where a file gives none.
const DEFAULT_FALLOFF: f64 = 5.0;

pub struct RestBone {
    pub name: String,
    pub settings: Bone,
    /// An earlier bone.
    pub parent: Option<usize>,
    /// From the bone's space to the object's.
    pub rest: DAffine3,
}

impl RestBone {
    /// The joint that it hangs from.
    pub fn parent_joint(&self) -> usize {
        self.parent.map_or(0, |parent| parent + 1)
    }
}

/// In a skin, joint 0 is the object itself and bone n is joint n + 1.
pub struct Skeleton {
    pub bones: Vec<RestBone>,
    /// The scene item of each bone. Skelegons have none.
    pub items: Vec<Id<RigItem>>,
    /// A bone's field falls with the distance to this power.
    pub falloff: f64,
    /// Whether Faster Bones is on.
    pub faster: bool,
    /// What a weight map that does not exist counts as.
    pub missing_map_weight: f32,
}

impl Skeleton {
    /// `items` are the bones of `owner`, parents first.
    pub fn of_scene(
        rig: &Rig,
        owner: Id<RigItem>,
        items: &[Id<RigItem>],
        timeline: Timeline,
        reporter: &Reporter,
    ) -> Result<Self> {
        limits::ensure(items.len(), limits::BONES, "bones on one object")?;
        let positions: HashMap<_, _> = items
            .iter()
            .enumerate()
            .map(|(position, &id)| (id, position))
            .collect();

        let mut bones: Vec<RestBone> = Vec::new();
        for &id in items {
            let (item, Some(settings)) = (&rig.items[id], rig.stored(id).bone()) else {
                continue;
            };
            if settings.active {
                report_losses(settings, &reporter.at(&item.place));
            }

            let parent = item
                .parent
                .and_then(|parent| positions.get(&parent).copied());
            let rotation = item.pivot_rotation * handedness::hpb(settings.rest_rotation.into());
            let local =
                DAffine3::from_rotation_translation(rotation, settings.rest_position.into());
            bones.push(RestBone {
                name: item.name.clone(),
                settings: Bone {
                    strength: strength(settings, timeline, &reporter.at(&item.place)),
                    ..settings.clone()
                },
                parent,
                rest: parent.map_or(local, |parent| bones[parent].rest * local),
            });
        }

        let object = rig.stored(owner).object();
        let falloff = object.and_then(|object| object.bone_falloff);
        Ok(Self {
            bones,
            items: items.to_vec(),
            falloff: falloff.unwrap_or(DEFAULT_FALLOFF).clamp(0.0, 128.0),
            faster: object.is_some_and(|object| object.faster_bones),
            // This was measured as 1 in LightWave 6, and as 0 in 9.6.
            missing_map_weight: if rig.scene.version <= 3 { 1.0 } else { 0.0 },
        })
    }

    /// The skelegons of all of an object's layers, each bound by its weight map alone.
    pub fn of_skelegons(object: &Object, reporter: &Reporter) -> Result<Self> {
        let mut bones = Vec::new();
        for layer in object
            .layers
            .iter()
            .filter(|layer| layer.polygons.has(PolygonKind::Bone))
        {
            add_skelegons(&mut bones, layer, object, reporter)?;
        }
        limits::ensure(bones.len(), limits::BONES, "bones on one object")?;

        Ok(Self {
            bones,
            items: Vec::new(),
            falloff: DEFAULT_FALLOFF,
            faster: false,
            missing_map_weight: 0.0,
        })
    }

    /// Whether a scene moves the bones. Skelegons only ever rest.
    pub fn is_posed(&self) -> bool {
        !self.items.is_empty()
    }

    /// Whether `layer` has the weight map of any bone.
    pub fn has_map_in(&self, layer: &Layer) -> bool {
        let mut maps = layer.maps.iter();
        maps.any(|map| map.kind == MapKind::Weight && self.uses_map(&map.name))
    }

    /// Whether any bone takes its weights from the map with this name.
    pub fn uses_map(&self, name: &Text) -> bool {
        let mut bones = self.bones.iter();
        bones.any(|bone| bone.settings.weight_map.as_ref() == Some(name))
    }

    /// For each joint, the matrix from the mesh's space to the joint's at rest.
    pub fn inverse_binds(&self) -> Vec<DAffine3> {
        once(DAffine3::IDENTITY)
            .chain(self.bones.iter().map(|bone| bone.rest.inverse()))
            .collect()
    }

    /// For each of `times`, where each joint carries a point of the mesh, in the object's space.
    pub fn poses(
        &self,
        rig: &Rig,
        times: impl Iterator<Item = f64>,
    ) -> impl Iterator<Item = Vec<DAffine3>> {
        let (mut poser, inverse_binds) = (Poser::new(rig), self.inverse_binds());
        let still =
            |&item: &Id<RigItem>| rig.items[item].is_still().then(|| poser.local(item, 0.0));
        let still: Vec<Option<DAffine3>> = self.items.iter().map(still).collect();

        times.map(move |time| {
            poser.forget();
            let mut posed = Vec::with_capacity(inverse_binds.len());
            posed.push(DAffine3::IDENTITY);
            for ((bone, &item), still) in self.bones.iter().zip(&self.items).zip(&still) {
                let local = still.unwrap_or_else(|| poser.local(item, time));
                posed.push(posed[bone.parent_joint()] * local);
            }

            for (posed, &inverse_bind) in posed.iter_mut().zip(&inverse_binds) {
                *posed *= inverse_bind;
            }
            posed
        })
    }
}

fn strength(bone: &Bone, timeline: Timeline, reporter: &Reporter) -> f64 {
    /// Enough frames to find the usual value.
    const SAMPLES: usize = 255;

    let Some(envelope) = &bone.strength_envelope else {
        return bone.strength;
    };
    let curve = Curve::new(envelope, bone.strength);
    let mut values = timeline.spread(SAMPLES);
    values.iter_mut().for_each(|time| *time = curve.at(*time));
    values.sort_by(f64::total_cmp);

    // A skin's weights cannot change, so the bone keeps the median, which suits most frames.
    if bone.active && values.first() != values.last() {
        reporter.report(
            Code::SettingFrozen,
            "a bone's animated strength is fixed at its middle value; --frame gives any frame exactly",
        );
    }
    values[values.len() / 2]
}

fn report_losses(bone: &Bone, reporter: &Reporter) {
    if bone.joint_compensation {
        let message = "joint compensation is left out; its formula is not published";
        reporter.report(Code::DeformerDropped, message);
    }
    if bone.muscle_flexing {
        let message = "muscle flexing is left out; its formula is not published";
        reporter.report(Code::DeformerDropped, message);
    }
    if bone.is_joint {
        let message = "the influence of joints was never measured, and is taken to be a bone's";
        reporter.report(Code::DeformationApproximated, message);
    }
}

/// A polygon of two points that stands for a bone.
#[derive(Clone, Copy)]
struct Skelegon {
    polygon: u32,
    base: u32,
    tip: u32,
}

fn skelegons(layer: &Layer) -> Vec<Skelegon> {
    let polygons = &layer.polygons;
    let skelegon = |polygon: usize| match (polygons.kinds[polygon], polygons.points(polygon)) {
        (PolygonKind::Bone, &[base, tip]) => Some(Skelegon {
            polygon: polygon as u32,
            base,
            tip,
        }),
        _ => None,
    };
    (0..polygons.len()).filter_map(skelegon).collect()
}

fn add_skelegons(
    bones: &mut Vec<RestBone>,
    layer: &Layer,
    object: &Object,
    reporter: &Reporter,
) -> Result<()> {
    let skelegons = skelegons(layer);
    let tags = |kind| -> HashMap<u32, &Text> {
        layer
            .tags_of(kind)
            .map(|[polygon, tag]| (polygon, &object.tags[tag as usize]))
            .collect()
    };
    let (names, maps, ups) = (tags(b"BONE"), tags(b"BNWT"), tags(b"BNUP"));

    // A skelegon hangs from the one whose tip is its base.
    let by_tip: HashMap<u32, usize> = skelegons
        .iter()
        .enumerate()
        .map(|(index, skelegon)| (skelegon.tip, index))
        .collect();
    let parents = skelegons
        .iter()
        .map(|skelegon| by_tip.get(&skelegon.base).copied());
    let forest = Forest::new(parents.collect())?;

    let mut positions = vec![0; skelegons.len()];
    for index in forest.order {
        let Skelegon { polygon, base, tip } = skelegons[index];
        let [base, tip] =
            [base, tip].map(|point| Vec3::from(layer.points[point as usize]).as_dvec3());
        let up = ups
            .get(&polygon)
            .and_then(|text| parse_vector(text))
            .unwrap_or(DVec3::Y);
        let rotation = orientation(DMat3::from_cols(DVec3::ZERO, up, tip - base));

        // Without a map of its own choosing, it takes the one of its name.
        let name = names.get(&polygon).copied();
        let weight_map = maps
            .get(&polygon)
            .copied()
            .filter(|map| !map.is_none())
            .or(name);

        positions[index] = bones.len();
        bones.push(RestBone {
            name: name.map_or_else(|| "Bone".into(), |name| reporter.name(name)),
            settings: Bone {
                active: true,
                length: base.distance(tip),
                weight_map: Some(weight_map.cloned().unwrap_or_default()),
                map_only: true,
                ..Bone::new(ItemId(0))
            },
            parent: forest.parents[index].map(|parent| positions[parent]),
            rest: DAffine3::from_rotation_translation(rotation, base),
        });
    }
    Ok(())
}

/// A skelegon's up vector is stored as the text of three numbers.
fn parse_vector(text: &Text) -> Option<DVec3> {
    let words = str::from_utf8(&text.0).ok()?.split_whitespace();
    let numbers: Vec<f64> = words.map_while(|word| word.parse().ok()).collect();
    Some(DVec3::from_array(numbers.try_into().ok()?))
}
