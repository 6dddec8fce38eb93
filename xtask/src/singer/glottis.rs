//! The voice's source: glottal pulses, summed from harmonics so that they never alias.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::fade;

/// The share of each period for which the folds are open, as in a modal voice.
const OPEN_QUOTIENT: f64 = 0.6;
/// Enough to fill the band down to 20 Hz.
const HARMONICS: usize = 400;

pub(super) struct Glottis {
    rate: f64,
    top_hz: f64,
    harmonics: Vec<Complex64>,
    /// In periods since the last closure.
    phase: f64,
}

impl Glottis {
    pub fn new(rate: f64, top_hz: f64) -> Self {
        Self {
            rate,
            top_hz,
            harmonics: (1..=HARMONICS).map(harmonic).collect(),
            phase: 0.5,
        }
    }

    /// The next sample of the flow's derivative. If the folds close before the sample after it,
    /// also how far into that interval they do.
    pub fn next(&mut self, pitch_hz: f64) -> (f64, Option<f64>) {
        let turn = Complex64::cis(TAU * self.phase);
        let count = ((self.top_hz / pitch_hz) as usize).min(HARMONICS);
        let sum = self.harmonics[..count].iter().enumerate().rev().fold(
            Complex64::ZERO,
            |sum, (index, harmonic)| {
                // A harmonic that left the band abruptly during a glide would click.
                let room = 5.0 * (1.0 - (index + 1) as f64 * pitch_hz / self.top_hz);
                (sum + harmonic * if room < 1.0 { fade(room) } else { 1.0 }) * turn
            },
        );

        let step = pitch_hz / self.rate;
        let closure = (self.phase + step >= 1.0).then(|| (1.0 - self.phase) / step);
        self.phase = (self.phase + step).fract();
        (sum.re, closure)
    }
}

/// A Fourier coefficient of the pulse. While the folds are open, x runs from 0 to 1 and the flow
/// is x² - x³, so its derivative falls to -1 and jumps back to 0 at the closure.
fn harmonic(number: usize) -> Complex64 {
    let s = Complex64::new(0.0, -TAU * number as f64 * OPEN_QUOTIENT);
    let by_parts = |x: f64| {
        let (value, slope, curve) = (2.0 * x - 3.0 * x * x, 2.0 - 6.0 * x, -6.0);
        (s * (x - 1.0)).exp() * (value / s - slope / (s * s) + curve / (s * s * s))
    };
    by_parts(1.0) - by_parts(0.0)
}
