//! Runs the library on other threads, while the calling thread watches for Ctrl-C.
//!
//! Python handles a signal only when its main thread asks, so that thread cannot do the work itself.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rightwave::{Cancel, Error};

use crate::results::exception;

/// How long Ctrl-C may go unnoticed.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// The library follows deep hierarchies by recursion.
const STACK_BYTES: usize = 16 << 20;

/// Does `work` without holding the GIL. An exception from a signal handler sets `cancel`.
pub fn run<T: Send>(
    py: Python,
    cancel: &Cancel,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    run_with_events(py, cancel, |_| work(), |()| Ok(()))
}

/// Like [`run`], and has the calling thread `handle` each event that `work` sends. An exception
/// from `handle` also sets `cancel`.
pub fn run_with_events<T: Send, Event: Send>(
    py: Python,
    cancel: &Cancel,
    work: impl FnOnce(&(dyn Fn(Event) + Sync)) -> Result<T, Error> + Send,
    handle: impl Fn(Event) -> PyResult<()>,
) -> PyResult<T> {
    // Each call has a pool of its own. A shared one would have no threads in a child process that
    // `multiprocessing` has forked, and the child would hang.
    let pool = rayon::ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;

    // The channel has no buffer, so that the work cannot run far ahead of a handler that stops it.
    let (sender, mut events) = mpsc::sync_channel(0);
    let mut outcome = Err(Error::Cancelled);

    pool.in_place_scope(|scope| {
        let outcome = &mut outcome;
        scope.spawn(move |_| *outcome = work(&|event| _ = sender.send(event)));

        let watched = watch(py, &mut events, handle);
        if watched.is_err() {
            cancel.cancel();
            // The work is left to wind down, so that it removes its temporary files.
            py.detach(move || events.iter().for_each(drop));
        }
        watched
    })?;

    outcome.map_err(|error| exception(py, &error))
}

/// Handles events and signals until the work has ended.
fn watch<Event: Send>(
    py: Python,
    events: &mut Receiver<Event>,
    handle: impl Fn(Event) -> PyResult<()>,
) -> PyResult<()> {
    loop {
        // A receiver may be lent to another thread only as an exclusive reference.
        let events = &mut *events;
        match py.detach(move || events.recv_timeout(SIGNAL_INTERVAL)) {
            Ok(event) => handle(event)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        py.check_signals()?;
    }
}
