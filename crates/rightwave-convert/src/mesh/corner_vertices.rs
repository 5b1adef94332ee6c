//! Each corner's vertex within its part.

/// Stands for a point with several vertices.
const SPLIT: u32 = u32::MAX;
/// So many consecutive corners are stored together, or not at all.
const BLOCK: usize = 1 << 8;
/// The start of a block that is not stored.
const ABSENT: u32 = u32::MAX;

/// Most points have one vertex, so only the corners near a split point take room.
pub struct CornerVertices {
    /// The one vertex of each point, or [`SPLIT`].
    of_point: Vec<u32>,
    /// Where each block starts in `blocks`, or [`ABSENT`].
    starts: Vec<u32>,
    /// Set only for the corners of split points.
    blocks: Vec<u32>,
}

impl CornerVertices {
    pub fn new(point_count: usize, corner_count: usize) -> Self {
        let starts = vec![ABSENT; corner_count.div_ceil(BLOCK)];
        Self { of_point: Vec::with_capacity(point_count), starts, blocks: Vec::new() }
    }

    /// Takes points, each with its vertex, up to `last_point`. They must come after all before.
    #[inline]
    pub fn add_points(&mut self, last_point: u32, vertices: impl Iterator<Item = (u32, u32)>) {
        self.of_point.resize(last_point as usize + 1, 0);
        vertices.for_each(|(point, vertex)| self.of_point[point as usize] = vertex);
    }

    /// Gives a corner a vertex of its own. Every other corner at `point` must get one too.
    #[inline]
    pub fn split(&mut self, corner: usize, point: u32, vertex: u32) {
        if self.starts[corner / BLOCK] == ABSENT {
            // Room that is never touched costs nothing, and growing would copy.
            self.blocks.reserve_exact(self.starts.len() * BLOCK - self.blocks.len());
            self.starts[corner / BLOCK] = self.blocks.len() as u32;
            self.blocks.resize(self.blocks.len() + BLOCK, 0);
        }
        let place = self.place(corner);
        (self.of_point[point as usize], self.blocks[place]) = (SPLIT, vertex);
    }

    #[inline]
    fn place(&self, corner: usize) -> usize {
        self.starts[corner / BLOCK] as usize + corner % BLOCK
    }

    #[inline]
    pub fn get(&self, corner: usize, point: u32) -> u32 {
        match self.of_point[point as usize] {
            SPLIT => self.blocks[self.place(corner)],
            vertex => vertex,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_split_corners_whatever_the_order_of_their_blocks() {
        let corners = [9 * BLOCK + 4, 0, 5 * BLOCK, 5 * BLOCK - 1, 9 * BLOCK];
        let mut vertices = CornerVertices::new(3, 9 * BLOCK + 5);
        vertices.add_points(2, [(0, 70), (2, 71)].into_iter());
        corners.iter().zip(80..).for_each(|(&corner, vertex)| vertices.split(corner, 2, vertex));
        assert_eq!(corners.map(|corner| vertices.get(corner, 2)), [80, 81, 82, 83, 84]);
        assert_eq!([1, 2 * BLOCK].map(|corner| vertices.get(corner, 0)), [70, 70]);
    }
}
