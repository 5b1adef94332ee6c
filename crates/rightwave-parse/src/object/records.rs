//! Decodes the long lists of an object. Each is read without the others, so all can be read at once.
//!
//! Indices come out as stored. [`geometry`](super::geometry) checks them as it joins the lists.

use byteorder::{BigEndian, ByteOrder};
use rayon::prelude::*;

use super::Generation;
use super::layer::{MapKind, PolygonKind, Polygons};
use crate::iff::{Chunk, Fields, Id, Read, Short};
use crate::{MAX_MAGNITUDE, Text};

/// Fewer bytes than this are read before a second thread is awake.
const WORTH_SHARING: usize = 1 << 17;

/// The contents of one chunk.
pub(super) enum Records {
    Points(Points),
    Polygons(PolygonList),
    Tags(TagList),
    Map(MapEntries),
}

pub(super) struct Points {
    pub positions: Vec<[f32; 3]>,
    /// Whether every number is finite and of a possible size.
    pub is_sane: bool,
}

pub(super) struct PolygonList {
    pub polygons: Polygons,
    /// One more than the highest point used.
    pub points_needed: usize,
}

pub(super) struct TagList {
    pub kind: Id,
    pub runs: Vec<TagRun>,
}

/// Consecutive polygons with one tag.
#[derive(Clone, Copy)]
pub(super) struct TagRun {
    pub first: u32,
    pub end: u32,
    pub tag: u16,
}

pub(super) struct MapEntries {
    pub kind: MapKind,
    pub name: Text,
    pub dimension: usize,
    pub keys: Keys,
    /// `dimension` numbers for each key.
    pub values: Vec<f32>,
    /// Whether every number is finite and of a possible size.
    pub is_sane: bool,
}

/// What the entries of a map belong to.
pub(super) enum Keys {
    Points(Vec<u32>),
    /// Point and polygon.
    Corners(Vec<[u32; 2]>),
    Edges(Vec<[u32; 2]>),
}

/// What could be read of a chunk, and whether that was all of it.
pub(super) type Decoded = (Option<Records>, Read);

/// One result for each chunk; a chunk that holds no list has no records.
pub(super) fn decode(chunks: &[Chunk], generation: Generation) -> Vec<Decoded> {
    let is_classic = generation.is_classic();
    let decode = |chunk: &Chunk| {
        let fields = Fields { rest: chunk.data, chunk: *chunk };
        let decoded = match &chunk.id {
            b"PNTS" => Ok(points(chunk.data)),
            b"POLS" if is_classic => Ok(polygon_list(fields, PolygonKind::Face, classic_polygons)),
            b"PCHS" if is_classic => Ok(polygon_list(fields, PolygonKind::Patch, classic_polygons)),
            b"CRVS" if is_classic => Ok(polygon_list(fields, PolygonKind::Curve, classic_polygons)),
            b"POLS" => typed_polygon_list(fields),
            b"PTAG" => tag_list(fields),
            b"VMAP" | b"VMAD" | b"VMED" => map_entries(fields),
            _ => return (None, Ok(())),
        };
        decoded.map_or((None, Err(Short)), |(records, ending)| (Some(records), ending))
    };
    if chunks.iter().map(|chunk| chunk.data.len()).sum::<usize>() < WORTH_SHARING {
        return chunks.iter().map(decode).collect();
    }
    chunks.par_iter().with_max_len(1 + chunks.len() / 64).map(decode).collect()
}

fn are_sane(values: &[f32]) -> bool {
    // Folding without an early exit lets the compiler vectorise the common, sound case.
    values.iter().fold(true, |sane, value| sane & (value.abs() <= MAX_MAGNITUDE as f32))
}

fn points(bytes: &[u8]) -> (Records, Read) {
    /// So many points are checked while they are still in the processor's cache.
    const PIECE: usize = 1 << 10;
    let (stored, rest) = bytes.as_chunks::<12>();
    let mut points = Points { positions: Vec::with_capacity(stored.len()), is_sane: true };
    let mut piece = [[0.0; 3]; PIECE];
    for stored in stored.chunks(PIECE) {
        let piece = &mut piece[..stored.len()];
        BigEndian::read_f32_into(stored.as_flattened(), piece.as_flattened_mut());
        points.is_sane &= are_sane(piece.as_flattened());
        points.positions.extend_from_slice(piece);
    }
    (Records::Points(points), if rest.is_empty() { Ok(()) } else { Err(Short) })
}

fn typed_polygon_list(mut fields: Fields) -> Read<(Records, Read)> {
    let kind = match &fields.id()? {
        b"FACE" => PolygonKind::Face,
        b"PTCH" => PolygonKind::Patch,
        b"SUBD" | b"PSUB" => PolygonKind::Subdivision,
        b"CURV" => PolygonKind::Curve,
        b"BONE" => PolygonKind::Bone,
        _ => PolygonKind::Other,
    };
    Ok(polygon_list(fields, kind, polygons))
}

