//! Finds a time among many keys without searching through all of them.

/// With fewer keys than this, a plain search is as fast.
const FEWEST_KEYS: usize = 16;

/// Cuts the time from the first key to the last into even slots, and knows the keys in each.
#[derive(Clone, Debug, Default)]
pub struct KeyIndex {
    slots_per_second: f64,
    /// For each slot and one more, the number of keys in earlier slots. It is empty for few keys.
    starts: Vec<u32>,
}

impl KeyIndex {
    /// `times` are in rising order.
    pub fn new(times: &[f64]) -> Self {
        let count = times.len();
        if count < FEWEST_KEYS {
            return Self::default();
        }

        let mut index = Self {
            slots_per_second: count as f64 / (times[count - 1] - times[0]),
            starts: vec![0; count + 1],
        };
        for &time in times {
            let slot = index.slot(time, times);
            index.starts[slot + 1] += 1;
        }
        for slot in 0..count {
            index.starts[slot + 1] += index.starts[slot];
        }
        index
    }

    #[inline]
    fn slot(&self, time: f64, times: &[f64]) -> usize {
        (((time - times[0]) * self.slots_per_second) as u32 as usize).min(times.len() - 1)
    }

    /// How many of the `times` that it was made from are at or before `time`.
    #[inline]
    pub fn count_up_to(&self, time: f64, times: &[f64]) -> usize {
        let (first, end) = if self.starts.is_empty() {
            (0, times.len())
        } else {
            let slot = self.slot(time, times);
            (self.starts[slot] as usize, self.starts[slot + 1] as usize)
        };
        first + times[first..end].partition_point(|&key| key <= time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_counts_as_a_look_at_every_key_does() {
        let crowded = (0..100).map(|step| f64::from(step / 2).powi(3) / 1000.0 - 5.0);
        for times in [crowded.collect(), vec![2.0; 40], vec![1.0, 3.0]] {
            let index = KeyIndex::new(&times);
            let between = (-100..1400).map(|step| f64::from(step) / 10.0);
            for time in between.chain(times.iter().copied()) {
                let expected = times.iter().filter(|&&key| key <= time).count();
                assert_eq!(index.count_up_to(time, &times), expected, "{time}");
            }
        }
    }
}
