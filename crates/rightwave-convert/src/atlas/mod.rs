//! Unwraps a mesh onto one page, where every point of it has texels of its own.
//!
//! Polygons are grouped into flat [charts], the charts are [packed](pack) with padding, and each is
//! [rasterised](raster) so that its texels know their place on the mesh. The painted page is
//! then checked for [bleeding] between charts.

mod bleeding;
mod charts;
mod gaps;
mod overlap;
mod pack;
mod raster;

use glam::{UVec2, Vec2, Vec3A};

pub use self::bleeding::can_have_mipmaps;
pub use self::charts::{Chart, Polygons, area_vector, charts};
pub use self::gaps::fill_gaps;
pub use self::pack::Room;
use self::pack::{Page, Slot};
pub use self::raster::{NO_TRIANGLE, Raster};

/// Charts, and their places on a page.
pub struct Atlas {
    pub charts: Vec<Chart>,
    page: Page,
}

/// A chart on a page of some size. All lengths are in texels from the bottom left.
pub struct Placed<'a> {
    pub chart: &'a Chart,
    /// The corner and size of its slot.
    pub corner: UVec2,
    pub size: UVec2,
    /// From the slot's corner to the chart's.
    margin: Vec2,
    /// Texels per metre along the chart's axes.
    pub density: Vec2,
}

impl Atlas {
    /// Packs `charts` at `densities`, in texels per metre, or as near to them as `room` allows.
    /// `None` if the charts are too many for it.
    pub fn new(charts: Vec<Chart>, densities: &[Vec2], room: Room) -> Option<Self> {
        let wanted = |(chart, density): (&Chart, &Vec2)| {
            (chart.extent * density)
                .max(Vec2::ZERO)
                .min(Vec2::splat(1e6))
        };
        let wanted: Vec<Vec2> = charts.iter().zip(densities).map(wanted).collect();
        let page = pack::pack(&wanted, room)?;
        Some(Self { charts, page })
    }

    /// The page's size, enlarged by `zoom`.
    pub fn size(&self, zoom: f32) -> UVec2 {
        (self.page.size.as_vec2() * zoom).as_uvec2()
    }

    /// The factors by which the page can be enlarged, with every slot still on whole texels and padded.
    pub fn zooms(&self) -> impl Iterator<Item = f32> + Clone {
        let half = (!self.page.is_crowded()).then_some(0.5);
        half.into_iter().chain((1..=32).map(|zoom| zoom as f32))
    }

    /// The chart at `index`, on the page enlarged by `zoom`.
    pub fn placed(&self, index: usize, zoom: f32) -> Placed<'_> {
        let chart = &self.charts[index];
        let Slot {
            corner,
            size,
            content,
        } = self.page.slots[index];

        Placed {
            chart,
            corner: (corner.as_vec2() * zoom).as_uvec2(),
            size: (size.as_vec2() * zoom).as_uvec2(),
            margin: (size.as_vec2() - content) / 2.0 * zoom,
            density: content * zoom / chart.extent.max(Vec2::splat(1e-20)),
        }
    }
}

impl Placed<'_> {
    /// A point's place, from the slot's corner.
    pub fn texel(&self, position: [f32; 3]) -> Vec2 {
        let place = self.chart.project(position).max(Vec2::ZERO);
        place.min(self.chart.extent) * self.density + self.margin
    }

    /// From one texel to the next along each axis, in the chart's plane.
    pub fn steps(&self) -> [Vec3A; 2] {
        [0, 1].map(|axis| self.chart.axes[axis] / self.density[axis])
    }

    pub fn raster(&self, positions: &[[f32; 3]]) -> Raster {
        let corners = |triangle: &[u32; 3]| triangle.map(|at| self.texel(positions[at as usize]));
        Raster::new(self.chart.triangles.iter().map(corners), self.size)
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    /// A grid of quads over a parametric surface.
    fn grid(
        size: [u32; 2],
        place: impl Fn(f32, f32) -> [f32; 3],
    ) -> (Vec<[f32; 3]>, Vec<[u32; 3]>) {
        let [columns, rows] = size;
        let points = (0..=rows).flat_map(|y| (0..=columns).map(move |x| (x, y)));
        let positions =
            points.map(|(x, y)| place(x as f32 / columns as f32, y as f32 / rows as f32));
        let quads = (0..rows).flat_map(|y| (0..columns).map(move |x| y * (columns + 1) + x));
        let triangles = quads.flat_map(|a| {
            let d = a + columns + 1;
            [[a, a + 1, d + 1], [a, d + 1, d]]
        });
        (positions.collect(), triangles.collect())
    }

    /// The number of charts, after checking that no two triangles share any texel's centre.
    fn unwrap((positions, triangles): (Vec<[f32; 3]>, Vec<[u32; 3]>)) -> usize {
        let count = triangles.len() / 2;
        let charts = charts(&Polygons {
            positions: &positions,
            triangles: &triangles,
            ranges: (0..count).map(|quad| 2 * quad..2 * quad + 2).collect(),
            zones: vec![0; count],
        });
        let room = Room {
            side: 256,
            texels: f32::MAX,
        };
        let densities = vec![Vec2::splat(100.0); charts.len()];
        let atlas = Atlas::new(charts, &densities, room).unwrap();

        let (mut covered, mut seen) = (std::collections::HashSet::new(), 0);
        for placed in (0..atlas.charts.len()).map(|index| atlas.placed(index, 1.0)) {
            let raster = placed.raster(&positions);
            seen += raster.barycentrics.len();
            for (barycentric, triangle) in raster.barycentrics.iter().zip(0..) {
                for (texel, &owner) in raster.owners.iter().enumerate() {
                    let (x, y) = (texel % raster.width, texel / raster.width);
                    let inside = barycentric.at(x, y).min_element();
                    if inside > 1e-3 {
                        assert_eq!(owner, triangle);
                        assert!(covered.insert(placed.corner + UVec2::new(x as u32, y as u32)));
                    }
                }
            }
        }
        assert_eq!(seen, triangles.len());
        assert!(covered.len() > 256 * 256 / 6, "{}", covered.len());
        atlas.charts.len()
    }

    #[test]
    fn a_sheet_is_one_chart() {
        assert_eq!(unwrap(grid([8, 8], |u, v| [3.0 * u, 2.0 * v, u * v])), 1);
    }

    #[test]
    fn a_torus_takes_few_charts() {
        let charts = unwrap(grid([24, 12], |u, v| {
            let (round, tube) = (Vec2::from_angle(u * TAU), Vec2::from_angle(v * TAU));
            (round * (2.0 + tube.x)).extend(tube.y).into()
        }));
        assert!(charts < 40, "{charts}");
    }

    #[test]
    fn the_turns_of_a_spiral_ramp_do_not_overlap() {
        let charts = unwrap(grid([48, 2], |u, v| {
            (Vec2::from_angle(3.0 * u * TAU) * (3.0 - 2.0 * v))
                .extend(u)
                .into()
        }));
        assert!((3..=8).contains(&charts), "{charts}");
    }
}
