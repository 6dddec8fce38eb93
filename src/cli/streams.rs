//! Tells a regular file from a pipe or a device, as a standard stream may be either.

use std::fs::File;

/// `None` unless it is a regular file, which can be sought in.
pub(super) fn regular_length(file: &File) -> Option<u64> {
    // Windows has no metadata for a pipe, or has it pass for a file.
    #[cfg(windows)]
    if !winapi_util::file::typ(file).ok()?.is_disk() {
        return None;
    }
    let metadata = file.metadata().ok()?;
    metadata.is_file().then_some(metadata.len())
}
