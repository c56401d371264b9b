//! Threads that belong to one process.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, ErrorKind};

/// That of a main thread on Linux, since the whole of an analysis runs on these threads.
const STACK_BYTES: usize = 8 << 20;

/// A pool that starts on demand. A forked process inherits a pool's queues but not its threads, and
/// would wait for them for ever.
#[derive(Default)]
pub(crate) struct Pool {
    /// 0 stands for one for each core.
    count: usize,
    started: Mutex<Option<Started>>,
}

struct Started {
    process: u32,
    threads: Arc<ThreadPool>,
}

impl Drop for Started {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // Ending the pool would take locks that a thread of the parent may have held.
            std::mem::forget(Arc::clone(&self.threads));
        }
    }
}

impl Pool {
    pub(crate) fn new(count: usize) -> Pool {
        Pool { count, started: Mutex::default() }
    }

    pub(crate) fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
        // Where threads cannot start, rayon runs everything on the caller's.
        if cfg!(target_family = "wasm") {
            return Ok(work());
        }
        Ok(self.threads()?.install(work))
    }

    fn threads(&self) -> Result<Arc<ThreadPool>, Error> {
        let process = std::process::id();
        let mut started = self.started.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(own) = started.as_ref().filter(|started| started.process == process) {
            return Ok(Arc::clone(&own.threads));
        }
        let builder = ThreadPoolBuilder::new().num_threads(self.count).stack_size(STACK_BYTES);
        let built = builder.thread_name(|index| format!("wobs-{index}")).build();
        let threads =
            Arc::new(built.map_err(|why| Error::caused(ErrorKind::System, "no_threads", why))?);
        *started = Some(Started { process, threads: Arc::clone(&threads) });
        Ok(threads)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_threads_of_another_process_are_not_used() {
        let pool = Pool::new(1);
        let thread = || pool.install(|| std::thread::current().id()).unwrap();
        let first = thread();
        assert_eq!(thread(), first);
        pool.started.lock().unwrap().as_mut().unwrap().process ^= 1;
        assert_ne!(thread(), first);
    }
}
