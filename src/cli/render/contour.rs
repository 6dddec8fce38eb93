//! A first reading of the input, for its pitch contour.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use audio_file::{Choice, Reader};

use crate::cli::{UsageError, is_standard_stream};
use crate::{ContourFinder, Settings};

/// `flag` is the one that needs it, without its dashes.
pub(super) fn read(
    from: &Path,
    choice: Choice,
    flag: &str,
    settings: &Settings,
) -> Result<Vec<Option<f32>>> {
    // A missing file or a folder is left for the reader to report.
    let is_pipe = fs::metadata(from).is_ok_and(|found| !found.is_file() && !found.is_dir());
    ensure!(
        !is_standard_stream(from) && !is_pipe,
        UsageError(format!(
            "--{flag} reads the input twice, so it must be a file, not standard input or a pipe"
        ))
    );
    let mut reader = Reader::open(from, choice)?;
    let mut finder = ContourFinder::new(reader.layout.rate, reader.layout.channels)
        .with_context(|| reader.failure.clone())?;
    finder.listen_for(settings);
    let mut block = Vec::new();
    while reader.read(&mut block)? {
        finder.push(&block);
    }
    Ok(finder.finish())
}
