//! Parallel work whose results are needed in order.

use std::ops::Range;

use rayon::prelude::*;

/// The chunks that are worked on at once. Their buffers are reused, and stay in the cache.
const BATCH: usize = 16;

/// Runs `fill` on chunks of `0..count` in parallel, and `drain` on their buffers in order while
/// the next are being filled. `drain` must leave a buffer ready for another chunk.
pub fn in_order<B: Default + Send>(
    count: usize,
    chunk: usize,
    fill: impl Fn(Range<usize>, &mut B) + Sync,
    mut drain: impl FnMut(&mut B) + Send,
) {
    if count <= chunk {
        let mut buffer = B::default();
        fill(0..count, &mut buffer);
        return drain(&mut buffer);
    }
    let (mut ready, mut next) = <([B; BATCH], [B; BATCH])>::default();
    for first in (0..count).step_by(BATCH * chunk) {
        let range = |index: usize| count.min(first + index * chunk)..count.min(first + (index + 1) * chunk);
        let fill_all =
            || next.par_iter_mut().enumerate().with_max_len(1).for_each(|(index, buffer)| fill(range(index), buffer));
        rayon::join(|| ready.iter_mut().for_each(&mut drain), fill_all);
        std::mem::swap(&mut ready, &mut next);
    }
    ready.iter_mut().for_each(drain);
}
