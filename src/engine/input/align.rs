//! Polishes a jump, so that the two sides of a splice are in phase.

use std::ops::Range;

use super::analysis::Guide;
use crate::engine::dsp::{LANES, Peak, Ring, padded};

/// The widest search, in guide samples: a little over the longest period at the guide's highest
/// rate.
const MAX_LAGS: usize = 384;
/// The likeness that a match loses per guide sample from the shortest jump. It only settles ties
/// between periods.
const JUMP_PULL: f32 = 0.000_12;
/// The same from where a turn was wanted. It is far stronger, so that in noise chance does not pull
/// a turn far off.
const TURN_PULL: f32 = 0.004;
/// A place counts as no more than 30 dB below the pattern, or near-silence could match it well.
const LEAST_POWER_SHARE: f32 = 1e-3;
/// The climb at the full rate covers over half a guide sample, which is as far as the rough jump
/// errs.
const MAX_STEPS: i64 = 4;
/// A step is a frame at 48 kHz. Any finer, and neighbouring lags are too alike to fit a parabola
/// to.
const STEPS_PER_GUIDE_SAMPLE: i64 = 6;
/// A slope is taken over a third of a guide sample, which passes most at 12 kHz, where an "s" has
/// its noise and a hum has nothing.
const SLOPES_PER_GUIDE_SAMPLE: i64 = 3;
/// To each side of a jump from epoch to epoch, and of one by the contour alone. The first is more
/// than epochs err by, and the second is short of a second harmonic's peak.
const POLISH_PERIODS: [f64; 2] = [0.06, 0.12];
/// A peak this high, right beside the epochs' jump, is the period, and no other is looked for.
const PLAIN_LIKENESS: f32 = 0.9;
/// The most of the guide that a turn compares: 6 ms at its highest rate.
const MAX_TURN_SAMPLES: usize = 72;

#[derive(Clone, Debug)]
pub(crate) struct Match {
    pub jump: f64,
    /// The correlation of the two sides, from -1 to 1.
    pub likeness: f32,
    /// The frames that were compared.
    start: i64,
    len: usize,
}

/// Where a reader turns round to.
pub(crate) struct Turn {
    pub position: f64,
    /// The correlation of the two sides in the guide's band, and the power in that band.
    pub likeness: f32,
    pub power: f32,
}

pub(crate) struct Aligner<'a> {
    pub guide: &'a Guide,
    pub audio: &'a Ring<f32>,
    /// Its frames to each sample of the guide.
    pub stride: f64,
}

