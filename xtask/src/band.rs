//! A synthetic accompaniment: plucked strings and drums, each put down at its own time.

use std::f64::consts::{PI, TAU};

use crate::singer::hz_of;

/// From one string to the next in a strum.
const STRING_GAP_S: f64 = 0.01;
/// How far along a string it is plucked, which leaves out none of its first six harmonics.
const PLUCK_SHARE: f64 = 0.14;
const HARMONICS: u32 = 8;
/// A string is damped over this.
const DAMPING_S: f64 = 0.02;
const LEVEL: f64 = 0.1;

pub struct Band {
    rate: f64,
    pub samples: Vec<f32>,
}

impl Band {
    /// So many `seconds` of silence.
    pub fn new(rate: u32, seconds: f64) -> Self {
        let rate = f64::from(rate);
        let samples = vec![0.0; (seconds * rate).round() as usize];
        Self { rate, samples }
    }

    /// One chord after another, each of MIDI keys from the lowest.
    pub fn strumming(rate: u32, chords: &[&[f64]], chord_s: f64) -> Self {
        let mut band = Self::new(rate, chords.len() as f64 * chord_s);
        for (bar, keys) in (0..).zip(chords) {
            band.strum(f64::from(bar) * chord_s, keys, chord_s);
        }
        band
    }

    /// Plucks each of `keys` in turn, and damps all after `seconds`.
    pub fn strum(&mut self, at_s: f64, keys: &[f64], seconds: f64) {
        for (string, &key) in (0..).zip(keys) {
            let late_s = f64::from(string) * STRING_GAP_S;
            for k in (1..=HARMONICS).map(f64::from) {
                let height = (PI * PLUCK_SHARE * k).sin() / k;
                self.ring(
                    at_s + late_s,
                    seconds - late_s,
                    k * hz_of(key),
                    height,
                    0.8 + 0.3 * k,
                );
            }
        }
    }

    /// Strikes a skin whose lowest mode is at `hz`.
    pub fn drum(&mut self, at_s: f64, hz: f64) {
        for mode in [1.0, 1.59, 2.14, 2.3] {
            self.ring(at_s, 0.5, mode * hz, 2.0 / mode, 14.0 * mode);
        }
        let start = (at_s * self.rate) as usize;
        let mut random = fastrand::Rng::with_seed(start as u64);
        for (n, x) in self
            .samples
            .iter_mut()
            .skip(start)
            .take(self.rate as usize / 5)
            .enumerate()
        {
            *x +=
                (4.0 * LEVEL * (random.f64() - 0.5) * (-30.0 * n as f64 / self.rate).exp()) as f32;
        }
    }

    /// A sine that falls by a factor of e so many times a second.
    fn ring(&mut self, at_s: f64, seconds: f64, hz: f64, height: f64, decay: f64) {
        if hz >= self.rate / 2.0 {
            return;
        }
        let (kept, (sin, cos)) = ((-decay / self.rate).exp(), (TAU * hz / self.rate).sin_cos());
        let (mut re, mut im, len) = (LEVEL * height, 0.0, (seconds * self.rate) as usize);
        let samples = self.samples.iter_mut().skip((at_s * self.rate) as usize);
        for (x, left) in samples.zip((0..len).rev()) {
            *x += (im * (left as f64 / (DAMPING_S * self.rate)).min(1.0)) as f32;
            (re, im) = (kept * (re * cos - im * sin), kept * (re * sin + im * cos));
        }
    }
}
