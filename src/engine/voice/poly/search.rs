//! Finds where one band best continues what has been made so far.

use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::bank::Band;
use crate::engine::dsp::{Kernels, resident, rough};

/// A band's correlation is a slow envelope on a carrier, so this many lags across the whole frame
/// are enough to find its peak, and the carrier's phase does the rest.
const LAGS: usize = 256;
/// The widest search is under a quarter of the frame.
const MOST_LAGS: usize = LAGS / 4;
/// A crest is a lag's own up to this far from it: a little over half, so that none falls between
/// two.
const OWN_REACH_LAGS: f32 = 0.6;

pub(super) struct Search {
    inverse: Arc<dyn Fft<f32>>,
    correlation: Box<[Complex32]>,
    scratch: Box<[Complex32]>,
    frame: f64,
    kernels: Kernels,
}

impl Search {
    pub fn new(frame: usize) -> Self {
        let inverse = FftPlanner::new().plan_fft_inverse(LAGS);
        let scratch = resident(inverse.get_inplace_scratch_len());
        Self {
            inverse,
            correlation: resident(LAGS),
            scratch,
            frame: frame as f64,
            kernels: Kernels::fastest(),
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

        // From here on, places are in lags.
        let (spacing, first_bin) = (self.frame / LAGS as f64, band.bins.start);
        let period = LAGS as f32 / (first_bin as f64 + moment / weight).max(1.0) as f32;
        let first = (offsets.start / spacing).ceil() as i32;
        let count = ((offsets.end / spacing).floor() as i32 + 1 - first).clamp(0, MOST_LAGS as i32)
            as usize;
        self.correlation.rotate_left(first as usize % LAGS);
        let (values, pull) = (&self.correlation[..count], (pull * spacing) as f32);
        let [mut places, mut heights, mut scores] = [[0.0; MOST_LAGS]; 3];
        self.kernels.widely(
            #[inline(always)]
            || {
                for (index, value) in values.iter().enumerate() {
                    // The nearest crest of the carrier, which only counts as far as it is this lag's own.
                    let lag = first + index as i32;
                    let carrier =
                        ((lag * first_bin as i32) & (LAGS as i32 - 1)) as f32 / LAGS as f32;
                    let to_crest =
                        -rough::wrapped(rough::arg(value.re, value.im) + carrier) * period;
                    let step = to_crest.clamp(-OWN_REACH_LAGS, OWN_REACH_LAGS);
                    places[index] = lag as f32 + step;
                    heights[index] =
                        value.norm_sqr().sqrt() * rough::cos((to_crest - step) / period);
                    let discount = 1.0 - pull * (lag as f32).abs();
                    scores[index] = if discount > 0.0 {
                        heights[index] * discount
                    } else {
                        0.0
                    };
                }
            },
        );
        let (mut best, mut to_beat) = ((offsets.start.max(0.0).min(offsets.end), 0.0), 0.0);
        for (index, &score) in scores[..count].iter().enumerate() {
            if score > to_beat {
                (best, to_beat) = ((f64::from(places[index]) * spacing, heights[index]), score);
            }
        }
        best
    }
}
