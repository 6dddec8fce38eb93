//! The note that the lead is on, which the intervals are counted from.

use crate::engine::controls::{Notes, PARTS, Settings};
use crate::engine::melody::chooser::Chooser;
use crate::engine::melody::intent::Intent;
use crate::engine::melody::tuner::HOLD_S;

#[derive(Clone, Copy, Default)]
pub(crate) struct LeadNote {
    /// Those that it may be. None while the voices do the same from every note.
    notes: Option<Notes>,
    chooser: Chooser,
    note: Option<f64>,
    unvoiced_s: f64,
}

impl LeadNote {
    pub fn set(&mut self, settings: &Settings) {
        let varies = |part| settings.voice_steps(part).is_some_and(|it| it % 7 != 0);
        let varies = (0..PARTS).any(varies) && (1..12).contains(&settings.allowed_notes().count());
        self.notes = (varies || settings.tunes_harmony()).then(|| {
            match (settings.chord(), settings.diatonic_notes()) {
                // Between the notes of a full scale, a singer is out of tune, and the voices go along.
                (None, Some(scale)) => scale,
                // Between those of a chord or a thinner scale lie real notes, with their own intervals.
                _ => Notes::ALL,
            }
        });
        if !self.is_needed() {
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        *self = Self {
            notes: self.notes,
            ..Self::default()
        };
    }

    pub fn is_needed(&self) -> bool {
        self.notes.is_some()
    }

    /// None where there is no voice, or it is not needed.
    pub fn get(&self) -> Option<i32> {
        self.note.map(|note| note as i32)
    }

    /// Takes in what the lead means, `seconds` after the last call.
    pub(in crate::engine::melody) fn follow(&mut self, intent: Option<Intent>, seconds: f64) {
        if let Some((notes, intent)) = self.notes.zip(intent) {
            self.note = self.chooser.choose(notes, self.note, intent, seconds);
            self.unvoiced_s = 0.0;
        } else {
            self.unvoiced_s += seconds;
            self.note.take_if(|_| self.unvoiced_s > HOLD_S);
        }
    }
}
