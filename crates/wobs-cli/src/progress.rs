//! A progress bar on standard error, if that is a terminal.

use std::io::{IsTerminal, stderr};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use wobs::Progress;

/// Work that ends sooner than this shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(300);

static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| stderr().is_terminal());

/// The bar of the step that is running.
fn current() -> MutexGuard<'static, Option<ProgressBar>> {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn show(progress: Progress) {
    if !*IS_TERMINAL {
        return;
    }
    if progress.is_last {
        return clear();
    }
    let mut current = current();
    let bar = current.get_or_insert_with(|| {
        let style =
            ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} {msg}, {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(progress.total), ProgressDrawTarget::hidden());
        bar.with_style(style).with_message(progress.what)
    });
    if bar.is_hidden() && bar.elapsed() > PATIENCE && !crate::interrupt::has_come() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.set_position(progress.done.max(bar.position()));
}

pub fn clear() {
    if let Some(bar) = current().take() {
        bar.finish_and_clear();
    }
}
