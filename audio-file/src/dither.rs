//! Noise that keeps the error of rounding to integers from following the signal.

use super::SampleFormat;
use super::samples::{SINGLE_ROUNDER, Sample};

/// In steps. A sample this near a step is on it: the engine's silence has such traces. It is finer
/// than anything that 24 bits hold over 16.
const ON_STEP: f32 = 1.0 / 1024.0;
/// Noise is made for so many samples at once, however the samples come.
const BATCH_SAMPLES: usize = 4096;

/// Adds triangular noise of up to a step each way. A sample that is on a step has no error to hide
/// and gets none, so silence and unchanged audio stay exact. The mean error is still 0 at every
/// level.
pub(crate) struct Dither {
    format: SampleFormat,
    random: fastrand::Rng,
    /// Two uniform numbers of 16 bits for each sample.
    batch: Box<[[u8; 4]; BATCH_SAMPLES]>,
    used: usize,
    narrow: Vec<f32>,
    wide: Vec<f64>,
}

/// Single precision is twice as fast, and has room under a step of 16 bits but not of 24.
pub(crate) enum Dithered<'a> {
    Narrow(&'a [f32]),
    Wide(&'a [f64]),
}

impl Dither {
    /// None for a format that needs none. With one seed, the noise of two files would add up in phase.
    pub fn new(format: SampleFormat, seed: u64) -> Option<Self> {
        (format.is_integer() && format != SampleFormat::Int32).then(|| Self {
            format,
            random: fastrand::Rng::with_seed(seed),
            batch: Box::new([[0; 4]; BATCH_SAMPLES]),
            used: BATCH_SAMPLES,
            narrow: Vec::new(),
            wide: Vec::new(),
        })
    }

    pub fn add<T: Sample>(&mut self, mut samples: &[T]) -> Dithered<'_> {
        let (format, is_wide) = (self.format, self.format == SampleFormat::Int24);
        let (scale, step) = (format.full_scale(), format.full_scale().recip());
        self.narrow.clear();
        self.wide.clear();
        while !samples.is_empty() {
            if self.used == BATCH_SAMPLES {
                self.random.fill(self.batch.as_flattened_mut());
                self.used = 0;
            }
            let pairs = samples.iter().zip(&self.batch[self.used..]);
            let len = pairs.len();
            if is_wide {
                self.wide.extend(pairs.map(|(&x, &bits)| {
                    let x: f64 = x.into();
                    let error = x * scale - f64::from(format.quantise(x));
                    x + f64::from(noise(error as f32, bits)) * step
                }));
            } else {
                self.narrow.extend(pairs.map(|(&x, &bits)| {
                    let steps = x.to_f32() * scale as f32;
                    let error = steps - (steps + SINGLE_ROUNDER - SINGLE_ROUNDER);
                    x.to_f32() + noise(error, bits) * step as f32
                }));
            }
            self.used += len;
            samples = &samples[len..];
        }
        if is_wide {
            Dithered::Wide(&self.wide)
        } else {
            Dithered::Narrow(&self.narrow)
        }
    }
}

/// In steps, as is the `error` that rounding would make.
#[inline]
fn noise(error: f32, bits: [u8; 4]) -> f32 {
    let bits = u32::from_le_bytes(bits);
    let steps = ((bits >> 16) as i32 - (bits & 0xFFFF) as i32) as f32 / 65_536.0;
    if error.abs() < ON_STEP { 0.0 } else { steps }
}
