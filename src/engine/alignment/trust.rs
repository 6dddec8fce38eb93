//! Whether the take and the guide have the same words. Some path always fits best, so this goes by
//! how alike their vowels are along it, and by how far it has had to bend for that. Any two entries
//! have like slopes, so those count only where they are very alike, as in speech.

use super::bands::BANDS;
use super::ear::Sketch;
use crate::engine::dsp::Kernels;

/// Of sound in both: a syllable or two.
const MEMORY_HOPS: f32 = 80.0;
/// What a mean change of speed of 1 takes off the vowels' cosine.
const BEND_COST_RATIO: f32 = 0.5;
/// Trust is lost below the first, and won above the second. Two singers of one line come to 0.5 to
/// 0.7, and two different lines to about 0.1, or 0.2 with a long reach. To drop a true match is the
/// worse fault.
const TRUSTED_SCORES: [f32; 2] = [0.3, 0.45];
/// With no benefit of the doubt, lines that differ seldom come to this.
const SURE_SCORE: f32 = 0.42;
/// The slopes' cosine counts by as much as it passes this, which different lines seldom reach.
const TELLING_COSINE: f32 = 0.55;
/// It is taken to be just that, with the weight of two or three entries.
const TELLING_HOPS: f32 = 60.0;
/// Until the voices have shown otherwise, they are taken to have this cosine and no bend.
const FIRST_COSINE: f32 = 0.6;
/// That weighs as much as so many hops.
const FIRST_HOPS: f32 = 15.0;

/// Sums that forget.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The cepstra's dot products, and the most that those could be.
    dots: f32,
    most: f32,
    /// The same of the slopes.
    slope_dots: f32,
    slope_most: f32,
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
        add(
            &mut self.slope_dots,
            kernels.dot(&guide.traits[..BANDS], &take.traits[..BANDS]),
        );
        add(&mut self.slope_most, guide.slope_length * take.slope_length);
        add(&mut self.bends, bend.abs() as f32);
        add(&mut self.hops, 1.0);
    }

    pub fn is_trusted(&self, was_trusted: bool) -> bool {
        self.score(FIRST_HOPS) > TRUSTED_SCORES[usize::from(!was_trusted)]
    }

    pub fn is_sure(&self) -> bool {
        self.score(f32::EPSILON) > SURE_SCORE
    }

    fn score(&self, first_hops: f32) -> f32 {
        let cosine = (self.dots + FIRST_COSINE * first_hops) / (self.most + first_hops);
        let telling =
            (self.slope_dots - TELLING_COSINE * self.slope_most) / (self.slope_most + TELLING_HOPS);
        cosine + telling.max(0.0) - BEND_COST_RATIO * self.bends / (self.hops + first_hops)
    }
}
