//! Warps the frequency axis of a frame, which the paper calls frequency-dependent resampling.
//!
//! The paper's chain of all-pass filters moves what lies at each frequency to where the map says.
//! With ideal filters, that is reading the spectrum at the inverse of the map, which is done here.

use realfft::num_complex::Complex64;

use super::{CONTOUR_HZ, ContourMap};

/// In values. Far longer than a frame, so that the spectrum is smooth between bins, and so that a
/// band that is slowed down has room to grow.
pub(super) const FFT_LEN: usize = 1024;
/// Those of a real signal's spectrum.
pub(super) const BINS: usize = FFT_LEN / 2 + 1;
/// From one bin to the next.
pub(super) const BIN_HZ: f64 = CONTOUR_HZ / FFT_LEN as f64;

pub(super) struct FrequencyWarp {
    /// The fractional bin of the input that each bin of the output comes from.
    sources: Vec<f64>,
}

impl FrequencyWarp {
    pub fn new(map: &ContourMap) -> Self {
        let source = |bin| map.input_hz(bin as f64 * BIN_HZ) / BIN_HZ;
        Self {
            sources: (0..BINS).map(source).collect(),
        }
    }

    /// Warps a frame about its sample 0.
    pub fn apply(&self, input: &[Complex64], output: &mut [Complex64]) {
        for (to, source) in output.iter_mut().zip(&self.sources) {
            *to = match input.get(*source as usize..) {
                Some([below, above, ..]) => below + (above - below) * source.fract(),
                _ => Complex64::ZERO,
            };
        }
    }
}
