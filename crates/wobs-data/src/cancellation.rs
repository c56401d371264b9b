//! Stopping long work from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A request to stop, which all its clones share. Once made it is never taken back.
///
/// A [`Sample`](crate::Sample) carries one to every estimator, interval and test that works on it,
/// and to every sample that is made from it. Work that could take over a second then stops early,
/// with the `Cancelled` variant of its own error. An answer that has no error to give, as that of
/// [`FittedMcf::at`](crate::FittedMcf::at), is `None` instead: never a number from half the work.
///
/// ```
/// use wobs_data::{Cancellation, Sample};
///
/// let mut pumps = Sample::builder();
/// let pump = pumps.unit("");
/// pumps.window(pump, 0.0, 10.0).event(pump, 4.0);
///
/// let stop = Cancellation::new();
/// let sample = pumps.build()?.with_cancellation(&stop);
/// let early = sample.between(None, Some(5.0))?;
/// std::thread::spawn(move || stop.cancel()).join().unwrap();
/// assert!(early.cancellation().is_cancelled());
/// # Ok::<(), wobs_data::SampleError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// The work was stopped through its [`Cancellation`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, thiserror::Error)]
#[error("the work was cancelled")]
pub struct Cancelled;

impl Cancellation {
    /// One that has not been cancelled.
    pub fn new() -> Cancellation {
        Cancellation::default()
    }

    /// Asks the work to stop. It may be called from any thread, and from a signal handler.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the work was asked to stop. This is cheap enough for inner loops.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Fails if the work was asked to stop.
    ///
    /// # Errors
    /// Once [`cancel`](Cancellation::cancel) has been called on any clone.
    #[inline]
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.is_cancelled() { Err(Cancelled) } else { Ok(()) }
    }
}

/// Follows a flag that something else sets, such as a signal handler. It must stay set.
impl From<Arc<AtomicBool>> for Cancellation {
    fn from(flag: Arc<AtomicBool>) -> Cancellation {
        Cancellation(flag)
    }
}
