//! Runs a whole batch on several threads.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use rightwave_load::{FileTree, parent_of};

use super::plan::Plan;
use super::schedule::Schedule;
use super::spec::Batch;
use crate::disk::{convert, staged};
use crate::error::Error;
use crate::gallery;
use crate::memory::{self, OutputFile};
use crate::report::{FileReport, Report};
use crate::task::Task;

/// Deep hierarchies and chains of controllers are followed by recursion.
const STACK_BYTES: usize = 16 << 20;

/// How far a batch has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The file that has just been finished.
    pub file: &'a FileReport,
    /// The number finished, this one included.
    pub done: usize,
    /// The number in all.
    pub total: usize,
}

/// The result of a whole batch in memory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchConversion {
    /// What became of each input.
    pub report: Report,
    /// Every output in order of path, with the gallery's page and thumbnails if they were asked
    /// for.
    pub files: Vec<OutputFile>,
}

impl Batch {
    /// Converts every input. One that fails does not stop the rest, and shows in the report.
    ///
    /// # Errors
    /// If the options make no sense, the gallery cannot be written, or the batch is cancelled.
    pub fn run(&self) -> Result<Report, Error> {
        self.run_with_progress(|_| {})
    }

    /// Like [`Batch::run`], and calls `progress` from the working threads as each file is finished.
    ///
    /// # Errors
    /// As for [`Batch::run`].
    pub fn run_with_progress(&self, progress: impl Fn(Progress) + Sync) -> Result<Report, Error> {
        let plan = Plan::new(self, None)?;
        sweep_litter(&plan);

        let total = plan.tasks.len() + plan.failures.len();
        let finished = AtomicUsize::new(0);
        let announce = |file: &FileReport| {
            let done = finished.fetch_add(1, Relaxed) + 1;
            progress(Progress { file, done, total });
        };
        plan.failures.iter().for_each(announce);

        let report = plan.report(self.share_out(&plan, |task| {
            let file = convert::convert_task(&plan.run, task);
            if !self.options.cancel.is_cancelled() {
                announce(&file);
            }
            file
        })?);

        if let Some(page) = self.gallery_page(&plan, &report) {
            report.write(&page.path, &page.bytes)?;
        }
        Ok(report)
    }

    /// Converts every input in `tree`, where `.` is the root, and returns the outputs as bytes.
    ///
    /// The paths and bytes are those that [`Batch::run`] would write into an output folder. To take
    /// the outputs one by one, use [`Batch::plan`].
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if the options make no sense, and [`Error::Cancelled`].
    pub fn run_in_memory(&self, tree: &dyn FileTree) -> Result<BatchConversion, Error> {
        let plan = self.plan(tree)?;
        let conversions = self.share_out(&plan, |task| memory::convert_task(&plan.run, task))?;

        let mut reports = Vec::new();
        let mut files = Vec::new();
        for conversion in conversions {
            reports.push(conversion.report);
            files.extend(conversion.files.into_iter().chain(conversion.thumbnail));
        }
        let report = plan.report(reports);
        files.extend(self.gallery_page(&plan, &report));

        // Several outputs can share an image.
        let by_path: BTreeMap<_, _> = files
            .into_iter()
            .map(|file| (file.path.clone(), file))
            .collect();
        Ok(BatchConversion {
            report,
            files: by_path.into_values().collect(),
        })
    }

    fn gallery_page(&self, plan: &Plan, report: &Report) -> Option<OutputFile> {
        let folder = plan.output_folder.as_ref().filter(|_| self.gallery)?;
        Some(OutputFile {
            path: folder.join(gallery::PAGE),
            bytes: gallery::page(report, &plan.tasks, folder).into(),
        })
    }

    /// Does the `work` of every task, and returns the results in the same order.
    fn share_out<T: Send + Sync>(
        &self,
        plan: &Plan,
        work: impl Fn(&Task) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let (tasks, cancel) = (&plan.tasks, &self.options.cancel);
        let claims: Vec<AtomicBool> = tasks.iter().map(|_| AtomicBool::new(false)).collect();
        let results: Vec<OnceLock<T>> = tasks.iter().map(|_| OnceLock::new()).collect();

        // Files are claimed by one loop on each thread, never as rayon tasks, so that no thread has
        // two files in memory. One that runs out of files helps with the others'.
        let work_through = |schedule: &Schedule, thread: usize| {
            for index in schedule.of_thread(thread) {
                if !cancel.is_cancelled() && !claims[index].swap(true, Relaxed) {
                    results[index].get_or_init(|| work(&tasks[index]));
                }
            }
        };

        let length = |task: &Task| plan.run.index.tree.stored_length(&task.input);
        let lengths: Vec<u64> = tasks.iter().map(|task| length(task).unwrap_or(0)).collect();
        if cfg!(target_family = "wasm") {
            work_through(&Schedule::new(&lengths, 1), 0);
        } else {
            let pool = self.thread_pool()?;
            let schedule = Schedule::new(&lengths, pool.current_num_threads());
            pool.broadcast(|thread| work_through(&schedule, thread.index()));
        }

        if cancel.is_cancelled() {
            return Err(Error::Cancelled);
        }
        Ok(results
            .into_iter()
            .filter_map(OnceLock::into_inner)
            .collect())
    }

    fn thread_pool(&self) -> Result<rayon::ThreadPool, Error> {
        rayon::ThreadPoolBuilder::new()
            .num_threads(self.jobs.map_or(0, NonZeroUsize::get))
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|error| {
                Error::InvalidOption(format!("that many jobs cannot be started: {error}"))
            })
    }
}

/// Removes what a killed run left in the folders that this one writes to.
fn sweep_litter(plan: &Plan) {
    let mut folders: BTreeSet<&Path> = plan.output_folder.as_deref().into_iter().collect();
    for task in &plan.tasks {
        let written = task
            .thumbnail
            .iter()
            .chain(&task.state)
            .chain([&task.output]);
        folders.extend(written.map(|path| parent_of(path)));
    }
    folders.into_iter().for_each(staged::sweep);
}
