//! The recordings that every system is fed.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};
use xtask::wav::Recording;

/// Long enough to hold a syllable or two, so that the joins are a small part of the work.
const EXCERPT_S: f64 = 0.5;
/// How much later the right channel hears the voice.
const SPREAD_S: f64 = 0.000_25;

/// The first channel of each WAV file in a folder and its `speech` and `singing` folders.
pub struct Voices(Vec<Clip>);

struct Clip {
    samples: Vec<f32>,
    rate: u32,
    is_singing: bool,
}

impl Voices {
    pub fn load(folder: &Path) -> Result<Self> {
        let singing = folder.join("singing");
        let mut paths = Vec::new();
        for folder in [folder, &folder.join("speech"), &singing] {
            if folder.is_dir() {
                for entry in fs::read_dir(folder)? {
                    paths.push(entry?.path());
                }
            }
        }
        paths.retain(|path| {
            path.extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("wav"))
        });
        paths.sort();

        let mut clips = Vec::new();
        for path in paths {
            let Recording { rate, mut channels } = Recording::read(&path)?;
            clips.push(Clip {
                samples: channels.swap_remove(0),
                rate,
                is_singing: path.starts_with(&singing),
            });
        }
        clips.retain(|clip| clip.seconds() >= EXCERPT_S);
        ensure!(
            clips.iter().map(Clip::seconds).sum::<f64>() >= 5.0,
            "{} holds under 5 s of WAV audio",
            folder.display()
        );
        Ok(Self(clips))
    }

    /// Excerpts at even steps through all the recordings, so that a short run samples them as
    /// fairly as a long one. Stereo is interleaved.
    pub fn excerpts(&self, seconds: f64, rate: u32, channels: usize) -> Result<Vec<f32>> {
        let count = (seconds / EXCERPT_S).ceil();
        let step_s = self.0.iter().map(Clip::seconds).sum::<f64>() / count;
        let mut mono = Vec::new();
        let mut next_s = step_s / 2.0;
        for clip in &self.0 {
            let len = (EXCERPT_S * f64::from(clip.rate)) as usize;
            while next_s < clip.seconds() {
                let start =
                    ((next_s * f64::from(clip.rate)) as usize).min(clip.samples.len() - len);
                mono.extend(resampled(&clip.samples[start..][..len], clip.rate, rate)?);
                next_s += step_s;
            }
            next_s -= clip.seconds();
        }
        Ok(if channels == 1 {
            mono
        } else {
            spread(&mono, rate)
        })
    }

    /// Whole recordings that are not singing, end to end, and repeated if they are too few.
    pub fn speech(&self, seconds: usize, rate: u32) -> Result<Vec<f32>> {
        let len = seconds * rate as usize;
        let mut speech = Vec::new();
        let mut clips = self.0.iter().filter(|clip| !clip.is_singing).cycle();
        while speech.len() < len {
            let clip = clips.next().context("the folder holds only singing")?;
            speech.extend(resampled(&clip.samples, clip.rate, rate)?);
        }
        speech.truncate(len);
        Ok(speech)
    }
}

impl Clip {
    fn seconds(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate)
    }
}

fn resampled(samples: &[f32], from: u32, to: u32) -> Result<Vec<f32>> {
    let mut resampler = Fft::<f32>::new(from as usize, to as usize, 1024, 1, FixedSync::Both)?;
    let input = InterleavedSlice::new(samples, 1, samples.len())?;
    Ok(resampler
        .process_all(&input, samples.len(), None)?
        .take_data())
}

/// As from a pair of microphones: the right one is further away.
fn spread(mono: &[f32], rate: u32) -> Vec<f32> {
    let later = std::iter::repeat_n(&0.0, (SPREAD_S * f64::from(rate)) as usize).chain(mono);
    mono.iter()
        .zip(later)
        .flat_map(|(&left, right)| [left, 0.8 * right])
        .collect()
}
