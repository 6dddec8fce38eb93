//! Takes new input through the stages of the analysis.

use super::finding::{Finding, Report};
use super::gate::Verdict;
use super::hum::{HUM_CLARITY, Moment};
use super::loudness::Timbre;
use super::pauses::Level;
use super::pitch::Heard;
use super::{Analysis, CLEAR_VOICE, SURE_VOICE};
use crate::engine::dsp::Needs;
use crate::engine::input::history::History;

/// A fricative has less of its power than this in the guide's band, and a breath has more.
const FRICATIVE_BASS_SHARE: f32 = 0.1;

fn timbre(heard: &Heard) -> Timbre {
    match heard.candidates[0].clarity {
        clarity if clarity > SURE_VOICE => Timbre::Note,
        clarity if clarity > CLEAR_VOICE => Timbre::RoughNote,
        _ if heard.bass_share < FRICATIVE_BASS_SHARE => Timbre::Hiss,
        _ => Timbre::Noise,
    }
}

impl Analysis {
    /// Takes in the history up to `end`, which ends a tick, or up to the next estimate.
    pub fn update(&mut self, history: &History, end: i64, report: Report) {
        let end = end.min(self.next_estimate);
        while self.end() < end {
            let power = self.levels.update(history, self.end());
            self.onsets.update(&self.powers, power);
            self.powers.push(power);
        }
        (self.guide).update(&history.channels()[self.levels.loudest], end);
        if end == self.next_estimate {
            self.estimate(report);
            self.schedule();
        }
    }

    /// Lists the memory that an update needs.
    pub fn list_needs(&self, history: &History, frames: usize, needs: &mut Needs) {
        let (from, end, tick) = (self.end(), history.end(), self.powers.end());
        self.levels.list_needs(needs);
        for ring in history.channels() {
            ring.list(from - 16, (end - from) as usize + 16, needs);
        }
        self.powers.list(tick - 28, 36, needs);
        self.contour.list_needs(needs);
        if end + frames as i64 - self.format.tick() as i64 >= self.next_estimate {
            self.pitch.list_needs(&self.guide, needs);
            self.row.list_needs(needs);
        } else {
            (self.guide.samples).list(self.guide.samples.end(), 32, needs);
        }
    }

    /// Finds the tick with which the next estimate of the pitch is made.
    pub(super) fn schedule(&mut self) {
        let tick = self.format.tick() as i64;
        self.next_estimate = (self.guide.frames_for(self.pitch.due()) + tick - 1) & -tick;
        self.estimated = self.powers.end();
    }

    fn estimate(&mut self, report: Report) {
        let (shift, powers) = (self.format.tick().trailing_zeros(), &self.powers);
        let window = self.pitch.window(&self.guide);
        let len = (window.end - window.start) >> shift;
        let start = ((window.end >> shift) + 1).min(powers.end()) - len;
        let power = powers.slice(start, len as usize).iter().sum::<f32>() / len as f32 + 1e-20;
        let mut heard = match self.gate.is_quiet(power) {
            true => self.pitch.pass(power),
            false => self.pitch.estimate(&self.guide, power),
        };
        let (ticks, faintness) = (
            self.estimated..powers.end(),
            self.loudness.faintness(heard.power),
        );
        let is_hum = self.hum.is_alone(&Moment {
            best: heard.candidates[0],
            rate: self.guide.rate as f32,
            power: heard.power,
            is_faint: faintness == 1.0,
            seconds: (((ticks.end - ticks.start) << shift) as f64 / self.format.rate) as f32,
        });
        if is_hum {
            (heard.candidates.iter_mut()).for_each(|it| it.clarity = it.clarity.min(HUM_CLARITY));
        }
        let is_gated = self.gate.is_on();
        let verdict = match is_gated {
            true => self.gate.judge(&mut heard, ticks.end),
            false => Verdict::Singer,
        };
        let redrawn = self.contour.push(heard.candidates, faintness);
        self.row.take_back(redrawn);
        let report = &mut |finding| match finding {
            Finding::Epoch(epoch) if is_gated && epoch.strength <= HUM_CLARITY => (),
            _ => report(finding),
        };
        self.row.confirm(&mut self.guide, &self.contour, report);
        self.row.grow(&mut self.guide, &self.contour);

        let (timbre, early) = match verdict {
            _ if is_hum => (Timbre::Background, 0),
            Verdict::Spill => (Timbre::Background, 0),
            Verdict::Entrance(early) => (timbre(&heard), early),
            Verdict::Singer => (timbre(&heard), 0),
        };
        for tick in ticks {
            let sound = self.loudness.update(powers.at(tick), timbre);
            self.pauses.update((tick + 1) << shift, sound, early);
        }
        self.pauses.settle(Level {
            frame: self.end(),
            power: heard.power,
            room: match verdict {
                Verdict::Spill => heard.power,
                _ => self.loudness.room(),
            },
            last_onset: self.onsets.as_of(powers.end()) << shift,
        });
        self.power = heard.power;
        self.levels.settle((powers.end() - self.estimated) as f32);
        self.guide.settle();
    }
}
