//! Runs the benchmark in benches/speed.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

pub fn run(folder: &Path, sections: &[String]) -> Result<()> {
    ensure!(
        folder.is_dir(),
        "{} is not a folder; name one that holds WAV files of voices with --folder",
        folder.display()
    );
    let status = Command::new(env!("CARGO"))
        .args(["run", "--release", "--package", "esola-bench"])
        .args(["--features", "peers", "--bin", "speed", "--"])
        .arg(folder)
        .args(sections)
        // SoundTouch can be built with OpenMP, and work on other threads would go uncounted.
        .env("OMP_NUM_THREADS", "1")
        .status()?;
    ensure!(status.success(), "the benchmark failed");
    Ok(())
}
