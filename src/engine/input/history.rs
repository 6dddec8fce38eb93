//! The input, addressed by its absolute frame.

use crate::engine::dsp::{Format, Kernels, Ring};

/// The longest run of frames that a stage reads at once: over two of the lowest voice's periods.
pub(crate) const WINDOW_S: f64 = 0.064;

/// -300 dB. Anything smaller is silence, which keeps every later product clear of denormals.
const SMALLEST_SAMPLE: f32 = 1e-15;
/// +120 dB. Anything larger is not audio, and its energy would overflow.
const LARGEST_SAMPLE: f32 = 1e6;

pub(crate) struct History {
    rings: Box<[Ring<f32>]>,
    kernels: Kernels,
}

impl History {
    pub fn new(format: Format, seconds: f64) -> Self {
        let ring = |_| Ring::new(format.frames(seconds), format.frames(WINDOW_S));
        Self {
            rings: (0..format.channels).map(ring).collect(),
            kernels: Kernels::fastest(),
        }
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(Ring::clear);
    }

    /// Keeps the sound around `frame` for ever.
    pub fn keep(&mut self, frame: i64) {
        self.rings.iter_mut().for_each(|ring| ring.keep(frame));
    }

    /// The number of frames written.
    pub fn end(&self) -> i64 {
        self.rings[0].end()
    }

    pub fn channels(&self) -> &[Ring<f32>] {
        &self.rings
    }

    /// Appends at most a tick to one channel. NaN, infinity and denormals become silence here, so
    /// that no stage has to think of them.
    pub fn write(&mut self, channel: usize, samples: &[f32]) {
        self.rings[channel].append(samples.len(), |slots| {
            self.kernels.widely(|| {
                for (slot, &x) in slots.iter_mut().zip(samples) {
                    *slot = if (x.abs() >= SMALLEST_SAMPLE) & (x.abs() <= LARGEST_SAMPLE) {
                        x
                    } else {
                        0.0
                    };
                }
            })
        });
    }
}
