//! The epoch tracker on its own.

use super::interleave::Intake;
use crate::engine::dsp::{Format, FormatError};
use crate::engine::input::{Epoch, Finding, Input};

/// More than the tracker ever runs behind the input.
const FLUSH_S: f64 = 0.15;

/// Lists the epochs of a recording, which it takes in pieces of any size.
pub struct EpochFinder {
    format: Format,
    intake: Intake,
    pub(super) input: Input,
}

impl EpochFinder {
    /// Makes a finder for one recording.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        Ok(Self {
            format,
            intake: Intake::new(format),
            input: Input::new(format, 3.0 * FLUSH_S),
        })
    }

    /// Takes interleaved samples, and appends the epochs that are now certain, in order.
    pub fn push(&mut self, input: &[f32], epochs: &mut Vec<Epoch>) {
        self.intake.write(&mut self.input, input, |input| {
            input.analyse(1, &mut |finding| {
                if let Finding::Epoch(epoch) = finding {
                    epochs.push(epoch);
                }
            });
        });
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
