//! The input, addressed by its absolute frame.

use crate::engine::dsp::{Format, Kernels, MAX_TICK, Needs, Ring};

/// The longest run of frames that a stage reads at once: over two of the lowest voice's periods.
pub(crate) const WINDOW_S: f64 = 0.064;

/// -300 dB. Anything smaller is silence, which keeps every later product clear of denormals.
const SMALLEST_SAMPLE: f32 = 1e-15;
/// +120 dB. Anything larger is not audio, and its energy would overflow.
const LARGEST_SAMPLE: f32 = 1e6;

pub(crate) struct History {
    rings: Box<[Ring<f32>]>,
    end: i64,
    sound_end: i64,
    tick: i64,
    kernels: Kernels,
}

impl History {
    pub fn new(format: Format, seconds: f64) -> Self {
        let ring = |_| Ring::new(format.frames(seconds), format.frames(WINDOW_S));
        Self {
            rings: (0..format.channels).map(ring).collect(),
            end: 0,
            sound_end: 0,
            tick: format.tick() as i64,
            kernels: Kernels::fastest(),
        }
    }

    pub fn clear(&mut self) {
        self.rings.iter_mut().for_each(Ring::clear);
        (self.end, self.sound_end) = (0, 0);
    }

    /// Keeps the sound around `frame` for ever.
    pub fn keep(&mut self, frame: i64) {
        self.rings.iter_mut().for_each(|ring| ring.keep(frame));
    }

    /// The number of frames written.
    pub fn end(&self) -> i64 {
        self.end
    }

    /// The end of the last tick that is not digital silence. It may not have come yet.
    pub fn sound_end(&self) -> i64 {
        self.sound_end
    }

    pub fn channels(&self) -> &[Ring<f32>] {
        &self.rings
    }

    pub fn list_needs(&self, frames: usize, needs: &mut Needs) {
        needs.add_all(&self.rings);
        (self.rings.iter()).for_each(|ring| ring.list(self.end, frames, needs));
    }

    /// Appends the mean of one or two channels: `len` frames, which are at most a tick. Any that the
    /// channels lack are silent.
    pub fn write_mono(&mut self, [left, right]: [&[f32]; 2], len: usize) {
        if right.is_empty() && left.len() >= len {
            return self.write(0, &left[..len]);
        }
        let mut mono = [0.0; MAX_TICK];
        let mono = &mut mono[..len];
        let share = if right.is_empty() { 1.0 } else { 0.5 };
        for channel in [left, right] {
            (mono.iter_mut().zip(channel)).for_each(|(sum, x)| *sum += share * x);
        }
        self.write(0, mono);
    }

    /// Appends at most a tick to one channel. NaN, infinity and denormals become silence here, so
    /// that no stage has to think of them.
    #[inline]
    pub fn write(&mut self, channel: usize, samples: &[f32]) {
        let (ring, mut is_sound) = (&mut self.rings[channel], false);
        ring.append(samples.len(), |slots| {
            is_sound =
                self.kernels
                    .copy_within_range(samples, [SMALLEST_SAMPLE, LARGEST_SAMPLE], slots);
        });
        self.end = ring.end();
        if is_sound {
            self.sound_end = (self.end + self.tick - 1) & -self.tick;
        }
    }
}
