//! Sorts polygons into parts: one for each surface and kind of element.

use std::collections::HashMap;

use rightwave_model::{Code, Topology};
use rightwave_parse::object::{PolygonKind, Polygons};

use crate::context::Context;

/// The polygons of one surface that are drawn the same way. Each becomes a shape.
pub struct Part {
    pub tag: u32,
    pub topology: Topology,
    pub polygons: Vec<u32>,
}

pub struct Parts {
    /// In order of their first polygon.
    pub list: Vec<Part>,
    /// Each polygon's position in `list`, or [`Parts::NONE`].
    pub of_polygon: Vec<u32>,
}

impl Parts {
    /// For a polygon that is not drawn.
    pub const NONE: u32 = u32::MAX;

    pub fn new(polygons: &Polygons, place: &str, context: &mut Context) -> Self {
        let mut parts = Self { list: Vec::new(), of_polygon: Vec::with_capacity(polygons.len()) };
        let mut positions = HashMap::new();
        let mut latest = None;
        let (mut curves, mut unknown) = (0, 0);
        for (polygon, (&kind, &tag)) in polygons.kinds.iter().zip(&polygons.surfaces).enumerate() {
            curves += usize::from(kind == PolygonKind::Curve);
            unknown += usize::from(kind == PolygonKind::Other);
            let topology = match (kind, polygons.range(polygon).len()) {
                (PolygonKind::Bone | PolygonKind::Other, _) | (_, 0) => {
                    parts.of_polygon.push(Self::NONE);
                    continue;
                }
                (_, 1) => Topology::Points,
                (PolygonKind::Curve, _) | (_, 2) => Topology::Lines,
                _ => Topology::Triangles,
            };
            // Neighbours in the file nearly always share a surface, which saves the look-up.
            let position = match latest {
                Some((key, position)) if key == (tag, topology) => position,
                _ => *positions.entry((tag, topology)).or_insert_with(|| {
                    parts.list.push(Part { tag, topology, polygons: Vec::new() });
                    parts.list.len() - 1
                }),
            };
            latest = Some(((tag, topology), position));
            parts.list[position].polygons.push(polygon as u32);
            parts.of_polygon.push(position as u32);
        }
        let diagnostics = &mut context.diagnostics;
        diagnostics.add_times(
            curves,
            Code::CurveApproximated,
            place,
            "a spline is drawn as straight lines between its points",
        );
        diagnostics.add_times(
            unknown,
            Code::GeometryDropped,
            place,
            "metaballs and polygons of unknown types are left out",
        );
        parts
    }
}
