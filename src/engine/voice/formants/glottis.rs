//! The phases of a glottal period, and the three quotients that reshape them.
//!
//! From one closure to the next, the folds finish closing (return), stay shut (closed), open until
//! the flow peaks (opening), and then swing back (closing).

use std::ops::Range;

use super::warp::Warp;
use crate::engine::dsp::smoothstep;

/// The share of the peak flow at which the folds count as open: just above the ripple of the closed
/// phase.
const OPEN_FLOW_SHARE: f32 = 0.04;
/// The return ends when this share of the flow at the closure is left, since it never quite does.
const RETURNED_FLOW_SHARE: f32 = 0.05;
/// The phases of one period are found only roughly, so several are averaged.
const SMOOTHING_S: f64 = 0.03;
/// Which way up the flow is does not change, so it is averaged this many times as long.
const SKEW_SMOOTHINGS: f64 = 4.0;
/// Where an ordinary voice's phases end, which stands in until they are found.
const USUAL_END_SHARES: [f64; 3] = [0.05, 0.4, 0.85];
/// How far an epoch may move in a period that is fully reshaped: about a voice's own jitter.
const TRUSTED_FREEDOM_PERIODS: f64 = 0.015;
/// How much further while nothing is reshaped: more than centring ever asks for.
const SEARCHING_FREEDOM_PERIODS: f64 = 0.2;
/// From 0.5 to 1. The closure is within 0.15 of a period of the epoch, so the two agree.
const FOUND_NEARNESS: f32 = 0.85;
/// Below this, little is reshaped, so new phases can be taken almost whole.
const UNHEARD_TRUST_SHARE: f64 = 0.125;
/// The quotients have their full effect once four periods in five show their phases.
const DEPTH_PER_TRUST: f64 = 1.25;
/// The closed phase keeps this much of its length, or it would be played at any speed.
const LEAST_CLOSED_SHARE: f64 = 0.4;
/// The return takes at most this much of the time that the folds are open, and leaves the rest for
/// the pulse itself.
const MOST_RETURN_SHARE: f64 = 0.6;
/// The swell fades in and out over this much of the opening phase, since a step would click.
const SWELL_EDGE_SHARE: f32 = 0.125;
/// The flow starts to rise this much of the opening phase before it passes the threshold, as half a
/// cosine does.
const EARLY_RISE_SHARE: f64 = 0.14;
/// Where in the period the folds can open, and leave room for the phases on each side.
const OPENS_SHARES: Range<f64> = 0.08..0.9;
/// A glottal flow rises more slowly than it falls, so one that peaks elsewhere is something else.
const PEAKS_SHARES: Range<f64> = 0.4..0.95;
/// A rise that takes less of the period is a formant's ripple.
const SHORTEST_OPENING_SHARE: f64 = 0.08;
/// How much of the period the return takes, from a pressed voice to a breathy one.
const RETURN_SHARES: Range<f64> = 0.01..0.2;
/// It ends within this much of the time until the folds open, so that a closed phase is left.
const LATEST_RETURN_SHARE: f64 = 0.75;
/// An epoch's freedom goes with the doubt to this power, so it is mostly gone before the reshaping
/// is heard.
const FREEDOM_EXPONENT: i32 = 3;

/// Factors on the open, speed and return quotients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Quotients {
    pub open: f64,
    pub speed: f64,
    pub returning: f64,
}

impl Quotients {
    /// Factors that change nothing.
    pub const NEUTRAL: Self = Self {
        open: 1.0,
        speed: 1.0,
        returning: 1.0,
    };
}

#[derive(Clone, Copy)]
pub(super) struct Glottis {
    /// Where the return, closed and opening phases end, as shares of the period.
    ends: [f64; 3],
    /// From 0 to 1: how often of late the phases could be found.
    trust: f64,
    /// Below 0 if the flow spends longer low than high, as a true one does; else it is upside down.
    skew: f64,
}

impl Glottis {
    pub fn new() -> Self {
        Self {
            ends: USUAL_END_SHARES,
            trust: 0.0,
            skew: 0.0,
        }
    }

    /// For a new note, whose closures have yet to be found.
    pub fn doubted(self) -> Self {
        Self { trust: 0.0, ..self }
    }

    /// The share of a period by which an epoch may move towards the closure. A reshaped period is
    /// not the same all through, so the more that is heard, the slower the move has to be.
    pub fn freedom(&self) -> f64 {
        TRUSTED_FREEDOM_PERIODS
            + SEARCHING_FREEDOM_PERIODS * (1.0 - self.trust).powi(FREEDOM_EXPONENT)
    }

