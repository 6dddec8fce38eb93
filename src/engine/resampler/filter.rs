//! The design of the interpolation filters.

use std::f64::consts::PI;

use crate::engine::kernels::{LANES, Line, PHASE_BITS, UNITS_PER_PHASE};

pub(super) const MAX_TAPS: usize = 64;
const PHASES: usize = 1 << PHASE_BITS;
/// Gives a stop band 76 dB down.
const KAISER_BETA: f64 = 7.6;

/// A Kaiser-windowed sinc, laid out for the kernels.
pub(super) struct Filter {
    pub table: Box<[Line]>,
    pub taps: usize,
}

impl Filter {
    /// For a read at `ratio` times the input's speed.
    pub fn new(shape: &Shape, ratio: f64, taps: usize) -> Self {
        let half = (taps / 2) as f64;
        let row = |phase: usize| {
            let distance =
                |tap: usize| (tap as f64 + 1.0 - half - phase as f64 / PHASES as f64).abs();
            let weights: Vec<f64> = (0..taps)
                .map(distance)
                .map(|d| shape.sinc(d / ratio) * shape.window(d / half))
                .collect();
            let sum: f64 = weights.iter().sum();
            weights.iter().map(|weight| (weight / sum) as f32).collect()
        };
        let mut rows: Vec<Vec<f32>> = (0..=PHASES / 2).map(row).collect();
        // The later phases mirror the earlier ones.
        for phase in (0..PHASES / 2).rev() {
            rows.push(rows[phase].iter().rev().copied().collect());
        }
        let mut table = Vec::with_capacity(taps / LANES * PHASES);
        for pair in rows.windows(2) {
            let line = |(&weights, next): (&[f32; LANES], &[f32; LANES])| Line {
                weights,
                slopes: std::array::from_fn(|tap| {
                    (next[tap] - weights[tap]) / UNITS_PER_PHASE as f32
                }),
            };
            let (row, next) = (pair[0].as_chunks().0, pair[1].as_chunks().0);
            table.extend(row.iter().zip(next).map(line));
        }
        Self {
            table: table.into(),
            taps,
        }
    }
}

/// The sinc and the window, tabulated, because all the filters together take 40,000 values of each.
pub(super) struct Shape {
    sinc: Vec<f64>,
    window: Vec<f64>,
}

impl Shape {
    const STEPS: usize = 512;

    pub fn new() -> Self {
        let unit = |step: usize| step as f64 / Self::STEPS as f64;
        let sinc = |x: f64| {
            if x == 0.0 {
                1.0
            } else {
                (PI * x).sin() / (PI * x)
            }
        };
        let bessel = |x: f64| {
            (1..24)
                .rev()
                .fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
        };
        // Lowered to end at zero, so that the last phase leads into the first without a step.
        let kaiser = |x: f64| bessel(KAISER_BETA * (1.0 - x * x).max(0.0).sqrt()) - 1.0;
        Self {
            sinc: (0..Self::STEPS * MAX_TAPS / 3)
                .map(unit)
                .map(sinc)
                .collect(),
            window: (0..Self::STEPS + 2).map(unit).map(kaiser).collect(),
        }
    }

    fn sinc(&self, x: f64) -> f64 {
        Self::between(&self.sinc, x)
    }

    fn window(&self, x: f64) -> f64 {
        Self::between(&self.window, x)
    }

    fn between(table: &[f64], x: f64) -> f64 {
        let at = x * Self::STEPS as f64;
        let index = at as usize;
        table[index] + (table[index + 1] - table[index]) * (at - index as f64)
    }
}
