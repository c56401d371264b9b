//! A progress bar for long work.

use std::io::{IsTerminal, stderr};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Work that ends sooner than this shows no bar, which would only flicker.
const PATIENCE: Duration = Duration::from_millis(300);

/// A bar on standard error, if that is a terminal. Threads may share it; dropping it clears it.
pub struct Progress(ProgressBar);

impl Progress {
    /// A bar for `total` steps, which are called `what`: "resamples", say.
    pub fn new(what: &'static str, total: u64) -> Progress {
        let style =
            ProgressStyle::with_template("{bar:30} {human_pos}/{human_len} {msg}, {eta} left")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::hidden());
        Progress(bar.with_style(style).with_message(what))
    }

    /// Records that `steps` more are done.
    pub fn advance(&self, steps: u64) {
        if self.0.is_hidden() && self.0.elapsed() > PATIENCE && stderr().is_terminal() {
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.inc(steps);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
