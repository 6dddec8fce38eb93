//! The spectrum of a history's newest sound, taken at a lower rate, for a stage that needs only
//! part of the band.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use super::history::History;
use crate::engine::dsp::{Kernels, Ring, padded};

/// The length of the transform. No window is longer, and no more are taken in at once.
const SAMPLES: usize = 512;

/// Each hop goes [`take`](Self::take) and [`run`](Self::run).
pub(crate) struct Transform {
    /// Sample `n` is made from the frames before `(n + 1) * stride`.
    samples: Ring<f32>,
    stride: usize,
    low_pass: Box<[f32]>,
    window: Box<[f32]>,
    fft: Arc<dyn RealToComplex<f32>>,
    scratch: Box<[Complex32]>,
    /// The bins that are wanted, and their powers, which are stale in silence.
    pub bins: Range<usize>,
    pub powers: Box<[f32]>,
    /// Whether all that the window can hold is digital silence.
    pub is_silent: bool,
    kernels: Kernels,
}

impl Transform {
    pub const SAMPLES: usize = SAMPLES;

    /// Keeps one frame in `stride`, through a filter that is at least so many `samples` long.
    pub fn new(stride: usize, samples: usize, window: Box<[f32]>, bins: Range<usize>) -> Self {
        let width = padded(samples * stride);
        let tap = |n: usize| {
            let from_middle = PI * (n as f32 + 0.5 - width as f32 / 2.0) / stride as f32;
            let window = (FRAC_PI_2 * ((2 * n + 1) as f32 / width as f32)).sin();
            window.powi(2) * from_middle.sin() / from_middle / stride as f32
        };
        let fft = RealFftPlanner::new().plan_fft_forward(SAMPLES);
        Self {
            window,
            scratch: fft.make_scratch_vec().into(),
            fft,
            powers: vec![0.0; bins.len()].into(),
            bins,
            samples: Ring::new(SAMPLES, SAMPLES),
            stride,
            low_pass: (0..width).map(tap).collect(),
            is_silent: true,
            kernels: Kernels::fastest(),
        }
    }

    pub fn clear(&mut self) {
        self.samples.clear();
        self.is_silent = true;
    }

    /// The frames from the middle of the window to the end of what was taken in.
    pub fn delay(&self) -> usize {
        (self.low_pass.len() + self.window.len() * self.stride) / 2
    }

    /// Takes in `history` up to frame `end`.
    pub fn take(&mut self, history: &History, end: i64) {
        let stride = self.stride as i64;
        let count = (end / stride - self.samples.end()) as usize;
        let first = (self.samples.end() + 1) * stride - self.low_pass.len() as i64;
        let mut low = [0.0; SAMPLES];
        if history.sound_end() > first {
            // The samples that pad it are made from frames yet to come, and are dropped.
            let len = padded(count) * self.stride + self.low_pass.len();
            let signal = history.channels()[0].slice(first, len);
            let low = &mut low[..padded(count)];
            (self.kernels).decimate(&self.low_pass, signal, self.stride, low);
        }
        (self.samples).append(count, |slots| slots.copy_from_slice(&low[..count]));
        self.is_silent = history.sound_end() <= (end - SAMPLES as i64 * stride).max(0);
    }

    pub fn run(&mut self) {
        if self.is_silent {
            return;
        }
        let (mut windowed, mut bins) = ([0.0; SAMPLES], [Complex32::ZERO; SAMPLES / 2 + 1]);
        let len = self.window.len();
        let newest = self.samples.slice(self.samples.end() - len as i64, len);
        self.kernels.widely(|| {
            (windowed.iter_mut().zip(newest).zip(&self.window))
                .for_each(|((out, x), w)| *out = x * w);
        });
        // It fails only on lengths other than its own.
        (self
            .fft
            .process_with_scratch(&mut windowed, &mut bins, &mut self.scratch))
        .ok();
        self.kernels.widely(|| {
            (self.powers.iter_mut().zip(&bins[self.bins.clone()]))
                .for_each(|(power, bin)| *power = bin.norm_sqr());
        });
    }
}
