//! Finds the triangle that each texel of a chart shows.

use glam::{UVec2, Vec2, Vec3A};

/// Texels this far outside a chart still get the surface's own value, carried on past the edge.
/// Bilinear filtering at the edge reads no further.
const REACH: f32 = 1.5;

/// Stands for no triangle in [`Raster::owners`].
pub const NO_TRIANGLE: u32 = u32::MAX;

/// A triangle's barycentric coordinates as a function of the place on its chart.
#[derive(Clone, Copy, Default)]
pub struct Barycentric {
    first_corner: Vec2,
    /// The change for one texel along x, and along y.
    pub steps: [Vec3A; 2],
}

impl Barycentric {
    /// `None` for a triangle without area.
    fn new([a, b, c]: [Vec2; 3]) -> Option<Self> {
        let area = (b - a).perp_dot(c - a);
        let steps = [
            Vec3A::new(b.y - c.y, c.y - a.y, a.y - b.y) / area,
            Vec3A::new(c.x - b.x, a.x - c.x, b.x - a.x) / area,
        ];
        // Rounding decides which way a sliver faces, so it would throw its texels anywhere.
        let is_sound = steps.iter().all(|step| step.abs().max_element() < 1e3);
        (is_sound && area != 0.0).then_some(Self {
            first_corner: a,
            steps,
        })
    }

    /// The share of each corner in the middle of a texel.
    #[inline]
    pub fn at(&self, x: usize, y: usize) -> Vec3A {
        let offset = Vec2::new(x as f32 + 0.5, y as f32 + 0.5) - self.first_corner;
        Vec3A::X + self.steps[0] * offset.x + self.steps[1] * offset.y
    }
}

/// The texels of one chart's slot, in rows from the bottom.
pub struct Raster {
    pub width: usize,
    /// For each texel, the position of its triangle in the chart.
    pub owners: Vec<u32>,
    /// One for each triangle.
    pub barycentrics: Vec<Barycentric>,
}

impl Raster {
    /// `triangles` are given in texels from the corner of a slot of `size`.
    pub fn new(triangles: impl Iterator<Item = [Vec2; 3]>, size: UVec2) -> Self {
        let count = size.element_product() as usize;
        let mut raster = Self {
            width: size.x as usize,
            owners: vec![NO_TRIANGLE; count],
            barycentrics: Vec::new(),
        };

        let mut distances = vec![REACH; count];
        for (corners, triangle) in triangles.zip(0..) {
            let barycentric = Barycentric::new(corners);
            raster.barycentrics.push(barycentric.unwrap_or_default());
            if barycentric.is_some() {
                raster.claim(triangle, corners, size, &mut distances);
            }
        }

        // A chart of nothing but slivers shows the value at one corner.
        if raster.owners.iter().all(|&owner| owner == NO_TRIANGLE) {
            raster.owners.fill(0);
        }
        raster
    }

    /// Gives `triangle` the texels that are nearer to it than to any triangle so far.
    fn claim(&mut self, triangle: u32, [a, b, c]: [Vec2; 3], size: UVec2, distances: &mut [f32]) {
        let barycentric = self.barycentrics[triangle as usize];
        let [across, up] = barycentric.steps;
        let squares = across * across + up * up;
        let altitudes = Vec3A::from(squares.to_array().map(f32::sqrt)).recip();
        let rates = across * altitudes;

        let low = (a.min(b).min(c) - REACH).round().as_uvec2();
        let high = (a.max(b).max(c) + REACH).round().as_uvec2().min(size);
        for y in low.y as usize..high.y as usize {
            // How far the row's first texel lies inside each edge.
            let depths = barycentric.at(0, y) * altitudes;
            let limits = (-REACH - depths) / rates;
            let first = Vec3A::select(rates.cmpgt(Vec3A::ZERO), limits, Vec3A::MIN).max_element();
            let last = Vec3A::select(rates.cmplt(Vec3A::ZERO), limits, Vec3A::MAX).min_element();

            for x in low.x.max(first as u32)..high.x.min((last + 1.0) as u32) {
                let texel = y * self.width + x as usize;
                let distance = -(depths + rates * x as f32).min_element();
                if distance < distances[texel] {
                    (distances[texel], self.owners[texel]) = (distance, triangle);
                }
            }
        }
    }
}
