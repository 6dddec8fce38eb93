//! The guide: one channel at about 8 kHz, on which all the searching is done, so that its cost
//! does not grow with the sample rate or the number of channels.

use std::f64::consts::PI;

use crate::engine::format::{Format, MAX_TICK};
use crate::engine::history::{History, WINDOW_S};
use crate::engine::kernels::{Kernels, padded};
use crate::engine::monitor::Wave;
use crate::engine::ring::Ring;

const NOMINAL_RATE_HZ: f64 = 8_000.0;
const LOW_CUT_HZ: f64 = 20.0;
/// A tick is under 2 ms, and the guide's rate under 12 kHz.
pub(crate) const MAX_GUIDE_PER_TICK: usize = 24;
const LEAD_MEMORY_S: f64 = 0.1;

pub(crate) struct Guide {
    /// Sample `n` is centred on frame `n * stride`.
    pub samples: Ring<f32>,
    pub stride: usize,
    pub rate: f64,
    /// The channel that is followed. Unlike a sum, it survives L = -R and a silent side.
    pub lead: usize,
    pub kernels: Kernels,
    tick: usize,
    low_pass: Box<[f32]>,
    offset: f32,
    offset_speed: f32,
    /// The slow mean and the slow power of each channel.
    means: Box<[f32]>,
    powers: Box<[f32]>,
    power_speed: f32,
}

impl Guide {
    pub fn new(format: Format, seconds: f64) -> Self {
        let stride = (format.rate / NOMINAL_RATE_HZ).round() as usize;
        let rate = format.rate / stride as f64;
        // A Hann window, 6 dB down at a quarter of the guide's rate. What little aliases is harmless
        // to a search, and the top octave would only sharpen peaks past what the guide can resolve.
        let width = 4 * stride;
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
            lead: 0,
            kernels: Kernels::fastest(),
            tick: format.tick(),
            low_pass: (0..padded(width)).map(|n| hann(n) as f32).collect(),
            offset: 0.0,
            offset_speed: (2.0 * PI * LOW_CUT_HZ / rate) as f32,
            means: vec![0.0; format.channels].into(),
            powers: vec![0.0; format.channels].into(),
            power_speed: (format.tick() as f64 / format.rate / LEAD_MEMORY_S) as f32,
        }
    }

    pub fn clear(&mut self) {
        self.samples.clear();
        self.means.fill(0.0);
        self.powers.fill(0.0);
        (self.lead, self.offset) = (0, 0.0);
    }

    /// Takes in the newest tick, and returns the power of its loudest channel.
    pub fn update(&mut self, history: &History) -> f32 {
        let power = self.choose_lead(history);
        let stride = self.stride as i64;
        let first = (self.samples.end() - 2) * stride;
        let available = history.end() - first - self.low_pass.len() as i64;
        let count = ((available + stride).max(0) as u32 / self.stride as u32) as usize;
        let signal = history.channels()[self.lead].slice(first, (history.end() - first) as usize);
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

    /// The newest tick, which added the samples from `first` on.
    pub fn wave(&self, history: &History, first: i64) -> Wave {
        let tick = history.channels()[self.lead].slice(history.end() - self.tick as i64, self.tick);
        let (low, high) = tick.iter().fold((f32::MAX, f32::MIN), |(low, high), &x| {
            (low.min(x), high.max(x))
        });
        let len = (self.samples.end() - first) as usize;
        let mut samples = [0.0; MAX_GUIDE_PER_TICK];
        samples[..len].copy_from_slice(self.samples.slice(first, len));
        Wave {
            start_s: first as f64 / self.rate,
            step_s: 1.0 / self.rate,
            samples,
            len,
            low,
            high,
        }
    }

    fn choose_lead(&mut self, history: &History) -> f32 {
        let (mut loudest, per_frame) = (0.0f32, 1.0 / self.tick as f32);
        for ((channel, slow), dc) in history
            .channels()
            .iter()
            .zip(&mut self.powers)
            .zip(&mut self.means)
        {
            let tick = channel.slice(history.end() - self.tick as i64, self.tick);
            let [sum, energy] = self
                .kernels
                .dot_and_energy(&[1.0; MAX_TICK][..self.tick], tick);
            let (mean, whole) = (sum * per_frame, energy * per_frame);
            // A DC offset would hide every pause.
            let power = (whole - *dc * (2.0 * mean - *dc))
                .max(whole * 1e-7)
                .min(whole);
            *dc += (mean + 1e-15 - *dc) * self.power_speed;
            // The tiny addend keeps a long silence from decaying into denormals.
            *slow += (power + 1e-24 - *slow) * self.power_speed;
            loudest = loudest.max(power);
        }
        for channel in 0..self.powers.len() {
            // Each change of lead is a step in the guide, so it takes a clear 3 dB.
            if self.powers[channel] > 2.0 * self.powers[self.lead] {
                self.lead = channel;
            }
        }
        loudest
    }
}
