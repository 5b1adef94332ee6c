//! A layer's polygons with their vertex maps laid out for direct look-up.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::{Add, Mul, Range};

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use rightwave_parse::Text;
use rightwave_parse::object::{Layer, MapKind, PolygonTags, Polygons, VertexMap};

/// A value that subdivision can average.
pub trait Blend:
    'static + Copy + Default + PartialEq + Send + Sync + Add<Output = Self> + Mul<f32, Output = Self>
{
}

impl<T: 'static + Copy + Default + PartialEq + Send + Sync + Add<Output = T> + Mul<f32, Output = T>> Blend for T {}

/// A vertex colour. Where the map has no value the surface's colour shows, so coverage is kept apart.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tint {
    /// Multiplied by `coverage`.
    pub rgba: Vec4,
    pub coverage: f32,
}

impl Add for Tint {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { rgba: self.rgba + other.rgba, coverage: self.coverage + other.coverage }
    }
}

impl Mul<f32> for Tint {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self { rgba: self.rgba * factor, coverage: self.coverage * factor }
    }
}

/// A value for every corner.
#[derive(Clone, Debug)]
pub struct CornerMap<'a, T: Blend> {
    pub name: Text,
    /// One for each point, and then those of the corners that differ from their point.
    pub values: Cow<'a, [T]>,
    /// Each corner's position in `values`; empty if every corner has its point's value.
    pub slots: Vec<u32>,
    /// No point outside it has a value.
    pub reach: Range<u32>,
}

impl<'a, T: Blend> CornerMap<'a, T> {
    /// Like [`Self::new`] for plain vectors, which need no copy if the map lists every point in order.
    fn of_vectors(map: &'a VertexMap, layer: &Layer, read: impl Fn(&[f32]) -> T) -> Self
    where
        T: Pod,
    {
        let is_laid_out = map.dimension * size_of::<f32>() == size_of::<T>()
            && map.corners.is_empty()
            && map.points.len() == layer.points.len()
            && map.points.iter().zip(0..).fold(true, |in_order, (&point, place)| in_order & (point == place));
        match bytemuck::try_cast_slice(&map.point_values) {
            Ok(values) if is_laid_out => Self::everywhere(map.name.clone(), values.into(), Vec::new()),
            _ => Self::new(map, layer, read),
        }
    }

    fn new(map: &VertexMap, layer: &Layer, read: impl Fn(&[f32]) -> T) -> Self {
        let mut values = Vec::with_capacity(layer.points.len() + map.corners.len());
        values.resize(layer.points.len(), T::default());
        for (point, value) in map.point_entries() {
            values[point] = read(value);
        }
        let mut slots = Vec::new();
        for ([point, polygon], value) in map.corner_entries() {
            let value = read(value);
            if value == values[point as usize] {
                continue;
            }
            if slots.is_empty() {
                slots.clone_from(&layer.polygons.corners);
            }
            for corner in
                layer.polygons.range(polygon as usize).filter(|&corner| layer.polygons.corners[corner] == point)
            {
                slots[corner] = values.len() as u32;
            }
            values.push(value);
        }
        let points = map.points.iter().chain(map.corners.iter().map(|[point, _]| point));
        let (first, end) = points.fold((u32::MAX, 0), |(first, end), &point| (first.min(point), end.max(point + 1)));
        Self { name: map.name.clone(), values: values.into(), slots, reach: first..end }
    }

    /// A map that may have a value at any point.
    pub fn everywhere(name: Text, values: Cow<'a, [T]>, slots: Vec<u32>) -> Self {
        Self { name, values, slots, reach: 0..u32::MAX }
    }

    /// Whether any of some points, in increasing order, may have a value.
    pub fn may_reach(&self, points: &[u32]) -> bool {
        points
            .get(points.partition_point(|&point| point < self.reach.start))
            .is_some_and(|&point| point < self.reach.end)
    }

    /// The point's own value for a corner that does not exist.
    #[inline]
    pub fn get(&self, corner: u32, point: u32) -> T {
        self.values[*self.slots.get(corner as usize).unwrap_or(&point) as usize]
    }
}

/// Polygons with everything that varies across them.
pub struct Geometry<'a> {
    pub points: Cow<'a, [[f32; 3]]>,
    pub polygons: Cow<'a, Polygons>,
    /// Each polygon's smoothing group; empty if there are none.
    pub groups: Vec<u32>,
    pub uv_maps: Vec<CornerMap<'a, Vec2>>,
    pub color_maps: Vec<CornerMap<'a, Tint>>,
    /// Zero where a corner has no normal of its own.
    pub normal_maps: Vec<CornerMap<'a, Vec3>>,
}

