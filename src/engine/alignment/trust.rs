//! Whether the take and the guide have the same words. Some path always fits best, so this goes by
//! how alike their vowels are along it, and by how far it has had to bend for that. The slopes tell
//! nothing here, since any two entries have like ones.

use super::bands::BANDS;
use super::ear::Sketch;
use crate::engine::dsp::Kernels;

/// Of sound in both: a syllable or two.
const MEMORY_HOPS: f32 = 80.0;
/// What a mean change of speed of 1 takes off the vowels' cosine.
const BEND_COST_RATIO: f32 = 0.6;
/// Trust is lost below the first, and won above the second. Two singers of one line come to 0.5 to
/// 0.7, and two different lines to 0 to 0.2.
const TRUSTED_SCORES: [f32; 2] = [0.33, 0.45];
/// Until the voices have shown otherwise, they are taken to have this cosine and no bend.
const FIRST_COSINE: f32 = 0.5;
/// That weighs as much as so many hops.
const FIRST_HOPS: f32 = 6.0;

/// Sums that forget.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The cepstra's dot products, and the most that those could be.
    dots: f32,
    most: f32,
    /// The changes of lag, and the hops that they took.
    bends: f32,
    hops: f32,
}

impl Evidence {
    /// Takes two hops that the path puts together, after a change of lag by `bend`. A pause in either
    /// changes nothing.
    #[inline(always)]
    pub fn add(&mut self, [guide, take]: [&Sketch; 2], bend: i64, kernels: Kernels) {
        let weight = guide.presence * take.presence;
        let kept = (1.0 - weight / MEMORY_HOPS) * (1.0 - guide.novelty) * (1.0 - take.novelty);
        let add = |sum: &mut f32, value: f32| *sum = kept * *sum + weight * value;
        add(
            &mut self.dots,
            kernels.dot(&guide.traits[BANDS..], &take.traits[BANDS..]),
        );
        add(&mut self.most, guide.vowel_length * take.vowel_length);
        add(&mut self.bends, bend.abs() as f32);
        add(&mut self.hops, 1.0);
    }

    pub fn is_trusted(&self, was_trusted: bool) -> bool {
        let cosine = (self.dots + FIRST_COSINE * FIRST_HOPS) / (self.most + FIRST_HOPS);
        let score = cosine - BEND_COST_RATIO * self.bends / (self.hops + FIRST_HOPS);
        score > TRUSTED_SCORES[usize::from(!was_trusted)]
    }
}
