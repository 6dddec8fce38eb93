//! The guide: one channel at about 8 kHz, on which all the searching is done, so that its cost
//! does not grow with the sample rate or the number of channels.

use std::f64::consts::PI;
use std::sync::Arc;

use super::HOP_S;
use crate::engine::dsp::{Earlier, Format, Kernels, Ring, Shared, padded};
use crate::engine::input::history::WINDOW_S;

/// The lowest rate that the engine takes, and still four samples to the highest voice's period.
const NOMINAL_RATE_HZ: f64 = 8_000.0;
/// Takes out DC and rumble, well below the lowest voice.
const LOW_CUT_HZ: f64 = 20.0;
/// In samples. A tick is under 2 ms, and the guide's rate under 12 kHz.
pub(crate) const MAX_GUIDE_PER_TICK: usize = 24;
/// A Hann window this long is 6 dB down at a quarter of the guide's rate. What little aliases is
/// harmless to a search, and the top octave would only sharpen peaks past what the guide can
/// resolve.
const LOW_PASS_GUIDE_SAMPLES: usize = 4;

/// The stride is rounded, so the rate is furthest out where that is only just 1.
pub(super) const HIGHEST_RATE_HZ: f64 = 1.5 * NOMINAL_RATE_HZ;
/// In samples: from one estimate to the next, a tick, and a pair.
const MOST_AT_ONCE: usize = padded((HOP_S * HIGHEST_RATE_HZ) as usize + MAX_GUIDE_PER_TICK + 2);

pub(crate) struct Guide {
    /// Sample `n` is centred on frame `n * stride`.
    pub samples: Ring<f32>,
    pub stride: usize,
    pub rate: f64,
    pub kernels: Kernels,
    low_pass: Arc<[f32]>,
    offset: f32,
    offset_speed: f32,
}

impl Guide {
    pub fn new(format: Format, seconds: f64) -> Self {
        static BY_RATE: Shared<f64, f32> = Shared::new();
        let stride = (format.rate / NOMINAL_RATE_HZ).round() as usize;
        let rate = format.rate / stride as f64;
        let width = LOW_PASS_GUIDE_SAMPLES * stride;
        let hann = |n: usize| {
            if n < width {
                (1.0 - (2.0 * PI * n as f64 / width as f64).cos()) / width as f64
            } else {
                0.0
            }
        };
        Self {
            samples: Ring::new((seconds * rate) as usize, (2.0 * WINDOW_S * rate) as usize),
            stride,
            rate,
            kernels: Kernels::fastest(),
            low_pass: BY_RATE.get(format.rate, || {
                (0..padded(width)).map(|n| hann(n) as f32).collect()
            }),
            offset: 0.0,
            offset_speed: (2.0 * PI * LOW_CUT_HZ / rate) as f32,
        }
    }

    /// Goes on from this frame.
    pub fn restart(&mut self, frame: i64, earlier: Earlier) {
        (self.samples).go_on_from((frame / self.stride as i64) & !1, earlier, 0.0);
        self.offset = 0.0;
    }

    /// The samples that the input's frames up to `end` are enough for. They come in pairs.
    pub fn samples_by(&self, end: i64) -> i64 {
        let (stride, half) = (self.stride as i64, LOW_PASS_GUIDE_SAMPLES as i64 / 2);
        ((end - self.low_pass.len() as i64).div_euclid(stride) + half + 1) & !1
    }

    /// The frames of the input that are enough for this many samples.
    pub fn frames_for(&self, samples: i64) -> i64 {
        let last = ((samples - 1) | 1) - LOW_PASS_GUIDE_SAMPLES as i64 / 2;
        last * self.stride as i64 + self.low_pass.len() as i64
    }

    /// Takes in `audio` up to frame `end`, which is at most an estimate further on.
    pub fn update(&mut self, audio: &Ring<f32>, end: i64) {
        let first = self.samples.end() - LOW_PASS_GUIDE_SAMPLES as i64 / 2;
        let count = (self.samples_by(end) - self.samples.end()).max(0) as usize;
        let len = padded(count) * self.stride + self.low_pass.len();
        let (signal, smooth) = (
            audio.slice(first * self.stride as i64, len),
            &mut [0.0; MOST_AT_ONCE],
        );
        (self.kernels).decimate(
            &self.low_pass,
            signal,
            self.stride,
            &mut smooth[..padded(count)],
        );

        let (mut offset, speed) = (self.offset, self.offset_speed);
        self.samples.append(count, |slots| {
            // Each step waits for the last, so they are taken in pairs.
            let (kept, pairs) = (1.0 - speed, slots.as_chunks_mut::<2>().0);
            for (pair, &[x, y]) in pairs.iter_mut().zip(smooth.as_chunks().0) {
                *pair = [x - offset, y - x * speed - offset * kept];
                offset = offset * (kept * kept) + (x * kept + y) * speed;
            }
        });
        self.offset = offset;
    }

    /// Keeps a silence from decaying into denormals, if it is called every few milliseconds.
    pub fn settle(&mut self) {
        self.offset *= f32::from(self.offset.abs() > 1e-12);
    }
}
