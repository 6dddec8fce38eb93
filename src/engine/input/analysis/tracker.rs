//! The epoch tracker: walks along the zero-frequency filter's output, a little behind the input,
//! and reports the crossings that are glottal closures.

use std::ops::Range;

use super::consensus::consensus;
use super::finding::Closure;
use super::guide::Guide;
use super::pitch::{Estimate, PitchEstimator, VOTERS};
use super::zff::Zff;
use super::{CLEAR_VOICE, FAINT_VOICE};

/// The filter's output is nearly a sine, so this few steps miss no crossing.
const STEPS_PER_PERIOD: f32 = 6.0;
/// The share by which the singer's usual period moves towards each clear estimate. It learns a note
/// in some 60 ms, and hardly feels one wrong estimate.
const USUAL_STEP_SHARE: f32 = 0.08;
/// The share by which each crossing moves the polarity, which so remembers some hundred periods.
const POLARITY_STEP_SHARE: f32 = 0.005;
/// A mean contrast, from 0 to 1, that takes dozens of crossings in agreement to build up.
const PLAIN_POLARITY: f32 = 0.05;
/// The least clarity at which a crossing says anything of the polarity. Below it, noise hides the
/// ringing.
const POLARITY_CLARITY: f32 = 0.6;
/// In guide samples: 64 ms, which holds a few periods of any voice.
const POLARITY_SPELL: i64 = 512;
/// Until a voice has been heard, one between a man's and a woman's is expected.
const FIRST_GUESS_HZ: f64 = 150.0;
/// Once the polarity is plain, one spell in this many is enough to notice a change.
const SPELLS_PER_CHECK: i64 = 4;
/// A crossing's vote is weighed by the clarity to this power, so that only the cleanest periods
/// decide.
const POLARITY_CLARITY_EXPONENT: i32 = 8;
/// The share of all the evidence that one side has to lead by. A high voice rings all through its
/// period, and must not flip back and forth.
const VERDICT_SHARE: f32 = 0.2;
/// A crossing sooner than this after an epoch is a harmonic's.
const LEAST_GAP_PERIODS: f64 = 0.5;
/// An interval within a major third of the estimate is a period. Any other has an epoch missing or
/// astray.
const FOLLOWING_PERIODS: Range<f32> = 0.8..1.25;
/// The ringing is measured from this long before a crossing, which trails the closure.
const RINGING_LEAD_PERIODS: f64 = 0.1;
/// And for this long, which stops short of the opposite crossing.
const RINGING_PERIODS: f32 = 0.4;

/// What the tracker comes upon.
pub(super) enum Step {
    /// The filter's output at a place in the guide, turned so that closures are its rising crossings.
    Output {
        at: f64,
        value: f32,
    },
    Closure(Closure),
}

pub(super) struct Tracker {
    zff: Zff,
    walk: Walk,
}

struct Walk {
    /// The guide sample last visited, and the filter's output there, if it was needed.
    at: i64,
    output: Option<f32>,
    /// What the pitch estimator says of the sound here, and until which sample that holds.
    voice: Estimate,
    voice_until: i64,
    window: usize,
    step: i64,
    usual_period: f32,
    /// Evidence that closures are the rising crossings; negative if they are the falling ones.
    polarity: f32,
    /// All the evidence, either way, and the verdict.
    evidence: f32,
    rises: bool,
    /// The last crossing that was weighed for polarity.
    crossing: Crossing,
    last_epoch: f64,
}

#[derive(Clone, Copy, Default)]
struct Crossing {
    at: f64,
    excitation: f32,
}

impl Walk {
    fn new(guide: &Guide) -> Self {
        Self {
            at: 0,
            output: None,
            voice: Estimate::default(),
            voice_until: 0,
            window: 0,
            step: 1,
            usual_period: (guide.rate / FIRST_GUESS_HZ) as f32,
            polarity: 0.0,
            evidence: 0.0,
            rises: true,
            crossing: Crossing::default(),
            last_epoch: 0.0,
        }
    }

    fn weighs_polarity(&self) -> bool {
        let rests = self.polarity.abs() > PLAIN_POLARITY
            && self.at / POLARITY_SPELL % SPELLS_PER_CHECK != 0;
        self.voice.clarity >= POLARITY_CLARITY && !rests
    }

    /// Whether a crossing before guide sample `at` would tell nothing: there is no voice, or it would
    /// be too soon after the last epoch.
    fn is_blind(&self, at: i64) -> bool {
        let soonest = self.last_epoch + f64::from(FOLLOWING_PERIODS.start * self.voice.period);
        self.voice.clarity <= FAINT_VOICE || (at as f64) < soonest && !self.weighs_polarity()
    }

