//! Takes new input through the stages of the analysis.

use std::ops::Range;

use super::Analysis;
use super::finding::{Closure, Finding};
use super::tracker::Step;
use crate::engine::dsp::Ring;
use crate::engine::input::history::History;

/// A clarity that the noise of a room does not reach by chance.
const SURE_VOICE: f32 = 0.9;

impl Analysis {
    /// Takes in the history up to `end`, which ends a tick, at most the longest plan further on.
    pub fn update(&mut self, history: &History, end: i64, report: impl FnMut(Finding)) {
        let (first, tick) = (self.powers.end(), self.format.tick() as i64);
        while self.end() < end {
            let start = self.end();
            let power = self.levels.update(history, start);
            self.powers.push(power);
            self.last_onsets.push(self.onsets.update(start, power));
        }
        self.levels.choose_loudest();
        self.guide
            .update(&history.channels()[self.levels.loudest], end);
        if self.follow_pitch() {
            self.follow_epochs(report);
        }
        let is_sung = self.pitch.newest().clarity > SURE_VOICE;
        let powers = self
            .powers
            .slice(first, (self.powers.end() - first) as usize);
        for (count, &power) in (first + 1..).zip(powers) {
            self.pauses.update(count * tick, power, is_sung);
        }
    }

    /// Returns whether there is a new estimate.
    fn follow_pitch(&mut self) -> bool {
        let shift = self.format.tick().trailing_zeros();
        let power = |frames: Range<i64>| {
            let (end, ticks) = (
                (frames.end >> shift) + 1,
                (frames.end - frames.start) >> shift,
            );
            let start = end.min(self.powers.end()) - ticks;
            self.powers.slice(start, ticks as usize).iter().sum::<f32>() / ticks as f32 + 1e-20
        };
        let mut is_new = false;
        while let Some(moment) = self.pitch.update(&self.guide, power) {
            (self.contour).push(&moment.candidates, self.pauses.faintness(moment.power));
            is_new = true;
        }
        is_new
    }

    fn follow_epochs(&mut self, mut report: impl FnMut(Finding)) {
        let shift = self.format.tick().trailing_zeros();
        let fill = |closures: &mut Ring<Closure>, newest: Closure, until: i64| {
            (closures.end()..until >> shift).for_each(|_| closures.push(newest));
        };
        let mut found = |step| match step {
            Step::Closure(closure) => {
                fill(&mut self.closures, self.newest, closure.at as i64);
                self.newest = closure;
                report(Finding::Epoch(closure.in_seconds(self.format.rate)));
            }
            Step::Output { at, value } => report(Finding::Zff {
                at_s: at / self.guide.rate,
                value,
            }),
        };
        let settled = if let Some(marks) = &mut self.marks {
            marks.update(&self.guide, &self.pitch, |mark| found(Step::Closure(mark)));
            self.pitch.settled() * self.guide.stride as i64
        } else {
            self.tracker
                .update(&self.guide, &self.pitch, self.is_traced, found);
            self.tracker.settled(&self.guide)
        };
        fill(&mut self.closures, self.newest, settled);
    }
}
