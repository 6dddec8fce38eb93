//! Finds where one band best continues what has been made so far.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::bank::Band;

/// A band's correlation is a slow envelope on a carrier, so this many lags across the whole frame
/// are enough to find its peak, and the carrier's phase does the rest.
const LAGS: usize = 256;
/// A crest is a lag's own up to this far from it: a little over half, so that none falls between
/// two.
const OWN_REACH_LAGS: f64 = 0.6;

pub(super) struct Search {
    inverse: Arc<dyn Fft<f32>>,
    correlation: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    frame: f64,
}

impl Search {
    pub fn new(frame: usize) -> Self {
        let inverse = FftPlanner::new().plan_fft_inverse(LAGS);
        let scratch = vec![Complex32::ZERO; inverse.get_inplace_scratch_len()].into();
        Self {
            inverse,
            correlation: vec![Complex32::ZERO; LAGS].into(),
            scratch,
            frame: frame as f64,
        }
    }

    /// The best offset within `offsets`, and the correlation there. `cross` is the frame's spectrum
    /// times the conjugate of that of the sound to be continued. `pull` is the share of its height
    /// that a peak loses per frame from offset 0.
    pub fn best(
        &mut self,
        band: &Band,
        cross: &[Complex32],
        offsets: Range<f64>,
        pull: f64,
    ) -> (f64, f32) {
        // Only the top band, which nobody hears, has more bins than fit. It follows its lowest.
        self.correlation.fill(Complex32::ZERO);
        let (mut weight, mut moment) = (1e-30, 0.0);
        for (index, (out, (bin, share))) in self.correlation[..LAGS / 2]
            .iter_mut()
            .zip(cross[band.bins.clone()].iter().zip(&band.shares))
            .enumerate()
        {
            *out = bin * share;
            let size = f64::from(out.l1_norm()).powi(2);
            (weight, moment) = (weight + size, moment + size * index as f64);
        }
        self.inverse
            .process_with_scratch(&mut self.correlation, &mut self.scratch);

        let (spacing, first_bin) = (self.frame / LAGS as f64, band.bins.start as f64);
        let period = self.frame / (first_bin + moment / weight).max(1.0);
        let mut best = (offsets.start.max(0.0).min(offsets.end), 0.0, 0.0);
        for lag in (offsets.start / spacing).ceil() as i32..=(offsets.end / spacing).floor() as i32
        {
            let (offset, value) = (
                f64::from(lag) * spacing,
                self.correlation[lag as usize % LAGS],
            );
            let (height, discount) = (value.norm_sqr().sqrt(), 1.0 - pull * offset.abs());
            if f64::from(height) * discount <= best.2 {
                continue;
            }
            // The nearest crest of the carrier, which only counts as far as it is this lag's own.
            let turns = f64::from(value.arg()) / TAU + f64::from(lag) * first_bin / LAGS as f64;
            let to_crest = (turns.round() - turns) * period;
            let step = to_crest.clamp(-OWN_REACH_LAGS * spacing, OWN_REACH_LAGS * spacing);
            let height = height * (TAU * (to_crest - step) / period).cos() as f32;
            if f64::from(height) * discount > best.2 {
                best = (offset + step, height, f64::from(height) * discount);
            }
        }
        (best.0, best.1)
    }
}
