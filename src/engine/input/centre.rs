//! Where in its period a voice is loudest. A grain that is centred anywhere else has a strong pulse
//! under each of its slopes, and the two cancel between the sung harmonics.

use super::band::Band;
use crate::engine::dsp::{LANES, padded, rough, smoothstep};

/// Three periods under a Hann window have the same power wherever the pulses fall.
const WINDOW_PERIODS: f64 = 3.0;
/// The share of each guide sample that is taken from the next, so that the formants count and the
/// fundamental, which has no pulse, does not.
const EMPHASIS_SHARE: f32 = 0.9;
/// A pulse with half of its power in step is plain enough to go by in full.
const PLAIN_SHARE: f32 = 0.5;

impl Band<'_> {
    /// The way from `frame` to the nearest loudest place, which is the phase of the power's own
    /// fundamental. And how plain that is, from 0 for a sine to 1. None where there is no voice.
    pub fn to_centre(self, frame: f64) -> Option<(f64, f64)> {
        let (pulse, guide) = (self.pulse_after(frame)?, &self.analysis.guide);
        let stride = guide.stride as f64 / self.stride;
        let cycle = pulse.period / stride;
        let len = (WINDOW_PERIODS * cycle) as usize + 1;
        let start = (pulse.at / stride - cycle) as i64 - len as i64 / 2;
        let start = start.min(guide.samples.end() - len as i64);
        let [re, im] = self.memos[1].get([start as u64, cycle.to_bits(), 0], || {
            let samples = guide.samples.slice(start - 1, padded(len) + 1);
            (self.kernels()).widely(
                #[inline(always)]
                || phasor(samples, len, cycle.recip() as f32),
            )
        });
        let turns = rough::arg(re, im) + ((start as f64 - frame / stride) / cycle) as f32;
        let sureness = ((re * re + im * im).sqrt() / PLAIN_SHARE).min(1.0);
        Some((
            pulse.period * f64::from(rough::wrapped(turns)),
            sureness.into(),
        ))
    }
}

/// The share of the power of `len` samples, after the first, that goes round by `step` with each.
#[inline(always)]
fn phasor(samples: &[f32], len: usize, step: f32) -> [f32; 2] {
    let (mut sums, scale) = ([[0.0; LANES]; 3], 2.0 / len as f32);
    let [befores, nows] = [samples, &samples[1..]].map(|it| it.as_chunks::<LANES>().0);
    let mut places: [f32; LANES] = std::array::from_fn(|lane| lane as f32);
    for (before, now) in befores.iter().zip(nows) {
        for lane in 0..LANES {
            let from_middle = ((places[lane] + 0.5) * scale - 1.0).abs();
            let window = 1.0 - smoothstep(if from_middle < 1.0 { from_middle } else { 1.0 });
            let power = window * (now[lane] - EMPHASIS_SHARE * before[lane]).powi(2);
            let turns = places[lane] * step;
            sums[0][lane] += power * rough::cos(turns);
            sums[1][lane] += power * rough::cos(turns - 0.25);
            sums[2][lane] += power;
            places[lane] += LANES as f32;
        }
    }
    let [re, im, total] = sums.map(|lanes| lanes.iter().sum::<f32>());
    [re, im].map(|part| part / (total + 1e-20))
}
