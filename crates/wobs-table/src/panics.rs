//! Other crates' decoders panic on some damaged files. Here that becomes an error.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Keeps the panics that the reader catches from being printed. All others go to the hook that was
/// there before. The hook belongs to the whole process, so only its host should call this.
pub fn silence_caught_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_DECODING.get() {
                earlier(info);
            }
        }));
    });
}

/// Runs a decoder of this format.
#[cfg(any(feature = "arrow", feature = "xlsx"))]
pub(crate) fn contained<T>(
    format: &str,
    decode: impl FnOnce() -> Result<T, crate::error::TableError>,
) -> Result<T, crate::error::TableError> {
    let was_decoding = IS_DECODING.replace(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(decode));
    IS_DECODING.set(was_decoding);
    outcome.unwrap_or_else(|_| Err(crate::error::TableError::damaged(format, "it is damaged")))
}
