//! The chunks that hold layers, points, polygons, tags and vertex maps.

use std::collections::HashMap;

use byteorder::{BigEndian, ByteOrder};

use super::Generation;
use super::layer::{Layer, MapKind, PolygonKind, PolygonTags, Polygons, VertexMap};
use crate::error::Log;
use crate::iff::{Chunk, Fields, Read, Short};
use crate::{MAX_MAGNITUDE, Place, Text, WarningKind, is_sane};

/// Gathers geometry chunks into layers.
pub(super) struct Reader {
    generation: Generation,
    done: Vec<Layer>,
    layer: Layer,
    /// Whether `layer` came from a `LAYR` chunk.
    declared: bool,
    tags: Vec<Text>,
    /// Indices in a chunk count from the latest list of what they name.
    first_tag: u32,
    first_point: u32,
    first_polygon: u32,
    /// One flag per point of the latest list; empty when all are sound.
    bad_points: Vec<bool>,
    map_positions: HashMap<(MapKind, Text, usize), usize>,
}

impl Reader {
    pub fn new(generation: Generation) -> Self {
        Self {
            generation,
            done: Vec::new(),
            layer: Layer { number: 1, ..Layer::default() },
            declared: false,
            tags: Vec::new(),
            first_tag: 0,
            first_point: 0,
            first_polygon: 0,
            bad_points: Vec::new(),
            map_positions: HashMap::new(),
        }
    }

    pub fn read(&mut self, chunk: Chunk) {
        let classic = self.generation.is_classic();
        chunk.read(|fields| match &chunk.id {
            b"LAYR" => self.layer(fields),
            b"TAGS" | b"SRFS" => self.tags(fields),
            b"PNTS" => self.points(fields),
            b"POLS" if classic => self.classic_polygons(fields, PolygonKind::Face),
            b"PCHS" if classic => self.classic_polygons(fields, PolygonKind::Patch),
            b"CRVS" if classic => self.classic_polygons(fields, PolygonKind::Curve),
            b"POLS" => self.polygons(fields),
            b"PTAG" => self.polygon_tags(fields),
            b"VMAP" | b"VMAD" | b"VMED" => self.vertex_map(fields),
            _ => Ok(()),
        });
    }

    /// The layers and the tags. Tags are checked last, because some writers list them late.
    pub fn finish(mut self, log: &Log) -> (Vec<Layer>, Vec<Text>) {
        self.close_layer();
        let count = self.tags.len() as u32;
        let mut missing = 0;
        for layer in &mut self.done {
            for tag in layer.polygons.surfaces.iter_mut().filter(|tag| **tag >= count && **tag != Polygons::NO_TAG) {
                *tag = Polygons::NO_TAG;
                missing += 1;
            }
            for tags in &mut layer.tags {
                tags.entries.retain(|[_, tag]| *tag < count);
            }
        }
        let cause = "polygons name a surface that is not listed; they get the default surface";
        log.warn_times(missing, WarningKind::BadIndex, Place::Byte(0), cause);
        (self.done, self.tags)
    }

    fn close_layer(&mut self) {
        let layer = std::mem::take(&mut self.layer);
        if self.declared || !layer.points.is_empty() {
            self.done.push(layer);
        }
        (self.first_point, self.first_polygon) = (0, 0);
        self.bad_points.clear();
        self.map_positions = HashMap::new();
    }

    fn layer(&mut self, fields: &mut Fields) -> Read {
        self.close_layer();
        self.declared = true;
        let layer = &mut self.layer;
        layer.number = fields.u2()?.into();
        let flags = fields.u2()?;
        if self.generation.is_classic() {
            // The flag tells foreground from background here, and both are part of the object.
            layer.name = Some(fields.s0()?).filter(|name| name != "noname").unwrap_or_default();
            return Ok(());
        }
        layer.number += 1;
        // Modo sets this bit on visible layers.
        layer.hidden = flags & 1 != 0 && self.generation != Generation::Lxob;
        layer.pivot = fields.vec12()?;
        layer.name = fields.s0()?;
        layer.parent = fields.u2().ok().filter(|&parent| parent != u16::MAX).map(|parent| u32::from(parent) + 1);
        Ok(())
    }

