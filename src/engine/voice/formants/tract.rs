//! The vocal tract as an all-pole filter, fitted by linear prediction.

use std::f64::consts::{PI, TAU};

use crate::engine::dsp::{Format, Kernels, LANES, Ring, padded};
use crate::engine::input::LOWEST_PITCH_HZ;

/// Three periods under a Hann window have the same power wherever the pulses fall.
const WINDOW_PERIODS: f64 = 3.0;
/// Three periods of a high voice would be too few frames for so many poles.
const SHORTEST_WINDOW_S: f64 = 0.01;

/// The spectrum is tilted up from below the lowest voice, so that the poles go to the formants and
/// not to the source's slope.
const EMPHASIS_HZ: f64 = 50.0;
/// The spectrum is blurred by this share of the gap between two harmonics, which hardly widens a
/// formant.
const LEAST_BLUR_SHARE: f64 = 0.1;
/// Above this pitch the harmonics are too sparse to show a formant, and the blur grows.
const BLUR_FROM_HZ: f64 = 260.0;
/// -50 dB of white noise keeps the fit well-conditioned where a band is empty.
const FLOOR_POWER_SHARE: f64 = 1e-5;
/// The rounding of a longer sum in single precision would rise above that floor, and where a band is
/// empty the fit would then find resonances in it.
const SUMMED_FRAMES: usize = 64;
/// Every pole is drawn in by this, which is less than any formant's width, so that rounding cannot
/// push one out.
const EXTRA_BANDWIDTH_HZ: f64 = 15.0;
/// A fit that predicts next to nothing has found no resonance, only the pulse's own shape, and is
/// drawn in by up to this, which leaves it almost flat.
const DOUBTFUL_BANDWIDTH_HZ: f64 = 8_000.0;
/// Doubt is the unpredicted share of the sound, raised so that an ordinary voice has none.
const DOUBT_EXPONENT: i32 = 4;
/// What the blur gains in the octave above [`BLUR_FROM_HZ`]. By then it has to span the whole gap.
const BLUR_GROWTH_SHARE: f64 = 1.5;
/// Above this rate the sums are longer and more of the band is empty, so the floor rises.
const FLOOR_RATE_HZ: f64 = 48_000.0;
/// This much of the floor also goes in before the slope is taken out, or that would lift rounding
/// errors above it.
const EARLY_FLOOR_SHARE: f64 = 0.4;
/// Of the sample rate: two poles for each formant, of which there is one per kilohertz.
const HZ_PER_POLE: f64 = 1000.0;
/// For the slope of the source, and for a nasal's extra resonance.
const SPARE_POLES: f64 = 4.0;
/// A reflection coefficient of 1 is unstable, and rounding could take a higher one than this there.
const MOST_REFLECTION: f64 = 0.9999;
/// Bends a parabola so that its square is within a thousandth of a Hann window.
const HANN_BEND_SHARE: f32 = 0.224;

pub(super) struct Tract {
    kernels: Kernels,
    rate: f64,
    pub order: usize,
    /// The prediction-error filter from 1 on, followed by zeros; and the same from its end to 1.
    inverse: Box<[f32]>,
    reversed: Box<[f32]>,
    windowed: Box<[f32]>,
    products: Box<[f32]>,
    correlation: Box<[f64]>,
    predictor: Box<[f64]>,
}

impl Tract {
    pub fn new(format: Format) -> Self {
        let order = (format.rate / HZ_PER_POLE + SPARE_POLES) as usize;
        let lags = padded(order + 2);
        Self {
            kernels: Kernels::fastest(),
            rate: format.rate,
            order,
            inverse: vec![0.0; order + 1 + LANES].into(),
            reversed: vec![0.0; order + 1].into(),
            windowed: vec![0.0; format.frames(WINDOW_PERIODS / LOWEST_PITCH_HZ) + lags].into(),
            products: vec![0.0; lags].into(),
            correlation: vec![0.0; lags].into(),
            predictor: vec![0.0; order + 1].into(),
        }
    }

    /// Fits the sound around `centre`, or the newest if that is not all there yet. With
    /// `levelling` at 1, the filter is kept level, so that the residual has the glottal pulse's shape.
    pub fn fit(&mut self, audio: &Ring<f32>, centre: f64, period: f64, levelling: f64) {
        let wanted = (WINDOW_PERIODS * period).max(SHORTEST_WINDOW_S * self.rate);
        let len = (wanted as usize).min(self.windowed.len() - self.products.len());
        let start = (centre as i64 - len as i64 / 2).min(audio.end() - len as i64);
        self.correlate(audio.slice(start - 1, len + 1));
        self.blur(period);
        let floor = FLOOR_POWER_SHARE * (self.rate / FLOOR_RATE_HZ).max(1.0).powi(2);
        if levelling > 0.0 {
            self.correlation[0] = self.correlation[0] * (1.0 + EARLY_FLOOR_SHARE * floor) + 1e-30;
            self.level(levelling);
        }
        self.correlation[0] = self.correlation[0] * (1.0 + floor) + 1e-30;
        self.solve();
    }

