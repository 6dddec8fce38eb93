//! Band-limited reading of a ring at any position and speed.
//!
//! May use: `dsp`.

mod path;

pub(crate) use path::Path;

use crate::engine::dsp::interpolation::{self, Filter, MAX_TAPS};
use crate::engine::dsp::{Block, Format, Kernels, LANES, Line, Ring, Walk, padded, phase};

/// Steps of speed. The widest is about a quarter of a semitone, so a table finds the nearest filter
/// without a logarithm.
const CHOICES_PER_UNIT: f64 = 64.0;
/// That of the last filter.
const TOP_SPEED_RATIO: u32 = 1 << (interpolation::MAX_SEMITONES / 12);

pub(crate) struct Resampler {
    pub kernels: Kernels,
    /// One for each semitone of upward shift.
    filters: Box<[Filter]>,
    /// The nearest filter for each step of speed.
    choices: Box<[u8]>,
    /// How many frames past its position a read can look.
    pub reach: usize,
}

impl Resampler {
    pub fn new(format: Format) -> Self {
        let nearest =
            |step: u32| (12.0 * (f64::from(step) / CHOICES_PER_UNIT).log2()).round() as u8;
        Self {
            kernels: Kernels::fastest(),
            filters: interpolation::filters(format),
            choices: (0..TOP_SPEED_RATIO * CHOICES_PER_UNIT as u32)
                .map(nearest)
                .collect(),
            reach: interpolation::reach(format),
        }
    }

    /// The filter that keeps a read at `speed` from aliasing.
    fn filter(&self, speed: f64) -> &Filter {
        let step = ((speed * CHOICES_PER_UNIT) as usize).min(self.choices.len() - 1);
        &self.filters[usize::from(self.choices[step])]
    }

    /// Reads `signal` at `origin` plus each of `positions`, which are in a [`Walk`]'s units and
    /// about a frame apart. `out` is [`padded`].
    pub fn read_at(&self, signal: &[f32], origin: i64, positions: &[i64], out: &mut [f32]) {
        let Filter { table, taps } = self.filter(1.0);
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
        let Filter { table, taps } = self.filter(path.walk.step.abs() as f64 / Walk::FRAME as f64);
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
        let mut signals = rings.iter().map(|ring| ring.slice(start, span));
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
            let filter = still(table, *taps, walk.position);
            signals.zip(outs).for_each(|(signal, out)| {
                self.kernels.correlate(&filter[..*taps], signal, out);
            });
        }
    }

    /// Reads `ring` from `position`, at its own speed. `out` is [`padded`].
    pub fn read_from(&self, ring: &Ring<f32>, position: f64, out: &mut [f32]) {
        let (Filter { table, taps }, whole) = (self.filter(1.0), position.floor());
        let filter = still(
            table,
            *taps,
            ((position - whole) * Walk::FRAME as f64) as i64,
        );
        let signal = ring.slice(whole as i64 + 1 - *taps as i64 / 2, out.len() + taps);
        self.kernels.correlate(&filter[..*taps], signal, out);
    }
}

/// At the input's own speed the phase stands still, so this one filter serves every frame.
#[inline]
fn still(table: &[Line], taps: usize, position: i64) -> [f32; MAX_TAPS] {
    let ((phase, past), lines) = (phase(position), taps / LANES);
    let mut filter = [0.0; MAX_TAPS];
    let rows = filter.as_chunks_mut::<LANES>().0;
    for (row, line) in rows.iter_mut().zip(&table[lines * phase..][..lines]) {
        *row = std::array::from_fn(|tap| line.weights[tap] + line.slopes[tap] * past as f32);
    }
    filter
}
