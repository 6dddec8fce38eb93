//! Whether the take and the guide have the same words. Some path always fits best, so this goes by
//! how alike they are along it.

use super::bands::BANDS;
use super::ear::Sketch;
use crate::engine::dsp::Kernels;

/// Of sound in both: a syllable or two.
const MEMORY_HOPS: f32 = 70.0;
/// How much the slopes and the cepstra count. Any two entries have like slopes, so those tell less.
const PART_SHARES: [f32; 2] = [0.4, 0.6];
/// A part that has shown little is taken to be this alike, with the weight of a few hops.
const FIRST_COSINE: f32 = 0.5;
/// That weight.
const FIRST_HOPS: f32 = 4.0;
/// Trust is lost below the first, and won above the second. Two singers of one line come to 0.55 to
/// 0.7, and two different lines to about 0.25.
const TRUSTED_COSINES: [f32; 2] = [0.38, 0.46];

#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// For the slopes and the cepstra: their dot products, and the most that those could be.
    sums: [[f32; 2]; 2],
}

impl Evidence {
    /// Takes two hops that the path puts together. A pause in either changes nothing.
    #[inline(always)]
    pub fn add(&mut self, guide: &Sketch, take: &Sketch, kernels: Kernels) {
        let weight = guide.presence * take.presence;
        let kept = (1.0 - weight / MEMORY_HOPS) * (1.0 - guide.novelty) * (1.0 - take.novelty);
        let [ours, theirs] = [guide, take].map(|it| <[_; 2]>::from(it.traits.split_at(BANDS)));
        for (part, [dots, most]) in self.sums.iter_mut().enumerate() {
            *dots = kept * *dots + weight * kernels.dot(ours[part], theirs[part]);
            *most = kept * *most + weight * guide.lengths[part] * take.lengths[part];
        }
    }

    pub fn is_trusted(&self, was_trusted: bool) -> bool {
        let cosine =
            |[dots, most]: [f32; 2]| (dots + FIRST_COSINE * FIRST_HOPS) / (most + FIRST_HOPS);
        let parts = self.sums.into_iter().map(cosine).zip(PART_SHARES);
        parts.map(|(cosine, share)| cosine * share).sum::<f32>()
            > TRUSTED_COSINES[usize::from(!was_trusted)]
    }
}
