//! The partials of the newest sound, in the range where chords are played.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::engine::dsp::{Format, Kernels, Peak, Ring, highest, padded, rough};
use crate::engine::input::History;

/// The sound is brought down to about this rate, so that the work does not grow with the input's.
const NOMINAL_RATE_HZ: f64 = 4_000.0;
/// In samples at that rate. It passes the partials, and stops what would alias onto them.
const LOW_PASS_SAMPLES: usize = 8;
/// From a bass guitar's A string to the sixth harmonics of a chord's middle.
const PARTIALS_HZ: Range<f32> = 55.0..1_400.0;
/// Long enough to part two notes a third apart at 100 Hz, and over soon after a strum.
const WINDOW_S: f64 = 0.128;
/// The window is highest this far along, so that the newest sound shows sooner.
const CREST_SHARE: f32 = 0.68;
/// The length of the transform, which holds the window at the nominal rate.
const SAMPLES: usize = 512;
/// -27 dB from the highest. The window's own ripples are lower.
const FAINTEST_SHARE: f32 = 0.002;
/// That of a sine at -80 dBFS, in the transform's units. Anything fainter is a pause.
const FAINTEST_POWER: f32 = 1.6e-4;
/// More than fit in the range, since a peak has a lower bin to each side.
const MOST_PEAKS: usize = SAMPLES / 4;

/// Each hop goes [`take`](Self::take) and [`transform`](Self::transform).
pub(super) struct Spectrum {
    /// Sample `n` is made from the frames before `n * stride`.
    samples: Ring<f32>,
    stride: usize,
    low_pass: Box<[f32]>,
    window: Box<[f32]>,
    is_silent: bool,
    kernels: Kernels,
    fft: Arc<dyn RealToComplex<f32>>,
    scratch: Box<[Complex32]>,
    bin_hz: f32,
    /// The bins of the range, with one more to each side, and their powers.
    bins: Range<usize>,
    powers: Box<[f32]>,
}

impl Spectrum {
    pub fn new(format: Format) -> Self {
        let stride = (format.rate / NOMINAL_RATE_HZ).round() as usize;
        let rate = format.rate / stride as f64;
        let hann = |share: f32| (FRAC_PI_2 * share).sin().powi(2);
        let width = LOW_PASS_SAMPLES * stride;
        let tap = |n: usize| {
            let from_middle = PI * (n as f32 + 0.5 - width as f32 / 2.0) / stride as f32;
            hann((2 * n + 1) as f32 / width as f32) * from_middle.sin()
                / from_middle
                / stride as f32
        };
        let len = ((WINDOW_S * rate) as usize).min(SAMPLES);
        let weight = |n: usize| {
            let share = (n as f32 + 0.5) / len as f32;
            hann((share / CREST_SHARE).min((1.0 - share) / (1.0 - CREST_SHARE)))
        };
        let (fft, bin_hz) = (
            RealFftPlanner::new().plan_fft_forward(SAMPLES),
            rate as f32 / SAMPLES as f32,
        );
        let bins =
            (PARTIALS_HZ.start / bin_hz) as usize - 1..(PARTIALS_HZ.end / bin_hz) as usize + 2;
        Self {
            samples: Ring::new(SAMPLES, SAMPLES),
            stride,
            low_pass: (0..width).map(tap).collect(),
            window: (0..len).map(weight).collect(),
            is_silent: true,
            kernels: Kernels::fastest(),
            scratch: fft.make_scratch_vec().into(),
            fft,
            bin_hz,
            powers: vec![0.0; bins.len()].into(),
            bins,
        }
    }

    pub fn clear(&mut self) {
        self.samples.clear();
        self.is_silent = true;
    }

    /// Takes in what `history` has gained, which is about a hop.
    pub fn take(&mut self, history: &History) {
        let stride = self.stride as i64;
        let count = (history.end() / stride - self.samples.end()) as usize;
        let first = (self.samples.end() + 1) * stride - self.low_pass.len() as i64;
        let mut low = [0.0; SAMPLES / 2];
        if history.sound_end() > first {
            // The samples that pad it are made from frames yet to come, and are dropped.
            let len = padded(count) * self.stride + self.low_pass.len();
            let signal = history.channels()[0].slice(first, len);
            (self.kernels).decimate(
                &self.low_pass,
                signal,
                self.stride,
                &mut low[..padded(count)],
            );
        }
        self.samples
            .append(count, |slots| slots.copy_from_slice(&low[..count]));
        self.is_silent = history.sound_end() <= (history.end() - SAMPLES as i64 * stride).max(0);
    }

    pub fn transform(&mut self) {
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

    /// Tells of each partial: its pitch where A is 440 Hz, and its amplitude. Returns the power of
    /// the whole range, in which a steady partial has about twice its amplitude's square.
    pub fn partials(&self, mut tell: impl FnMut(f32, f32)) -> f32 {
        if self.is_silent {
            return 0.0;
        }
        let (powers, mut peaks) = (&self.powers, [0; MOST_PEAKS]);
        let floor = (FAINTEST_SHARE * highest(powers)).max(FAINTEST_POWER);
        let count = self.kernels.peaks(powers, floor, &mut peaks);
        for peak in peaks[..count].iter().map(|&peak| usize::from(peak)) {
            let [below, at, above] = [peak - 1, peak, peak + 1].map(|bin| rough::log2(powers[bin]));
            let off = Peak::through(below, at, above).offset;
            let hz = ((self.bins.start + peak) as f32 + off) * self.bin_hz;
            tell(69.0 + 12.0 * rough::log2(hz / 440.0), powers[peak].sqrt());
        }
        self.kernels.sum_and_energy(powers)[0]
    }
}
