//! The last few seconds of the engine's work.

use std::collections::VecDeque;
use std::ops::Range;

use super::LONGEST_SPAN_S;
use crate::Epoch;
use crate::editor::notes;
use crate::engine::controls::MOST_VOICES;
use crate::engine::live::monitor::{Event, Finding, Placing, Wave};

const KEPT_S: f64 = LONGEST_SPAN_S + 0.2;
/// About a point of the screen.
const NOTE_STEP_S: f64 = 0.008;

/// Items in the order of their times.
#[derive(Clone)]
pub struct Series<T>(VecDeque<(f64, T)>);

impl<T> Default for Series<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> Series<T> {
    fn add(&mut self, at_s: f64, item: T) {
        // Splices come out of order when the playhead jumps back.
        self.0.insert(self.before(at_s), (at_s, item));
        let stale = self.before(at_s - KEPT_S);
        self.0.drain(..stale);
    }

    fn before(&self, time_s: f64) -> usize {
        self.0.partition_point(|(at_s, _)| *at_s < time_s)
    }

    pub fn during(&self, span: Range<f64>) -> impl DoubleEndedIterator<Item = &(f64, T)> {
        self.0.range(self.before(span.start)..self.before(span.end))
    }
}

#[derive(Clone, Default)]
pub struct Trace {
    pub waves: Series<Wave>,
    pub zff: Series<f32>,
    pub epochs: Series<Epoch>,
    /// Where each splice left from, with where it went and what placed it.
    pub splices: Series<(f64, Placing)>,
    /// The note that is being heard: before the shift, after it, and in each harmony voice.
    pub notes: Series<[Option<f32>; 2 + MOST_VOICES]>,
    pub now_s: f64,
}

impl Trace {
    pub fn take(&mut self, event: Event) {
        match event {
            Event::Wave(wave) => self.waves.add(wave.start_s, wave),
            Event::Found(Finding::Zff { at_s, value }) => self.zff.add(at_s, value),
            Event::Found(Finding::Epoch(epoch)) => self.epochs.add(epoch.time_s, epoch),
            Event::Splice {
                from_s,
                to_s,
                placing,
            } => self.splices.add(from_s, (to_s, placing)),
            Event::Status(status) => {
                // The engine was reset, and its clock with it.
                if status.now_s < self.now_s {
                    *self = Self::default();
                }
                self.now_s = status.now_s;
                let is_due = self
                    .notes
                    .0
                    .back()
                    .is_none_or(|(at_s, _)| self.now_s - at_s >= NOTE_STEP_S);
                if let Some(hz) = status.heard_hz.filter(|_| is_due) {
                    let mut lines = [Some(hz); 2 + MOST_VOICES];
                    lines[1] = Some(hz * status.ratio);
                    lines[2..].copy_from_slice(&status.voices_hz);
                    self.notes
                        .add(self.now_s, lines.map(|hz| hz.map(notes::of_hz)));
                }
            }
        }
    }

    /// Whether an epoch lies within its own period of this instant.
    pub fn is_voiced(&self, time_s: f64) -> bool {
        let next = self.epochs.before(time_s);
        (next.saturating_sub(1)..=next)
            .filter_map(|index| self.epochs.0.get(index))
            .any(|(at_s, epoch)| (at_s - time_s).abs() <= epoch.period_s)
    }
}
