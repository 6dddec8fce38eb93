//! Files, and the standard streams, which may be files, pipes or devices.

use std::fs::File;
use std::path::Path;

/// What a [`Writer`](crate::Writer) writes into.
#[derive(Clone, Copy)]
pub struct Sink<'a> {
    /// Empty.
    pub file: &'a File,
    /// FLAC needs it. Without it, a WAV's header is final when the first sample is written.
    pub can_seek: bool,
    /// What each error starts with.
    pub failure: &'a str,
}

/// Whether `path` is the dash that stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file's name for a message, or `stream` for a dash.
pub fn shown(path: &Path, stream: &str) -> String {
    if is_standard_stream(path) {
        stream.to_owned()
    } else {
        path.display().to_string()
    }
}

/// `None` unless it is a regular file, which can be sought in.
pub fn regular_length(file: &File) -> Option<u64> {
    // Windows has no metadata for a pipe, or has it pass for a file.
    #[cfg(windows)]
    if !winapi_util::file::typ(file).ok()?.is_disk() {
        return None;
    }
    let metadata = file.metadata().ok()?;
    metadata.is_file().then_some(metadata.len())
}
