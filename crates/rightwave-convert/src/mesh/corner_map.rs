//! A vertex map laid out for direct look-up.

use std::borrow::Cow;
use std::ops::{Add, Mul, Range};

use bytemuck::Pod;
use rightwave_parse::Text;
use rightwave_parse::object::{Layer, VertexMap};

/// A value that subdivision can average.
pub trait Blend:
    'static + Copy + Default + PartialEq + Send + Sync + Add<Output = Self> + Mul<f32, Output = Self>
{
}

impl<T: 'static + Copy + Default + PartialEq + Send + Sync + Add<Output = T> + Mul<f32, Output = T>> Blend for T {}

/// The slot of a corner that has its point's value.
const NO_SLOT: u32 = u32::MAX;

/// A value for every corner. Many maps cover a small piece of a model, so only that piece is stored.
#[derive(Clone, Debug)]
pub struct CornerMap<'a, T: Blend> {
    pub name: Text,
    /// The values of the points from `first_point` on. All others are zero.
    of_points: Cow<'a, [T]>,
    first_point: u32,
    /// The values of the corners that differ from their point.
    of_corners: Vec<T>,
    /// For the corners from `first_corner` on: a position in `of_corners`, or [`NO_SLOT`].
    slots: Vec<u32>,
    first_corner: u32,
}

/// The least range that holds all of `ranges`.
fn span(ranges: impl Iterator<Item = Range<u32>>) -> Range<u32> {
    ranges.reduce(|all, one| all.start.min(one.start)..all.end.max(one.end)).unwrap_or_default()
}

impl<'a, T: Blend> CornerMap<'a, T> {
    pub fn new(map: &VertexMap, layer: &Layer, read: impl Fn(&[f32]) -> T) -> Self {
        let polygons = &layer.polygons;
        let points = map.points.iter().chain(map.corners.iter().map(|[point, _]| point));
        let points = span(points.map(|&point| point..point + 1));
        let mut of_points = vec![T::default(); points.len()];
        for (point, value) in map.point_entries() {
            of_points[point - points.start as usize] = read(value);
        }
        let corners_of = |polygon: u32| polygons.starts[polygon as usize]..polygons.starts[polygon as usize + 1];
        let corners = span(map.corners.iter().map(|&[_, polygon]| corners_of(polygon)));
        let (mut of_corners, mut slots) = (Vec::with_capacity(map.corners.len()), Vec::new());
        for ([point, polygon], value) in map.corner_entries() {
            let value = read(value);
            if value == of_points[(point - points.start) as usize] {
                continue;
            }
            slots.resize(corners.len(), NO_SLOT);
            for corner in corners_of(polygon).filter(|&corner| polygons.corners[corner as usize] == point) {
                slots[(corner - corners.start) as usize] = of_corners.len() as u32;
            }
            of_corners.push(value);
        }
        let (first_point, first_corner) = (points.start, corners.start);
        Self { name: map.name.clone(), of_points: of_points.into(), first_point, of_corners, slots, first_corner }
    }

    /// Like [`Self::new`] for plain vectors, which need no copy if the map lists every point in order.
    pub fn of_vectors(map: &'a VertexMap, layer: &Layer, read: impl Fn(&[f32]) -> T) -> Self
    where
        T: Pod,
    {
        let is_laid_out = map.dimension * size_of::<f32>() == size_of::<T>()
            && map.corners.is_empty()
            && map.points.iter().zip(0..).fold(true, |in_order, (&point, place)| in_order & (point == place));
        match bytemuck::try_cast_slice(&map.point_values) {
            Ok(values) if is_laid_out => Self::seamless(map.name.clone(), values.into()),
            _ => Self::new(map, layer, read),
        }
    }

    /// From a value for each point.
    pub fn seamless(name: Text, of_points: Cow<'a, [T]>) -> Self {
        Self { name, of_points, first_point: 0, of_corners: Vec::new(), slots: Vec::new(), first_corner: 0 }
    }

    /// From a position in `values` for each of `corners`. A point takes the value of its first corner.
    pub fn indexed(name: Text, values: &[T], mut slots: Vec<u32>, corners: &[u32], point_count: usize) -> Self {
        let (mut firsts, mut of_corners) = (vec![NO_SLOT; point_count], Vec::new());
        for (slot, &point) in slots.iter_mut().zip(corners) {
            let first = &mut firsts[point as usize];
            if *first == NO_SLOT || *first == *slot {
                *first = std::mem::replace(slot, NO_SLOT);
            } else {
                of_corners.push(values[*slot as usize]);
                *slot = of_corners.len() as u32 - 1;
            }
        }
        let of_points = firsts.iter().map(|&first| values.get(first as usize).copied().unwrap_or_default());
        Self { of_corners, slots, ..Self::seamless(name, of_points.collect()) }
    }

    /// The values of all points, and then those of the corners that differ from their point.
    pub fn values(&self, point_count: usize) -> Vec<T> {
        (0..point_count as u32).map(|point| self.of_point(point)).chain(self.of_corners.iter().copied()).collect()
    }

    /// Each corner's position in [`Self::values`]; `None` if every corner has its point's value.
    pub fn indices(&self, corners: &[u32], point_count: usize) -> Option<Vec<u32>> {
        let index = |(corner, &point)| self.slot(corner).map_or(point, |slot| point_count as u32 + slot);
        (!self.slots.is_empty()).then(|| (0..).zip(corners).map(index).collect())
    }

    /// The same map with every value changed. Zero must stay zero.
    pub fn changed(&self, change: impl Fn(&T) -> T) -> CornerMap<'static, T> {
        CornerMap {
            name: self.name.clone(),
            of_points: self.of_points.iter().map(&change).collect(),
            of_corners: self.of_corners.iter().map(&change).collect(),
            slots: self.slots.clone(),
            ..*self
        }
    }

    /// Whether any of some points, in increasing order, may have a value.
    pub fn may_reach(&self, points: &[u32]) -> bool {
        let first = points.get(points.partition_point(|&point| point < self.first_point));
        first.is_some_and(|&point| ((point - self.first_point) as usize) < self.of_points.len())
    }

    /// The corners that differ from their point.
    pub fn seams(&self) -> impl Iterator<Item = usize> {
        (self.first_corner as usize..).zip(&self.slots).filter(|(_, slot)| **slot != NO_SLOT).map(|(corner, _)| corner)
    }

    #[inline]
    fn slot(&self, corner: u32) -> Option<u32> {
        self.slots.get(corner.wrapping_sub(self.first_corner) as usize).copied().filter(|&slot| slot != NO_SLOT)
    }

    #[inline]
    fn of_point(&self, point: u32) -> T {
        self.of_points.get(point.wrapping_sub(self.first_point) as usize).copied().unwrap_or_default()
    }

    /// The point's own value for a corner that does not exist.
    #[inline]
    pub fn get(&self, corner: u32, point: u32) -> T {
        self.slot(corner).map_or_else(|| self.of_point(point), |slot| self.of_corners[slot as usize])
    }
}
