//! Where in its period a voice is loudest. A grain that is centred anywhere else has a strong pulse
//! under each of its slopes, and the two cancel between the sung harmonics.

use std::f64::consts::TAU;

use realfft::num_complex::Complex32;

use crate::engine::dsp::smoothstep;
use crate::engine::voice::band_scene::BandScene;

/// Three periods under a Hann window have the same power wherever the pulses fall.
const WINDOW_PERIODS: f64 = 3.0;
/// The share of each guide sample that is taken from the next, so that the formants count and the
/// fundamental, which has no pulse, does not.
const EMPHASIS_SHARE: f32 = 0.9;
/// A pulse with half of its power in step is plain enough to go by in full.
const PLAIN_SHARE: f32 = 0.5;

pub(super) struct Centre {
    /// From the place asked about, and within half a period.
    pub frames: f64,
    /// From 0, for a sine, to 1.
    pub sureness: f64,
}

/// The phase of the power's own fundamental, around `position`.
pub(super) fn to_centre(scene: &BandScene, position: f64, period: f64) -> Centre {
    let (guide, stride) = scene.input.guide();
    let [at, cycle] = [position, period].map(|frames| frames / stride);
    let len = (WINDOW_PERIODS * cycle) as usize + 1;
    let start = (at as i64 - len as i64 / 2).min(guide.end() - len as i64);
    let turn = |samples: f64| Complex32::cis((TAU * (samples / cycle).fract()) as f32);
    let (mut phase, step) = (turn(start as f64 - at), turn(1.0));
    let (mut sum, mut total) = (Complex32::ZERO, 1e-20);
    for (n, pair) in guide.slice(start - 1, len + 1).windows(2).enumerate() {
        let from_middle = (2 * n + 1) as f32 / len as f32 - 1.0;
        let window = 1.0 - smoothstep(from_middle.abs());
        let power = window * (pair[1] - EMPHASIS_SHARE * pair[0]).powi(2);
        (sum, total, phase) = (sum + phase * power, total + power, phase * step);
    }
    Centre {
        frames: period * f64::from(sum.arg()) / TAU,
        sureness: f64::from((sum.norm() / total / PLAIN_SHARE).min(1.0)),
    }
}
