//! Which way the zero-frequency filter crosses at a glottal closure. The vocal tract rings just
//! after a closure, and is quietest half a period later.

use std::ops::Range;

use super::Voicing;
use super::guide::Guide;

/// The share by which each period moves the evidence, which so remembers some hundred of them.
const STEP_SHARE: f32 = 0.01;
/// The least clarity at which a period says anything. Below it, noise hides the ringing.
const LEAST_CLARITY: f32 = 0.6;
/// A vote is weighed by the clarity to this power, so that only the cleanest periods decide.
const CLARITY_EXPONENT: i32 = 8;
/// The share of all the evidence that one side has to lead by. A high voice rings all through its
/// period, and must not flip back and forth.
const VERDICT_SHARE: f32 = 0.2;
/// So many periods of a singer are all weighed, which is what the evidence remembers.
const FIRST_PERIODS: u32 = 100;
/// After that, one period in this many is enough to notice a change.
const PERIODS_PER_CHECK: u32 = 8;
/// The ringing is measured from before a crossing, which trails the closure, to short of the
/// opposite one.
const RINGING_PERIODS: Range<f64> = -0.1..0.3;

#[derive(Clone, Copy, Default)]
pub(super) struct Polarity {
    /// Whether closures are the falling crossings.
    pub falls: bool,
    /// The evidence for that, and all the evidence, either way.
    lead: f32,
    evidence: f32,
    periods: u32,
}

impl Polarity {
    /// Weighs the epoch at `frame` against the crossing half a period before it.
    pub fn weigh(&mut self, guide: &Guide, frame: f64, voice: Voicing) {
        let clarity = voice.strength;
        self.periods = (self.periods).wrapping_add(u32::from(clarity >= LEAST_CLARITY));
        let rests = self.periods > FIRST_PERIODS && !self.periods.is_multiple_of(PERIODS_PER_CHECK);
        if clarity < LEAST_CLARITY || rests {
            return;
        }
        let [at, period] = [frame, voice.period].map(|it| it / guide.stride as f64);
        let [this, other] = [at, at - period / 2.0].map(|at| ringing(guide, at, period));
        let vote = (this - other) / (this + other + 1e-20) * clarity.powi(CLARITY_EXPONENT);
        self.lead += (if self.falls { vote } else { -vote } - self.lead) * STEP_SHARE;
        self.evidence += (vote.abs() + 1e-9 - self.evidence) * STEP_SHARE;
    }

    /// Returns whether the verdict has changed.
    pub fn decide(&mut self) -> bool {
        let flips =
            self.lead.abs() > VERDICT_SHARE * self.evidence && self.falls != (self.lead > 0.0);
        self.falls ^= flips;
        flips
    }
}

/// The energy of the guide's upper band in the part of the period that follows `at`.
fn ringing(guide: &Guide, at: f64, period: f64) -> f32 {
    let Range { start, end } = RINGING_PERIODS;
    let first = (at + start * period) as i64 - 1;
    let samples = (guide.samples).slice(first, ((end - start) * period) as usize + 3);
    let bend = |x: &[f32]| (x[0] - 2.0 * x[1] + x[2]).powi(2);
    samples.windows(3).map(bend).sum()
}