    fn tags(&mut self, fields: &mut Fields) -> Read {
        self.first_tag = self.tags.len() as u32;
        while !fields.is_empty() {
            self.tags.push(fields.s0()?);
        }
        Ok(())
    }

    fn points(&mut self, fields: &mut Fields) -> Read {
        let mut points = vec![[0.0; 3]; fields.rest.len() / 12];
        BigEndian::read_f32_into(fields.bytes(points.len() * 12)?, points.as_flattened_mut());
        self.bad_points.clear();
        // Folding without an early exit lets the compiler vectorise the common, sound case.
        if !points.as_flattened().iter().fold(true, |sound, value| sound & (value.abs() <= MAX_MAGNITUDE as f32)) {
            self.bad_points = points.iter().map(|point| !point.iter().copied().all(is_sane)).collect();
            let mut count = 0;
            for (point, _) in points.iter_mut().zip(&self.bad_points).filter(|(_, bad)| **bad) {
                *point = [0.0; 3];
                count += 1;
            }
            let cause = "points are NaN, infinite or absurdly far away; the polygons that use them are left out";
            fields.chunk.log.warn_times(count, WarningKind::BadNumber, fields.chunk.place(), cause);
        }
        self.first_point = self.layer.points.len() as u32;
        if self.layer.points.is_empty() {
            self.layer.points = points;
        } else {
            self.layer.points.extend(points);
        }
        if fields.is_empty() { Ok(()) } else { Err(Short) }
    }

    fn polygons(&mut self, fields: &mut Fields) -> Read {
        self.first_polygon = self.layer.polygons.len() as u32;
        let kind = match &fields.id()? {
            b"FACE" => PolygonKind::Face,
            b"PTCH" => PolygonKind::Patch,
            b"SUBD" | b"PSUB" => PolygonKind::Subdivision,
            b"CURV" => PolygonKind::Curve,
            b"BONE" => PolygonKind::Bone,
            _ => PolygonKind::Other,
        };
        self.layer.polygons.corners.reserve(fields.rest.len() / 4);
        while !fields.is_empty() {
            let word = usize::from(fields.u2()?);
            let count = (word & 0x3FF) + if kind == PolygonKind::Curve { (word >> 12) << 10 } else { 0 };
            let start = self.corners(fields, count, Fields::vx)?;
            if kind == PolygonKind::Curve {
                self.drop_handles(start, word >> 10);
            }
            self.layer.polygons.close(kind, Polygons::NO_TAG);
        }
        Ok(())
    }

    fn classic_polygons(&mut self, fields: &mut Fields, kind: PolygonKind) -> Read {
        let mut details_left = 0;
        while !fields.is_empty() {
            let count = usize::from(fields.u2()?);
            if fields.rest.len() < 2 * count + if kind == PolygonKind::Curve { 4 } else { 2 } {
                return Err(Short);
            }
            let start = self.corners(fields, count, |fields| fields.u2().map(u32::from))?;
            let surface = fields.i2()?;
            if kind == PolygonKind::Curve {
                self.drop_handles(start, fields.u2()?.into());
            }
            let tag = u32::from(surface.unsigned_abs()).checked_sub(1).map(|tag| tag + self.first_tag);
            let is_detail = details_left > 0 && kind == PolygonKind::Face;
            let kind = if is_detail { PolygonKind::Detail } else { kind };
            self.layer.polygons.close(kind, tag.unwrap_or(Polygons::NO_TAG));
            details_left = if surface < 0 { fields.u2()? } else { details_left.saturating_sub(1) };
        }
        Ok(())
    }

    /// Pushes the corners of one polygon, or none if it is damaged, and returns where they start.
    #[inline]
    fn corners<'a>(
        &mut self,
        fields: &mut Fields<'a>,
        count: usize,
        read_index: impl Fn(&mut Fields<'a>) -> Read<u32>,
    ) -> Read<usize> {
        let corners = &mut self.layer.polygons.corners;
        let start = corners.len();
        let mut highest = 0;
        for _ in 0..count {
            let point = read_index(fields).inspect_err(|_| corners.truncate(start))? + self.first_point;
            highest = highest.max(point);
            corners.push(point);
        }
        if count > 0 && highest as usize >= self.layer.points.len() {
            corners.truncate(start);
            let cause = "polygons use points that do not exist; they are left out";
            fields.chunk.log.warn(WarningKind::BadIndex, fields.chunk.place(), cause);
        } else if !self.bad_points.is_empty()
            && corners[start..].iter().any(|point| self.bad_points[(point - self.first_point) as usize])
        {
            corners.truncate(start);
        }
        Ok(start)
    }

