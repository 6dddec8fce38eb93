//! The DC offset of each channel. Whatever changes the gain quickly has to leave it alone, or would
//! turn it into sound.

use crate::engine::dsp::Format;

/// An offset belongs to the interface, and hardly moves.
const MEMORY_S: f64 = 1.0;
/// Of each of two filters that take the voice out of the ticks' means: 35 dB at the lowest pitch.
/// What is left would bias the estimate, since it comes in step with the weights.
const SMOOTHING_S: f64 = 0.03;
/// -60 dBFS. Ticks count for more the quieter they are, since a voice hides an offset, but no more
/// below this, or digital silence would never be forgotten.
const QUIET_POWER: f32 = 1e-6;
/// A tick counts as no quieter than those before, until the filters have lost most of them.
const LULL_S: f64 = 0.03;

pub(super) struct Offsets {
    pub values: Box<[f32]>,
    smoothed: Box<[[f32; 2]]>,
    /// That of all the ticks so far. The channels share it, so that they are treated alike.
    weight: f32,
    /// The recent peak of the power.
    peak: f32,
    /// A tick over each of the three times.
    speeds: [f32; 3],
}

impl Offsets {
    pub fn new(format: Format) -> Self {
        let mut offsets = Self {
            values: vec![0.0; format.channels].into(),
            smoothed: vec![[0.0; 2]; format.channels].into(),
            weight: 0.0,
            peak: 0.0,
            speeds: [MEMORY_S, SMOOTHING_S, LULL_S]
                .map(|seconds| (format.tick() as f64 / format.rate / seconds) as f32),
        };
        offsets.clear();
        offsets
    }

    /// It starts as after one quiet tick with no offset, which outweighs a note's first periods.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
        self.smoothed.fill([0.0; 2]);
        (self.weight, self.peak) = (1.0 / QUIET_POWER, 0.0);
    }

    /// Takes in each channel's mean over one tick, and the loudest's power without its offset.
    #[inline]
    pub fn update(&mut self, means: impl Iterator<Item = f32>, power: f32) {
        let [memory, smoothing, lull] = self.speeds;
        self.peak = (self.peak * (1.0 - lull)).max(power + QUIET_POWER);
        self.weight = self.weight * (1.0 - memory) + 1.0 / self.peak;
        let share = 1.0 / (self.peak * self.weight);
        let channels = self.values.iter_mut().zip(&mut self.smoothed).zip(means);
        for ((value, [first, second]), mean) in channels {
            // The tiny addends keep a silent channel out of denormals, and its offset at exactly 0.
            *first += (mean + 1e-25 - *first) * smoothing;
            *second += (*first - *second) * smoothing;
            *value = (*value + (*second - *value) * share + 1e-12) - 1e-12;
        }
    }
}
