//! The real recordings that tests play, which are kept beside the project.

use std::io::Write;
use std::path::Path;
use std::{env, fs, io};

use anyhow::{Result, ensure};

use crate::wav::Recording;

/// The path and sound of each recording in these folders of the corpus. Without a corpus there are
/// none, and it says so; in CI that is an error.
pub fn recordings(folders: &[&str]) -> Result<Vec<(String, Recording)>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/corpus");
    if !root.is_dir() {
        ensure!(env::var_os("CI").is_none(), "{} is missing", root.display());
        // The harness would hide what `eprintln!` writes in a test that passes.
        writeln!(
            io::stderr(),
            "skipped a test on real voices: {} is missing",
            root.display()
        )?;
        return Ok(Vec::new());
    }
    let mut recordings = Vec::new();
    for folder in folders {
        for entry in fs::read_dir(root.join(folder))? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "wav") {
                recordings.push((path.display().to_string(), Recording::read(&path)?));
            }
        }
    }
    ensure!(!recordings.is_empty(), "{folders:?} hold no recordings");
    recordings.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(recordings)
}
