//! The epoch tracker: walks along the zero-frequency filter's output, a little behind the input,
//! and reports the crossings that are glottal closures.

use super::consensus::consensus;
use super::guide::Guide;
use super::pitch::{Estimate, PitchEstimator};
use super::zff::Zff;
use super::{CLEAR_VOICE, FAINT_VOICE};

use crate::engine::monitor::{Event, Monitor};

const STEPS_PER_PERIOD: f32 = 6.0;
/// How far the singer's usual period moves towards each clear estimate.
const USUAL_SPEED: f32 = 0.08;
/// How far each crossing moves the polarity, which so remembers some hundred periods.
const POLARITY_SPEED: f32 = 0.005;
const PLAIN_POLARITY: f32 = 0.05;
/// The least clarity at which a crossing says anything of the polarity.
const POLARITY_CLARITY: f32 = 0.6;
/// In guide samples.
const POLARITY_SPELL: i64 = 512;
/// Until a voice has been heard, one between a man's and a woman's is expected.
const FIRST_GUESS_HZ: f64 = 150.0;

/// One closure of the vocal folds. Lengths are in frames of the input.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Closure {
    pub at: f64,
    /// The time since the closure before, or the expected time if there was none.
    pub period: f32,
    /// From 0 to 1: how periodic the sound is here.
    pub strength: f32,
}

pub(crate) struct Tracker {
    zff: Zff,
    walk: Walk,
}

struct Walk {
    /// The guide sample last visited, and the filter's output there.
    at: i64,
    output: f32,
    /// What the pitch estimator says of the sound here, and until which sample that holds.
    voice: Estimate,
    voice_until: i64,
    window: usize,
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
            output: 0.0,
            voice: Estimate::default(),
            voice_until: 0,
            window: 0,
            usual_period: (guide.rate / FIRST_GUESS_HZ) as f32,
            polarity: 0.0,
            evidence: 0.0,
            rises: true,
            crossing: Crossing::default(),
            last_epoch: 0.0,
        }
    }

    /// The vocal tract rings just after a closure, and is quietest half a period later.
    fn weigh_polarity(&mut self, guide: &Guide, at: f64, rising: bool) {
        let Estimate { period, clarity } = self.voice;
        // Once the polarity is plain, a quarter of the time is enough to notice a change.
        let rests = self.polarity.abs() > PLAIN_POLARITY && self.at / POLARITY_SPELL % 4 != 0;
        if clarity < POLARITY_CLARITY || rests {
            return;
        }
        let this = Crossing {
            at,
            excitation: excitation(guide, at, period),
        };
        let last = std::mem::replace(&mut self.crossing, this);
        if at - last.at < f64::from(period) {
            let contrast =
                (this.excitation - last.excitation) / (this.excitation + last.excitation + 1e-20);
            let vote = contrast * clarity.powi(8);
            self.polarity += (if rising { vote } else { -vote } - self.polarity) * POLARITY_SPEED;
            self.evidence += (vote.abs() + 1e-9 - self.evidence) * POLARITY_SPEED;
            // A high voice rings all through its period, and must not flip back and forth.
            if self.polarity.abs() > 0.2 * self.evidence {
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

    pub fn clear(&mut self, guide: &Guide) {
        self.walk = Walk::new(guide);
    }

    /// The frame up to which every closure has been reported.
    pub fn settled(&self, guide: &Guide) -> i64 {
        (self.walk.at - 1) * guide.stride as i64
    }

    /// Goes as far as the guide allows. That is a tick's worth, or a few periods after a leap in pitch.
    pub fn update(
        &mut self,
        guide: &Guide,
        pitch: &PitchEstimator,
        monitor: Monitor,
        mut report: impl FnMut(Closure),
    ) {
        loop {
            if self.walk.at >= self.walk.voice_until {
                let Some((estimates, until)) = pitch.around(self.walk.at) else {
                    return;
                };
                self.listen(estimates);
                self.walk.voice_until = until;
            }
            let walk = &mut self.walk;
            let next = walk.at + ((walk.voice.period / STEPS_PER_PERIOD) as i64).max(1);
            let Some(output) = self.zff.output(guide, walk.window, next) else {
                return;
            };
            let (before, from) = (walk.output, walk.at);
            (walk.at, walk.output) = (next, output);
            if let Some(monitor) = monitor {
                monitor(Event::Zff {
                    at_s: (next as f64 - 0.5) / guide.rate,
                    value: if walk.rises { output } else { -output },
                });
            }
            if (before < 0.0) != (output < 0.0) && walk.voice.clarity > FAINT_VOICE {
                self.cross(guide, [(from, before), (next, output)])
                    .into_iter()
                    .for_each(&mut report);
            }
        }
    }

    fn listen(&mut self, estimates: &[Estimate]) {
        let walk = &mut self.walk;
        walk.voice = consensus(estimates, walk.usual_period);
        walk.window = self.zff.window_for(walk.voice.period);
        if walk.voice.clarity > CLEAR_VOICE {
            walk.usual_period += (walk.voice.period - walk.usual_period) * USUAL_SPEED;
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
        if rising != walk.rises || rough - walk.last_epoch < 0.5 * f64::from(period) {
            return None;
        }
        // A straight line between steps this long would miss by a hundredth of a period.
        let nearest = (rough + 0.5) as i64;
        let middle = (nearest, self.zff.output(guide, walk.window, nearest)?);
        let is_before = (middle.1 < 0.0) == rising;
        let at = zero(middle, if is_before { after } else { before }) - 0.5;

        let interval = (at - std::mem::replace(&mut walk.last_epoch, at)) as f32;
        let period = if (0.8 * period..1.25 * period).contains(&interval) {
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
    let start = (at - 0.1 * f64::from(period)) as i64 - 1;
    let samples = guide.samples.slice(start, (period * 0.4) as usize + 3);
    samples
        .windows(3)
        .map(|x| (x[0] - 2.0 * x[1] + x[2]).powi(2))
        .sum()
}
