//! The epoch tracker on its own.

use super::analysis::Closure;
use super::format::{Format, FormatError};
use super::input::Input;

/// More than the tracker ever runs behind the input.
const FLUSH_S: f64 = 0.1;

/// An instant at which the vocal folds close.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Epoch {
    /// Seconds from the start of the recording.
    pub time_s: f64,
    /// Seconds since the epoch before, or the voice's period if this is the first of a run.
    pub period_s: f64,
    /// How periodic the sound is here, from 0 to 1, whatever its level.
    pub strength: f32,
}

impl Epoch {
    pub(super) fn of(closure: Closure, rate: f64) -> Self {
        Self {
            time_s: closure.at.max(0.0) / rate,
            period_s: f64::from(closure.period) / rate,
            strength: closure.strength,
        }
    }
}

/// Lists the epochs of a recording, which it takes in pieces of any size.
pub struct EpochFinder {
    format: Format,
    input: Input,
}

impl EpochFinder {
    /// Makes a finder for one recording.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        Ok(Self {
            format,
            input: Input::new(format, 2.0 * FLUSH_S),
        })
    }

    /// Takes interleaved samples, and appends the epochs that are now certain, in order.
    pub fn push(&mut self, input: &[f32], epochs: &mut Vec<Epoch>) {
        let report = |closure| epochs.push(Epoch::of(closure, self.format.rate));
        self.input.write_interleaved(input, report);
    }

    /// Appends the last epochs.
    pub fn finish(mut self, epochs: &mut Vec<Epoch>) {
        let end_s = self.input.history.end() as f64 / self.format.rate;
        let mut last = Vec::new();
        self.push(
            &vec![0.0; self.format.frames(FLUSH_S) * self.format.channels],
            &mut last,
        );
        epochs.extend(last.into_iter().filter(|epoch| epoch.time_s < end_s));
    }
}
