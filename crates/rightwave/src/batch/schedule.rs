//! Decides in which order each thread tries a batch's files.

use std::cmp::Reverse;

/// A file is large if it has more than this part of one thread's share of all bytes.
const LARGE_PARTS: u64 = 8;

/// The order of a batch's tasks, which are known by their positions.
pub struct Schedule {
    /// The large files, from the largest down. Started late, one would leave other threads idle.
    large: Vec<usize>,
    tasks: usize,
    threads: usize,
}

impl Schedule {
    /// `lengths` has the length of each task's input, or 0 if it is not known.
    pub fn new(lengths: &[u64], threads: usize) -> Self {
        let total = lengths.iter().copied().fold(0, u64::saturating_add);
        let threshold = total / (LARGE_PARTS * threads as u64);

        let is_large = |&task: &usize| threads > 1 && lengths[task] > threshold;
        let mut large: Vec<usize> = (0..lengths.len()).filter(is_large).collect();
        large.sort_by_key(|&task| Reverse(lengths[task]));

        Self {
            large,
            tasks: lengths.len(),
            threads,
        }
    }

    /// The tasks that a thread is to try, in order. Some come twice.
    ///
    /// After the large files, each thread starts in its own part of the tree, and then works
    /// through the rest backward. So two seldom want the same image or archive at once.
    pub fn of_thread(&self, thread: usize) -> impl Iterator<Item = usize> {
        let [first, end] = [thread, thread + 1].map(|part| self.tasks * part / self.threads);
        let others = (end..self.tasks).chain(0..first).rev();
        self.large.iter().copied().chain(first..end).chain(others)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_files_come_first_and_every_thread_tries_all() {
        let schedule = Schedule::new(&[1, 300, 2, 0, 900, 3], 2);
        let order = |thread| Vec::from_iter(schedule.of_thread(thread));
        assert_eq!(order(0), [4, 1, 0, 1, 2, 5, 4, 3]);
        assert_eq!(order(1), [4, 1, 3, 4, 5, 2, 1, 0]);
    }

    #[test]
    fn one_thread_keeps_the_order_of_paths() {
        let schedule = Schedule::new(&[1, 300, 2], 1);
        assert_eq!(Vec::from_iter(schedule.of_thread(0)), [0, 1, 2]);
    }
}
