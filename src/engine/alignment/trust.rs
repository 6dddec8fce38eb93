//! Whether the take and the guide have the same words. Some path always fits best, so this goes by
//! how alike their vowels are along it, and by how far it has had to bend for that. The slopes tell
//! nothing here, since any two entries have like ones.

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
/// They rise for a pair that has shown how well it can match, such as two takes of one singer: to so
/// far under its usual score.
const SHORTFALL_SCORES: [f32; 2] = [0.33, 0.2];
/// Of sound in both, for that score: how long it takes to rise, and to fall.
const USUAL_HOPS: [f32; 2] = [150.0, 1_500.0];
/// Until the voices have shown otherwise, they are taken to have this cosine and no bend.
const FIRST_COSINE: f32 = 0.6;
/// That weighs as much as so many hops.
const FIRST_HOPS: f32 = 15.0;
/// With no benefit of the doubt, lines that differ seldom come to this.
const SURE_SCORE: f32 = 0.42;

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

    pub fn is_sure(&self) -> bool {
        self.score(f32::EPSILON) > SURE_SCORE
    }

    fn score(&self, first_hops: f32) -> f32 {
        let cosine = (self.dots + FIRST_COSINE * first_hops) / (self.most + first_hops);
        cosine - BEND_COST_RATIO * self.bends / (self.hops + first_hops)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Trust {
    is_given: bool,
    usual_score: f32,
}

impl Trust {
    pub const FIRST: Self = Self {
        is_given: true,
        usual_score: 0.0,
    };

    /// Whether a hop with this `evidence` is trusted. `weight` is from 0 in a pause of either to 1.
    pub fn judge(&mut self, evidence: &Evidence, weight: f32) -> bool {
        let (score, side) = (evidence.score(FIRST_HOPS), usize::from(!self.is_given));
        self.is_given = score > TRUSTED_SCORES[side].max(self.usual_score - SHORTFALL_SCORES[side]);
        let hops = USUAL_HOPS[usize::from(score < self.usual_score)];
        self.usual_score += weight * (score - self.usual_score) / hops;
        self.is_given
    }
}
