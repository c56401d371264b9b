//! Ctrl-C: the command ends at once, but never with a temporary file left behind.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use wobs::Context;
use wobs::io::engine::WriteError;

use crate::progress;

/// What shells give a command that SIGINT ends.
pub const STATUS: u8 = 130;

static HAS_COME: AtomicBool = AtomicBool::new(false);
/// Held while a temporary file exists.
static WRITING: Mutex<()> = Mutex::new(());

pub fn has_come() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}

/// The handler does not wait for the work to stop, which may be blocked on a terminal or a pipe.
pub fn listen(context: Context) {
    // This fails where the signal is ignored, as in a job in the background, and so it stays.
    let _ = ctrlc::try_set_handler(move || {
        HAS_COME.store(true, Ordering::Relaxed);
        context.cancel();
        let _no_file = WRITING.lock();
        progress::clear();
        std::process::exit(STATUS.into());
    });
}

/// Writes a file whole or not at all. Ctrl-C waits until `write` has failed or is done.
pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
) -> Result<(), WriteError> {
    // A device or a pipe has no temporary file, and may never take the bytes.
    let has_temporary = path.metadata().map_or(true, |existing| existing.is_file());
    let _writing = has_temporary.then(|| WRITING.lock().unwrap_or_else(PoisonError::into_inner));
    wobs::io::engine::write_file(path, inputs, write)
}
