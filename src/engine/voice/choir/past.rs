//! What the lead did a moment ago, for the voices that are late.

use crate::engine::dsp::Format;
use crate::engine::melody::{Bend, LATEST_S, Line};
use crate::engine::time::Aim;

/// What the lead does during one plan.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    pub aim: Aim,
    /// Where its splicer is.
    pub reader: f64,
    pub bend: Bend,
    pub line: Line,
}

/// Times are frames of output.
pub(super) struct Past {
    /// For each of the newest ticks, when its last plan began, and that plan.
    ticks: Box<[(u64, Moment)]>,
    tick: u64,
    /// When the first of an unbroken run of plans began.
    since: Option<u64>,
}

impl Past {
    pub fn new(format: Format) -> Self {
        Self {
            ticks: vec![
                Default::default();
                (format.frames(LATEST_S) / format.tick() + 3).next_power_of_two()
            ]
            .into(),
            tick: format.tick() as u64,
            since: None,
        }
    }

    pub fn clear(&mut self) {
        self.since = None;
    }

    fn slot(&self, time: u64) -> usize {
        (time >> self.tick.trailing_zeros()) as usize & (self.ticks.len() - 1)
    }

    pub fn push(&mut self, now: u64, moment: Moment) {
        self.since.get_or_insert(now);
        self.ticks[self.slot(now)] = (now, moment);
    }

    /// Before the first plan, the lead is taken to have been doing the same.
    pub fn at(&self, time: f64) -> Moment {
        let (began, mut moment) = self.ticks[self.slot((time as u64).max(self.since.unwrap_or(0)))];
        let elapsed = time - began as f64;
        moment.aim.position += moment.aim.speed * elapsed;
        moment.reader += elapsed;
        moment
    }
}
