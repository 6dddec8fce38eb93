//! The phases of a glottal period, and the three quotients that reshape them.
//!
//! From one closure to the next, the folds finish closing (return), stay shut (closed), open until
//! the flow peaks (opening), and then swing back (closing).

use super::warp::Warp;
use crate::engine::fade::smoothstep;

/// The share of the peak flow at which the folds count as open.
const OPEN_FLOW: f32 = 0.04;
/// The return ends when this share of the flow at the closure is left.
const RETURNED_FLOW: f32 = 0.05;
const SMOOTHING_S: f64 = 0.03;

/// Factors on the open, speed and return quotients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Quotients {
    pub open: f64,
    pub speed: f64,
    pub returning: f64,
}

impl Quotients {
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
            ends: [0.05, 0.4, 0.85],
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
        0.015 + 0.2 * (1.0 - self.trust).powi(3)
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
        self.skew += (f64::from(skew) - self.skew) * speed / 4.0;
        let sign = if self.skew > 0.0 { -1.0 } else { 1.0 };
        let slopes = residual.iter().map(move |x| sign * (x - mean));
        // A peak further from the last closure has to be sharper, or two would take turns.
        let nearness = |index: usize| 0.5 + (index as f32 / residual.len() as f32 - 0.5).abs();
        let closure = slopes
            .clone()
            .enumerate()
            .map(|(index, slope)| (index, slope * nearness(index).powf(1.0 + self.trust as f32)))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index);

        let from_closure = slopes.cycle().skip(closure).take(residual.len());
        let found = phase_ends(from_closure, residual.len())
            .filter(|_| is_clear && nearness(closure) > 0.85);
        if let Some(ends) = found {
            let speed = speed.max(1.0 - 8.0 * self.trust);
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
        let depth = (1.25 * self.trust).min(1.0);
        let [open, speed, returning] =
            [factors.open, factors.speed, factors.returning].map(|factor| factor.powf(depth));
        let [returned, opens, peaks] = self.ends;
        let (opening, closing) = (peaks - opens, 1.0 - peaks);
        // The closed phase never quite vanishes, or it would be played at any speed.
        let all_open = (open * (returned + opening + closing)).min(1.0 - 0.4 * (opens - returned));
        let new_return =
            all_open * (returning * returned / (returned + opening + closing)).min(0.6);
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
    pub fn apply(self, offset: f64, len: f64, samples: &mut [f32]) {
        if self.swell != 0.0 {
            let step = 1.0 / ((self.end - self.start) * len);
            let first = ((offset - self.start * len) * step) as f32;
            let (step, extra) = (step as f32, self.swell.exp_m1() as f32);
            for (n, sample) in samples.iter_mut().enumerate() {
                let x = first + n as f32 * step;
                let edge = (8.0 * x.min(1.0 - x) + 0.5).clamp(0.0, 1.0);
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
        .filter(|&(_, flow)| flow - lowest <= OPEN_FLOW * (peak - lowest))
        .last()?;
    let (returned, _) = flow().find(|&(_, flow)| flow <= lowest * (1.0 - RETURNED_FLOW))?;
    let [returned, opens, peaks] =
        [returned, opens, peak_at].map(|index| index as f64 / len as f64);
    // The flow starts to rise a little before it passes the threshold.
    let opens = (opens - 0.14 * (peaks - opens)).clamp(0.08, 0.9);
    (peaks - opens > 0.08 && (0.4..0.95).contains(&peaks)).then_some([
        returned.clamp(0.01, (0.75 * opens).min(0.2)),
        opens,
        peaks,
    ])
}
