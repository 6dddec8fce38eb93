//! One period from the few estimates around an instant, any of which may be an octave out.

use super::pitch::{Estimate, SAME_NOTE_SHARE};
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
pub(super) fn consensus(estimates: &[Estimate], usual: f32) -> Estimate {
    // The usual period votes first. Whole rows of lanes vectorise.
    let (mut periods, mut weights) = ([usual; LANES], [0.0; LANES]);
    weights[0] = USUAL_CLARITY.powi(CLARITY_EXPONENT);
    for (index, voter) in (1..LANES).zip(estimates) {
        (periods[index], weights[index]) = (voter.period, voter.clarity.powi(CLARITY_EXPONENT));
    }
    let vote = |voter: usize, candidate: f32| {
        let agrees = (periods[voter] - candidate).abs() < SAME_NOTE_SHARE * candidate;
        if agrees { weights[voter] } else { 0.0 }
    };
    let mut support = weights.map(|own| OWN_VOTE_SHARE * own);
    for voter in 0..=estimates.len() {
        for (support, candidate) in support.iter_mut().zip(periods) {
            *support += vote(voter, candidate);
        }
    }
    let (mut winner, mut to_beat) = (usual, 0.0);
    for (candidate, support) in periods.into_iter().zip(support) {
        let score = support * candidate.min(usual) / candidate.max(usual);
        if score > to_beat {
            (winner, to_beat) = (candidate, score);
        }
    }

    // The usual period wins whenever it is near the truth, so the winner only says which note it is.
    let (mut sum, mut weight) = (0.0, 0.0);
    for (voter, period) in periods.into_iter().enumerate() {
        sum += vote(voter, winner) * period;
        weight += vote(voter, winner);
    }
    let clarities = estimates.iter().map(|estimate| estimate.clarity);
    Estimate {
        period: sum / weight,
        clarity: clarities.fold(0.0, f32::max),
    }
}
