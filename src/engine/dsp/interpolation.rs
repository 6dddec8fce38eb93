//! The filters that read a signal between its samples.

use std::f64::consts::PI;
use std::sync::Arc;

use super::format::Format;
use super::kernels::{LANES, Line, MAX_TAPS, PHASE_BITS, padded, rounded};
use super::shared::Shared;

/// The filters per frame.
const PHASES: usize = 1 << PHASE_BITS;
/// The window's shape, a pure number. It gives a stop band 76 dB down.
const KAISER_BETA: f64 = 7.6;

/// The fastest read that has a filter, in semitones: the top of Pitch's range.
pub(crate) const MAX_SEMITONES: i32 = 24;
/// The longest filter. Half of it lies in the future, and must leave room within the shortest
/// latency, which is 5 ms.
const LONGEST_S: f64 = 0.004;
/// At the input's own speed. At a low rate the voice comes near its limit, and needs a steep filter.
const LOW_RATE_TAPS: f64 = 32.0;
/// At 44.1 and 48 kHz there is little voice in the top octave, so a gentler one will do.
const USUAL_RATE_TAPS: f64 = 19.0;
/// Above those there is none, and this is the shortest filter that the kernels unroll.
const HIGH_RATE_TAPS: f64 = 16.0;
/// Kept clear beyond a filter's reach: one frame for a position's fraction, and one for rounding.
pub(crate) const SLACK_FRAMES: f64 = 2.0;
/// By then the series has converged in double precision, for any argument up to the beta.
const BESSEL_TERMS: u32 = 24;

/// A filter for each semitone of upward shift, each with a lower cut-off than the one before.
pub(crate) fn filters(format: Format) -> Arc<[Filter]> {
    static BY_RATE: Shared<f64, Filter> = Shared::new();
    BY_RATE.get(format.rate, || {
        let prototype = Prototype::new();
        let filter = |semitones: i32| {
            Filter::new(
                &prototype,
                ratio_of(semitones.into()),
                taps(format, semitones),
            )
        };
        (0..=MAX_SEMITONES).map(filter).collect()
    })
}

/// The weights that lower the rate by `stride`. The centre is the last of the first half.
pub(crate) fn decimator(stride: usize) -> Box<[f32]> {
    let taps = stride * HIGH_RATE_TAPS as usize;
    let weights = Prototype::new().weights(stride as f64, taps, 0.0);
    weights.iter().map(|&weight| weight as f32).collect()
}

/// How many frames past its position a read can look.
pub(crate) fn reach(format: Format) -> usize {
    taps(format, MAX_SEMITONES) / 2
}

/// The speed of a read that shifts by `semitones`, within the two octaves that there are filters for.
pub(crate) fn ratio_of(semitones: f64) -> f64 {
    let most = f64::from(MAX_SEMITONES);
    (semitones.clamp(-most, most) / 12.0).exp2()
}

fn taps(format: Format, semitones: i32) -> usize {
    let base = match format.rate as u32 {
        ..=32_000 => LOW_RATE_TAPS,
        32_001..=64_000 => USUAL_RATE_TAPS,
        _ => HIGH_RATE_TAPS,
    };
    let lines = (base * ratio_of(semitones.into()) / LANES as f64).round() as usize;
    (LANES * lines)
        .min(padded(format.frames(LONGEST_S)))
        .min(MAX_TAPS)
}

/// A Kaiser-windowed sinc, laid out for the kernels.
pub(crate) struct Filter {
    pub table: Box<[Line]>,
    pub taps: usize,
}

impl Filter {
    /// For a read at `ratio` times the input's speed.
    fn new(prototype: &Prototype, ratio: f64, taps: usize) -> Self {
        let row = |phase| rounded(&prototype.weights(ratio, taps, phase as f64 / PHASES as f64));
        let mut rows: Vec<Vec<i16>> = (0..=PHASES / 2).map(row).collect();
        // The later phases mirror the earlier ones.
        for phase in (0..PHASES / 2).rev() {
            rows.push(rows[phase].iter().rev().copied().collect());
        }
        let mut table = Vec::with_capacity(taps / LANES * PHASES);
        for pair in rows.windows(2) {
            let (row, next) = (pair[0].as_chunks().0, pair[1].as_chunks().0);
            table.extend(
                row.iter()
                    .zip(next)
                    .map(|(row, next)| Line::between(row, next)),
            );
        }
        Self {
            table: table.into(),
            taps,
        }
    }
}

/// The sinc and the window, tabulated, because all the filters together take 40,000 values of each.
struct Prototype {
    sinc: Vec<f64>,
    window: Vec<f64>,
}

impl Prototype {
    /// Values per unit. A straight line between two errs by under -100 dB, far below the stop band.
    const STEPS_PER_UNIT: usize = 512;

    fn new() -> Self {
        let unit = |step: usize| step as f64 / Self::STEPS_PER_UNIT as f64;
        let sinc = |x: f64| {
            if x == 0.0 {
                1.0
            } else {
                (PI * x).sin() / (PI * x)
            }
        };
        let bessel = |x: f64| {
            (1..BESSEL_TERMS)
                .rev()
                .fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
        };
        // Lowered to end at zero, so that the last phase leads into the first without a step.
        let kaiser = |x: f64| bessel(KAISER_BETA * (1.0 - x * x).max(0.0).sqrt()) - 1.0;
        Self {
            sinc: (0..Self::STEPS_PER_UNIT * MAX_TAPS / 3)
                .map(unit)
                .map(sinc)
                .collect(),
            window: (0..Self::STEPS_PER_UNIT + 2)
                .map(unit)
                .map(kaiser)
                .collect(),
        }
    }

    /// For a read at `ratio` times the input's speed, at this `fraction` of a frame. They add up to 1.
    fn weights(&self, ratio: f64, taps: usize, fraction: f64) -> Vec<f64> {
        let half = (taps / 2) as f64;
        let weights: Vec<f64> = (0..taps)
            .map(|tap| (tap as f64 + 1.0 - half - fraction).abs())
            .map(|d| self.sinc(d / ratio) * self.window(d / half))
            .collect();
        let sum: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / sum).collect()
    }

    fn sinc(&self, x: f64) -> f64 {
        Self::between(&self.sinc, x)
    }

    fn window(&self, x: f64) -> f64 {
        Self::between(&self.window, x)
    }

    fn between(table: &[f64], x: f64) -> f64 {
        let at = x * Self::STEPS_PER_UNIT as f64;
        let index = at as usize;
        table[index] + (table[index + 1] - table[index]) * (at - index as f64)
    }
}
