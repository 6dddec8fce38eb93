//! Takes new input through the stages of the analysis.

use std::ops::Range;

use super::finding::Report;
use super::{Analysis, SURE_VOICE};
use crate::engine::input::history::History;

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

    /// Finds the tick with which the next estimate of the pitch is made.
    pub(super) fn schedule(&mut self) {
        let tick = self.format.tick() as i64;
        self.next_estimate = (self.guide.frames_for(self.pitch.due()) + tick - 1) & -tick;
        self.estimated = self.powers.end();
    }

    fn estimate(&mut self, report: Report) {
        let (shift, powers) = (self.format.tick().trailing_zeros(), &self.powers);
        let power = |frames: Range<i64>| {
            let ticks = (frames.end - frames.start) >> shift;
            let start = ((frames.end >> shift) + 1).min(powers.end()) - ticks;
            powers.slice(start, ticks as usize).iter().sum::<f32>() / ticks as f32 + 1e-20
        };
        let (candidates, power) = self.pitch.estimate(&self.guide, power);
        let redrawn = self.contour.push(candidates, self.pauses.faintness(power));
        self.row.take_back(redrawn.unwrap_or(f64::MAX));
        self.row.confirm(&mut self.guide, &self.contour, report);
        self.row.grow(&mut self.guide, &self.contour);

        let is_sung = candidates[0].clarity > SURE_VOICE;
        for tick in self.estimated..powers.end() {
            (self.pauses).update((tick + 1) << shift, powers.at(tick), is_sung);
        }
        self.levels.settle((powers.end() - self.estimated) as f32);
        self.guide.settle();
    }
}
