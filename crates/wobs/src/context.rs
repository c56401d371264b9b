//! The threads, the progress and the cancellation of a piece of work.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use wobs_data::{Cancellation, Sample};

use crate::error::Error;
use crate::pool::Pool;

/// How far a long step has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is counted, for a person: "data sets", say.
    pub what: &'static str,
    /// How many are done. Reports from several threads may come out of order.
    pub done: u64,
    /// How many there are.
    pub total: u64,
    /// Whether this is the step's last report, which comes even if it failed.
    pub is_last: bool,
}

type Listener = Arc<dyn Fn(Progress) + Send + Sync>;

/// Where work runs, whom it reports to, and how it is stopped. Results do not depend on it.
///
/// A context has threads of its own, which start when they are first needed and start afresh in a
/// forked process. Rayon's global pool is never used. Clones share the threads and the
/// cancellation, so give a clone to whoever may [`cancel`](Context::cancel).
#[derive(Clone, Default)]
pub struct Context {
    pool: Arc<Pool>,
    listener: Option<Listener>,
    cancellation: Cancellation,
}

impl fmt::Debug for Context {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Context")
            .field("is_cancelled", &self.is_cancelled())
            .finish_non_exhaustive()
    }
}

impl Context {
    /// A context with one thread for each core, which reports to nobody.
    pub fn new() -> Context {
        Context::default()
    }

    /// Sets the number of threads; 0 stands for one for each core. WebAssembly has only the caller's.
    #[must_use]
    pub fn threads(self, count: usize) -> Context {
        Context { pool: Arc::new(Pool::new(count)), ..self }
    }

    /// Has long steps report their progress, from any of the threads.
    #[must_use]
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Context {
        Context { listener: Some(Arc::new(listener)), ..self }
    }

    /// A context for further work on the same threads, which is cancelled apart from this one.
    #[must_use]
    pub fn renewed(&self) -> Context {
        Context { cancellation: Cancellation::new(), ..self.clone() }
    }

    /// Stops the work of this context and its clones, now and later, with an error of the kind
    /// [`Cancelled`](crate::ErrorKind::Cancelled). The samples and fits in their outcomes stop too.
    pub fn cancel(&self) {
        self.cancellation.cancel();
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancellation.is_cancelled()
    }

    /// Runs `work` on the context's threads, so that the statistics crates use them when they are
    /// called directly. The analyses do this themselves.
    ///
    /// # Errors
    /// That of `work`; or if the threads cannot start, or the context is cancelled before the end.
    pub fn install<T: Send>(
        &self,
        work: impl FnOnce() -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        self.check()?;
        let result = self.pool.install(work)?;
        // Work that was cut short may have turned that into a notice, or into another error.
        self.check().and(result)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        Ok(self.cancellation.check()?)
    }

    pub(crate) fn cancellation(&self) -> &Cancellation {
        &self.cancellation
    }

    /// The same sample, on which the statistics crates stop when this context is cancelled.
    pub(crate) fn attach(&self, sample: &Sample) -> Sample {
        sample.with_cancellation(&self.cancellation)
    }

    /// Starts a long step, which counts `what`.
    pub(crate) fn step(&self, what: &'static str) -> Step {
        let (done, total) = Default::default();
        Step { listener: self.listener.clone(), what, done, total }
    }
}

/// A long step, which ends when it is dropped. Threads may share it.
pub(crate) struct Step {
    listener: Option<Listener>,
    what: &'static str,
    done: AtomicU64,
    total: AtomicU64,
}

impl Step {
    /// Reports that `more` of the `total` are done.
    pub(crate) fn advance(&self, more: u64, total: u64) {
        let Some(listener) = &self.listener else { return };
        self.total.store(total, Ordering::Relaxed);
        let done = self.done.fetch_add(more, Ordering::Relaxed) + more;
        listener(Progress { what: self.what, done, total, is_last: false });
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        let (done, total) = (*self.done.get_mut(), *self.total.get_mut());
        if let Some(listener) = self.listener.as_ref().filter(|_| done > 0) {
            listener(Progress { what: self.what, done, total, is_last: true });
        }
    }
}
