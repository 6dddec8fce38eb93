//! The row of pulses: one for each period of the input, which every voice goes by.
//!
//! It has three parts. Where the contour is drawn for good, its pulses are confirmed epochs. From
//! there to about a period before the input ends they are early ones, found on a guess at what is to
//! come. After those they are predicted.

use super::contour::Contour;
use super::finding::{Epoch, Finding, Report};
use super::guide::Guide;
use super::tracker::Tracker;
use super::{CLEAR_VOICE, FEW_TICKS, Voicing, is_same_note};
use crate::engine::dsp::{Earlier, Format, Needs, Ring};

/// An epoch interval further than this from the contour, half a semitone, is in doubt.
const AGREEING_SHARE: f64 = 0.03;
/// An early epoch waits for this much input after it: half of what the filter reads, and nearly all
/// that it weighs.
const EARLY_PERIODS: f64 = 1.1;
/// Where there is no voice, the row goes on in steps of this: often enough to miss no note's start.
const VOICELESS_STEP_S: f64 = 0.005;
/// Epochs are sought this far beyond each end of a voice on the contour, which takes that long to
/// be sure of one.
const EDGE_S: f64 = 0.015;
/// The share by which the singer's usual period moves towards each clear one. It learns a note in
/// some ten, and hardly feels a wrong one.
const USUAL_STEP_SHARE: f64 = 0.1;

/// In frames.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pulse {
    pub at: f64,
    /// That which it ends, or 0 where there is no voice.
    pub period: f64,
    /// Whether that is the time between two epochs. Where they are in doubt, it is the contour's.
    pub is_anchored: bool,
    is_epoch: bool,
    strength: f32,
}

pub(crate) struct Row {
    pub tracker: Tracker,
    /// For each tick, the first pulse from its start on.
    pulses: Ring<Pulse>,
    /// The last of the first two parts. The third goes on from a copy of the second's.
    confirmed: Pulse,
    early: Pulse,
    predicted: Pulse,
    /// The singer's usual period.
    usual: Option<f64>,
    format: Format,
}

impl Row {
    /// It has to be [restarted](Self::restart) before it is used.
    pub(super) fn new(format: Format, guide: &Guide, ticks: usize) -> Self {
        Self {
            tracker: Tracker::new(guide),
            pulses: Ring::new(ticks, FEW_TICKS),
            confirmed: Pulse::default(),
            early: Pulse::default(),
            predicted: Pulse::default(),
            usual: None,
            format,
        }
    }

    /// Goes on from the tick that starts at `frame`.
    pub(super) fn restart(&mut self, frame: i64, earlier: Earlier) {
        (self.early, self.predicted, self.usual) = Default::default();
        self.early.at = (frame - 1) as f64;
        self.confirmed = self.early;
        (self.pulses).go_on_from(self.format.tick_of(frame as f64), earlier, Pulse::default());
    }

    /// Keeps the pulses around `frame` for ever.
    pub(super) fn keep(&mut self, frame: i64) {
        self.pulses.keep(self.format.tick_of(frame as f64));
    }

    pub fn list_needs(&self, needs: &mut Needs) {
        for pulse in [self.confirmed, self.early] {
            self.pulses.list(self.format.tick_of(pulse.at), 10, needs);
        }
    }

    /// The pulse that ends the period at `frame`. Where a tick has several, one stands for all.
    #[inline]
    pub fn after(&self, frame: f64) -> Pulse {
        if frame > self.early.at {
            let mut pulse = self.predicted;
            let periods = (frame - pulse.at) / pulse.period.max(1.0) + 1.0;
            pulse.at += f64::from(periods as u32) * pulse.period;
            return pulse;
        }
        let tick = self.format.tick_of(frame);
        match self.pulses.at(tick) {
            pulse if pulse.at >= frame => pulse,
            _ if tick < self.format.tick_of(self.early.at) => self.pulses.at(tick + 1),
            _ => self.early,
        }
    }

    /// The frames from `from` to the same place so many `periods` on or back, from epoch to epoch.
    /// None where they are in doubt, or are not those of a voice with this `period`.
    pub fn jump(&self, from: f64, periods: i32, period: f64) -> Option<f64> {
        let way = f64::from(periods.signum());
        (0..periods.abs()).try_fold(0.0, |jump, _| {
            let next = self.after(from + jump + way * period / 2.0);
            let is_trusted = next.is_anchored && is_same_note(next.period, period);
            is_trusted.then_some(jump + way * next.period)
        })
    }

    /// Goes back to where the contour has been `redrawn`. What was found with the wrong polarity is
    /// half a period out, and goes too.
    pub(super) fn take_back(&mut self, redrawn: Option<f64>) {
        if self.tracker.polarity.decide() || redrawn.is_some_and(|at| at <= self.confirmed.at) {
            self.early = self.confirmed;
        } else if let Some(redrawn) = redrawn.filter(|&at| at < self.early.at) {
            self.early = self.after(redrawn);
        }
    }