    /// The vocal tract rings just after a closure, and is quietest half a period later.
    fn weigh_polarity(&mut self, guide: &Guide, at: f64, rising: bool) {
        if !self.weighs_polarity() {
            return;
        }
        let Estimate { period, clarity } = self.voice;
        let this = Crossing {
            at,
            excitation: excitation(guide, at, period),
        };
        let last = std::mem::replace(&mut self.crossing, this);
        if at - last.at < f64::from(period) {
            let contrast =
                (this.excitation - last.excitation) / (this.excitation + last.excitation + 1e-20);
            let vote = contrast * clarity.powi(POLARITY_CLARITY_EXPONENT);
            self.polarity +=
                (if rising { vote } else { -vote } - self.polarity) * POLARITY_STEP_SHARE;
            self.evidence += (vote.abs() + 1e-9 - self.evidence) * POLARITY_STEP_SHARE;
            if self.polarity.abs() > VERDICT_SHARE * self.evidence {
                self.rises = self.polarity > 0.0;
            }
        }
    }
}

impl Tracker {
    pub fn new(guide: &Guide) -> Self {
        Self {
            zff: Zff::new(guide),
            walk: Walk::new(guide),
        }
    }

    pub fn forget_the_singer(&mut self, guide: &Guide) {
        self.walk = Walk::new(guide);
    }

    /// Goes on from where the guide ends.
    pub fn restart(&mut self, guide: &Guide) {
        let walk = &mut self.walk;
        (walk.at, walk.output, walk.voice_until) = (guide.samples.end(), None, 0);
    }

    /// The frame up to which every closure has been reported.
    pub fn settled(&self, guide: &Guide) -> i64 {
        (self.walk.at - 1) * guide.stride as i64
    }

    /// Goes as far as the guide allows. The filter's output is reported only if it `is_traced`, which
    /// changes no closure.
    pub fn update(
        &mut self,
        guide: &Guide,
        pitch: &PitchEstimator,
        is_traced: bool,
        mut report: impl FnMut(Step),
    ) {
        loop {
            if self.walk.at >= self.walk.voice_until {
                let Some((estimates, until)) = pitch.around(self.walk.at) else {
                    return;
                };
                self.listen(guide, estimates);
                self.walk.voice_until = until;
            }
            let (walk, zff) = (&mut self.walk, &self.zff);
            let (from, next) = (walk.at, walk.at + walk.step);
            if !zff.is_ready(guide, walk.window, next) {
                return;
            }
            let window = walk.window;
            let output_at = |at| zff.output(guide, window, at);
            let output = (!walk.is_blind(next)).then(|| output_at(next));
            let before = std::mem::replace(&mut walk.output, output);
            walk.at = next;
            if is_traced {
                let value = output.unwrap_or_else(|| output_at(next));
                report(Step::Output {
                    at: next as f64 - 0.5,
                    value: if walk.rises { value } else { -value },
                });
            }
            if let Some(output) = output
                && let before = before.unwrap_or_else(|| output_at(from))
                && (before < 0.0) != (output < 0.0)
                && let Some(closure) = self.cross(guide, [(from, before), (next, output)])
            {
                report(Step::Closure(closure));
            }
        }
    }

    fn listen(&mut self, guide: &Guide, estimates: &[Estimate; VOTERS]) {
        let walk = &mut self.walk;
        walk.voice = (guide.kernels).widely(|| consensus(estimates, walk.usual_period));
        walk.window = self.zff.window_for(walk.voice.period, walk.window);
        walk.step = ((walk.voice.period / STEPS_PER_PERIOD) as i64).max(1);
        if walk.voice.clarity > CLEAR_VOICE {
            walk.usual_period += (walk.voice.period - walk.usual_period) * USUAL_STEP_SHARE;
        }
    }

    /// Takes the two steps on either side of a crossing.
    fn cross(&mut self, guide: &Guide, [before, after]: [(i64, f32); 2]) -> Option<Closure> {
        let zero = |(from, a): (i64, f32), (to, b): (i64, f32)| {
            from as f64 + (to - from) as f64 * f64::from(a / (a - b))
        };
        let (walk, rising, rough) = (&mut self.walk, before.1 < 0.0, zero(before, after));
        walk.weigh_polarity(guide, rough - 0.5, rising);
        let period = walk.voice.period;
        if rising != walk.rises || rough - walk.last_epoch < LEAST_GAP_PERIODS * f64::from(period) {
            return None;
        }
        // A straight line between steps this long would miss by a hundredth of a period.
        let nearest = (rough + 0.5) as i64;
        let middle = (nearest, self.zff.output(guide, walk.window, nearest));
        let is_before = (middle.1 < 0.0) == rising;
        let at = zero(middle, if is_before { after } else { before }) - 0.5;

        let interval = (at - std::mem::replace(&mut walk.last_epoch, at)) as f32;
        let period = if (FOLLOWING_PERIODS.start * period..FOLLOWING_PERIODS.end * period)
            .contains(&interval)
        {
            interval
        } else {
            period
        };
        Some(Closure {
            at: at * guide.stride as f64,
            period: period * guide.stride as f32,
            strength: walk.voice.clarity,
        })
    }
}

/// The energy of the guide's upper band in the part of the period that follows `at`.
fn excitation(guide: &Guide, at: f64, period: f32) -> f32 {
    let start = (at - RINGING_LEAD_PERIODS * f64::from(period)) as i64 - 1;
    let samples = guide
        .samples
        .slice(start, (period * RINGING_PERIODS) as usize + 3);
    samples
        .windows(3)
        .map(|x| (x[0] - 2.0 * x[1] + x[2]).powi(2))
        .sum()
}