impl Aligner<'_> {
    /// The jump within `jumps` that best continues `window`. Where that would look into the future,
    /// the sound just before stands in for the window.
    pub fn best(&self, window: Range<f64>, jumps: Range<f64>) -> Match {
        let (samples, stride) = (&self.guide.samples, self.stride);
        let scale = 1.0 / stride;
        let first = (jumps.start * scale) as i64 - if jumps.start < 0.0 { 2 } else { 1 };
        let lags = (((jumps.end * scale) as i64 - first).max(0) as usize + 2).clamp(3, MAX_LAGS);
        let len = padded(((window.end - window.start) * scale) as usize + 1);
        let latest = samples.end() - len as i64 - (first + lags as i64).max(0);
        let start = ((window.start * scale) as i64).min(latest);
        let shortest = if jumps.start < 0.0 { lags as f32 } else { 0.0 };
        let pattern = samples.slice(start, len);
        let (lag, _) = self.scan(pattern, start + first, lags, shortest, JUMP_PULL);
        self.refine(&window, (first as f64 + lag) * stride)
    }

    /// The best jump near one of whole periods, which epochs may have placed.
    pub fn polish(&self, window: Range<f64>, jump: f64, period: f64, is_placed: bool) -> Match {
        // A climb that has gone any further may have stopped short of the peak.
        let way = ((MAX_STEPS - 1) * self.step()) as f64;
        let is_done = |it: &Match| it.likeness > PLAIN_LIKENESS && (it.jump - jump).abs() < way;
        let climbed = is_placed.then(|| self.refine(&window, jump));
        let reach = POLISH_PERIODS[usize::from(!is_placed)] * period;
        (climbed.filter(is_done)).unwrap_or_else(|| self.best(window, jump - reach..jump + reach))
    }

    /// Where in `landings`, and close to `near`, a reader that goes the other way best continues the
    /// one at `from` for `span` frames.
    pub fn mirror(
        &self,
        from: f64,
        backwards: bool,
        span: f64,
        near: f64,
        landings: Range<f64>,
    ) -> Turn {
        let (samples, kernels, stride) = (&self.guide.samples, self.guide.kernels, self.stride);
        let scale = 1.0 / stride;
        let len = padded((span * scale) as usize);
        let last = len as i64 - 1;
        let origin = (from * scale) as i64;
        let origin = if backwards {
            origin
        } else {
            origin.min(samples.end() - len as i64)
        };
        let mut pattern = [0.0; MAX_TURN_SAMPLES];
        let pattern = &mut pattern[..len];
        let start = if backwards { origin - last } else { origin };
        pattern.copy_from_slice(samples.slice(start, len));
        pattern.reverse();
        // In a mirror, the later that one reader is, the earlier the other.
        let shift = (if backwards { 0 } else { last } + origin) as f64 - from * scale;
        let first = (landings.start * scale - shift) as i64 - 1;
        let end = ((landings.end * scale - shift) as i64 + 1).min(samples.end() - len as i64);
        if end - first < 3 {
            return Turn {
                position: near,
                likeness: 0.0,
                power: 0.0,
            };
        }
        let wanted = near * scale - shift - first as f64;
        let lags = ((end - first) as usize).min(MAX_LAGS);
        let (lag, likeness) = self.scan(pattern, first, lags, wanted as f32, TURN_PULL);
        Turn {
            position: (first as f64 + lag + shift) * stride,
            likeness,
            power: kernels.dot(pattern, pattern) / len as f32,
        }
    }

    /// The best of `lags` places for `pattern` in the guide, counted from `first`, and its likeness.
    fn scan(&self, pattern: &[f32], first: i64, lags: usize, wanted: f32, pull: f32) -> (f64, f32) {
        let (kernels, len) = (self.guide.kernels, pattern.len());
        let signal = self.guide.samples.slice(first, len + padded(lags));
        // A polish has no need to clear the room for a wide search.
        let scores: &mut [f32] = if lags <= 4 * LANES {
            &mut [0.0; 4 * LANES]
        } else {
            &mut [0.0; MAX_LAGS]
        };
        kernels.correlate(pattern, signal, &mut scores[..padded(lags)]);
        let own = kernels.dot(pattern, pattern);
        let (root, mut energy) = (own.sqrt(), kernels.dot(&signal[..len], &signal[..len]));
        for ((score, leaving), entering) in
            scores[..lags].iter_mut().zip(signal).zip(&signal[len..])
        {
            *score /= energy.max(own * LEAST_POWER_SHARE).sqrt() * root + 1e-20;
            energy += entering * entering - leaving * leaving;
        }

        let (mut best, mut to_beat) = (((lags / 2) as f64, scores[lags / 2]), f32::MIN);
        for (index, three) in scores[..lags].windows(3).enumerate() {
            if (three[1] >= three[0]) & (three[1] > three[2]) {
                let peak = Peak::through(three[0], three[1], three[2]);
                let lag = (index + 1) as f32 + peak.offset;
                let score = peak.height - pull * (lag - wanted).abs();
                if score > to_beat {
                    (best, to_beat) = ((f64::from(lag), peak.height), score);
                }
            }
        }
        best
    }

    fn step(&self) -> i64 {
        (self.stride as i64 / STEPS_PER_GUIDE_SAMPLE).max(1)
    }

    /// Climbs to the nearest peak at the full rate, which places the jump to a fraction of a frame.
    fn refine(&self, window: &Range<f64>, rough: f64) -> Match {
        let kernels = self.guide.kernels;
        let step = self.step();
        let len = padded((window.end - window.start) as usize);
        let mut lag = (rough + 0.5f64.copysign(rough)) as i64;
        let latest = self.audio.end() - len as i64 - (lag + (MAX_STEPS + 1) * step).max(0);
        let start = (window.start as i64).min(latest);
        let pattern = self.audio.slice(start, len);
        let own = kernels.dot(pattern, pattern).sqrt() + 1e-12;
        let compare = |lag: i64| {
            let [product, energy] =
                kernels.dot_and_energy(pattern, self.audio.slice(start + lag, len));
            product / (own * (energy.sqrt() + 1e-12))
        };

        let mut three = [compare(lag - step), compare(lag), compare(lag + step)];
        for _ in 0..MAX_STEPS {
            let [before, at, after] = three;
            if before > at.max(after) {
                lag -= step;
                three = [compare(lag - step), before, at];
            } else if after > at {
                lag += step;
                three = [at, after, compare(lag + step)];
            } else {
                break;
            }
        }
        let [before, at, after] = three;
        let peak = Peak::through(before, at, after);
        Match {
            jump: lag as f64 + f64::from(peak.offset) * step as f64,
            likeness: peak.height.min(1.0),
            start,
            len,
        }
    }

    /// The correlation of the two sides' slopes, which is that of their treble.
    pub fn treble_likeness(&self, found: &Match) -> f32 {
        let gap = (self.stride as i64 / SLOPES_PER_GUIDE_SAMPLE).max(1);
        let dot = |a: i64, b: i64| {
            self.guide.kernels.dot(
                self.audio.slice(a, found.len),
                self.audio.slice(b, found.len),
            )
        };
        let slopes =
            |a: i64, b: i64| dot(a, b) + dot(a - gap, b - gap) - dot(a, b - gap) - dot(a - gap, b);
        let (a, b) = (found.start, found.start + found.jump.round() as i64);
        slopes(a, b) / (slopes(a, a).max(1e-24).sqrt() * slopes(b, b).max(1e-24).sqrt())
    }
}
