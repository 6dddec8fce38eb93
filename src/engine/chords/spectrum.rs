//! The partials of the newest sound, in the range where chords are played.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use crate::engine::dsp::{Format, Kernels, Peak, highest, rough};
use crate::engine::input::Transform;

/// The sound is brought down to about this rate, so that the work does not grow with the input's.
const NOMINAL_RATE_HZ: f64 = 4_000.0;
/// In samples at that rate. It passes the partials, and stops what would alias onto them.
const LOW_PASS_SAMPLES: usize = 8;
/// From a bass guitar's A string to the sixth harmonics of a chord's middle.
const PARTIALS_HZ: Range<f32> = 55.0..1_400.0;
/// Long enough to part two notes a third apart at 100 Hz, and over soon after a strum.
const WINDOW_S: f64 = 0.128;
/// The window is highest this far along, so that the newest sound shows sooner.
const CREST_SHARE: f32 = 0.68;
/// -27 dB from the highest. The window's own ripples are lower.
const FAINTEST_SHARE: f32 = 0.002;
/// That of a sine at -80 dBFS, in the transform's units. Anything fainter is a pause.
const FAINTEST_POWER: f32 = 1.6e-4;
/// More than fit in the range, since a peak has a lower bin to each side.
const MOST_PEAKS: usize = Transform::SAMPLES / 4;

pub(super) struct Spectrum {
    /// Of the bins of the range, with one more to each side.
    pub transform: Transform,
    kernels: Kernels,
    bin_hz: f32,
}

impl Spectrum {
    pub fn new(format: Format) -> Self {
        let stride = (format.rate / NOMINAL_RATE_HZ).round() as usize;
        let rate = format.rate / stride as f64;
        let len = ((WINDOW_S * rate) as usize).min(Transform::SAMPLES);
        let weight = |n: usize| {
            let share = (n as f32 + 0.5) / len as f32;
            let rise = (share / CREST_SHARE).min((1.0 - share) / (1.0 - CREST_SHARE));
            (FRAC_PI_2 * rise).sin().powi(2)
        };
        let (window, bin_hz) = (
            (0..len).map(weight),
            rate as f32 / Transform::SAMPLES as f32,
        );
        let bins =
            (PARTIALS_HZ.start / bin_hz) as usize - 1..(PARTIALS_HZ.end / bin_hz) as usize + 2;
        Self {
            transform: Transform::new(stride, LOW_PASS_SAMPLES, window.collect(), bins),
            kernels: Kernels::fastest(),
            bin_hz,
        }
    }

    /// Tells of each partial: its pitch where A is 440 Hz, and its amplitude. Returns the power of
    /// the whole range, in which a steady partial has about twice its amplitude's square.
    pub fn partials(&self, mut tell: impl FnMut(f32, f32)) -> f32 {
        if self.transform.is_silent {
            return 0.0;
        }
        let (powers, mut peaks) = (&self.transform.powers, [0; MOST_PEAKS]);
        let floor = (FAINTEST_SHARE * highest(powers)).max(FAINTEST_POWER);
        let count = self.kernels.peaks(powers, floor, &mut peaks);
        for peak in peaks[..count].iter().map(|&peak| usize::from(peak)) {
            let [below, at, above] = [peak - 1, peak, peak + 1].map(|bin| rough::log2(powers[bin]));
            let off = Peak::through(below, at, above).offset;
            let hz = ((self.transform.bins.start + peak) as f32 + off) * self.bin_hz;
            tell(69.0 + 12.0 * rough::log2(hz / 440.0), powers[peak].sqrt());
        }
        self.kernels.sum_and_energy(powers)[0]
    }
}
