//! Threshold and Range, which tell the singer from the band that spills into the microphone.
//!
//! Only a loud enough sound can start a note, and only in the singer's range. A note that has
//! started is followed past both limits, so that it does not chatter at either.

use std::ops::Range;

use super::hum::HUM_CLARITY;
use super::pitch::{Estimate, Heard};
use super::{CLEAR_VOICE, FEW_TICKS, SURE_VOICE};
use crate::engine::dsp::{Earlier, Format, Ring};

/// A consonant is often under the threshold, so this much before a word counts as part of it, as
/// far as there is the foresight.
const FIRST_CONSONANT_S: f64 = 0.12;
/// The same after a word.
const LAST_CONSONANT_S: f32 = 0.1;
/// Once the singer has been gone for this long, which is more than a gap within a word, sound under
/// the threshold is left alone.
const QUIET_S: f32 = 0.25;
/// A dying note is followed to 9 dB under the threshold, which is deeper than a vibrato's dips.
const DYING_POWER_RATIO: f32 = 0.125;
/// And for this long, which is over a cycle of any vibrato. The band may be playing the same note.
const DYING_S: f32 = 0.3;
/// A note goes on while its period moves by less than this from one estimate to the next: most of
/// a semitone, which no slide does.
const SAME_PERIOD_SHARE: f32 = 0.05;
/// And while it is this clear, which it is until the band is as loud.
const GOING_ON_CLARITY: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Singer,
    /// The singer is back, and may have begun so many frames ago.
    Entrance(i64),
    Spill,
}

/// What a tick holds.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Source {
    #[default]
    Singer,
    Spill,
    /// Spill that [is quiet](Gate::is_quiet).
    Quiet,
}

pub(crate) struct Gate {
    /// 0 for any.
    least_power: f32,
    /// The singer's, in guide samples.
    periods: Option<Range<f32>>,
    /// That of the note that is being followed.
    period: Option<f32>,
    /// Since the level was last over the threshold, and since the singer was last heard.
    soft_s: f32,
    absent_s: f32,
    /// For each tick since it was switched on.
    pub(super) spills: Ring<Source>,
    format: Format,
}

impl Gate {
    pub(super) fn new(format: Format, ticks: usize) -> Self {
        Self {
            least_power: 0.0,
            periods: None,
            period: None,
            soft_s: 0.0,
            absent_s: 0.0,
            spills: Ring::new(ticks, FEW_TICKS),
            format,
        }
    }

    pub(super) fn is_on(&self) -> bool {
        self.least_power > 0.0 || self.periods.is_some()
    }

    /// The next estimate starts with `tick`.
    pub(super) fn set(&mut self, least_power: f32, periods: Option<Range<f32>>, tick: i64) {
        let was_on = self.is_on();
        (self.least_power, self.periods) = (least_power, periods);
        if self.is_on() && !was_on {
            self.restart(tick, Earlier::Forgotten);
        }
    }

    pub(super) fn restart(&mut self, tick: i64, earlier: Earlier) {
        (self.period, self.absent_s) = (None, f32::INFINITY);
        self.spills.go_on_from(tick, earlier, Source::Singer);
    }

    /// Whether the sound at `frame`, or the newest, is anything but the singer's.
    pub fn is_spill(&self, frame: f64) -> bool {
        self.is_on() && self.source(frame) != Source::Singer
    }

    /// Whether it is quiet too, and so need not be shifted.
    pub fn is_quiet_at(&self, frame: f64) -> bool {
        self.is_on() && self.source(frame) == Source::Quiet
    }

    fn source(&self, frame: f64) -> Source {
        (self.spills).at(self.format.tick_of(frame).min(self.spills.end() - 1))
    }

    /// Whether the next estimate, with this `power`, is under the threshold in a pause. Its pitch then
    /// makes no difference.
    pub(super) fn is_quiet(&self, power: f32) -> bool {
        power < self.least_power && self.absent_s > QUIET_S
    }

    /// Takes in the estimate that ends with tick `end`, while it is on. Every period that is not
    /// the singer's is made too faint for a voice, and can still keep a splice in step.
    pub(super) fn judge(&mut self, heard: &mut Heard, end: i64) -> Verdict {
        let tick = self.format.tick() as i64;
        let seconds = (((end - self.spills.end()) * tick) as f64 / self.format.rate) as f32;
        let is_quiet = self.is_quiet(heard.power);
        let was_absent = self.absent_s > LAST_CONSONANT_S;
        self.absent_s = match self.sift(heard, seconds) {
            true => 0.0,
            false => self.absent_s + seconds,
        };
        let is_absent = self.absent_s > LAST_CONSONANT_S;
        let early = self.format.tick_of(FIRST_CONSONANT_S * self.format.rate);
        let (back, verdict) = match (was_absent, is_absent) {
            (_, true) => (0, Verdict::Spill),
            (true, _) => (early, Verdict::Entrance(early * tick)),
            _ => (0, Verdict::Singer),
        };
        let source = match is_absent {
            true if is_quiet => Source::Quiet,
            true => Source::Spill,
            false => Source::Singer,
        };
        for tick in (self.spills.end() - back).max(self.spills.first())..end {
            self.spills.set(tick, source);
        }
        verdict
    }

    /// Returns whether the singer is heard.
    fn sift(&mut self, heard: &mut Heard, seconds: f32) -> bool {
        let (candidates, periods) = (&mut heard.candidates, self.periods.as_ref());
        let in_range = |it: &Estimate| periods.is_none_or(|all| all.contains(&it.period));
        let going_on = candidates.iter().position(|it| {
            let is_near = |period: f32| (it.period - period).abs() < SAME_PERIOD_SHARE * period;
            it.clarity > GOING_ON_CLARITY && self.period.is_some_and(is_near)
        });
        let (best, is_loud) = (candidates[0], heard.power >= self.least_power);
        self.soft_s = f32::from(!is_loud) * (self.soft_s + seconds);
        let is_plain = is_loud && (in_range(&best) || best.clarity <= CLEAR_VOICE);
        let own = if is_plain {
            (best.clarity > CLEAR_VOICE).then_some(0).or(going_on)
        } else if is_loud {
            // A voice and a bass have a common period, which is clearer than the voice's own.
            let is_voice = |it: &Estimate| it.period < best.period && it.clarity > SURE_VOICE;
            going_on.or_else(|| (candidates.iter()).position(|it| in_range(it) && is_voice(it)))
        } else {
            let least_power = DYING_POWER_RATIO * self.least_power;
            going_on.filter(|_| self.soft_s < DYING_S && heard.power > least_power)
        };
        self.period = own.map(|index| candidates[index].period);
        for (index, candidate) in candidates.iter_mut().enumerate() {
            if own != Some(index) && !(is_plain && in_range(candidate)) {
                candidate.clarity = candidate.clarity.min(HUM_CLARITY);
            }
        }
        if let Some(own) = own.filter(|_| !is_plain) {
            candidates.swap(0, own);
        }
        is_plain || own.is_some()
    }
}
