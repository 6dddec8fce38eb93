//! Turns the bands' powers into a sketch of each hop, which is much the same whoever sings, however
//! loudly and through whichever microphone.

use std::f32::consts::PI;

use super::bands::{BANDS, Powers};
use crate::engine::dsp::{Kernels, highest, rough};

/// The cepstra that are kept, from the first: enough for a vowel, and too few for its harmonics.
const CEPSTRA: usize = 8;
/// The slopes of the bands, and then the cepstra.
pub(super) const TRAITS: usize = BANDS + CEPSTRA;
/// A sketch is of the hop that came this many before the newest, since its slopes span both sides.
pub(super) const LATE_HOPS: usize = 2;

/// -52 dB. Bands are heard down to this share of the loudest, which leaves most rooms out.
const FLOOR_SHARE: f32 = 6.3e-6;
/// -80 dBFS. Where nothing has been louder, nothing is the singer.
const FAINTEST_PEAK_POWER: f32 = 1e-8;
/// Of the loudest, after each hop: 5 dB in a minute, so that it outlasts a solo.
const PEAK_KEPT_SHARE: f32 = 0.9998;
/// A sound this much louder than any before shows that those were only the room.
const ENTRY_POWER_RATIO: f32 = 10.0;
/// Above the floor: where the loudest band begins to count as sound, and where it fully does.
const SOUND_DB: [f32; 2] = [7.0, 22.0];
/// The slope in a hop that a held note's flutter stays under. Those above it count by their root, so
/// that a soft consonant is not lost beside an entry.
const KNEE_DB: f32 = 1.2;
/// A vowel is about this far from the singer's mean spectrum. Any further counts for no more.
const VOWEL_DB: f32 = 3.0;
/// Of sound, for that mean: several syllables.
const MEAN_HOPS: f32 = 150.0;
/// The decibels in a doubling of power.
const DOUBLING_DB: f32 = 3.0103;

/// The default is that of silence.
#[derive(Clone, Copy, Default)]
pub(super) struct Sketch {
    pub traits: [f32; TRAITS],
    /// As vectors: of all the traits, and of the cepstra alone.
    pub length: f32,
    pub vowel_length: f32,
    /// From 0 in a pause to 1.
    pub presence: f32,
    /// The share of all before it that no longer counts, because the singer has come in.
    pub novelty: f32,
}

pub(super) struct Ear {
    /// The newest is last.
    powers: [Powers; 2 * LATE_HOPS + 1],
    peak: f32,
    mean: [f32; CEPSTRA],
    mean_hops: f32,
    cosines: [[f32; BANDS]; CEPSTRA],
    kernels: Kernels,
}

impl Ear {
    pub fn new() -> Self {
        let cosine = |index: usize, band: usize| {
            let angle = PI * (index + 1) as f32 * (band as f32 + 0.5) / BANDS as f32;
            angle.cos() * 2f32.sqrt() / BANDS as f32
        };
        Self {
            powers: Default::default(),
            peak: 0.0,
            mean: Default::default(),
            mean_hops: 0.0,
            cosines: std::array::from_fn(|index| std::array::from_fn(|band| cosine(index, band))),
            kernels: Kernels::fastest(),
        }
    }

    /// Forgets all. If the `whole` recording is known, it then starts with that one's peak, and
    /// the mean of its first sounds.
    pub fn restart(&mut self, whole: &[Powers]) {
        (self.powers, self.mean, self.mean_hops) = Default::default();
        let peak = highest(whole.as_flattened()).max(FAINTEST_PEAK_POWER);
        self.peak = peak;
        for powers in whole {
            self.hear(powers);
            if self.mean_hops >= MEAN_HOPS {
                break;
            }
        }
        (self.powers, self.peak) = (Default::default(), peak);
    }

    pub fn hear(&mut self, powers: &Powers) -> Sketch {
        self.powers.copy_within(1.., 0);
        self.powers[2 * LATE_HOPS] = *powers;
        let before = self.peak;
        self.peak = (PEAK_KEPT_SHARE * before).max(highest(powers).max(FAINTEST_PEAK_POWER));
        let kept = (ENTRY_POWER_RATIO * before / self.peak).min(1.0);
        let sketch = self.kernels.widely(
            #[inline(always)]
            || self.sketch(kept),
        );
        Sketch {
            novelty: 1.0 - kept,
            ..sketch
        }
    }

    #[inline(always)]
    fn sketch(&mut self, kept: f32) -> Sketch {
        let (scale, kernels) = ((FLOOR_SHARE * self.peak).recip(), self.kernels);
        let mut levels = self.powers;
        for level in levels.as_flattened_mut() {
            *level = DOUBLING_DB * rough::log2(1.0 + scale * *level);
        }
        let [first, before, now, after, last] = &levels;
        let [faint, full] = SOUND_DB;
        let presence = ((highest(now) - faint) / (full - faint)).clamp(0.0, 1.0);

        let mut traits = [0.0; TRAITS];
        let (slopes, cepstra) = traits.split_at_mut(BANDS);
        let unit = (KNEE_DB * (BANDS as f32).sqrt()).recip();
        for (band, slope) in slopes.iter_mut().enumerate() {
            *slope = unit * (0.3 * (after[band] - before[band]) + 0.1 * (last[band] - first[band]));
        }
        self.mean_hops = (kept * self.mean_hops + presence).min(MEAN_HOPS);
        let step = presence / self.mean_hops.max(1.0);
        for ((cepstrum, mean), cosines) in cepstra.iter_mut().zip(&mut self.mean).zip(&self.cosines)
        {
            let own = kernels.dot(cosines, now);
            *mean += step * (own - *mean);
            *cepstrum = (own - *mean) / VOWEL_DB;
        }

        let squares = [kernels.dot(slopes, slopes), kernels.dot(cepstra, cepstra)];
        let gains = [
            (1.0 + squares[0]).sqrt().sqrt().recip(),
            presence / (1.0 + squares[1]).sqrt(),
        ];
        slopes.iter_mut().for_each(|it| *it *= gains[0]);
        cepstra.iter_mut().for_each(|it| *it *= gains[1]);
        Sketch {
            traits,
            length: (gains[0].powi(2) * squares[0] + gains[1].powi(2) * squares[1]).sqrt(),
            vowel_length: gains[1] * squares[1].sqrt(),
            presence,
            novelty: 0.0,
        }
    }
}

impl Sketch {
    /// A presence below this is a pause, through which the take may go at any speed.
    const QUIET_SHARE: f32 = 0.33;

    pub fn is_quiet(&self) -> bool {
        self.presence < Self::QUIET_SHARE
    }
}