    /// Removes the end points of the curve at `start` that `flags` marks as tangent handles.
    fn drop_handles(&mut self, start: usize, flags: usize) {
        let corners = &mut self.layer.polygons.corners;
        if flags & 2 != 0 && corners.len() > start + 2 {
            corners.pop();
        }
        if flags & 1 != 0 && corners.len() > start + 2 {
            corners.remove(start);
        }
    }

    fn polygon_tags(&mut self, fields: &mut Fields) -> Read {
        let kind = fields.id()?;
        let is_surface = matches!(&kind, b"SURF" | b"MATR");
        let mut entries = Vec::new();
        let result = (|| {
            while !fields.is_empty() {
                let polygon = fields.vx()? + self.first_polygon;
                let tag = u32::from(fields.u2()?) + self.first_tag;
                match self.layer.polygons.surfaces.get_mut(polygon as usize) {
                    Some(surface) if is_surface => *surface = tag,
                    Some(_) => entries.push([polygon, tag]),
                    None => report_stray_entry(fields),
                }
            }
            Ok(())
        })();
        if !is_surface {
            self.layer.tags.push(PolygonTags { kind, entries });
        }
        result
    }

    fn vertex_map(&mut self, fields: &mut Fields) -> Read {
        let (id, dimension, name) = (fields.id()?, usize::from(fields.u2()?), fields.s0()?);
        let kind = MapKind::new(id, dimension);
        let Layer { maps, points, polygons, .. } = &mut self.layer;
        let position = *self.map_positions.entry((kind, name.clone(), dimension)).or_insert_with(|| {
            maps.push(VertexMap::new(kind, name, dimension));
            maps.len() - 1
        });
        let map = &mut maps[position];
        let index = |fields: &mut Fields, first: u32, count: usize| {
            fields.vx().map(|index| Some(index + first).filter(|&index| (index as usize) < count))
        };
        let point = |fields: &mut Fields| index(fields, self.first_point, points.len());
        let polygon = |fields: &mut Fields| index(fields, self.first_polygon, polygons.len());
        let pair = |first: Option<u32>, second: Option<u32>| first.zip(second).map(<[u32; 2]>::from);
        match &fields.chunk.id {
            b"VMAP" => map_entries(fields, dimension, &mut map.points, &mut map.point_values, point),
            b"VMAD" => map_entries(fields, dimension, &mut map.corners, &mut map.corner_values, |fields| {
                Ok(pair(point(fields)?, polygon(fields)?))
            }),
            _ => map_entries(fields, dimension, &mut map.edges, &mut map.edge_values, |fields| {
                Ok(pair(point(fields)?, point(fields)?))
            }),
        }
    }
}

/// Reads records of a key and `dimension` numbers. `read_key` gives `None` for an index out of range.
fn map_entries<K>(
    fields: &mut Fields,
    dimension: usize,
    keys: &mut Vec<K>,
    values: &mut Vec<f32>,
    read_key: impl Fn(&mut Fields) -> Read<Option<K>>,
) -> Read {
    let most = fields.rest.len() / (2 + 4 * dimension);
    keys.reserve(most);
    values.reserve(most * dimension);
    while !fields.is_empty() {
        let key = read_key(fields)?;
        let (numbers, _) = fields.bytes(4 * dimension)?.as_chunks::<4>();
        let numbers = numbers.iter().map(|bytes| f32::from_be_bytes(*bytes));
        match key {
            Some(key) if numbers.clone().all(is_sane) => {
                keys.push(key);
                values.extend(numbers);
            }
            Some(_) => {
                let cause = "vertex map values are NaN, infinite or absurdly large; they are left out";
                fields.chunk.log.warn(WarningKind::BadNumber, fields.chunk.place(), cause);
            }
            None => report_stray_entry(fields),
        }
    }
    Ok(())
}

#[cold]
fn report_stray_entry(fields: &Fields) {
    let cause = "tags or map values belong to points or polygons that do not exist; they are left out";
    fields.chunk.log.warn(WarningKind::BadIndex, fields.chunk.place(), cause);
}
