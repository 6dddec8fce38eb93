//! Noise that keeps the error of rounding to integers from following the signal.

use super::SampleFormat;
use super::samples::Sample;

/// In steps. A sample this near a step is on it: the engine's silence has such traces. It is finer
/// than anything that 24 bits hold over 16.
const ON_STEP: f64 = 1.0 / 1024.0;

pub(super) struct Dither {
    noise: fastrand::Rng,
    format: SampleFormat,
    samples: Vec<f64>,
}

impl Dither {
    /// None for a format that needs none. Files that will be mixed want different seeds, or their
    /// noise would add up in phase.
    pub fn new(format: SampleFormat, seed: u64) -> Option<Self> {
        (format.is_integer() && format != SampleFormat::Int32).then(|| Self {
            noise: fastrand::Rng::with_seed(seed),
            format,
            samples: Vec::new(),
        })
    }

    /// Adds triangular noise of up to a step each way. A sample that is on a step has no error to
    /// hide and gets none, so silence and unchanged audio stay exact. The mean error is still 0 at
    /// every level.
    pub fn add<T: Sample>(&mut self, samples: &[T]) -> &[f64] {
        let scale = self.format.full_scale();
        self.samples.clear();
        self.samples.extend(samples.iter().map(|&x| {
            let (x, bits): (f64, u32) = (x.into(), self.noise.u32(..));
            let steps = f64::from((bits >> 16) as i32 - (bits & 0xFFFF) as i32) / 65_536.0;
            let error = x * scale - f64::from(self.format.quantise(x));
            if error.abs() < ON_STEP {
                x
            } else {
                x + steps / scale
            }
        }));
        &self.samples
    }
}
