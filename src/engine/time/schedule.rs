//! Holds changes of settings back by the Look-ahead. A host sends automation with the audio that
//! it belongs to, and that audio is heard a look-ahead later.

use std::collections::VecDeque;

use crate::engine::controls::{LookAhead, Settings};
use crate::engine::dsp::Format;

pub(crate) struct Schedule {
    changes: VecDeque<(i64, Settings)>,
    /// Changes closer than this are merged, which bounds how many can be waiting.
    min_gap: i64,
    /// The greatest Stretch, and any Freeze, since the schedule was last empty.
    slowest: (f32, bool),
}

impl Schedule {
    pub fn new(format: Format) -> Self {
        let changes =
            VecDeque::with_capacity(format.frames(LookAhead::Long.seconds()) / format.tick() + 2);
        Self {
            changes,
            min_gap: format.tick() as i64,
            slowest: (0.0, false),
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
    }

    pub fn add(&mut self, due: i64, settings: Settings) {
        let (stretch, freeze) = self.slowest();
        self.slowest = (stretch.max(settings.stretch), freeze || settings.freeze);
        let full = self.changes.len() == self.changes.capacity();
        match self.changes.back_mut() {
            Some((last_due, last)) if full || due - *last_due < self.min_gap => *last = settings,
            _ => self.changes.push_back((due, settings)),
        }
    }

    /// No change that is waiting has a greater Stretch, and none has Freeze unless this says so.
    pub fn slowest(&self) -> (f32, bool) {
        if self.changes.is_empty() {
            (0.0, false)
        } else {
            self.slowest
        }
    }

    pub fn take_due(&mut self, now: i64) -> Option<Settings> {
        self.changes
            .pop_front_if(|(due, _)| *due <= now)
            .map(|(_, settings)| settings)
    }

    pub fn frames_to_next(&self, now: i64) -> usize {
        self.changes
            .front()
            .map_or(usize::MAX, |(due, _)| (due - now) as usize)
    }
}