    /// The autocorrelation of all but the first of `samples`, emphasised and windowed.
    fn correlate(&mut self, samples: &[f32]) {
        let len = samples.len() - 1;
        let windowed = &mut self.windowed[..len + self.products.len()];
        let emphasis = (-TAU * EMPHASIS_HZ / self.rate).exp() as f32;
        self.kernels.widely(|| {
            let scale = 2.0 / len as f32;
            let pairs = samples.iter().zip(&samples[1..]);
            for (n, (out, (before, x))) in (0..).zip(windowed.iter_mut().zip(pairs)) {
                let from_middle = (n as f32 + 0.5) * scale - 1.0;
                let arch = 1.0 - from_middle * from_middle;
                let root = arch * (1.0 - HANN_BEND_SHARE * from_middle * from_middle);
                *out = (x - emphasis * before) * root * root;
            }
            windowed[len..].fill(0.0);
        });
        self.correlation.fill(0.0);
        for start in (0..len).step_by(SUMMED_FRAMES) {
            let part = &windowed[start..len.min(start + SUMMED_FRAMES)];
            self.kernels
                .correlate(part, &windowed[start..], &mut self.products);
            for (sum, &product) in self.correlation.iter_mut().zip(&self.products) {
                *sum += f64::from(product);
            }
        }
    }

    /// Tapering the lags smooths the spectrum over the gap between two harmonics. Without it, the
    /// poles of a high voice would sit on single harmonics.
    fn blur(&mut self, period: f64) {
        let blur = LEAST_BLUR_SHARE
            + (self.rate / period / BLUR_FROM_HZ - 1.0).max(0.0) * BLUR_GROWTH_SHARE;
        let step = (-2.0 * (PI * blur / period).powi(2)).exp();
        let (mut taper, mut factor) = (1.0, step);
        for lag in &mut self.correlation {
            *lag *= taper;
            (taper, factor) = (taper * factor, factor * step * step);
        }
    }

    /// Takes this share of the spectrum's overall slope out of the correlation.
    fn level(&mut self, share: f64) {
        let r = &mut self.correlation;
        let pole = 1.0 - (1.0 - (r[1] / r[0]).clamp(0.0, 1.0)).powf(share);
        let mut before = r[1];
        for lag in 0..=self.order {
            let next = (1.0 + pole * pole) * r[lag] - pole * (before + r[lag + 1]);
            before = std::mem::replace(&mut r[lag], next);
        }
    }

    /// Levinson's recursion. It stops short of any stage that would be unstable.
    fn solve(&mut self) {
        let (r, a) = (&self.correlation, &mut self.predictor);
        a.fill(0.0);
        a[0] = 1.0;
        let mut error = r[0];
        for stage in 1..=self.order {
            let mut sums = [0.0; 4];
            for (index, (a, r)) in a[..stage].iter().zip(r[1..=stage].iter().rev()).enumerate() {
                sums[index % 4] += a * r;
            }
            let reflection = -sums.iter().sum::<f64>() / error;
            if reflection.is_nan() || reflection.abs() > MOST_REFLECTION {
                break;
            }
            for low in 0..=stage / 2 {
                let (x, y) = (a[low], a[stage - low]);
                (a[low], a[stage - low]) = (x + reflection * y, y + reflection * x);
            }
            error *= 1.0 - reflection * reflection;
        }
        let doubt = (error / r[0]).powi(DOUBT_EXPONENT);
        let bandwidth_hz = EXTRA_BANDWIDTH_HZ + doubt * DOUBTFUL_BANDWIDTH_HZ;
        let (shrink, mut scale) = ((-PI * bandwidth_hz / self.rate).exp(), 1.0);
        for (index, a) in a.iter().enumerate() {
            self.inverse[index] = (a * scale) as f32;
            self.reversed[self.order - index] = self.inverse[index];
            scale *= shrink;
        }
    }

    /// The residual of `audio` from `start`. `out` is [`padded`].
    pub fn whiten(&self, audio: &Ring<f32>, start: i64, out: &mut [f32]) {
        self.kernels.correlate(
            &self.reversed,
            audio.slice(start - self.order as i64, out.len() + self.order),
            out,
        );
    }

    /// Turns a residual into sound, in place. It follows `order` samples of the sound before it,
    /// and is [`padded`].
    pub fn colour(&self, samples: &mut [f32]) {
        self.kernels.all_pole(&self.inverse, samples);
    }
}
