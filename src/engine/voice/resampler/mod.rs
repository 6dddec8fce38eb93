//! Band-limited reading of a ring at any position and speed.
//!
//! May use: `dsp`.

mod path;

use std::sync::Arc;

pub(crate) use path::Path;

use crate::engine::dsp::interpolation::{self, Filter};
use crate::engine::dsp::{Block, Format, Kernels, Ring, Walk, padded};

/// Steps of speed. The widest is about a quarter of a semitone, so a table finds the nearest filter
/// without a logarithm.
const CHOICES_PER_UNIT: u32 = 64;
/// That of the last filter.
const TOP_SPEED_RATIO: u32 = 1 << (interpolation::MAX_SEMITONES / 12);

pub(crate) struct Resampler {
    pub kernels: Kernels,
    /// One for each semitone of upward shift.
    filters: Arc<[Filter]>,
    /// The nearest filter for each step of speed.
    choices: [u8; (TOP_SPEED_RATIO * CHOICES_PER_UNIT) as usize],
}

impl Resampler {
    pub fn new(format: Format) -> Self {
        let nearest = |step: u32| {
            (12.0 * (f64::from(step) / f64::from(CHOICES_PER_UNIT)).log2()).round() as u8
        };
        Self {
            kernels: Kernels::fastest(),
            filters: interpolation::filters(format),
            choices: std::array::from_fn(|step| nearest(step as u32)),
        }
    }

    /// The filter that keeps a read with this step of a [`Walk`] from aliasing.
    fn filter(&self, step: i64) -> &Filter {
        let step = step.unsigned_abs() / (Walk::FRAME as u64 / u64::from(CHOICES_PER_UNIT));
        let step = (step as usize).min(self.choices.len() - 1);
        &self.filters[usize::from(self.choices[step])]
    }

    /// How many frames past its position a read along `path` looks.
    pub fn reach(&self, Path { walk, .. }: &Path) -> f64 {
        let is_copy = walk.step == Walk::FRAME && walk.acceleration == 0 && walk.position == 0;
        (usize::from(!is_copy) * self.filter(walk.step).taps / 2) as f64
    }

    /// The most that one at a signal's own speed does.
    pub fn own_reach(&self) -> f64 {
        (self.filters[0].taps / 2) as f64
    }

    /// Reads `signal` at `origin` plus each of `positions`, which are in a [`Walk`]'s units and
    /// about a frame apart. `out` is [`padded`].
    pub fn read_at(&self, signal: &[f32], origin: i64, positions: &[i64], out: &mut [f32]) {
        let Filter { table, taps } = self.filter(Walk::FRAME);
        let first_tap = origin - (*taps as i64 / 2 - 1) * Walk::FRAME;
        self.kernels
            .interpolate_at(table, signal, first_tap, positions, out);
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
        let Filter { table, taps } = self.filter(path.walk.step);
        let (mut walk, len) = (path.walk.after(offset as i64), padded(len));
        let ends = [
            walk.position >> 32,
            walk.after(len as i64 - 1).position >> 32,
        ];
        let (first, last) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        walk.position -= first << 32;
        let centre = taps / 2 - 1;
        let start = path.origin + first - centre as i64;
        let span = (last - first) as usize + taps;
        let kernels = self.kernels;

        if walk.step != Walk::FRAME || walk.acceleration != 0 {
            let (pairs, odd) = blocks.as_chunks_mut();
            for ([left, right], rings) in pairs.iter_mut().zip(rings.as_chunks::<2>().0) {
                let signals = [rings[0].slice(start, span), rings[1].slice(start, span)];
                kernels.interpolate_pair(
                    table,
                    signals,
                    walk,
                    [&mut left[..len], &mut right[..len]],
                );
            }
            if let ([block], [.., ring]) = (odd, rings) {
                kernels.interpolate(table, ring.slice(start, span), walk, &mut block[..len]);
            }
        } else if walk.position == 0 {
            for (block, ring) in blocks.iter_mut().zip(rings) {
                block[..len].copy_from_slice(ring.slice(start + centre as i64, len));
            }
        } else {
            for (block, ring) in blocks.iter_mut().zip(rings) {
                kernels.delay(
                    table,
                    ring.slice(start, span),
                    walk.position,
                    &mut block[..len],
                );
            }
        }
    }

    /// Adds `gain` times `ring` from `position`, at its own speed. `out` is [`padded`].
    pub fn add_from(&self, ring: &Ring<f32>, position: f64, gain: f32, out: &mut [f32]) {
        let (Filter { table, taps }, path) =
            (self.filter(Walk::FRAME), Path::new(position, 1.0, 0.0));
        let first = path.origin + (path.walk.position >> 32) + 1 - *taps as i64 / 2;
        let signal = ring.slice(first, out.len() + taps);
        self.kernels
            .add_delayed(table, signal, path.walk.position, gain, out);
    }
}
