//! The vocal tract, as resonators in series.

use std::f64::consts::{PI, TAU};

const BANDWIDTHS_HZ: [f64; 4] = [100.0, 120.0, 160.0, 220.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vowel {
    /// As in "father".
    A,
    /// As in "see".
    I,
    /// As in "too".
    U,
}

impl Vowel {
    pub(super) fn formants(self, rate: f64) -> Vec<Resonator> {
        let centres_hz = match self {
            Self::A => [720.0, 1_180.0, 2_550.0, 3_400.0],
            Self::I => [310.0, 2_200.0, 2_900.0, 3_500.0],
            Self::U => [340.0, 850.0, 2_350.0, 3_300.0],
        };
        centres_hz
            .into_iter()
            .zip(BANDWIDTHS_HZ)
            .map(|(centre_hz, width_hz)| Resonator::new(rate, centre_hz, width_hz))
            .collect()
    }
}

/// A pair of poles.
pub(super) struct Resonator {
    feedback: [f64; 2],
    past: [f64; 2],
}

impl Resonator {
    pub fn new(rate: f64, centre_hz: f64, width_hz: f64) -> Self {
        let radius = (-PI * width_hz / rate).exp();
        Self {
            feedback: [
                2.0 * radius * (TAU * centre_hz / rate).cos(),
                -radius * radius,
            ],
            past: [0.0; 2],
        }
    }

    pub fn next(&mut self, input: f64) -> f64 {
        let output = input + self.feedback[0] * self.past[0] + self.feedback[1] * self.past[1];
        self.past = [output, self.past[0]];
        output
    }

    /// The input that gives `output`.
    #[cfg(test)]
    pub fn undo(&self, output: &[f64]) -> Vec<f64> {
        let rest = output
            .windows(3)
            .map(|y| y[2] - self.feedback[0] * y[1] - self.feedback[1] * y[0]);
        [0.0; 2].into_iter().chain(rest).collect()
    }
}
