//! Keeps a panic from ending the process, which in a host would lose the song.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// `None` if `work` panicked. The panic's message has then gone to the standard error.
#[cfg(feature = "plugin")]
pub(crate) fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok()
}

/// A lock that still works after a panic under it. Never for the audio thread.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
