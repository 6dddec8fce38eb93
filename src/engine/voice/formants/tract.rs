//! The vocal tract as an all-pole filter, fitted by linear prediction.

use std::f64::consts::{PI, TAU};

use super::predictor::Predictor;
use crate::engine::dsp::{Format, Kernels, LANES, Ring, padded};

/// Three periods under a Hann window have the same power wherever the pulses fall.
const WINDOW_PERIODS: f64 = 3.0;
/// Three periods of a high voice would be too few frames for so many poles.
const SHORTEST_WINDOW_S: f64 = 0.01;
/// The history gives little more at a time, and it still holds over two periods of any voice.
const LONGEST_WINDOW_S: f64 = 0.06;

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
/// Every pole is widened by this share of the pitch, since the harmonics show nothing narrower.
const LEAST_DAMPING_SHARE: f64 = 0.15;
/// A resonance rings on through the next periods, at its own pitch and not theirs, which only a
/// steady voice can bear. So the share grows by this times the voice's flaw.
const UNSTEADY_DAMPING_SHARE: f64 = 80.0;
/// By this, a ring is over within a period, and the grains carry the formants themselves.
const MOST_DAMPING_SHARE: f64 = 2.0;
/// From about here a ring is over well within half a period, and the filter adds little to the grains.
/// A harmony voice then does without it. It takes it up again at the first, so that it does not dither.
const NEEDLESS_DAMPING_SHARES: [f64; 2] = [0.65, 0.8];
/// Fits are averaged over this time. Each has its own chance errors, and a filter that followed
/// them would make the voice rough. The grains carry whatever changes faster.
const MEMORY_S: f64 = 0.05;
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
/// The top octaves hold no formant, so more than these five vectors measure no better.
const MOST_POLES: usize = 5 * LANES - 1;
/// Bends a parabola so that its square is within a thousandth of a Hann window.
const HANN_BEND_SHARE: f32 = 0.224;

/// What a fit is made of. Places and times are in frames.
#[derive(Clone, Copy)]
pub(super) struct Fit {
    pub centre: f64,
    pub period: f64,
    /// The input's DC offset, which is no part of the voice.
    pub dc: f32,
    /// Since the last fit; infinite for the first of a note.
    pub elapsed: f64,
    /// At 1, the filter is kept level, so that the residual has the glottal pulse's shape.
    pub levelling: f64,
    /// From 0 to 1: how far the voice is from repeating itself.
    pub unsteadiness: f64,
    /// Whether it may [do without](Tract::is_flat) a filter that would do little.
    pub is_thrifty: bool,
}

pub(super) struct Tract {
    kernels: Kernels,
    rate: f64,
    pub order: usize,
    /// Whether there is no filter, so that the grains are overlapped as they are.
    pub is_flat: bool,
    /// The prediction-error filter from 1 on, followed by zeros; and the same from its end to 1.
    inverse: Box<[f32]>,
    reversed: Box<[f32]>,
    products: Box<[f32]>,
    correlation: Box<[f64]>,
    /// The correlation, averaged over the fits so far.
    mean: Box<[f64]>,
    /// How much the poles are widened, as a share of the pitch.
    damping: f64,
    predictor: Predictor,
}

impl Tract {
    pub fn new(format: Format) -> Self {
        let order = ((format.rate / HZ_PER_POLE + SPARE_POLES) as usize).min(MOST_POLES);
        let lags = padded(order + 2);
        Self {
            kernels: Kernels::fastest(),
            rate: format.rate,
            order,
            is_flat: false,
            inverse: vec![0.0; order + 1 + LANES].into(),
            reversed: vec![0.0; order + 1].into(),
            products: vec![0.0; lags].into(),
            correlation: vec![0.0; lags].into(),
            mean: vec![0.0; lags].into(),
            damping: 0.0,
            predictor: Predictor::new(order),
        }
    }

    /// What a [fit](Self::fit) needs to work in.
    pub fn room_to_fit(&self) -> usize {
        (LONGEST_WINDOW_S * self.rate) as usize + self.products.len()
    }

