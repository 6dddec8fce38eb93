//! The recordings that every system is fed.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};
use xtask::wav::Recording;

use crate::RATE;

/// The first channel of each WAV file in `folder` and its `speech` and `singing` folders, end to
/// end at the benchmark's rate.
pub fn load(folder: &Path) -> Result<Vec<f32>> {
    let mut paths = Vec::new();
    for folder in [
        folder.to_owned(),
        folder.join("speech"),
        folder.join("singing"),
    ] {
        if folder.is_dir() {
            for entry in fs::read_dir(&folder)? {
                paths.push(entry?.path());
            }
        }
    }
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("wav"))
    });
    paths.sort();

    let mut voice = Vec::new();
    for path in paths {
        let recording = Recording::read(&path)?;
        voice.extend(
            resampled(&recording.channels[0], recording.rate)
                .with_context(|| format!("cannot resample {}", path.display()))?,
        );
    }
    // Any less, and the audio that a system holds back would skew its figure.
    ensure!(
        voice.len() >= 5 * RATE as usize,
        "{} holds under 5 s of WAV audio",
        folder.display()
    );
    Ok(voice)
}

fn resampled(samples: &[f32], rate: u32) -> Result<Vec<f32>> {
    let mut resampler = Fft::<f32>::new(rate as usize, RATE as usize, 1024, 1, FixedSync::Both)?;
    let input = InterleavedSlice::new(samples, 1, samples.len())?;
    Ok(resampler
        .process_all(&input, samples.len(), None)?
        .take_data())
}

/// Interleaved stereo, as from a pair of microphones: the right one is further away.
pub fn spread(mono: &[f32]) -> Vec<f32> {
    let later = std::iter::repeat_n(&0.0, 12).chain(mono);
    mono.iter()
        .zip(later)
        .flat_map(|(&left, right)| [left, 0.8 * right])
        .collect()
}
