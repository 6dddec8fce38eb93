//! Holds changes of settings back by the Look-ahead. A host sends automation with the audio that
//! it belongs to, and that audio is heard a look-ahead later.

use std::collections::VecDeque;

use crate::engine::controls::{LookAhead, Settings};
use crate::engine::dsp::Format;

/// The most that some settings ask for, of all that makes a voice late.
#[derive(Clone, Copy)]
pub(crate) struct Lateness {
    pub stretch: f32,
    pub offset_s: f64,
    pub freezes: bool,
    pub replays: bool,
}

impl Lateness {
    pub fn of(settings: &Settings) -> Self {
        Self {
            stretch: settings.stretch,
            offset_s: settings.latest_offset_s(),
            freezes: settings.freeze,
            replays: settings.replays(),
        }
    }

    fn or(self, other: Option<Self>) -> Self {
        other.map_or(self, |other| Self {
            stretch: self.stretch.max(other.stretch),
            offset_s: self.offset_s.max(other.offset_s),
            freezes: self.freezes || other.freezes,
            replays: self.replays || other.replays,
        })
    }
}

pub(crate) struct Schedule {
    changes: VecDeque<(i64, Settings)>,
    /// Changes closer than this are merged, which bounds how many can be waiting.
    min_gap: i64,
    /// Of the changes since the schedule was last empty.
    lateness: Option<Lateness>,
}

impl Schedule {
    pub fn new(format: Format) -> Self {
        let changes =
            VecDeque::with_capacity(format.frames(LookAhead::Long.seconds()) / format.tick() + 2);
        Self {
            changes,
            min_gap: format.tick() as i64,
            lateness: None,
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
    }

    pub fn add(&mut self, due: i64, settings: Settings) {
        self.lateness = Some(self.lateness(&settings));
        let full = self.changes.len() == self.changes.capacity();
        match self.changes.back_mut() {
            Some((last_due, last)) if full || due - *last_due < self.min_gap => *last = settings,
            _ => self.changes.push_back((due, settings)),
        }
    }

    /// Of `settings`, and of every change that is waiting.
    pub fn lateness(&self, settings: &Settings) -> Lateness {
        Lateness::of(settings).or(self.lateness.filter(|_| !self.changes.is_empty()))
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
