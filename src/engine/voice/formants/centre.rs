//! Where in its period a voice is loudest. A grain that is centred anywhere else has a strong pulse
//! under each of its slopes, and the two cancel between the sung harmonics.

use crate::engine::dsp::{LANES, padded, rough, smoothstep};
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
    let samples = guide.slice(start - 1, padded(len) + 1);
    let (first, step) = (
        ((start as f64 - at) / cycle).fract() as f32,
        cycle.recip() as f32,
    );
    let [re, im, total] = scene
        .input
        .kernels()
        .widely(
            #[inline(always)]
            || {
                let (mut sums, scale) = ([[0.0; LANES]; 3], 2.0 / len as f32);
                let rows = samples
                    .as_chunks::<LANES>()
                    .0
                    .iter()
                    .zip(samples[1..].as_chunks::<LANES>().0);
                let mut places: [f32; LANES] = std::array::from_fn(|lane| lane as f32);
                for (before, now) in rows {
                    for lane in 0..LANES {
                        let from_middle = ((places[lane] + 0.5) * scale - 1.0).abs();
                        let window = if from_middle < 1.0 {
                            1.0 - smoothstep(from_middle)
                        } else {
                            0.0
                        };
                        let power = window * (now[lane] - EMPHASIS_SHARE * before[lane]).powi(2);
                        let turns = first + places[lane] * step;
                        sums[0][lane] += power * rough::cos(turns);
                        sums[1][lane] += power * rough::cos(turns - 0.25);
                        sums[2][lane] += power;
                        places[lane] += LANES as f32;
                    }
                }
                sums
            },
        )
        .map(|lanes| lanes.iter().sum::<f32>());
    let [re, im] = [re, im].map(|part| part / (total + 1e-20));
    Centre {
        frames: period * f64::from(rough::arg(re, im)),
        sureness: f64::from(((re * re + im * im).sqrt() / PLAIN_SHARE).min(1.0)),
    }
}
