//! Groups polygons into charts: connected patches that lie flat when seen along one direction.

use std::ops::Range;

use glam::{Vec2, Vec3A};

use super::overlap::{Edge, overlaps};

/// A polygon joins a chart if the cosine between their normals is at least this: just over 45°.
const LEAST_COSINE: f32 = 0.7;
/// A chart that fills less of its rectangle than this is halved, up to [`MOST_HALVINGS`] times.
const LEAST_FILL: f32 = 0.3;
const MOST_HALVINGS: u32 = 4;
/// The edges of its border that a chart tries to stand on.
const TRIED_EDGES: usize = 12;

/// The mesh to be unwrapped.
pub struct Polygons<'a> {
    pub positions: &'a [[f32; 3]],
    pub triangles: &'a [[u32; 3]],
    /// The triangles of each polygon, which is nearly flat.
    pub ranges: Vec<Range<usize>>,
    /// For each polygon, a number that all the polygons of a chart must share.
    pub zones: Vec<u64>,
}

/// Polygons that are projected onto one plane, where none hides another.
pub struct Chart {
    pub polygons: Vec<u32>,
    /// Their triangles, by the vertices that they had when the chart was made.
    pub triangles: Vec<[u32; 3]>,
    /// The edges that only one of them has.
    pub border: Vec<[u32; 2]>,
    /// The plane's unit axes; the first runs along the chart's longer side.
    pub axes: [Vec3A; 2],
    /// The point that projects to the corner of the chart's rectangle.
    pub origin: Vec3A,
    /// The sides of that rectangle, in metres.
    pub extent: Vec2,
}

impl Chart {
    /// A point's place in the chart, in metres.
    #[inline]
    pub fn project(&self, position: [f32; 3]) -> Vec2 {
        let offset = Vec3A::from(position) - self.origin;
        Vec2::new(offset.dot(self.axes[0]), offset.dot(self.axes[1]))
    }
}

/// Twice a triangle's area, along its normal.
pub fn area_vector(positions: &[[f32; 3]], triangle: [u32; 3]) -> Vec3A {
    let [a, b, c] = triangle.map(|vertex| Vec3A::from(positions[vertex as usize]));
    (b - a).cross(c - a)
}

/// Charts that hold every polygon once.
pub fn charts(polygons: &Polygons) -> Vec<Chart> {
    let mesh = Mesh::new(polygons);
    let mut seeds: Vec<u32> = (0..polygons.ranges.len() as u32).collect();
    let size = |polygon: u32| mesh.areas[polygon as usize].length_squared();
    seeds.sort_by(|&a, &b| size(b).total_cmp(&size(a)));

    let mut is_taken = vec![false; seeds.len()];
    let mut visited_from = vec![u32::MAX; polygons.positions.len()];
    let mut charts = Vec::new();
    for seed in seeds {
        if !std::mem::replace(&mut is_taken[seed as usize], true) {
            let normal = mesh.areas[seed as usize].normalize_or(Vec3A::Z);
            let members = mesh.grow(seed, normal, &mut is_taken, &mut visited_from);
            mesh.settle(members, normal, 0, &mut charts);
        }
    }
    charts
}

/// Polygons, with what lies next to what.
struct Mesh<'a> {
    polygons: &'a Polygons<'a>,
    /// For each polygon, twice its area along its normal.
    areas: Vec<Vec3A>,
    /// For each vertex, the first one at the same position.
    points: Vec<u32>,
    /// The polygons at each point lie in `touching` from its start to the next point's.
    starts: Vec<u32>,
    touching: Vec<u32>,
}

impl<'a> Mesh<'a> {
    fn new(polygons: &'a Polygons<'a>) -> Self {
        let positions = polygons.positions;
        let area = |range: &Range<usize>| {
            let triangles = polygons.triangles[range.clone()].iter();
            triangles.map(|&one| area_vector(positions, one)).sum()
        };

        let mut sorted: Vec<([u32; 3], u32)> = (positions.iter().zip(0..))
            .map(|(position, vertex)| (position.map(|value| (value + 0.0).to_bits()), vertex))
            .collect();
        sorted.sort_unstable();
        let mut points = vec![0; positions.len()];
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            same.iter()
                .for_each(|&(_, vertex)| points[vertex as usize] = same[0].1);
        }