    /// Takes in one period of the residual, from a closure, `seconds` after the last. Returns the
    /// index of its sharpest peak, which is where the closure really is.
    pub fn observe(&mut self, residual: &[f32], seconds: f64, is_clear: bool) -> usize {
        let speed = (seconds / SMOOTHING_S).min(1.0);
        let mean = residual.iter().sum::<f32>() / residual.len() as f32;
        let flow = residual.iter().scan(0.0, |flow, x| {
            *flow += x - mean;
            Some(*flow)
        });
        let (low, high, sum) = flow.fold((0f32, 0f32, 0.0), |(low, high, sum), x| {
            (low.min(x), high.max(x), sum + x)
        });
        let skew = (2.0 * sum / residual.len() as f32 - high - low) / (high - low + 1e-20);
        self.skew += (f64::from(skew) - self.skew) * speed / SKEW_SMOOTHINGS;
        let sign = if self.skew > 0.0 { -1.0 } else { 1.0 };
        let slopes = residual.iter().map(move |x| sign * (x - mean));
        // A peak further from the last closure has to be sharper, or two would take turns.
        let nearness = |index: usize| 0.5 + (index as f32 / residual.len() as f32 - 0.5).abs();
        let (mut closure, mut sharpest, trust) = (0, f32::MAX, self.trust as f32);
        for (index, slope) in slopes.clone().enumerate() {
            let score = slope * nearness(index) * (1.0 + trust * (nearness(index) - 1.0));
            if score < sharpest {
                (closure, sharpest) = (index, score);
            }
        }

        let from_closure = slopes.cycle().skip(closure).take(residual.len());
        let found = phase_ends(from_closure, residual.len())
            .filter(|_| is_clear && nearness(closure) > FOUND_NEARNESS);
        if let Some(ends) = found {
            let speed = speed.max(1.0 - self.trust / UNHEARD_TRUST_SHARE);
            self.ends
                .iter_mut()
                .zip(ends)
                .for_each(|(slow, end)| *slow += (end - *slow) * speed);
        }
        self.trust += (f64::from(found.is_some()) - self.trust) * speed;
        closure
    }

    /// The map that gives the phases their new lengths, as far as they can be trusted.
    pub fn reshaped(&self, factors: Quotients) -> (Warp, Opening) {
        let depth = (DEPTH_PER_TRUST * self.trust).min(1.0);
        let [open, speed, returning] =
            [factors.open, factors.speed, factors.returning].map(|factor| factor.powf(depth));
        let [returned, opens, peaks] = self.ends;
        let (opening, closing) = (peaks - opens, 1.0 - peaks);
        let all_open = (open * (returned + opening + closing))
            .min(1.0 - LEAST_CLOSED_SHARE * (opens - returned));
        let new_return = all_open
            * (returning * returned / (returned + opening + closing)).min(MOST_RETURN_SHARE);
        let new_closing = (all_open - new_return) * closing / (closing + speed * opening);
        let (start, end) = (1.0 - all_open + new_return, 1.0 - new_closing);
        let warp = Warp::through(&[(new_return, returned), (start, opens), (end, peaks)]);
        let swell = -speed.ln();
        (warp, Opening { start, end, swell })
    }
}

/// A swell across the opening phase. What flows in has to flow out again, so if that phase is
/// scaled by another factor than the closing, its level has to change.
#[derive(Clone, Copy, Default)]
pub(super) struct Opening {
    /// As shares of the period.
    start: f64,
    end: f64,
    /// The natural logarithm of the gain.
    swell: f64,
}

impl Opening {
    /// `samples` start `offset` frames into a period that is `len` long.
    #[inline(always)]
    pub fn apply(self, offset: f64, len: f64, samples: &mut [f32]) {
        if self.swell != 0.0 {
            let step = 1.0 / ((self.end - self.start) * len);
            let first = ((offset - self.start * len) * step) as f32;
            let (step, extra) = (step as f32, self.swell.exp_m1() as f32);
            for (n, sample) in samples.iter_mut().enumerate() {
                let x = first + n as i32 as f32 * step;
                let edge = (x.min(1.0 - x) / SWELL_EDGE_SHARE + 0.5).clamp(0.0, 1.0);
                *sample *= 1.0 + extra * smoothstep(edge);
            }
        }
    }
}

/// The ends of the phases in one period of the flow's slope, if it looks like a glottal pulse.
fn phase_ends(slopes: impl Iterator<Item = f32> + Clone, len: usize) -> Option<[f64; 3]> {
    let flow = || {
        slopes
            .clone()
            .scan(0.0, |flow, slope| {
                Some(std::mem::replace(flow, *flow + slope))
            })
            .enumerate()
    };
    let (peak_at, peak) = flow().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let (lowest_at, lowest) = flow().take(peak_at).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let (opens, _) = flow()
        .take(peak_at)
        .skip(lowest_at)
        .filter(|&(_, flow)| flow - lowest <= OPEN_FLOW_SHARE * (peak - lowest))
        .last()?;
    let (returned, _) = flow().find(|&(_, flow)| flow <= lowest * (1.0 - RETURNED_FLOW_SHARE))?;
    let [returned, opens, peaks] =
        [returned, opens, peak_at].map(|index| index as f64 / len as f64);
    let opens =
        (opens - EARLY_RISE_SHARE * (peaks - opens)).clamp(OPENS_SHARES.start, OPENS_SHARES.end);
    (peaks - opens > SHORTEST_OPENING_SHARE && PEAKS_SHARES.contains(&peaks)).then_some([
        returned.clamp(
            RETURN_SHARES.start,
            (LATEST_RETURN_SHARE * opens).min(RETURN_SHARES.end),
        ),
        opens,
        peaks,
    ])
}
