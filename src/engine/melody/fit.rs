//! Splits a stretch of the pitch contour into a steady note and a vibrato, by least squares.

use std::f64::consts::TAU;

/// The contour has a value this often: a dozen to a cycle of the fastest vibrato.
pub(super) const STEP_S: f64 = 0.01;
/// A window is 0.3 s, which holds more than a cycle of the slowest vibrato.
pub(super) const WINDOW_VALUES: usize = 31;
/// From the middle of a window to its end.
pub(super) const HALF_S: f64 = (WINDOW_VALUES / 2) as f64 * STEP_S;
/// A little below the slowest vibrato, 4 Hz, since a fit at the edge of the range is refused.
const SLOWEST_HZ: f64 = 3.6;
/// The nearest rate is then under a hundredth of a cycle out at the window's ends.
const RATE_STEP_HZ: f64 = 0.125;
/// They reach 9 Hz, a little above the fastest vibrato.
const RATES: usize = 44;
/// A first pass tries every half hertz, which so short a window cannot tell apart by much.
const ROUGH_STEP_RATES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    /// The middle of the window, in seconds of input.
    pub centre_s: f64,
    pub note: f64,
    /// Semitones to either side.
    pub depth: f64,
    pub rate_hz: f64,
    /// At the middle of the window.
    phase: f64,
    /// The root mean square of what is left unexplained, over the depth.
    pub misfit: f64,
}

impl Fit {
    pub fn phase_at(&self, at_s: f64) -> f64 {
        self.phase + TAU * self.rate_hz * (at_s - self.centre_s)
    }

    pub fn swing_at(&self, at_s: f64) -> f64 {
        self.depth * self.phase_at(at_s).cos()
    }
}

/// About the middle of a window, a sine and a cosine less its mean are at right angles to each other
/// and to a constant, so each is fitted alone.
struct Basis {
    waves: [[f32; WINDOW_VALUES]; 2],
    energies: [f32; 2],
    cosine_mean: f32,
}

pub(super) struct Fitter(Box<[Basis; RATES]>);

fn rate_hz(index: usize) -> f64 {
    SLOWEST_HZ + index as f64 * RATE_STEP_HZ
}

fn dot(a: &[f32; WINDOW_VALUES], b: &[f32; WINDOW_VALUES]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Fitter {
    pub fn new() -> Self {
        Self(Box::new(std::array::from_fn(|index| {
            let angles: [f32; WINDOW_VALUES] = std::array::from_fn(|n| {
                (TAU * rate_hz(index) * (n as f64 * STEP_S - HALF_S)) as f32
            });
            let cosine_mean =
                angles.iter().map(|angle| angle.cos()).sum::<f32>() / WINDOW_VALUES as f32;
            let waves = [
                angles.map(|angle| angle.cos() - cosine_mean),
                angles.map(f32::sin),
            ];
            Basis {
                waves,
                energies: waves.map(|wave| dot(&wave, &wave)),
                cosine_mean,
            }
        })))
    }

    /// None if the best rate is at the edge of the range, as for a slide or a slow bend.
    pub fn fit(&self, notes: &[f32; WINDOW_VALUES], centre_s: f64) -> Option<Fit> {
        let mean = notes.iter().sum::<f32>() / WINDOW_VALUES as f32;
        let swing = notes.map(|note| note - mean);
        let weigh = |index: usize| {
            let Basis {
                waves, energies, ..
            } = &self.0[index];
            let [a, b] = [0, 1].map(|n| dot(&swing, &waves[n]) / energies[n]);
            (index, a, b, a * a * energies[0] + b * b * energies[1])
        };
        let better = |a: &(usize, f32, f32, f32), b: &(usize, f32, f32, f32)| a.3.total_cmp(&b.3);
        let (rough, ..) = (1..RATES)
            .step_by(ROUGH_STEP_RATES)
            .map(weigh)
            .max_by(better)?;
        let reach = ROUGH_STEP_RATES / 2;
        let near = rough.saturating_sub(reach)..(rough + reach + 1).min(RATES);
        let (index, a, b, explained) = near.map(weigh).max_by(better)?;
        let depth = f64::from(a.hypot(b));
        (1..RATES - 1).contains(&index).then(|| Fit {
            centre_s,
            note: f64::from(mean - a * self.0[index].cosine_mean),
            depth,
            rate_hz: rate_hz(index),
            phase: f64::from((-b).atan2(a)),
            misfit: f64::from((dot(&swing, &swing) - explained).max(0.0) / WINDOW_VALUES as f32)
                .sqrt()
                / (depth + 1e-9),
        })
    }
}
