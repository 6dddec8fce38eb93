//! The phases of a glottal period, and the three quotients that reshape them.
//!
//! From one closure to the next, the folds finish closing (return), stay shut (closed), open until
//! the flow peaks (opening), and then swing back (closing).

use super::warp::Warp;

/// The share of the peak flow at which the folds count as open.
const OPEN_FLOW: f32 = 0.04;
/// The return ends when this share of the flow at the closure is left.
const RETURNED_FLOW: f32 = 0.05;
const SMOOTHING_S: f64 = 0.03;

/// Factors on the open, speed and return quotients.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Quotients {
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
    /// Below 0 if the residual's sharp peaks point down, as those of the flow's slope do.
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

    /// Takes in one period of the residual, from a closure, `seconds` after the last. Returns the
    /// index of its sharpest peak, which is where the closure really is.
    pub fn observe(&mut self, residual: &[f32], seconds: f64, is_clear: bool) -> usize {
        let speed = (seconds / SMOOTHING_S).min(1.0);
        let mean = residual.iter().sum::<f32>() / residual.len() as f32;
        let (low, high) = residual.iter().fold((0f32, 0f32), |(low, high), x| {
            (low.min(x - mean), high.max(x - mean))
        });
        self.skew += (f64::from((high + low) / (high - low + 1e-20)) - self.skew) * speed / 4.0;
        let sign = if self.skew > 0.0 { -1.0 } else { 1.0 };
        let slopes = residual.iter().map(move |x| sign * (x - mean));
        let closure = slopes
            .clone()
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(index, _)| index);

        let found = phase_ends(
            slopes.cycle().skip(closure).take(residual.len()),
            residual.len(),
        )
        .filter(|_| is_clear);
        if let Some(ends) = found {
            let speed = speed.max(1.0 - 4.0 * self.trust);
            self.ends
                .iter_mut()
                .zip(ends)
                .for_each(|(slow, end)| *slow += (end - *slow) * speed);
        }
        self.trust += (f64::from(found.is_some()) - self.trust) * speed;
        closure
    }

    /// The map that gives the phases their new lengths, as far as they can be trusted.
    pub fn warp(&self, factors: Quotients) -> Warp {
        let depth = (1.25 * self.trust).min(1.0);
        let [open, speed, returning] =
            [factors.open, factors.speed, factors.returning].map(|factor| factor.powf(depth));
        let [returned, opens, peaks] = self.ends;
        let (opening, closing) = (peaks - opens, 1.0 - peaks);
        // The closed phase never quite vanishes, or it would be played at any speed.
        let all_open = (open * (returned + opening + closing)).min(1.0 - 0.2 * (opens - returned));
        let new_return =
            all_open * (returning * returned / (returned + opening + closing)).min(0.6);
        let new_closing = (all_open - new_return) * closing / (closing + speed * opening);
        Warp::through(&[
            (new_return, returned),
            (1.0 - all_open + new_return, opens),
            (1.0 - new_closing, peaks),
        ])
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
    (peaks - opens > 0.08 && (0.4..0.98).contains(&peaks)).then_some([
        returned.clamp(0.01, (0.75 * opens).min(0.2)),
        opens,
        peaks,
    ])
}
