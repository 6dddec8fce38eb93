//! Holds changes of settings back by the Look-ahead. A host sends automation with the audio that
//! it belongs to, and that audio is heard a look-ahead later.

use std::collections::VecDeque;

use crate::engine::controls::{LookAhead, Settings};
use crate::engine::dsp::{Format, resident_queue};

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
    tick: i64,
    /// Of the changes since the schedule was last empty.
    lateness: Option<Lateness>,
}

impl Schedule {
    /// With a longer Look-ahead than it has `room` for, changes are merged some ticks apart.
    pub fn new(format: Format, room: LookAhead) -> Self {
        let ticks = format.frames(room.seconds()) / format.tick();
        Self {
            changes: resident_queue(ticks + 2, Default::default()),
            tick: format.tick() as i64,
            lateness: None,
        }
    }

    pub fn clear(&mut self) {
        self.changes.clear();
    }

    /// Changes that are close together are merged, which bounds how many can be waiting.
    pub fn add(&mut self, now: i64, wait: i64, settings: Settings) {
        let (due, room) = (now + wait, self.changes.capacity() as i64 - 1);
        let min_gap = self.tick.max(wait / room);
        self.lateness = Some(self.lateness(&settings));
        let full = self.changes.len() == self.changes.capacity();
        match self.changes.back_mut() {
            Some((last_due, last)) if full || due - *last_due < min_gap => *last = settings,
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_room_for_its_look_ahead_no_change_is_more_than_some_ticks_early() {
        let format = Format::new(48_000, 1).unwrap();
        for (room, most_early) in [(LookAhead::Long, 0), (LookAhead::Short, 16 * 64)] {
            let (mut schedule, wait, mut heard) = (Schedule::new(format, room), 384_000, 0.0);
            for now in (0..2 * wait).step_by(64) {
                let offset = now as f32;
                schedule.add(
                    now,
                    wait,
                    Settings {
                        offset,
                        ..Settings::default()
                    },
                );
                heard = schedule.take_due(now).map_or(heard, |it| it.offset);
                let early = heard as i64 - (now - wait).max(0);
                assert!((0..=most_early).contains(&early), "{early} at {now}");
            }
        }
    }
}
