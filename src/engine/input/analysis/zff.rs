//! The zero-frequency filter, whose zero crossings are the epochs.
//!
//! The paper integrates three times (a difference and two double integrators) and then subtracts a
//! running mean three times. The integrators grow without bound, but each subtraction cancels one,
//! and what is left is a short, odd FIR filter. That has no state to drift, so it is stable for
//! ever and its window can change at any moment. Its output is nearly a sine at the pitch, so a few
//! values per period tell all that there is.

use std::sync::Arc;

use super::guide::Guide;
use super::{HIGHEST_PITCH_HZ, LOWEST_PITCH_HZ};
use crate::engine::dsp::{Kernels, Shared, padded};

/// The length of the running mean. The filter gives one crossing a period from about 1 to 2, and
/// this is midway.
const WINDOW_PERIODS: f64 = 1.5;
/// The nearest window is then within a semitone, far inside that range.
const WINDOWS_PER_OCTAVE: f64 = 6.0;

pub(crate) struct Zff {
    kernels: Kernels,
    /// From the shortest to the longest.
    windows: Arc<[Window]>,
}

struct Window {
    longest_period: f32,
    /// The taps on each side of the centre.
    reach: usize,
    taps: Box<[f32]>,
}

impl Zff {
    pub fn new(guide: &Guide) -> Self {
        static BY_RATE: Shared<f64, Window> = Shared::new();
        let count =
            ((HIGHEST_PITCH_HZ / LOWEST_PITCH_HZ).log2() * WINDOWS_PER_OCTAVE).ceil() as u32;
        let window = |index: u32| {
            let period =
                guide.rate / HIGHEST_PITCH_HZ * (f64::from(index) / WINDOWS_PER_OCTAVE).exp2();
            let half = (WINDOW_PERIODS * period / 2.0 - 0.5).round() as usize;
            let mut taps = impulse_response(half);
            let reach = taps.len() / 2;
            // Scaled to pass the pitch at its own level.
            let turn = std::f64::consts::TAU / period;
            let gain: f64 = taps
                .iter()
                .enumerate()
                .map(|(n, tap)| tap * (turn * (n as f64 - reach as f64)).sin())
                .sum();
            taps.resize(padded(taps.len()), 0.0);
            Window {
                longest_period: (period * (0.5 / WINDOWS_PER_OCTAVE).exp2()) as f32,
                reach,
                taps: taps.iter().map(|tap| (tap / gain) as f32).collect(),
            }
        };
        Self {
            kernels: Kernels::fastest(),
            windows: BY_RATE.get(guide.rate, || (0..=count).map(window).collect()),
        }
    }

    /// The index of the window for a voice of this period, in guide samples. It is sought from the
    /// `last`, which it seldom leaves.
    pub fn window_for(&self, period: f32, last: usize) -> usize {
        let mut index = last;
        while index > 0 && self.windows[index - 1].longest_period >= period {
            index -= 1;
        }
        while index + 1 < self.windows.len() && self.windows[index].longest_period < period {
            index += 1;
        }
        index
    }

    /// How many samples past its place an output reads.
    pub fn reach(&self, window: usize) -> i64 {
        let Window { reach, taps, .. } = &self.windows[window];
        (taps.len() - reach) as i64
    }

    /// The output half a sample before guide sample `at`.
    #[inline]
    pub fn output(&self, guide: &Guide, window: usize, at: i64) -> f32 {
        let Window { reach, taps, .. } = &self.windows[window];
        (self.kernels).dot(taps, guide.samples.slice(at - *reach as i64, taps.len()))
    }
}

/// Three rounds of integrating and subtracting the mean of `2 * half + 1` samples.
fn impulse_response(half: usize) -> Vec<f64> {
    let mut response = vec![1.0];
    for _ in 0..3 {
        let at = |n: usize, back: usize| {
            n.checked_sub(back)
                .and_then(|n| response.get(n))
                .copied()
                .unwrap_or(0.0)
        };
        let (mut window_sum, mut integral) = (0.0, 0.0);
        let sample = |n| {
            window_sum += at(n, 0) - at(n, 2 * half + 1);
            integral += at(n, half) - window_sum / (2 * half + 1) as f64;
            integral
        };
        response = (0..response.len() + 2 * half - 1).map(sample).collect();
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fir_is_the_papers_filter() {
        let half = 7;
        let mut signal = vec![0.0; 200];
        signal[100] = 1.0;
        for _ in 0..3 {
            (1..signal.len()).for_each(|n| signal[n] += signal[n - 1]);
        }
        for _ in 0..3 {
            let mean = |window: &[f64]| window.iter().sum::<f64>() / window.len() as f64;
            signal = signal
                .windows(2 * half + 1)
                .map(|window| window[half] - mean(window))
                .collect();
        }
        let mut expected = vec![0.0; 100 - 6 * half];
        expected.extend(impulse_response(half));
        expected.resize(signal.len(), 0.0);
        assert!(
            signal
                .iter()
                .zip(expected)
                .all(|(paper, fir)| (paper - fir).abs() < 1e-6)
        );
    }
}
