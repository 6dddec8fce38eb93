//! Some decoders panic on a damaged frame before they come to its checksum.

use std::cell::Cell;
use std::panic;
use std::sync::Once;

use anyhow::Result;

use crate::cli::audio::damaged;
use crate::contain::contained;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs a decoder, and makes its panic an error like any other, with no report of its own.
pub(in crate::cli::audio) fn guarded<T>(decode: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });
    IS_GUARDED.set(true);
    let outcome = contained(decode);
    IS_GUARDED.set(false);
    outcome.unwrap_or_else(|| Err(damaged("a frame cannot be decoded")))
}
