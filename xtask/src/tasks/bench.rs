//! Runs the benchmark in benches/speed.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xtask::{cargo, program};

pub fn run(folder: &Path, sections: &[String], earlier: Option<PathBuf>) -> Result<()> {
    ensure!(
        folder.is_dir(),
        "{} is not a folder; name one that holds WAV files of voices with --folder",
        folder.display()
    );
    program::run(
        cargo::command()
            .args(["run", "--release", "--package", "esola-bench"])
            .args(["--features", "peers", "--bin", "speed", "--"])
            .arg(folder)
            .args(sections)
            .envs(earlier.map(|file| ("ESOLA_BENCH_EARLIER", file)))
            // SoundTouch can be built with OpenMP, and work on other threads would go uncounted.
            .env("OMP_NUM_THREADS", "1"),
    )
}