    /// Finds the early pulses, and predicts the rest.
    pub(super) fn grow(&mut self, guide: &mut Guide, contour: &Contour) {
        let end = (guide.samples.end() * guide.stride as i64) as f64;
        let sung = |at| contour.voice_at(at).filter(Voicing::is_sung);
        while let voice = sung(self.early.at + self.early.period / 2.0)
            && self.early.at + (1.0 + EARLY_PERIODS) * self.step(voice) < end
        {
            self.early = self.write(guide, self.early, voice, voice);
            if let Some(voice) = voice.filter(|_| self.early.is_epoch) {
                self.tracker.polarity.weigh(guide, self.early.at, voice);
            }
        }
        let period = sung(end).map_or(0.0, |voice| voice.period);
        self.predicted = self.early;
        if !(self.early.is_anchored && agrees(self.early.period, period)) {
            (self.predicted.period, self.predicted.is_anchored) = (period, false);
        }
    }

    /// Confirms the pulses for which the contour is drawn for good. An early epoch stands if it agrees
    /// with that. Any other is sought again, with hindsight and the whole filter.
    pub(super) fn confirm(&mut self, guide: &mut Guide, contour: &Contour, report: Report) {
        while let (last, rate) = (self.confirmed, self.format.rate)
            && let middle = last.at + last.period / 2.0
            && middle < contour.drawn()
        {
            let mut next = self.after(middle);
            let mut period = next.period;
            if !next.is_anchored || next.at > self.early.at || !agrees(next.at - last.at, period) {
                let sung = contour.voice_at(middle).filter(Voicing::is_sung);
                let sure = sung.filter(|voice| voice.is_sure);
                let sought = sure.or_else(|| self.voice_near(contour, middle));
                (next, period) = (self.write(guide, last, sought, sung), self.step(sought));
            }
            self.confirmed = next;
            if next.at > self.early.at {
                self.early = next;
            }
            if next.is_epoch {
                let follows = last.is_epoch && is_same_note(next.at - last.at, period);
                report(Finding::Epoch(Epoch {
                    time_s: next.at.max(0.0) / rate,
                    period_s: if follows { next.at - last.at } else { period } / rate,
                    strength: next.strength,
                }));
            }
            if next.is_epoch && next.strength > CLEAR_VOICE {
                let usual = self.usual.get_or_insert(period);
                *usual += (period - *usual) * USUAL_STEP_SHARE;
            }
            self.tracker.pass(guide, last.at..next.at, period, report);
        }
    }

    /// The first and last periods of a note are off the contour, so the clearest voice near them stands
    /// in. A faint one is often an octave out, and is taken to have the usual period.
    fn voice_near(&self, contour: &Contour, at: f64) -> Option<Voicing> {
        let near = [-EDGE_S, 0.0, EDGE_S].map(|way| contour.voice_at(at + way * self.format.rate));
        let rank = |it: &Voicing| (it.is_sure, it.strength.to_bits());
        let best = near.into_iter().flatten().max_by_key(rank)?;
        let period = self.usual.filter(|_| !best.is_sure).unwrap_or(best.period);
        Some(Voicing { period, ..best })
    }

    /// Writes the pulse that follows `last`. An epoch is `sought` in one voice, and judged by the one
    /// that the contour says is `sung`.
    fn write(
        &mut self,
        guide: &mut Guide,
        last: Pulse,
        sought: Option<Voicing>,
        sung: Option<Voicing>,
    ) -> Pulse {
        let due = last.at + self.step(sought);
        let epoch = sought.and_then(|voice| self.tracker.epoch_near(guide, due, voice.period));
        // In the shortest periods, the tracker can find the last epoch again. The row has to go on.
        let epoch = epoch.filter(|at| at - last.at >= guide.stride as f64);
        let (at, period) = (epoch.unwrap_or(due), sung.map_or(0.0, |it| it.period));
        let is_anchored = epoch.is_some() && last.is_epoch && agrees(at - last.at, period);
        let pulse = Pulse {
            at,
            period: if is_anchored { at - last.at } else { period },
            is_anchored,
            is_epoch: epoch.is_some(),
            strength: sought.map_or(0.0, |voice| voice.strength),
        };
        for tick in self.format.tick_of(last.at) + 1..self.format.tick_of(at) + 1 {
            self.pulses.set(tick, pulse);
        }
        pulse
    }

    fn step(&self, voice: Option<Voicing>) -> f64 {
        voice.map_or(VOICELESS_STEP_S * self.format.rate, |voice| voice.period)
    }
}

fn agrees(interval: f64, period: f64) -> bool {
    (interval - period).abs() < AGREEING_SHARE * period
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::input::Input;

    /// Noise can have a faint period of under three guide samples, which is about as fine as the
    /// tracker's own steps.
    #[test]
    fn each_pulse_is_a_guide_sample_or_more_after_the_last() {
        for rate in [22_050, 44_100, 48_000] {
            let format = Format::new(rate, 1).unwrap();
            let (mut input, mut random) = (Input::new(format, 1.0), fastrand::Rng::with_seed(0));
            for _ in 0..400 {
                let tick: Vec<_> = (0..format.tick()).map(|_| random.f32() - 0.5).collect();
                input.history.write(0, &tick);
                input.analyse(1, &mut drop);
            }
            let (row, guide) = (&mut input.analysis.row, &mut input.analysis.guide);
            let stride = guide.stride as f64;
            for samples in [2.0, 2.5, 3.0, 3.5] {
                let faint = Voicing {
                    period: samples * stride,
                    ..Voicing::default()
                };
                let mut last = Pulse::default();
                for _ in 0..500 {
                    let next = row.write(guide, last, Some(faint), None);
                    assert!(next.at - last.at >= stride, "{next:?} after {last:?}");
                    last = next;
                }
            }
        }
    }
}
