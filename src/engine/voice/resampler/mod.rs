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

/// The ratio of half a semitone.
const QUARTER_TONE_RATIO: f64 = 1.029_302_236_643_492;

/// The nearest filter for each step of speed.
static CHOICES: [u8; (TOP_SPEED_RATIO * CHOICES_PER_UNIT) as usize] = {
    let (mut choices, mut step, mut semitones, mut until) = ([0; _], 0, 0, QUARTER_TONE_RATIO);
    while step < TOP_SPEED_RATIO * CHOICES_PER_UNIT {
        if step as f64 > until * CHOICES_PER_UNIT as f64 {
            (semitones, until) = (
                semitones + 1,
                until * QUARTER_TONE_RATIO * QUARTER_TONE_RATIO,
            );
        }
        choices[step as usize] = semitones;
        step += 1;
    }
    choices
};

pub(crate) struct Resampler {
    pub kernels: Kernels,
    /// One for each semitone of upward shift.
    filters: Arc<[Filter]>,
}

impl Resampler {
    pub fn new(format: Format) -> Self {
        Self {
            kernels: Kernels::fastest(),
            filters: interpolation::filters(format),
        }
    }

    /// The filter that keeps a read with this step of a [`Walk`] from aliasing.
    fn filter(&self, step: i64) -> &Filter {
        let step = step.unsigned_abs() / (Walk::FRAME as u64 / u64::from(CHOICES_PER_UNIT));
        let step = (step as usize).min(CHOICES.len() - 1);
        &self.filters[usize::from(CHOICES[step])]
    }

    /// How many frames past its position a read along `path` looks.
    pub fn reach(&self, Path { walk, .. }: &Path) -> f64 {
        let is_copy = walk.step == Walk::FRAME && walk.acceleration == 0 && walk.position == 0;
        (usize::from(!is_copy) * self.filter(walk.step).taps / 2) as f64
    }

    /// The most that one at a signal's own speed does.
    pub fn own_reach(&self) -> f64 {
        f64::from(self.filters[0].taps as u32 / 2)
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
                    &walk,
                    [&mut left[..len], &mut right[..len]],
                );
            }
            if let ([block], [.., ring]) = (odd, rings) {
                kernels.interpolate(table, ring.slice(start, span), &walk, &mut block[..len]);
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
    #[inline]
    pub fn add_from(&self, ring: &Ring<f32>, position: f64, gain: f32, out: &mut [f32]) {
        let (Filter { table, taps }, path) =
            (self.filter(Walk::FRAME), Path::new(position, 1.0, 0.0));
        let first = path.origin + (path.walk.position >> 32) + 1 - *taps as i64 / 2;
        let signal = ring.slice(first, out.len() + taps);
        self.kernels
            .add_delayed(table, signal, path.walk.position, gain, out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_choice_is_the_nearest_semitone() {
        for (step, choice) in CHOICES.into_iter().enumerate() {
            let semitones = 12.0 * (step as f64 / f64::from(CHOICES_PER_UNIT)).log2();
            assert_eq!(choice, semitones.round() as u8, "{step}");
        }
    }
}
