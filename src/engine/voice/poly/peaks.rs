//! Finds the partials in a frame's spectrum, and how far the phase of each has moved.

use realfft::num_complex::Complex32;

use crate::engine::dsp::{ramp, resident};

/// What a Hann window takes from each neighbour of a bin.
const HANN_SIDE_SHARE: f32 = 0.5;
/// The same in the bass, where a flatter window parts notes that are only two bins apart.
const BASS_SIDE_SHARE: f32 = 0.36;
/// The share of a bass bin's past that is left after a hop of input. It averages over a few beats
/// of two close notes, so that neither peak comes and goes.
const BASS_MEMORY_SHARE: f32 = 0.85;
/// Under Freeze the past still fades, as if the playhead moved by this much.
const LEAST_STEP_HOPS: f32 = 0.25;
/// Up to 117 Hz all is bass: a minor third is under two bins.
const ALL_BASS_BINS: f32 = 10.0;
/// From 280 Hz nothing is: a minor third is wider than a Hann window's main lobe.
const NO_BASS_BINS: f32 = 24.0;
/// Under 210 Hz a minor third is three bins or fewer, so a softer note may make no peak of its own.
pub(super) const CROWDED_BINS: usize = 18;
/// The frequency in such a note's bin is this near to the bin: a little over half, so that no note
/// falls between two.
const OWN_REACH_BINS: f32 = 0.6;
/// Neighbours whose frequencies are closer than this hold the same partial.
const APART_BINS: f32 = 0.6;
/// 3 dB from its recent level. One note that starts or stops is as wide as two steady ones.
const STEADY_POWER_RATIO: f32 = 2.0;
/// Half of a Hann window's main lobe.
const LOBE_BINS: usize = 2;
/// 9 dB over the lowest bin nearby. The spectrum of a click is flatter, and is left to the bands.
const PROMINENT_POWER_RATIO: f32 = 8.0;
/// Far enough to get from the middle note of a close triad to the valley outside it.
const NEARBY_BINS: usize = 6;
/// Keeps silence from dividing by zero, and the memory from fading into subnormal numbers.
const LEAST_POWER: f32 = 1e-30;

/// Summed over the channels, so that they share their partials.
#[derive(Clone, Copy, Default)]
struct Bin {
    power: f32,
    mean_power: f32,
    /// The frequency of what the bin holds, in bins, averaged by power.
    frequency: f32,
    /// This frame's value times the conjugate of the last one's.
    advance: Complex32,
}

pub(super) struct Peaks {
    bins: Box<[Bin]>,
    /// For each channel, the last frame's spectrum under the window.
    last: Box<[Box<[Complex32]>]>,
}

impl Peaks {
    /// For the lowest `bins` of spectra that have at least one more.
    pub fn new(bins: usize, channels: usize) -> Self {
        Self {
            bins: resident(bins),
            last: (0..channels).map(|_| resident(bins)).collect(),
        }
    }

    pub fn clear(&mut self) {
        self.bins.fill(Bin::default());
        self.last
            .iter_mut()
            .for_each(|last| last.fill(Complex32::ZERO));
    }

    /// Takes in a frame that lies `step_hops` on from the last.
    pub fn update(&mut self, spectra: &[Box<[Complex32]>], step_hops: f32) {
        let bass_memory = BASS_MEMORY_SHARE.powf(step_hops.abs().max(LEAST_STEP_HOPS));
        for (index, bin) in self.bins.iter_mut().enumerate().skip(1) {
            let bass = ramp(index as f32, NO_BASS_BINS..ALL_BASS_BINS);
            let side = HANN_SIDE_SHARE + (BASS_SIDE_SHARE - HANN_SIDE_SHARE) * bass;
            let (mut power, mut moment, mut advance) = (LEAST_POWER, 0.0, Complex32::ZERO);
            for (spectrum, last) in spectra.iter().zip(&mut self.last) {
                let (below, above) = (spectrum[index - 1], spectrum[index + 1]);
                let value = spectrum[index] - (below + above) * side;
                power += value.norm_sqr();
                // The spectrum under the window's slope tells how far the sound is from the bin.
                moment += ((below - above) * value.conj()).re * side;
                advance += value * std::mem::replace(&mut last[index], value).conj();
            }
            let memory = bass_memory * bass;
            let (old, new) = (bin.mean_power * memory, 1.0 - memory);
            let mean_power = old + power * new;
            *bin = Bin {
                power,
                mean_power,
                frequency: (bin.frequency * old + (power * index as f32 + moment) * new)
                    / mean_power,
                advance,
            };
        }
    }

    /// The bins that each hold a partial, from the lowest up.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (LOBE_BINS..self.bins.len() - LOBE_BINS)
            .filter(|&bin| (self.is_summit(bin) || self.is_shoulder(bin)) && self.stands_out(bin))
    }

    /// Of what `bin` holds, in bins.
    pub fn frequency(&self, bin: usize) -> f32 {
        self.bins[bin].frequency
    }

    /// How far the phase at `bin` has moved since the last frame, in radians, but for whole turns.
    /// There is none in the first frame, or next to silence.
    pub fn advance(&self, bin: usize) -> Option<f32> {
        let advance = self.bins[bin].advance;
        (advance != Complex32::ZERO).then(|| advance.arg())
    }

    fn is_summit(&self, bin: usize) -> bool {
        let [below, here, above] = [bin - 1, bin, bin + 1].map(|bin| self.bins[bin].mean_power);
        here > below && here >= above
    }

    /// Whether `bin` holds a steady note of its own, on the slope of a louder one.
    fn is_shoulder(&self, bin: usize) -> bool {
        let here = &self.bins[bin];
        let is_apart = |other: &Bin| {
            other.mean_power < here.mean_power
                || (other.frequency - here.frequency).abs() > APART_BINS
        };
        let is_steady = || {
            let lobe = self.bins[bin - LOBE_BINS..=bin + LOBE_BINS].iter();
            let (power, mean) = lobe.fold((0.0, 0.0), |sums, bin| {
                (sums.0 + bin.power, sums.1 + bin.mean_power)
            });
            (mean / STEADY_POWER_RATIO..mean * STEADY_POWER_RATIO).contains(&power)
        };
        bin < CROWDED_BINS
            && (here.frequency - bin as f32).abs() < OWN_REACH_BINS
            && is_apart(&self.bins[bin - 1])
            && is_apart(&self.bins[bin + 1])
            && is_steady()
    }

    fn stands_out(&self, bin: usize) -> bool {
        let nearby =
            bin.saturating_sub(NEARBY_BINS).max(1)..(bin + NEARBY_BINS + 1).min(self.bins.len());
        self.bins[nearby]
            .iter()
            .any(|other| other.power * PROMINENT_POWER_RATIO < self.bins[bin].power)
    }
}
