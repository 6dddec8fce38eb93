//! The note of the scale that the lead is on, which the intervals are counted from.

use crate::engine::controls::{Notes, PARTS, Settings};
use crate::engine::melody::chooser::Chooser;
use crate::engine::melody::intent::Intent;
use crate::engine::melody::tuner::HOLD_S;

#[derive(Clone, Copy, Default)]
pub(crate) struct LeadNote {
    /// None while the intervals are the same from every note.
    allowed: Option<Notes>,
    chooser: Chooser,
    note: Option<f64>,
    unvoiced_s: f64,
}

impl LeadNote {
    pub fn set(&mut self, settings: &Settings) {
        let varies = |part| settings.voice_steps(part).is_some_and(|it| it % 7 != 0);
        self.allowed = (0..PARTS)
            .any(varies)
            .then(|| settings.allowed_notes())
            .filter(|allowed| (1..12).contains(&allowed.count()));
        if !self.is_needed() {
            self.clear();
        }
    }

    pub fn clear(&mut self) {
        *self = Self {
            allowed: self.allowed,
            ..Self::default()
        };
    }

    pub fn is_needed(&self) -> bool {
        self.allowed.is_some()
    }

    /// None where there is no voice. Where it is not needed, any note will do.
    pub fn get(&self) -> Option<i32> {
        match self.allowed {
            Some(_) => self.note.map(|note| note as i32),
            None => Some(0),
        }
    }

    /// Takes in what the lead means, `seconds` after the last call.
    pub(in crate::engine::melody) fn follow(&mut self, intent: Option<Intent>, seconds: f64) {
        if let Some((allowed, intent)) = self.allowed.zip(intent) {
            self.note = self.chooser.choose(allowed, self.note, intent, seconds);
            self.unvoiced_s = 0.0;
        } else {
            self.unvoiced_s += seconds;
            self.note.take_if(|_| self.unvoiced_s > HOLD_S);
        }
    }
}
