//! Fills the texels of an atlas that show no triangle.

/// Gives every texel that is not known the value of the nearest one that is, so that coarse mip
/// levels take nothing from the background. `distances` is 0 where a texel is known, and otherwise
/// the largest number.
pub fn fill_gaps(texels: &mut [[u8; 4]], distances: &mut [u16], width: usize) {
    let rows = texels.chunks_mut(width).zip(distances.chunks_mut(width));
    let mut rows: Vec<Line> = rows.map(Line::filled).collect();

    let pairs = 1..rows.len();
    let upward = pairs.clone().map(|row| [row, row - 1]);
    for to_and_from in upward.chain(pairs.rev().map(|row| [row - 1, row])) {
        if let Ok([to, from]) = rows.get_disjoint_mut(to_and_from) {
            to.take_nearer(from);
        }
    }
}

/// A row of texels, and how far each is from the known one whose value it has.
struct Line<'a> {
    texels: &'a mut [[u8; 4]],
    distances: &'a mut [u16],
}

impl<'a> Line<'a> {
    /// Fills each gap from its two ends.
    fn filled((texels, distances): (&'a mut [[u8; 4]], &'a mut [u16])) -> Self {
        let (width, mut end) = (texels.len(), 0);
        while let Some(known) = distances[end..].iter().position(|&distance| distance != 0) {
            let start = end + known;
            let length = distances[start..]
                .iter()
                .position(|&distance| distance == 0);
            end = length.map_or(width, |length| start + length);

            let middle = match (start > 0, end < width) {
                (true, true) => (start + end).div_ceil(2),
                (true, false) => end,
                (false, true) => start,
                (false, false) => break,
            };
            let [left, right] = [start.saturating_sub(1), end.min(width - 1)].map(|x| texels[x]);
            texels[start..middle].fill(left);
            texels[middle..end].fill(right);
            for (x, distance) in (start..end).zip(&mut distances[start..end]) {
                *distance = if x < middle { x + 1 - start } else { end - x } as u16;
            }
        }
        Self { texels, distances }
    }

    /// Takes the values of the row next to it where those are nearer. The loop has no branch, so
    /// that the compiler vectorises it.
    fn take_nearer(&mut self, other: &Line) {
        let own = self.texels.iter_mut().zip(&mut *self.distances);
        let offers = other.texels.iter().zip(&*other.distances);

        for ((texel, distance), (&offer, offer_distance)) in own.zip(offers) {
            let offer_distance = offer_distance.saturating_add(1);
            let mask = u32::from(offer_distance < *distance).wrapping_neg();
            let (kept, offer) = (u32::from_ne_bytes(*texel), u32::from_ne_bytes(offer));
            *texel = (offer & mask | kept & !mask).to_ne_bytes();
            *distance = offer_distance.min(*distance);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_takes_the_value_of_the_nearest_known_texel() {
        let known: [[usize; 2]; 5] = [[2, 1], [9, 1], [10, 1], [0, 6], [12, 8]];
        let (width, count) = (13, 13 * 10);
        let (mut texels, mut distances) = (vec![[9; 4]; count], vec![u16::MAX; count]);
        for ([x, y], value) in known.into_iter().zip(0..) {
            (texels[y * width + x], distances[y * width + x]) = ([value; 4], 0);
        }

        fill_gaps(&mut texels, &mut distances, width);
        for (at, texel) in texels.iter().enumerate() {
            let steps = |[x, y]: [usize; 2]| x.abs_diff(at % width) + y.abs_diff(at / width);
            let taken = steps(known[usize::from(texel[0])]);
            assert_eq!(Some(taken), known.map(steps).into_iter().min(), "{at}");
        }
    }
}
