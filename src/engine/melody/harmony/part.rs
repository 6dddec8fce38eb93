//! The line that one harmony voice sings.

use super::intervals::Intervals;
use crate::engine::controls::{Settings, Tune};
use crate::engine::melody::tuner::{pull, pulled};

/// The longest that an interval takes to change. It is about a quick slide, so that the voice goes
/// straight to its next note, and with no step on the way.
const GLIDE_S: f64 = 0.03;

/// In semitones.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// From the pitch that is sung, before the lead's bend.
    Shift(f64),
    /// A pitch, whatever is sung.
    Note(f64),
}

/// A voice that is switched off, or whose key is let go, keeps its line while it fades.
#[derive(Clone, Copy, Default)]
pub(crate) struct Part {
    /// The pitch of its key, if it is played.
    key: Option<f64>,
    /// Its place among the [`Intervals`], while it has one.
    place: Option<usize>,
    lead_pitch: f64,
    glide_s: f64,
    interval: Option<f64>,
    /// Whether the lead had a note at the last call, so that the interval glides from there.
    is_legato: bool,
}

impl Part {
    pub fn set(&mut self, settings: &Settings, voice: usize) {
        self.place = settings.voice_steps(voice).map(|_| voice);
        if let Some((key, _)) = settings.voice_key(voice) {
            let bend = f64::from(settings.midi_bends[voice]);
            self.key = Some(f64::from(key) + bend + settings.detuning());
        } else if self.place.is_some() {
            self.key = None;
        }
        self.lead_pitch = settings.pitch.into();
        self.glide_s = match settings.tune {
            Tune::Off => GLIDE_S,
            // In step with the lead, so that a hard tune snaps in every voice.
            _ => (f64::from(settings.glide) / 1000.0).min(GLIDE_S),
        };
    }

    /// Has the next note start on its pitch.
    pub fn rest(&mut self) {
        (self.interval, self.is_legato) = (None, false);
    }

    /// The goal while the lead is on `note`, `seconds` after the last call.
    pub fn goal(&mut self, intervals: &Intervals, note: Option<i32>, seconds: f64) -> Goal {
        let was_legato = std::mem::replace(&mut self.is_legato, note.is_some());
        let note = note.or(self.interval.is_none().then_some(0));
        if let Some((note, place)) = note.zip(self.place) {
            let target = f64::from(intervals.semitones(note, place));
            let from = self.interval.filter(|_| was_legato).unwrap_or(target);
            self.interval = Some(pulled(from, target, pull(seconds, self.glide_s)));
        }
        let shift = self.lead_pitch + self.interval.unwrap_or(0.0);
        self.key.map_or(Goal::Shift(shift), Goal::Note)
    }
}
