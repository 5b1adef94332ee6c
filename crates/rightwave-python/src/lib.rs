//! The module `rightwave._native`, on which the Python package in `python/rightwave` is built.
//!
//! This half reads keyword arguments and runs the library. The Python half holds the documented
//! functions, and the classes of the results and the exceptions. `_native.pyi` describes this module.

mod options;
mod results;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::PyDict;
    use rightwave::MemoryTree;

    use crate::options::{read_batch, read_options};
    use crate::results::{self, FileReport, Inspection, OutputFile, Report};
    use crate::worker;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn convert(input: PathBuf, output: PathBuf, keywords: &Bound<PyDict>) -> PyResult<FileReport> {
        let options = read_options(keywords)?;
        let report = worker::run(keywords.py(), &options.cancel, || {
            rightwave::convert(&input, &output, &options)
        })?;
        Ok(FileReport::from(&report))
    }

    #[pyfunction]
    fn convert_in_memory(
        files: &Bound<PyDict>,
        input: PathBuf,
        keywords: &Bound<PyDict>,
    ) -> PyResult<(FileReport, Vec<OutputFile>)> {
        let tree = read_tree(files)?;
        let options = read_options(keywords)?;
        let conversion = worker::run(keywords.py(), &options.cancel, || {
            rightwave::convert_in_memory(&tree, &input, &options)
        })?;

        let outputs = conversion.files.into_iter().map(OutputFile::from);
        Ok((FileReport::from(&conversion.report), outputs.collect()))
    }

    #[pyfunction]
    fn convert_batch(keywords: &Bound<PyDict>, progress: &Bound<PyAny>) -> PyResult<Report> {
        let request = read_batch(keywords)?;

        let work = |send: &(dyn Fn(results::Progress) + Sync)| {
            let report = request.batch.run_with_progress(|step| send(step.into()))?;
            if let Some(path) = &request.report {
                report.write_json(path)?;
            }
            if let Some(path) = &request.depfile {
                report.write_depfile(path)?;
            }
            Ok(Report::from(&report))
        };
        let cancel = &request.batch.options.cancel;
        worker::run_with_events(keywords.py(), cancel, work, |step| {
            progress.call1((step,)).map(drop)
        })
    }

    #[pyfunction]
    fn inspect(
        files: Option<&Bound<PyDict>>,
        input: PathBuf,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Inspection> {
        let tree = files.map(read_tree).transpose()?;
        let options = read_options(keywords)?;
        let inspection = worker::run(keywords.py(), &options.cancel, || match &tree {
            Some(tree) => rightwave::inspect_in_memory(tree, &input, &options),
            None => rightwave::inspect(&input, &options),
        })?;
        Ok(Inspection::from(&inspection))
    }

    /// Runs the `rightwave` command, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| rightwave::command_line::run(arguments))
    }

    fn read_tree(files: &Bound<PyDict>) -> PyResult<MemoryTree> {
        let mut tree = MemoryTree::new();
        for (path, bytes) in files {
            tree.insert(path.extract::<String>()?, bytes.extract::<&[u8]>()?);
        }
        Ok(tree)
    }
}
