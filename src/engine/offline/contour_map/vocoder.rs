//! The frequency-dependent phase vocoder.
//!
//! The warp slows each band by a different factor, so over a whole note the bands would drift
//! apart without bound. Here it works on one frame at a time, about the frame's centre, and the
//! vocoder lays the frames where the stretch puts them, each band advancing at its mapped frequency.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use realfft::num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::frequency_warp::{BIN_HZ, BINS, FFT_LEN, FrequencyWarp};
use super::{CONTOUR_HZ, ContourMap};

/// Half a Hann window of 0.96 s, which tells apart movements that differ by 2 Hz.
const HALF_VALUES: isize = 48;
/// Short enough that frames still overlap well at Stretch 4, and that a phase turns under half a
/// circle for any vibrato.
const HOP_VALUES: usize = 2;
/// A frame holds under half a cycle of anything slower, which is a slope and has no rate to change.
const SLOWEST_HZ: f64 = 0.5;
/// A band whose map is this close to what the stretch does anyway keeps its shape.
const PLAIN_HZ: f64 = 0.05;

pub(super) struct Vocoder<'a> {
    map: &'a ContourMap,
    warp: FrequencyWarp,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl<'a> Vocoder<'a> {
    pub fn new(map: &'a ContourMap) -> Self {
        let mut planner = RealFftPlanner::new();
        Self {
            map,
            warp: FrequencyWarp::new(map),
            forward: planner.plan_fft_forward(FFT_LEN),
            inverse: planner.plan_fft_inverse(FFT_LEN),
        }
    }

    /// `input` is zero beyond its ends, and `output_at` says where each place in it lands.
    pub fn scale(&self, input: &[f64], output_at: impl Fn(f64) -> f64, len: usize) -> Vec<f64> {
        let wrapped = |offset: isize| offset.rem_euclid(FFT_LEN as isize) as usize;
        let mut output = vec![0.0; len];
        let mut frame = vec![0.0; FFT_LEN];
        let [mut now, mut before, mut turned, mut warped] =
            [(); 4].map(|()| vec![Complex64::ZERO; BINS]);
        let mut turns = vec![0.0; BINS];
        for centre in (-HALF_VALUES..input.len() as isize + HALF_VALUES).step_by(HOP_VALUES) {
            frame.fill(0.0);
            for offset in -HALF_VALUES..HALF_VALUES {
                if let Some(value) = input.get((centre + offset) as usize) {
                    let window = 1.0 + (PI * offset as f64 / HALF_VALUES as f64).cos();
                    frame[wrapped(offset)] = value * window / (2 * HALF_VALUES) as f64;
                }
            }
            std::mem::swap(&mut now, &mut before);
            let done = self.forward.process(&mut frame, &mut now);
            done.expect("the buffers have the planned length");

            let place = output_at(centre as f64);
            let step = place - output_at(centre as f64 - HOP_VALUES as f64);
            self.turn(&now, &before, step, &mut turns, &mut turned);
            self.warp.apply(&turned, &mut warped);

            let delay = Complex64::cis(-TAU * (place - place.floor()) / FFT_LEN as f64);
            let mut factor = Complex64::from(step / FFT_LEN as f64);
            for bin in &mut warped {
                *bin *= factor;
                factor *= delay;
            }
            (warped[0].im, warped[BINS - 1].im) = (0.0, 0.0);
            let done = self.inverse.process(&mut warped, &mut frame);
            done.expect("the buffers have the planned length, and the end bins are real");
            for offset in -(FFT_LEN as isize) / 2..FFT_LEN as isize / 2 {
                if let Some(to) = output.get_mut((place.floor() as isize + offset) as usize) {
                    *to += frame[wrapped(offset)];
                }
            }
        }
        output
    }

    /// Advances each peak's phase at its mapped frequency over `step` samples of output. The bins
    /// around a peak turn with it, so that the envelope of a vibrato stays in its place.
    fn turn(
        &self,
        now: &[Complex64],
        before: &[Complex64],
        step: f64,
        turns: &mut [f64],
        turned: &mut [Complex64],
    ) {
        let rises = |bin: usize| now[bin + 1].norm_sqr() > now[bin].norm_sqr();
        let mut start = 0;
        while start < BINS {
            let peak = (start..BINS - 1)
                .find(|&bin| !rises(bin))
                .unwrap_or(BINS - 1);
            let end = (peak..BINS - 1)
                .find(|&bin| rises(bin))
                .map_or(BINS, |valley| valley + 1);

            let (bin_hz, radians_per_hz) =
                (peak as f64 * BIN_HZ, TAU * HOP_VALUES as f64 / CONTOUR_HZ);
            let expected = before[peak] * Complex64::cis(bin_hz * radians_per_hz);
            let hz = bin_hz + (now[peak] * expected.conj()).arg() / radians_per_hz;
            let excess_hz = self.map.output_hz(hz.max(0.0)) * step / HOP_VALUES as f64 - hz;
            let turn = if hz < SLOWEST_HZ || excess_hz.abs() < PLAIN_HZ {
                0.0
            } else {
                (turns[peak] + excess_hz * radians_per_hz) % TAU
            };
            turns[start..end].fill(turn);
            let turn = Complex64::cis(turn);
            for bin in start..end {
                turned[bin] = now[bin] * turn;
            }
            start = end;
        }
    }
}
