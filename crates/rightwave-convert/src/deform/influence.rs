//! How much each bone moves each point.
//!
//! The rules were measured in LightWave 6 and 9.6 by the author of
//! astrofra/legacy-lightwave-projects.

use std::collections::HashMap;

use glam::Vec3;
use rightwave_model::Code;
use rightwave_parse::Text;
use rightwave_parse::object::{Layer, MapKind, VertexMap};

use super::segment::{MapWeight, Pull, Rule, Segment, fall_off};
use super::skeleton::Skeleton;
use crate::error::Result;
use crate::limits;
use crate::mesh::Subdivision;
use crate::reporter::Reporter;

/// Weaker fields are dropped.
const WEAKEST_FIELD: f64 = f32::EPSILON as f64;
/// With Faster Bones, only this many bones move a point.
const FASTER_BONES: usize = 4;

/// A joint and its share in moving a point, in the form that the model's influences take.
pub type Share = (u16, f32);

/// The points that a skeleton moves.
#[derive(Clone, Copy)]
pub struct SkinnedPoints<'a> {
    pub layer: &'a Layer,
    pub subdivision: &'a Subdivision,
    /// The layer's points after `subdivision`.
    pub points: &'a [[f32; 3]],
    /// Whether the bones act on the layer's own points, whose weights are then subdivided.
    pub on_cage: bool,
}

/// Computes a point's weights from where it lies.
struct Field<'a> {
    skeleton: &'a Skeleton,
    segments: Vec<Segment>,
    points: &'a [[f32; 3]],
    maps: Vec<Vec<f32>>,
}

enum Rows<'a> {
    Computed(Field<'a>),
    Stored(Vec<Vec<Share>>),
}

/// The weights of every point of a mesh. They need not sum to 1: the rest stays with the object.
pub struct Weights<'a> {
    pub skeleton: &'a Skeleton,
    rows: Rows<'a>,
}

/// The weights of one point, and the buffers for working them out.
#[derive(Default)]
pub struct Scratch {
    pulls: Vec<Pull>,
    ranked: Vec<f64>,
    /// For each segment, the point's squared distance from it, and what is left of a field there.
    squares: Vec<f64>,
    falloffs: Vec<f64>,
    pub row: Vec<Share>,
}

impl<'a> Weights<'a> {
    pub fn new(
        skeleton: &'a Skeleton,
        skinned: SkinnedPoints<'a>,
        reporter: &Reporter,
    ) -> Result<Self> {
        let SkinnedPoints {
            layer,
            subdivision,
            points,
            on_cage,
        } = skinned;
        let products = points.len().saturating_mul(skeleton.bones.len());
        limits::ensure(
            products,
            limits::BONE_WEIGHTS,
            "points times bones on one object",
        )?;

        let mut field = Field::new(skeleton, layer, points.len(), reporter)?;
        let rows = if on_cage && !subdivision.is_none() {
            Rows::Stored(field.subdivided_rows(subdivision, points.len()))
        } else {
            field.maps = field
                .maps
                .iter()
                .map(|map| subdivision.refine(map))
                .collect();
            Rows::Computed(Field { points, ..field })
        };
        Ok(Self { skeleton, rows })
    }

    /// Fills `scratch.row`.
    pub fn row(&self, point: usize, scratch: &mut Scratch) {
        match &self.rows {
            Rows::Computed(field) => field.row(point, scratch),
            Rows::Stored(rows) => scratch.row.clone_from(&rows[point]),
        }
    }
}

impl<'a> Field<'a> {
    fn new(
        skeleton: &'a Skeleton,
        layer: &'a Layer,
        refined_points: usize,
        reporter: &Reporter,
    ) -> Result<Self> {
        let weight_maps = layer.maps.iter().filter(|map| map.kind == MapKind::Weight);
        let stored: HashMap<&Text, &VertexMap> = weight_maps.map(|map| (&map.name, map)).collect();

        let (mut segments, mut maps, mut positions) = (Vec::new(), Vec::new(), HashMap::new());
        for (index, bone) in skeleton.bones.iter().enumerate() {
            if !bone.settings.active {
                continue;
            }

            let map = match &bone.settings.weight_map {
                None => MapWeight::Uniform(1.0),
                Some(name) => match stored.get(name) {
                    Some(map) => MapWeight::Mapped(*positions.entry(name).or_insert_with(|| {
                        maps.push(dense_weights(map, layer.points.len()));
                        maps.len() - 1
                    })),
                    None => missing_map(skeleton, name, reporter),
                },
            };
            let values = maps.len().saturating_mul(refined_points);
            limits::ensure(
                values,
                limits::MAP_VALUES,
                "points times weight maps in one layer",
            )?;
            segments.push(Segment::new(skeleton, index, map));
        }

        // Segments that share a joint come together, where their weights are easy to add.
        segments.sort_by_key(|segment| segment.joint);
        Ok(Self {
            skeleton,
            segments,
            points: &layer.points,
            maps,
        })
    }