fn polygon_list(
    fields: Fields,
    kind: PolygonKind,
    read: fn(Fields, PolygonKind, &mut Polygons) -> Read,
) -> (Records, Read) {
    // Indices take two bytes up to about 65,000 points, and four after that.
    let short = fields.rest.len().min(1 << 20);
    let corner_count = short / 2 + (fields.rest.len() - short) / 4;
    let mut polygons = Polygons::default();
    polygons.corners.reserve(corner_count);
    polygons.starts.reserve(corner_count / 3);
    let ending = read(fields, kind, &mut polygons);
    let count = polygons.starts.len() - 1;
    polygons.corners.truncate(polygons.starts[count] as usize);
    polygons.kinds.resize(count, kind);
    polygons.surfaces.resize(count, Polygons::NO_TAG);
    let points_needed = polygons.corners.iter().fold(0, |needed, point| needed.max(point + 1)) as usize;
    (Records::Polygons(PolygonList { polygons, points_needed }), ending)
}

/// Fills only `starts` and `corners`.
fn polygons(mut fields: Fields, kind: PolygonKind, Polygons { starts, corners, .. }: &mut Polygons) -> Read {
    while !fields.is_empty() {
        let word = usize::from(fields.u2()?);
        match word {
            4 => corners.extend_from_slice(&[fields.vx()?, fields.vx()?, fields.vx()?, fields.vx()?]),
            3 => corners.extend_from_slice(&[fields.vx()?, fields.vx()?, fields.vx()?]),
            _ => {
                let (start, is_curve) = (corners.len(), kind == PolygonKind::Curve);
                for _ in 0..(word & 0x3FF) + if is_curve { (word >> 12) << 10 } else { 0 } {
                    corners.push(fields.vx()?);
                }
                if is_curve {
                    drop_handles(corners, start, word >> 10);
                }
            }
        }
        starts.push(corners.len() as u32);
    }
    Ok(())
}

fn classic_polygons(mut fields: Fields, kind: PolygonKind, polygons: &mut Polygons) -> Read {
    let mut details_left = 0;
    while !fields.is_empty() {
        let (start, count) = (polygons.corners.len(), usize::from(fields.u2()?));
        let (points, _) = fields.bytes(2 * count)?.as_chunks();
        polygons.corners.extend(points.iter().map(|&point| u32::from(u16::from_be_bytes(point))));
        let surface = fields.i2()?;
        if kind == PolygonKind::Curve {
            drop_handles(&mut polygons.corners, start, fields.u2()?.into());
        }
        let tag = u32::from(surface.unsigned_abs()).checked_sub(1);
        let is_detail = details_left > 0 && kind == PolygonKind::Face;
        polygons.close(if is_detail { PolygonKind::Detail } else { kind }, tag.unwrap_or(Polygons::NO_TAG));
        details_left = if surface < 0 { fields.u2()? } else { details_left.saturating_sub(1) };
    }
    Ok(())
}

/// Removes the end points of the curve at `start` that `flags` marks as tangent handles.
fn drop_handles(corners: &mut Vec<u32>, start: usize, flags: usize) {
    if flags & 2 != 0 && corners.len() > start + 2 {
        corners.pop();
    }
    if flags & 1 != 0 && corners.len() > start + 2 {
        corners.remove(start);
    }
}

fn tag_list(mut fields: Fields) -> Read<(Records, Read)> {
    let mut list = TagList { kind: fields.id()?, runs: Vec::new() };
    let mut run = TagRun { first: 0, end: 0, tag: 0 };
    let ending = loop {
        if fields.is_empty() {
            break Ok(());
        }
        let (Ok(polygon), Ok(tag)) = (fields.vx(), fields.u2()) else { break Err(Short) };
        if (polygon, tag) != (run.end, run.tag) {
            list.runs.push(std::mem::replace(&mut run, TagRun { first: polygon, end: polygon, tag }));
        }
        run.end += 1;
    };
    list.runs.push(run);
    Ok((Records::Tags(list), ending))
}

fn map_entries(mut fields: Fields) -> Read<(Records, Read)> {
    let (id, dimension, name) = (fields.id()?, usize::from(fields.u2()?), fields.s0()?);
    let mut values = Vec::new();
    let (keys, ending) = if &fields.chunk.id == b"VMAP" {
        let mut points = Vec::new();
        let ending = entries(fields, dimension, &mut points, &mut values, Fields::vx);
        (Keys::Points(points), ending)
    } else {
        let (keys, mut pairs) = (if &fields.chunk.id == b"VMAD" { Keys::Corners } else { Keys::Edges }, Vec::new());
        let ending = entries(fields, dimension, &mut pairs, &mut values, |fields| Ok([fields.vx()?, fields.vx()?]));
        (keys(pairs), ending)
    };
    let (kind, is_sane) = (MapKind::new(id, dimension), are_sane(&values));
    Ok((Records::Map(MapEntries { kind, name, dimension, keys, values, is_sane }), ending))
}

/// Reads records of a key and `dimension` numbers.
fn entries<'a, K>(
    mut fields: Fields<'a>,
    dimension: usize,
    keys: &mut Vec<K>,
    values: &mut Vec<f32>,
    read_key: impl Fn(&mut Fields<'a>) -> Read<K>,
) -> Read {
    let most = fields.rest.len() / (2 + 4 * dimension);
    keys.reserve(most);
    values.reserve(most * dimension);
    while !fields.is_empty() {
        let key = read_key(&mut fields)?;
        match fields.bytes(4 * dimension)?.as_chunks().0 {
            &[u, v] => values.extend_from_slice(&[f32::from_be_bytes(u), f32::from_be_bytes(v)]),
            numbers => values.extend(numbers.iter().map(|&bytes| f32::from_be_bytes(bytes))),
        }
        keys.push(key);
    }
    Ok(())
}
