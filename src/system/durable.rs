//! Makes a new file outlast a power cut, which could otherwise leave it empty under the old name.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Call it before the file is renamed. Some network shares cannot be flushed, and that is no error.
pub(crate) fn flush(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| match error.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })
}

/// Call it after the file is renamed to `path`. If this fails, a power cut can at worst bring back
/// the old file, whole.
pub(crate) fn flush_name(path: &Path) {
    if let Some(folder) = path.parent().filter(|_| cfg!(unix)) {
        let _ = File::open(folder).and_then(|folder| folder.sync_all());
    }
}
