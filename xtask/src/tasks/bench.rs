//! Runs the benchmark in benches/speed.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

pub fn run(folder: &Path) -> Result<()> {
    ensure!(
        folder.is_dir(),
        "{} is not a folder; name one that holds WAV files of voices",
        folder.display()
    );
    let status = Command::new(env!("CARGO"))
        .args([
            "bench",
            "--package",
            "esola",
            "--no-default-features",
            "--bench",
            "speed",
            "--",
        ])
        .arg(folder)
        // SoundTouch can be built with OpenMP, and work on other threads would go uncounted.
        .env("OMP_NUM_THREADS", "1")
        .status()?;
    ensure!(status.success(), "the benchmark failed");
    Ok(())
}
