//! Turns a recording's epochs into its pitch contour.

use super::contour_map::CONTOUR_HZ;
use super::epoch_finder::EpochFinder;
use crate::engine::controls::note_of;
use crate::engine::dsp::FormatError;
use crate::engine::input::Epoch;

/// A period counts towards the values this near it. Wider would flatten a vibrato; narrower would
/// leave holes between the periods of a bass.
const REACH_VALUES: f64 = 1.5;

/// Finds the pitch contour of a recording, which it takes in pieces of any size and does not keep.
///
/// [`ContourMap`](super::ContourMap) has an example.
pub struct ContourFinder {
    finder: EpochFinder,
    samples_per_s: f64,
    samples: u64,
    /// For each value, the weighted sum of the pitches near it, and the sum of their weights.
    sums: Vec<(f32, f32)>,
}

impl ContourFinder {
    /// Makes a finder for one recording.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        Ok(Self {
            finder: EpochFinder::new(sample_rate, channels)?,
            samples_per_s: f64::from(sample_rate) * channels as f64,
            samples: 0,
            sums: Vec::new(),
        })
    }

    /// Leaves out what Threshold and Range do not take for the singer.
    #[cfg(feature = "cli")]
    pub(crate) fn listen_for(&mut self, settings: &crate::engine::controls::Settings) {
        (self.finder.input.analysis).listen_for(settings.least_power(), settings.range.hz());
    }

    /// Takes interleaved samples.
    pub fn push(&mut self, input: &[f32]) {
        self.samples += input.len() as u64;
        let len = (self.samples as f64 * CONTOUR_HZ / self.samples_per_s).ceil();
        self.sums.resize(len as usize, (0.0, 0.0));
        let mut epochs = Vec::new();
        self.finder.push(input, &mut epochs);
        add(&epochs, &mut self.sums);
    }

    /// Gives 100 values a second, each a MIDI note number, or none where there is no voice.
    pub fn finish(mut self) -> Vec<Option<f32>> {
        let mut epochs = Vec::new();
        self.finder.finish(&mut epochs);
        add(&epochs, &mut self.sums);
        let mean = |(sum, weight): (f32, f32)| (weight > 0.0).then(|| sum / weight);
        self.sums.into_iter().map(mean).collect()
    }
}

fn add(epochs: &[Epoch], sums: &mut [(f32, f32)]) {
    for epoch in epochs {
        let at = (epoch.time_s - epoch.period_s / 2.0) * CONTOUR_HZ;
        let note = note_of(1.0 / epoch.period_s) as f32;
        let near = (at - REACH_VALUES).ceil() as usize
            ..sums.len().min((at + REACH_VALUES).ceil() as usize);
        for n in near {
            let weight = (REACH_VALUES - (n as f64 - at).abs()) as f32;
            sums[n] = (sums[n].0 + weight * note, sums[n].1 + weight);
        }
    }
}
