//! Band-limited reading of a ring at any position and speed.

use std::f64::consts::PI;

use super::format::{Block, Format};
use super::kernels::{Kernels, LANES, Line, PHASE_BITS, UNITS_PER_PHASE, Walk, padded, phase};
use super::ring::Ring;

const PHASES: usize = 1 << PHASE_BITS;
const MAX_TAPS: usize = 64;
const MAX_SEMITONES: i32 = 24;
const CHOICES_PER_UNIT: f64 = 64.0;
/// Gives a stop band 76 dB down.
const KAISER_BETA: f64 = 7.6;

/// The way that a reader goes through one tick.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Path {
    origin: i64,
    walk: Walk,
}

impl Path {
    /// From `position`, in frames, with a step that changes by `acceleration` each frame.
    pub fn new(position: f64, step: f64, acceleration: f64) -> Self {
        let fixed = |frames: f64| (frames * Walk::FRAME as f64) as i64;
        let origin = position as i64;
        let walk = Walk {
            position: fixed(position - origin as f64),
            step: fixed(step),
            acceleration: fixed(acceleration),
        };
        Self { origin, walk }
    }

    pub fn position_after(&self, frames: usize) -> f64 {
        self.origin as f64 + self.walk.after(frames as i64).position as f64 / Walk::FRAME as f64
    }
}

pub(crate) struct Resampler {
    pub kernels: Kernels,
    /// One for each semitone of upward shift, each with a lower cut-off than the one before.
    filters: Box<[Filter]>,
    /// The nearest filter for each step of speed.
    choices: Box<[u8]>,
}

impl Resampler {
    pub fn new(format: Format) -> Self {
        // The lower the rate, the nearer the voice comes to its limit, and the steeper the filter.
        let base_taps = match format.rate as u32 {
            ..=32_000 => 32.0,
            32_001..=64_000 => 19.0,
            _ => 16.0,
        };
        // Half a filter lies in the future, and must leave room within the shortest latency.
        let max_taps = padded(format.frames(0.004)).min(MAX_TAPS);
        let nearest =
            |step: u32| (12.0 * (f64::from(step) / CHOICES_PER_UNIT).log2()).round() as u8;
        let shape = Shape::new();
        let filter = |semitones| {
            let ratio = (f64::from(semitones) / 12.0).exp2();
            Filter::new(
                &shape,
                ratio,
                (LANES * (base_taps * ratio / LANES as f64).round() as usize).min(max_taps),
            )
        };
        Self {
            kernels: Kernels::fastest(),
            filters: (0..=MAX_SEMITONES).map(filter).collect(),
            choices: (0..4 * CHOICES_PER_UNIT as u32).map(nearest).collect(),
        }
    }

    /// How many frames past its position a read can look.
    pub fn reach(&self) -> usize {
        self.filters[self.filters.len() - 1].taps / 2
    }

    /// The filter that keeps a read at `speed` from aliasing.
    fn filter(&self, speed: f64) -> &Filter {
        &self.filters[usize::from(
            self.choices[((speed * CHOICES_PER_UNIT) as usize).min(self.choices.len() - 1)],
        )]
    }

    /// Reads `signal` at `origin` plus each of `positions`, which are in a [`Walk`]'s units and
    /// about a frame apart. `out` is [`padded`].
    pub fn read_at(&self, signal: &[f32], origin: i64, positions: &[i64], out: &mut [f32]) {
        let Filter { table, taps } = self.filter(1.0);
        self.kernels.interpolate_at(
            table,
            signal,
            origin - (*taps as i64 / 2 - 1) * Walk::FRAME,
            positions,
            out,
        );
    }

    /// Reads `len` frames of `path`, from its frame `offset`, out of each ring into its block.
    pub fn read(
        &self,
        rings: &[Ring<f32>],
        path: &Path,
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        let Filter { table, taps } = self.filter(path.walk.step.abs() as f64 / Walk::FRAME as f64);
        let (mut walk, len) = (path.walk.after(offset as i64), padded(len));
        let ends = [
            walk.position >> 32,
            walk.after(len as i64 - 1).position >> 32,
        ];
        let (first, last) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        walk.position -= first << 32;
        let centre = taps / 2 - 1;
        let mut signals = rings.iter().map(|ring| {
            ring.slice(
                path.origin + first - centre as i64,
                (last - first) as usize + taps,
            )
        });
        let mut outs = blocks.iter_mut().map(|block| &mut block[..len]);

        if walk.step != Walk::FRAME || walk.acceleration != 0 {
            while let Some((signal, out)) = signals.next().zip(outs.next()) {
                match signals.next().zip(outs.next()) {
                    Some((second, second_out)) => self.kernels.interpolate_pair(
                        table,
                        [signal, second],
                        walk,
                        [out, second_out],
                    ),
                    None => self.kernels.interpolate(table, signal, walk, out),
                }
            }
        } else if walk.position == 0 {
            signals
                .zip(outs)
                .for_each(|(signal, out)| out.copy_from_slice(&signal[centre..centre + len]));
        } else {
            // At the input's own speed the phase stands still, so one filter serves every frame.
            let ((phase, past), lines) = (phase(walk.position), taps / LANES);
            let mut filter = [[0.0; LANES]; MAX_TAPS / LANES];
            for (taps, line) in filter.iter_mut().zip(&table[lines * phase..][..lines]) {
                *taps =
                    std::array::from_fn(|tap| line.weights[tap] + line.slopes[tap] * past as f32);
            }
            signals.zip(outs).for_each(|(signal, out)| {
                self.kernels
                    .correlate(filter[..lines].as_flattened(), signal, out)
            });
        }
    }
}

/// A Kaiser-windowed sinc, laid out for [`Kernels::interpolate`].
struct Filter {
    table: Box<[Line]>,
    taps: usize,
}

impl Filter {
    fn new(shape: &Shape, ratio: f64, taps: usize) -> Self {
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
        let rows: Vec<Vec<f32>> = (0..=PHASES).map(row).collect();
        let mut table = Vec::with_capacity(taps / LANES * PHASES);
        for pair in rows.windows(2) {
            let line = |(&weights, next): (&[f32; LANES], &[f32; LANES])| Line {
                weights,
                slopes: std::array::from_fn(|tap| {
                    (next[tap] - weights[tap]) / UNITS_PER_PHASE as f32
                }),
            };
            table.extend(
                pair[0]
                    .as_chunks()
                    .0
                    .iter()
                    .zip(pair[1].as_chunks().0)
                    .map(line),
            );
        }
        Self {
            table: table.into(),
            taps,
        }
    }
}

/// The sinc and the window, tabulated, because all the filters together take 80,000 values of each.
struct Shape {
    sinc: Vec<f64>,
    window: Vec<f64>,
}

impl Shape {
    const STEPS: usize = 512;

    fn new() -> Self {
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
