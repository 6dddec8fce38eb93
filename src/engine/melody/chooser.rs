//! Says which note of a scale the singer is on, and stays with it through a wobble.

use super::intent::Intent;
use crate::engine::controls::Notes;

/// A note that has just become the nearest has to be this much nearer still, so that a wobble
/// across the midpoint changes nothing.
const DOUBT_SEMITONES: f64 = 0.22;
/// Half of that doubt is left after this, and a quarter after three times as long.
const DOUBT_S: f64 = 0.05;

#[derive(Clone, Copy, Default)]
pub(super) struct Chooser {
    /// For how long another note has been nearer to the singer than the one chosen.
    strayed_s: f64,
}

impl Chooser {
    /// The note that follows `current`, `seconds` after the last call. None if none is allowed.
    pub fn choose(
        &mut self,
        allowed: Notes,
        current: Option<f64>,
        intent: Intent,
        seconds: f64,
    ) -> Option<f64> {
        let Intent { pitch, slack } = intent;
        let nearest = f64::from(allowed.nearest(pitch)?);
        let current = current.filter(|note| note.fract() == 0.0 && allowed.contains(*note as i32));
        let doubt = DOUBT_SEMITONES / (1.0 + self.strayed_s / DOUBT_S);
        let stays = |note: &f64| {
            let further = (note - pitch).abs() - (nearest - pitch).abs();
            slack.is_some_and(|slack| further <= slack + doubt)
        };
        let note = current.filter(stays).unwrap_or(nearest);
        self.strayed_s = if note == nearest {
            0.0
        } else {
            self.strayed_s + seconds
        };
        Some(note)
    }
}
