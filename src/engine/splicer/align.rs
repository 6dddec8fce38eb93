//! Polishes a jump, so that the two sides of a splice are in phase.

use std::ops::Range;

use super::Reader;
use crate::engine::analysis::Guide;
use crate::engine::kernels::{Kernels, padded};
use crate::engine::peak::Peak;
use crate::engine::ring::Ring;

/// The widest search, in guide samples.
const MAX_LAGS: usize = 320;

/// Lengths are in frames of the input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Match {
    pub jump: f64,
    /// The correlation of the two sides, from -1 to 1.
    pub likeness: f32,
    /// The weaker side's amplitude over the stronger's.
    pub balance: f32,
    /// The correlation of their slopes, which is that of the treble.
    pub treble: f32,
}

pub(super) struct Aligner<'a> {
    pub kernels: Kernels,
    pub guide: &'a Guide,
    pub audio: &'a Ring<f32>,
}

impl Aligner<'_> {
    /// The jump within `jumps` that best continues `window`. Where that would look into the future,
    /// the sound just before stands in for the window.
    pub fn best(
        &self,
        window: Range<f64>,
        jumps: Range<f64>,
        prefer: impl Fn(f32) -> f32,
    ) -> Match {
        let rough = self.search_guide(&window, &jumps, prefer);
        self.refine(&window, rough)
    }

    fn search_guide(
        &self,
        window: &Range<f64>,
        jumps: &Range<f64>,
        prefer: impl Fn(f32) -> f32,
    ) -> f64 {
        let Guide {
            samples, stride, ..
        } = self.guide;
        let scale = 1.0 / *stride as f64;
        let first = (jumps.start * scale).floor() as i64 - 1;
        let lags = (((jumps.end * scale) as i64 - first).max(0) as usize + 2).clamp(3, MAX_LAGS);
        let len = ((window.end - window.start) * scale) as usize + 1;
        let latest = samples.end() - len as i64 - (first + lags as i64).max(0);
        let start = ((window.start * scale) as i64).min(latest);

        let pattern = samples.slice(start, len);
        let (lag, _) = self.scan(pattern, start + first, lags, |lag| {
            prefer((first as f32 + lag) * *stride as f32)
        });
        (first as f64 + lag) * *stride as f64
    }

    /// Where in `landings` a reader that goes the other way best continues `from` for `span`
    /// frames, and how alike the two are in the guide's band.
    pub fn mirror(
        &self,
        from: Reader,
        span: f64,
        landings: Range<f64>,
        prefer: impl Fn(f64) -> f32,
    ) -> (f64, f32) {
        let Guide {
            samples, stride, ..
        } = self.guide;
        let stride = *stride as f64;
        let len = ((span / stride) as usize).clamp(4, MAX_LAGS);
        let last = len as i64 - 1;
        let origin = if from.backwards {
            (from.position / stride) as i64
        } else {
            ((from.position / stride) as i64).min(samples.end() - len as i64)
        };
        let mut pattern = [0.0; MAX_LAGS];
        pattern[..len].copy_from_slice(samples.slice(
            if from.backwards {
                origin - last
            } else {
                origin
            },
            len,
        ));
        pattern[..len].reverse();
        // In a mirror, the later that one reader is, the earlier the other.
        let shift =
            if from.backwards { 0 } else { last } as f64 + origin as f64 - from.position / stride;
        let first = (landings.start / stride - shift) as i64 - 1;
        let end = ((landings.end / stride - shift) as i64 + 1).min(samples.end() - len as i64);
        if end - first < 3 {
            return (landings.start, 0.0);
        }
        let landing = |lag: f64| (first as f64 + lag + shift) * stride;
        let (lag, likeness) = self.scan(
            &pattern[..len],
            first,
            ((end - first) as usize).min(MAX_LAGS),
            |lag| prefer(landing(f64::from(lag))),
        );
        (landing(lag), likeness)
    }

    /// The best of `lags` places for `pattern` in the guide, counted from `first`, and its likeness.
    fn scan(
        &self,
        pattern: &[f32],
        first: i64,
        lags: usize,
        prefer: impl Fn(f32) -> f32,
    ) -> (f64, f32) {
        let len = pattern.len();
        let signal = self.guide.samples.slice(first, len + padded(lags));
        let mut scores = [0.0; MAX_LAGS];
        self.kernels
            .correlate(pattern, signal, &mut scores[..padded(lags)]);
        let own = self.kernels.dot(pattern, pattern);
        let mut energy = self.kernels.dot(&signal[..len], &signal[..len]);
        let mut energies = [0.0; MAX_LAGS];
        for ((slot, leaving), entering) in
            energies[..lags].iter_mut().zip(signal).zip(&signal[len..])
        {
            *slot = energy;
            energy += entering * entering - leaving * leaving;
        }
        for (score, energy) in scores[..lags].iter_mut().zip(energies) {
            *score /= energy.max(own * 1e-3).sqrt() * own.sqrt() + 1e-20;
        }

        let (mut best, mut to_beat) = (((lags / 2) as f64, scores[lags / 2]), f32::MIN);
        for (index, three) in scores[..lags].windows(3).enumerate() {
            if three[1] >= three[0] && three[1] > three[2] {
                let peak = Peak::through(three[0], three[1], three[2]);
                let lag = (index + 1) as f32 + peak.offset;
                let score = peak.height + prefer(lag);
                if score > to_beat {
                    (best, to_beat) = ((f64::from(lag), peak.height), score);
                }
            }
        }
        best
    }

    /// Climbs to the nearest peak at the full rate, which places the jump to a fraction of a frame.
    fn refine(&self, window: &Range<f64>, rough: f64) -> Match {
        const MAX_STEPS: i64 = 4;
        // Above 48 kHz, neighbouring lags are too alike to fit a parabola to.
        let step = (self.guide.stride as i64 / 6).max(1);
        let len = padded((window.end - window.start) as usize);
        let mut lag = rough.round() as i64;
        let latest = self.audio.end() - len as i64 - (lag + (MAX_STEPS + 1) * step).max(0);
        let start = (window.start as i64).min(latest);
        let pattern = self.audio.slice(start, len);
        let own = self.kernels.dot(pattern, pattern).sqrt() + 1e-12;
        let compare = |lag: i64| {
            let other = self.audio.slice(start + lag, len);
            let level = self.kernels.dot(other, other).sqrt() + 1e-12;
            (self.kernels.dot(pattern, other) / (own * level), level)
        };

        let mut three = [lag - step, lag, lag + step].map(compare);
        for _ in 0..MAX_STEPS {
            let [before, at, after] = three;
            if before.0 > at.0.max(after.0) {
                lag -= step;
                three = [compare(lag - step), before, at];
            } else if after.0 > at.0 {
                lag += step;
                three = [at, after, compare(lag + step)];
            } else {
                break;
            }
        }
        let gap = (self.guide.stride as i64 / 3).max(1);
        let [a, b] = [start, start + lag].map(|start| {
            let (this, before) = (
                self.audio.slice(start, len),
                self.audio.slice(start - gap, len),
            );
            (self.kernels.dot(this, this) + self.kernels.dot(before, before)
                - 2.0 * self.kernels.dot(this, before))
            .max(1e-24)
            .sqrt()
        });
        let cross = |p: i64, q: i64| {
            self.kernels.dot(
                self.audio.slice(start - p, len),
                self.audio.slice(start + lag - q, len),
            )
        };
        let treble = (cross(0, 0) + cross(gap, gap) - cross(0, gap) - cross(gap, 0)) / (a * b);
        let (peak, level) = (
            Peak::through(three[0].0, three[1].0, three[2].0),
            three[1].1,
        );
        Match {
            jump: lag as f64 + f64::from(peak.offset) * step as f64,
            likeness: peak.height.min(1.0),
            balance: own.min(level) / own.max(level),
            treble,
        }
    }
}