        let mut mesh = Self {
            polygons,
            areas: polygons.ranges.iter().map(area).collect(),
            points,
            starts: Vec::new(),
            touching: Vec::new(),
        };
        mesh.index_points();
        mesh
    }

    fn index_points(&mut self) {
        let all = 0..self.areas.len() as u32;
        let mut ends = vec![0_u32; self.points.len() + 1];
        for point in all.clone().flat_map(|polygon| self.outline(polygon)) {
            ends[point as usize] += 1;
        }
        for point in 1..ends.len() {
            ends[point] += ends[point - 1];
        }

        // Filling each list from its end leaves its start behind.
        let mut touching = vec![0; ends[self.points.len()] as usize];
        for polygon in all.rev() {
            for point in self.outline(polygon) {
                ends[point as usize] -= 1;
                touching[ends[point as usize] as usize] = polygon;
            }
        }
        (self.starts, self.touching) = (ends, touching);
    }

    fn triangles(&self, polygon: u32) -> &'a [[u32; 3]] {
        &self.polygons.triangles[self.polygons.ranges[polygon as usize].clone()]
    }

    /// The points at a polygon's corners.
    fn outline(&self, polygon: u32) -> impl Iterator<Item = u32> + Clone {
        rightwave_model::Shape::outline(self.triangles(polygon))
            .map(|vertex| self.points[vertex as usize])
    }

    /// The free polygons that can be reached from `seed` and face its way, nearest first.
    fn grow(
        &self,
        seed: u32,
        normal: Vec3A,
        is_taken: &mut [bool],
        visited_from: &mut [u32],
    ) -> Vec<u32> {
        let zones = &self.polygons.zones;
        let fits = |polygon: usize| {
            let area = self.areas[polygon];
            zones[polygon] == zones[seed as usize]
                && area.dot(normal) >= LEAST_COSINE * area.length()
        };

        let (mut members, mut next) = (vec![seed], 0);
        while let Some(&polygon) = members.get(next) {
            for point in self.outline(polygon).map(|point| point as usize) {
                if std::mem::replace(&mut visited_from[point], seed) == seed {
                    continue;
                }
                let list = self.starts[point] as usize..self.starts[point + 1] as usize;
                for &other in &self.touching[list] {
                    if !is_taken[other as usize] && fits(other as usize) {
                        is_taken[other as usize] = true;
                        members.push(other);
                    }
                }
            }
            next += 1;
        }
        members
    }

    /// Adds `members` to `charts`, halved until they neither overlap nor waste their rectangle.
    fn settle(&self, members: Vec<u32>, normal: Vec3A, halvings: u32, charts: &mut Vec<Chart>) {
        let border = self.border(&members);
        let mut chart = self.fit(members, &border, normal);
        let project = |point: u32| chart.project(self.polygons.positions[point as usize]);
        let shown = |&polygon: &u32| self.areas[polygon as usize].dot(normal) / 2.0;

        let can_halve = chart.polygons.len() > 1;
        let is_sparse = can_halve
            && halvings < MOST_HALVINGS
            && chart.polygons.iter().map(shown).sum::<f32>()
                < LEAST_FILL * chart.extent.element_product();
        let edges = border.iter().map(|&[from, to]| Edge {
            from: project(from),
            to: project(to),
        });
        if !(is_sparse || can_halve && overlaps(edges, chart.extent)) {
            let triangles = chart.polygons.iter().flat_map(|&one| self.triangles(one));
            chart.triangles = triangles.copied().collect();
            chart.border = border;
            return charts.push(chart);
        }

        // The order of growth parts the turns of a spiral, and position parts a ring.
        let mut near = chart.polygons.clone();
        if is_sparse {
            let place = |polygon: u32| project(self.triangles(polygon)[0][0]).x;
            near.sort_by(|&a, &b| place(a).total_cmp(&place(b)));
        }
        let far = near.split_off(near.len() / 2);
        for half in [near, far] {
            self.settle(half, normal, halvings + u32::from(is_sparse), charts);
        }
    }

    /// The edges of `members` that no edge runs against, by their points.
    fn border(&self, members: &[u32]) -> Vec<[u32; 2]> {
        let mut edges = Vec::with_capacity(4 * members.len());
        for &polygon in members {
            let outline = self.outline(polygon);
            for (from, to) in outline.clone().zip(outline.cycle().skip(1)) {
                let undirected = u64::from(from.min(to)) << 32 | u64::from(from.max(to));
                edges.push((undirected, from < to));
            }
        }
        edges.sort_unstable();

        let mut border = Vec::new();
        for same in edges.chunk_by(|a, b| a.0 == b.0) {
            let (low, high) = ((same[0].0 >> 32) as u32, same[0].0 as u32);
            let rising = same.iter().filter(|(_, rises)| *rises).count();
            let falling = same.len() - rising;
            let edge = if rising > falling {
                [low, high]
            } else {
                [high, low]
            };
            border.extend(std::iter::repeat_n(edge, rising.abs_diff(falling)));
        }
        border
    }

    /// A chart without triangles or border, turned to whichever of a few edges gives the smallest rectangle.
    fn fit(&self, members: Vec<u32>, border: &[[u32; 2]], normal: Vec3A) -> Chart {
        let position = |point: u32| Vec3A::from(self.polygons.positions[point as usize]);
        let rectangle_area = |&up: &Vec3A| {
            let place = |&[point, _]: &[u32; 2]| {
                Vec2::new(
                    position(point).dot(up.cross(normal)),
                    position(point).dot(up),
                )
            };
            let places = border.iter().map(place);
            (places.clone().fold(Vec2::MIN, Vec2::max) - places.fold(Vec2::MAX, Vec2::min))
                .element_product()
        };

        let tried = border
            .iter()
            .step_by(border.len().div_ceil(TRIED_EDGES).max(1));
        let (up, _) = tried
            .filter_map(|&[from, to]| normal.cross(position(to) - position(from)).try_normalize())
            .map(|up| (up, rectangle_area(&up)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_else(|| (normal.any_orthonormal_vector(), 0.0));
        let along = up.cross(normal);

        let anchor = position(self.triangles(members[0])[0][0]);
        let (mut low, mut high) = (Vec2::ZERO, Vec2::ZERO);
        for point in members.iter().flat_map(|&polygon| self.outline(polygon)) {
            let offset = position(point) - anchor;
            let place = Vec2::new(offset.dot(along), offset.dot(up));
            (low, high) = (low.min(place), high.max(place));
        }

        let extent = high - low;
        let (axes, corner, extent) = if extent.x >= extent.y {
            ([along, up], low, extent)
        } else {
            let corner = Vec2::new(high.x, low.y);
            ([up, -along], corner, Vec2::new(extent.y, extent.x))
        };
        Chart {
            polygons: members,
            triangles: Vec::new(),
            border: Vec::new(),
            axes,
            origin: anchor + along * corner.x + up * corner.y,
            extent,
        }
    }
}
