//! The filterbank. It works on the spectrum of a long stretch of the history, where delaying a band
//! is a turn of phase, so one inverse transform sums all the bands, each read from its own place.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::engine::dsp::{Format, Ring, resident};

/// The stretch that is transformed: about three hops, with a reader's reach and a taper on each
/// side.
pub(super) const FRAME_MS: f64 = 85.0;
/// The fade at each of its ends, so that a cut there does not spill across the bands.
pub(super) const TAPER_MS: f64 = 8.0;
/// Bands are this share of their frequency wide. Low notes lie close together, and each needs a
/// band of its own to keep its pitch.
const WIDTH_SHARE: f64 = 0.35;
/// 47 Hz, which is the two crossovers and nothing between.
const NARROWEST_BINS: usize = 4;
/// 660 Hz. With its crossovers such a band still gives the search four lags to each cycle of its
/// envelope.
const WIDEST_BINS: usize = 56;
/// The bins on each side of an edge in which two bands share the sound. More would cancel more, and
/// fewer would ring for longer.
const SHARED_BINS: usize = 2;
/// Everything above this is one band, since nobody hears it.
const TOP_HZ: f64 = 20_000.0;
/// The length is at most about this many times a power of two, which keeps the transform fast at
/// any rate.
const MOST_LENGTH_FACTOR: usize = 24;

pub(super) struct Band {
    /// From the start of its lower crossover to the end of its upper one.
    pub bins: Range<usize>,
    pub shares: Box<[f32]>,
}

pub(super) struct Bank {
    pub bands: Box<[Band]>,
    pub len: usize,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    taper: Box<[f32]>,
    samples: Box<[f32]>,
    sum: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    /// What [`Self::synthesise`] multiplies each bin by.
    response: Box<[Complex32]>,
}

impl Bank {
    pub fn new(format: Format) -> Self {
        let grain = (format.frames(FRAME_MS / 1000.0) / MOST_LENGTH_FACTOR).next_power_of_two();
        let len = format.frames(FRAME_MS / 1000.0).next_multiple_of(grain);
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(len), planner.plan_fft_inverse(len));
        let (bins, taper) = (len / 2 + 1, format.frames(TAPER_MS / 1000.0));
        Self {
            bands: bands(bins, (TOP_HZ * len as f64 / format.rate) as usize),
            len,
            taper: (0..taper)
                .map(|n| rise((n as f64 + 0.5) / taper as f64))
                .collect(),
            samples: resident(len),
            sum: resident(bins),
            scratch: resident(forward.get_scratch_len().max(inverse.get_scratch_len())),
            response: resident(bins),
            forward,
            inverse,
        }
    }

    pub fn spectrum(&self) -> Box<[Complex32]> {
        resident(self.len / 2 + 1)
    }

    /// The index of the band that has most of `bin`.
    pub fn band_of(&self, bin: usize) -> usize {
        self.bands[1..].partition_point(|band| band.bins.start + SHARED_BINS <= bin)
    }

    /// The spectrum of the frame of `audio` from `start`. In a mirror, frame `n` is the input's `-n`.
    pub fn analyse(
        &mut self,
        audio: &Ring<f32>,
        start: i64,
        is_mirrored: bool,
        spectrum: &mut [Complex32],
    ) {
        let start = if is_mirrored {
            1 - start - self.len as i64
        } else {
            start
        };
        // A ring gives no more than its window at a time.
        let half = self.len / 2;
        for (part, start) in self
            .samples
            .chunks_mut(half)
            .zip([start, start + half as i64])
        {
            part.copy_from_slice(audio.slice(start, half));
        }
        let known = (audio.end() - start).clamp(0, self.len as i64) as usize;
        self.samples[known..].fill(0.0);
        self.samples
            .iter_mut()
            .zip(&self.taper)
            .for_each(|(x, gain)| *x *= gain);
        self.samples[..known]
            .iter_mut()
            .rev()
            .zip(&self.taper)
            .for_each(|(x, gain)| *x *= gain);
        if is_mirrored {
            self.samples.reverse();
        }
        self.transform(spectrum);
    }

    /// The spectrum of a frame that is silent but for `sound` under `window`, from `at`.
    pub fn analyse_part(
        &mut self,
        sound: &[f32],
        window: &[f32],
        at: usize,
        spectrum: &mut [Complex32],
    ) {
        self.samples.fill(0.0);
        self.samples[at..]
            .iter_mut()
            .zip(sound.iter().zip(window))
            .for_each(|(out, (x, gain))| *out = x * gain);
        self.transform(spectrum);
    }

    fn transform(&mut self, spectrum: &mut [Complex32]) {
        let lengths_agree =
            self.forward
                .process_with_scratch(&mut self.samples, spectrum, &mut self.scratch);
        debug_assert!(lengths_agree.is_ok());
    }

    /// Sets, for each band, how many frames later it is read, and its gain. Returns the
    /// response that this makes, in which a gain of 1 is `1 / len`.
    pub fn place(&mut self, places: impl Iterator<Item = (f64, f32)>) -> &mut [Complex32] {
        self.response.fill(Complex32::ZERO);
        for (Band { bins, shares }, (offset, gain)) in self.bands.iter().zip(places) {
            let turn = |bin: usize| {
                Complex32::cis((TAU * (offset * bin as f64 / self.len as f64).fract()) as f32)
            };
            let (mut factor, step) = (turn(bins.start) * (gain / self.len as f32), turn(1));
            for (response, share) in self.response[bins.clone()].iter_mut().zip(shares) {
                *response += factor * share;
                factor *= step;
            }
        }
        &mut self.response
    }

    /// The frame, with each band in its place.
    pub fn synthesise(&mut self, spectrum: &[Complex32]) -> &[f32] {
        self.sum
            .iter_mut()
            .zip(spectrum.iter().zip(&self.response))
            .for_each(|(sum, (bin, response))| *sum = bin * response);
        (self.sum[0].im, self.sum[self.len / 2].im) = (0.0, 0.0);
        let is_real =
            self.inverse
                .process_with_scratch(&mut self.sum, &mut self.samples, &mut self.scratch);
        debug_assert!(is_real.is_ok());
        &self.samples
    }
}