impl<'a> Geometry<'a> {
    pub fn new(layer: &'a Layer) -> Self {
        let maps = |kind: MapKind| layer.maps.iter().filter(move |map| map.kind == kind && !map.is_empty());
        let tint = |value: &[f32]| Tint {
            rgba: Vec3::from_slice(value).extend(value.get(3).copied().unwrap_or(1.0)),
            coverage: 1.0,
        };
        let mut groups = Vec::new();
        for [polygon, tag] in layer.tags_of(b"SMGP") {
            groups.resize(layer.polygons.len(), Polygons::NO_TAG);
            groups[polygon as usize] = tag;
        }
        Self {
            points: Cow::Borrowed(&layer.points),
            polygons: Cow::Borrowed(&layer.polygons),
            groups,
            uv_maps: maps(MapKind::Uv).map(|map| CornerMap::of_vectors(map, layer, Vec2::from_slice)).collect(),
            color_maps: maps(MapKind::Color).map(|map| CornerMap::new(map, layer, tint)).collect(),
            normal_maps: maps(MapKind::Normal).map(|map| CornerMap::of_vectors(map, layer, Vec3::from_slice)).collect(),
        }
    }

    /// Per point, whether a corner there has a UV or colour of its own; empty if none has.
    pub fn seams(&self) -> Vec<bool> {
        /// Runs of so many corners are compared at once, since most have no seam.
        const RUN: usize = 256;
        let mut seams = Vec::new();
        for slots in self.uv_maps.iter().map(|map| &map.slots).chain(self.color_maps.iter().map(|map| &map.slots)) {
            for (slots, points) in slots.chunks(RUN).zip(self.polygons.corners.chunks(RUN)).filter(|(a, b)| a != b) {
                seams.resize(self.points.len(), false);
                slots.iter().zip(points).for_each(|(&slot, &point)| seams[point as usize] |= slot != point);
            }
        }
        seams
    }
}

/// Several layers as one, for a scene item that loads a whole file.
pub fn merge_layers<'a>(layers: &[&'a Layer]) -> Cow<'a, Layer> {
    if let [layer] = layers {
        return Cow::Borrowed(layer);
    }
    let mut merged = Layer::default();
    let mut positions = HashMap::new();
    for layer in layers {
        let (first_point, first_polygon) = (merged.points.len() as u32, merged.polygons.len() as u32);
        merged.points.extend(&layer.points);
        for polygon in 0..layer.polygons.len() {
            merged.polygons.corners.extend(layer.polygons.points(polygon).iter().map(|point| point + first_point));
            merged.polygons.close(layer.polygons.kinds[polygon], layer.polygons.surfaces[polygon]);
        }
        merged.tags.extend(layer.tags.iter().map(|tags| PolygonTags {
            kind: tags.kind,
            entries: tags.entries.iter().map(|[polygon, tag]| [polygon + first_polygon, *tag]).collect(),
        }));
        for map in &layer.maps {
            let position = *positions.entry((map.kind, &map.name, map.dimension)).or_insert_with(|| {
                merged.maps.push(VertexMap::new(map.kind, map.name.clone(), map.dimension));
                merged.maps.len() - 1
            });
            let into = &mut merged.maps[position];
            into.points.extend(map.points.iter().map(|point| point + first_point));
            into.corners
                .extend(map.corners.iter().map(|[point, polygon]| [point + first_point, polygon + first_polygon]));
            into.edges.extend(map.edges.iter().map(|edge| edge.map(|point| point + first_point)));
            into.point_values.extend(&map.point_values);
            into.corner_values.extend(&map.corner_values);
            into.edge_values.extend(&map.edge_values);
        }
    }
    Cow::Owned(merged)
}