    /// The rows of a subdivided mesh, from those of its cage.
    fn subdivided_rows(&self, subdivision: &Subdivision, refined_points: usize) -> Vec<Vec<Share>> {
        let mut columns = vec![Vec::new(); self.skeleton.bones.len() + 1];
        let mut scratch = Scratch::default();
        for point in 0..self.points.len() {
            self.row(point, &mut scratch);
            for &(joint, weight) in &scratch.row {
                let column = &mut columns[usize::from(joint)];
                column.resize(self.points.len(), 0.0);
                column[point] = weight;
            }
        }

        let mut rows = vec![Vec::new(); refined_points];
        for (joint, column) in columns
            .iter()
            .enumerate()
            .filter(|(_, column)| !column.is_empty())
        {
            for (row, weight) in rows.iter_mut().zip(subdivision.refine(column)) {
                if weight.abs() > 1e-6 {
                    row.push((joint as u16, weight));
                }
            }
        }
        rows
    }

    fn row(&self, point: usize, scratch: &mut Scratch) {
        let Scratch {
            pulls,
            ranked,
            squares,
            falloffs,
            row,
        } = scratch;
        let position = Vec3::from(self.points[point]).as_dvec3();
        let mapped = |segment: &Segment| match segment.map {
            MapWeight::Mapped(map) => self.maps[map][point],
            MapWeight::Uniform(weight) => weight,
        };

        squares.clear();
        squares.extend(self.segments.iter().map(|segment| match segment.rule {
            Rule::Factor if mapped(segment) != 0.0 => segment.squared_distance(position),
            _ => 1.0,
        }));
        fall_off(squares, self.skeleton.falloff, falloffs);

        pulls.clear();
        row.clear();
        for ((segment, &squared), &falloff) in self.segments.iter().zip(&*squares).zip(&*falloffs) {
            let mapped = mapped(segment);
            let joint = segment.joint;
            let pull = match segment.rule {
                _ if mapped == 0.0 => continue,
                Rule::Weight => {
                    row.push((joint, mapped));
                    continue;
                }
                Rule::Field => Pull {
                    joint,
                    field: 1.0,
                    fade: 1.0,
                },
                Rule::Factor => segment.pull(squared, falloff),
            };
            let field = pull.field * f64::from(mapped);
            pulls.push(Pull { field, ..pull });
        }

        // Faster Bones takes the fifth strongest field off all of them, which leaves four.
        if self.skeleton.faster && pulls.len() > FASTER_BONES {
            ranked.clear();
            ranked.extend(pulls.iter().map(|pull| pull.field));
            let (_, fifth, _) = ranked.select_nth_unstable_by(FASTER_BONES, |a, b| b.total_cmp(a));
            let fifth = fifth.max(0.0);
            pulls.iter_mut().for_each(|pull| pull.field -= fifth);
        }

        pulls.retain(|pull| pull.field >= WEAKEST_FIELD);
        let share = pulls.iter().map(|pull| pull.field).sum::<f64>().recip();
        let has_unnormalised = !row.is_empty();
        row.extend(
            pulls
                .iter()
                .map(|pull| (pull.joint, (pull.fade * pull.field * share) as f32)),
        );

        // Each joint is listed once, with the sum of its shares.
        if has_unnormalised {
            row.sort_by_key(|&(joint, _)| joint);
        }
        row.dedup_by(|(later, extra), (kept, sum)| {
            let is_same = later == kept;
            *sum += if is_same { *extra } else { 0.0 };
            is_same
        });
    }
}

fn dense_weights(map: &VertexMap, point_count: usize) -> Vec<f32> {
    let mut weights = vec![0.0; point_count];
    for (point, value) in map.point_entries() {
        weights[point] = value[0];
    }
    weights
}

fn missing_map(skeleton: &Skeleton, name: &Text, reporter: &Reporter) -> MapWeight {
    let weight = skeleton.missing_map_weight;

    // A skelegon's map is optional, and often lies in another layer.
    if skeleton.is_posed() {
        let name = reporter.text(name);
        let message = format!("the weight map \"{name}\" does not exist, and counts as {weight}");
        reporter.report(Code::VertexMapMissing, message);
    }
    MapWeight::Uniform(weight)
}