/// From 0 to 1, as half a cosine.
pub(super) fn rise(x: f64) -> f32 {
    (0.5 - 0.5 * (PI * x.clamp(0.0, 1.0)).cos()) as f32
}

/// Their shares of each bin add up to 1.
fn bands(bins: usize, top: usize) -> Box<[Band]> {
    let width =
        |edge: usize| ((edge as f64 * WIDTH_SHARE) as usize).clamp(NARROWEST_BINS, WIDEST_BINS);
    let next =
        |&edge: &usize| Some(edge + width(edge)).filter(|&next| next + width(next) < bins.min(top));
    let edges: Vec<usize> = std::iter::successors(Some(0), next).chain([bins]).collect();
    let above = |edge: usize, bin: usize| match edge {
        0 => 1.0,
        _ if edge == bins => 0.0,
        _ => rise((bin as f64 + 0.5 - edge as f64) / (2 * SHARED_BINS + 1) as f64 + 0.5),
    };
    let band = |edges: &[usize]| {
        let bins = edges[0].saturating_sub(SHARED_BINS)..(edges[1] + SHARED_BINS).min(bins);
        Band {
            shares: bins
                .clone()
                .map(|bin| above(edges[0], bin) - above(edges[1], bin))
                .collect(),
            bins,
        }
    };
    edges.windows(2).map(band).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bands_add_up_to_the_input_at_any_offset_that_they_share() {
        for rate in [8_000, 44_100, 48_000, 192_000] {
            let format = Format::new(rate, 1).unwrap();
            let mut bank = Bank::new(format);
            let (mut audio, mut random) = (
                Ring::new(bank.len, bank.len / 2),
                fastrand::Rng::with_seed(1),
            );
            (0..bank.len).for_each(|_| audio.push(random.f32() - 0.5));
            let (mut spectrum, quarter) = (bank.spectrum(), bank.len / 4);
            bank.analyse(&audio, 0, false, &mut spectrum);
            for offset in [0, -37] {
                bank.place(std::iter::repeat((offset as f64, 1.0)));
                let pairs = bank.synthesise(&spectrum)[quarter..]
                    .iter()
                    .zip(audio.slice(quarter as i64 + offset, 2 * quarter));
                let (error, power) = pairs.fold((0.0, 0.0), |sums, (y, x)| {
                    (sums.0 + (y - x) * (y - x), sums.1 + x * x)
                });
                let db = 10.0 * f32::log10(error / power);
                assert!(db < -80.0, "{db} dB at {rate} Hz");
            }
        }
    }
}