    /// Fits the sound, or the newest if that is not all there yet. `before` is the last fit.
    pub fn fit(&mut self, audio: &Ring<f32>, fit: &Fit, before: &Self, room: &mut [f32]) {
        let Fit {
            centre,
            period,
            dc,
            elapsed,
            levelling,
            unsteadiness,
            is_thrifty,
        } = *fit;
        let kept = (-elapsed / (MEMORY_S * self.rate)).exp();
        let share = LEAST_DAMPING_SHARE + UNSTEADY_DAMPING_SHARE * unsteadiness;
        self.damping = before.damping * kept + share.min(MOST_DAMPING_SHARE) * (1.0 - kept);
        self.is_flat =
            is_thrifty && self.damping > NEEDLESS_DAMPING_SHARES[usize::from(!before.is_flat)];
        if self.is_flat {
            return;
        }
        let wanted = (WINDOW_PERIODS * period).max(SHORTEST_WINDOW_S * self.rate);
        let len = (wanted as usize).min(self.room_to_fit() - self.products.len());
        let start = (centre as i64 - len as i64 / 2).min(audio.end() - len as i64);
        self.correlate(audio.slice(start - 1, len + 1), dc, room);
        self.average(before, f64::from(!before.is_flat) * kept);
        self.blur(period);
        let floor = FLOOR_POWER_SHARE * (self.rate / FLOOR_RATE_HZ).max(1.0).powi(2);
        if levelling > 0.0 {
            self.correlation[0] = self.correlation[0] * (1.0 + EARLY_FLOOR_SHARE * floor) + 1e-30;
            self.level(levelling);
        }
        self.correlation[0] = self.correlation[0] * (1.0 + floor) + 1e-30;
        self.solve(self.damping * self.rate / period);
    }

    /// The autocorrelation of all but the first of `samples`, emphasised and windowed.
    fn correlate(&mut self, samples: &[f32], dc: f32, room: &mut [f32]) {
        let len = samples.len() - 1;
        let windowed = &mut room[..len + self.products.len()];
        let emphasis = (-TAU * EMPHASIS_HZ / self.rate).exp() as f32;
        self.kernels.widely(|| {
            let scale = 2.0 / len as f32;
            let pairs = samples.iter().zip(&samples[1..]);
            for (n, (out, (before, x))) in (0..).zip(windowed.iter_mut().zip(pairs)) {
                let from_middle = (n as f32 + 0.5) * scale - 1.0;
                let arch = 1.0 - from_middle * from_middle;
                let root = arch * (1.0 - HANN_BEND_SHARE * from_middle * from_middle);
                *out = (x - emphasis * before - dc * (1.0 - emphasis)) * root * root;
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

    /// Blends the correlation, at any level, into the `kept` share of that of the fits before.
    fn average(&mut self, before: &Self, kept: f64) {
        let scale = (1.0 - kept) / (self.correlation[0] + 1e-30);
        for (r, old) in self.correlation.iter_mut().zip(&before.mean) {
            // The tiny addend keeps a silence from decaying into denormals.
            *r = *r * scale + old * kept + 1e-40;
        }
        self.mean.copy_from_slice(&self.correlation);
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

    fn solve(&mut self, damping_hz: f64) {
        let (a, error) = self.predictor.solve(&self.correlation);
        let doubt = (error / self.correlation[0]).powi(DOUBT_EXPONENT);
        let bandwidth_hz = damping_hz + doubt * DOUBTFUL_BANDWIDTH_HZ;
        let (shrink, mut scale) = ((-PI * bandwidth_hz / self.rate).exp(), 1.0);
        for (index, a) in a.iter().enumerate() {
            self.inverse[index] = (a * scale) as f32;
            self.reversed[self.order - index] = self.inverse[index];
            scale *= shrink;
        }
    }

    /// The residual of `sound` after its first `order` samples. `out` is [`padded`].
    pub fn whiten(&self, sound: &[f32], out: &mut [f32]) {
        match self.is_flat {
            true => out.copy_from_slice(&sound[self.order..][..out.len()]),
            false => self.kernels.correlate(&self.reversed, sound, out),
        }
    }

    /// Turns a residual into sound, in place. It follows `order` samples of the sound before it,
    /// and is [`padded`].
    pub fn colour(&self, samples: &mut [f32]) {
        if !self.is_flat {
            self.kernels.all_pole(&self.inverse, samples);
        }
    }
}
