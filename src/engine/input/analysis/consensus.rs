//! One period from the few estimates around an instant, any of which may be an octave out.

use std::hint::select_unpredictable;

use super::pitch::{Estimate, SAME_NOTE_SHARE, VOTERS};
use crate::engine::dsp::LANES;

/// The singer's usual period votes like an estimate this clear: it outvotes creak, and loses to any
/// clear voice.
const USUAL_CLARITY: f32 = 0.6;
/// A vote is the clarity to this power, so that one clear estimate outweighs several doubtful ones.
const CLARITY_EXPONENT: i32 = 4;
/// A candidate's own vote counts this much more, so that of those that agree, the clearest wins.
const OWN_VOTE_SHARE: f32 = 0.1;

/// The period that the clear estimates agree on most, and the best clarity among them all. The
/// singer's `usual` period has a vote too, which carries the tracker through onsets and creak.
#[inline(always)]
pub(super) fn consensus(estimates: &[Estimate; VOTERS], usual: f32) -> Estimate {
    // The usual period votes first. Whole rows of lanes vectorise.
    let (mut periods, mut weights) = ([usual; LANES], [0.0; LANES]);
    weights[0] = USUAL_CLARITY;
    for (index, voter) in (1..).zip(estimates) {
        (periods[index], weights[index]) = (voter.period, voter.clarity);
    }
    let weights = weights.map(|clarity| clarity.powi(CLARITY_EXPONENT));
    // For each candidate, the votes that agree with it, and the sum of their periods by those.
    let (mut votes, mut sums) = ([0.0; LANES], [0.0; LANES]);
    for (period, weight) in periods.into_iter().zip(weights).take(1 + VOTERS) {
        for (index, candidate) in periods.into_iter().enumerate() {
            let agrees = (period - candidate).abs() < SAME_NOTE_SHARE * candidate;
            let vote = if agrees { weight } else { 0.0 };
            (votes[index], sums[index]) = (votes[index] + vote, sums[index] + vote * period);
        }
    }
    let scores: [f32; LANES] = std::array::from_fn(|index| {
        let candidate = periods[index];
        let (low, high) = if candidate < usual {
            (candidate, usual)
        } else {
            (usual, candidate)
        };
        (votes[index] + OWN_VOTE_SHARE * weights[index]) * low / high
    });
    let better =
        |best: usize, next: usize| select_unpredictable(scores[next] > scores[best], next, best);
    let winner = (1..=VOTERS).fold(0, better);

    // The usual period wins whenever it is near the truth, so the winner only says which note it is.
    let clarities = estimates.iter().map(|estimate| estimate.clarity);
    Estimate {
        period: sums[winner] / votes[winner],
        clarity: clarities.fold(0.0, |most, it| if it > most { it } else { most }),
    }
}
