//! The guide: one channel at about 8 kHz, on which all the searching is done, so that its cost
//! does not grow with the sample rate or the number of channels.

use std::f64::consts::PI;

use super::offsets::Offsets;
use crate::engine::dsp::{Format, Kernels, MAX_TICK, Ring, padded};
use crate::engine::input::history::{History, WINDOW_S};

/// The lowest rate that the engine takes, and still four samples to the highest voice's period.
const NOMINAL_RATE_HZ: f64 = 8_000.0;
/// Takes out DC and rumble, well below the lowest voice.
const LOW_CUT_HZ: f64 = 20.0;
/// In samples. A tick is under 2 ms, and the guide's rate under 12 kHz.
pub(crate) const MAX_GUIDE_PER_TICK: usize = 24;
/// The time over which channels are compared, and their DC is found: many periods, and less than a
/// syllable.
const CHANNEL_MEMORY_S: f64 = 0.1;
/// Each change of channel is a step in the guide, so it takes a clear 3 dB.
const TAKE_OVER_POWER_RATIO: f32 = 2.0;
/// A Hann window this long is 6 dB down at a quarter of the guide's rate. What little aliases is
/// harmless to a search, and the top octave would only sharpen peaks past what the guide can
/// resolve.
const LOW_PASS_GUIDE_SAMPLES: usize = 4;
/// What is left of a tick's power without its DC is no less than this, which is single precision's
/// rounding.
const LEAST_POWER_SHARE: f32 = 1e-7;

pub(crate) struct Guide {
    /// Sample `n` is centred on frame `n * stride`.
    pub samples: Ring<f32>,
    pub stride: usize,
    pub rate: f64,
    /// The channel that is followed. Unlike a sum, it survives L = -R and a silent side.
    pub channel: usize,
    pub kernels: Kernels,
    pub(super) offsets: Offsets,
    tick: usize,
    low_pass: Box<[f32]>,
    offset: f32,
    offset_speed: f32,
    /// Each channel's mean in the newest tick.
    tick_means: Box<[f32]>,
    /// The slow mean and the slow power of each channel.
    means: Box<[f32]>,
    powers: Box<[f32]>,
    power_speed: f32,
}

impl Guide {
    pub fn new(format: Format, seconds: f64) -> Self {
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
            channel: 0,
            kernels: Kernels::fastest(),
            offsets: Offsets::new(format),
            tick: format.tick(),
            low_pass: (0..padded(width)).map(|n| hann(n) as f32).collect(),
            offset: 0.0,
            offset_speed: (2.0 * PI * LOW_CUT_HZ / rate) as f32,
            tick_means: vec![0.0; format.channels].into(),
            means: vec![0.0; format.channels].into(),
            powers: vec![0.0; format.channels].into(),
            power_speed: (format.tick() as f64 / format.rate / CHANNEL_MEMORY_S) as f32,
        }
    }

    pub fn clear(&mut self) {
        self.samples.clear();
        self.offsets.clear();
        self.means.fill(0.0);
        self.powers.fill(0.0);
        (self.channel, self.offset) = (0, 0.0);
    }

    /// Takes in the newest tick, and returns the power of its loudest channel.
    pub fn update(&mut self, history: &History) -> f32 {
        let power = self.choose_channel(history);
        let stride = self.stride as i64;
        let first = (self.samples.end() - 2) * stride;
        let available = history.end() - first - self.low_pass.len() as i64;
        let count = ((available + stride).max(0) as u32 / self.stride as u32) as usize;
        let signal =
            history.channels()[self.channel].slice(first, (history.end() - first) as usize);
        let mut smooth = [0.0; MAX_GUIDE_PER_TICK];
        self.kernels.decimate(
            &self.low_pass,
            signal,
            self.stride,
            &mut smooth[..padded(count)],
        );

        let (mut offset, speed) = (self.offset, self.offset_speed);
        self.samples.append(count, |slots| {
            for (slot, x) in slots.iter_mut().zip(smooth) {
                *slot = x - offset;
                offset = offset * (1.0 - speed) + x * speed;
            }
        });
        self.offset = if offset.abs() < 1e-12 { 0.0 } else { offset };
        power
    }

    fn choose_channel(&mut self, history: &History) -> f32 {
        let (mut loudest, per_frame) = (0.0f32, 1.0 / self.tick as f32);
        for (index, ((channel, slow), dc)) in history
            .channels()
            .iter()
            .zip(&mut self.powers)
            .zip(&mut self.means)
            .enumerate()
        {
            let tick = channel.slice(history.end() - self.tick as i64, self.tick);
            let [sum, energy] = self
                .kernels
                .dot_and_energy(&[1.0; MAX_TICK][..self.tick], tick);
            let (mean, whole) = (sum * per_frame, energy * per_frame);
            // A DC offset would hide every pause.
            let power = (whole - *dc * (2.0 * mean - *dc))
                .max(whole * LEAST_POWER_SHARE)
                .min(whole);
            *dc += (mean + 1e-15 - *dc) * self.power_speed;
            // The tiny addend keeps a long silence from decaying into denormals.
            *slow += (power + 1e-24 - *slow) * self.power_speed;
            self.tick_means[index] = mean;
            loudest = loudest.max(power);
        }
        for channel in 0..self.powers.len() {
            if self.powers[channel] > TAKE_OVER_POWER_RATIO * self.powers[self.channel] {
                self.channel = channel;
            }
        }
        self.offsets.update(&self.tick_means, loudest);
        loudest
    }
}
