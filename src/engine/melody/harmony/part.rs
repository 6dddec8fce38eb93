//! The line that one harmony voice sings.

use super::intervals::Intervals;
use crate::engine::controls::{Settings, Tune};
use crate::engine::melody::tuner::{pull, pulled};

/// The longest that an interval takes to change. It is about a quick slide, so that the voice goes
/// straight to its next note, and with no step on the way.
const GLIDE_S: f64 = 0.03;

/// What the lead does, as far as the voices go by it. In semitones.
#[derive(Clone, Copy, Default)]
pub(crate) struct Line {
    /// The note that intervals are counted from, after Pitch and Tune. None where there is no voice.
    pub note: Option<i32>,
    /// Whether that is not sought, since any would give the same voices.
    pub is_any_note: bool,
    /// The pitch that is sung, if anything has had to know it.
    pub sung: Option<f64>,
    /// How far its vibrato has it from its note, and how much of that Tune takes out of the lead.
    pub vibrato: f64,
    pub flattened: f64,
}

/// In semitones.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    /// From the pitch that is sung.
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
    detuning: f64,
    glide_s: f64,
    /// Harmony Tune and Harmony Vibrato, from 0 to 1.
    tune: f64,
    vibrato: f64,
    interval: Option<f64>,
    /// The note that it is tuned to, and how far from that it would be without.
    note: Option<f64>,
    error: f64,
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
        self.detuning = settings.detuning();
        self.vibrato = f64::from(settings.harmony_vibrato) / 100.0;
        if self.place.is_some() {
            self.tune = f64::from(settings.harmony_tune) / 100.0;
        }
        self.glide_s = match settings.tune {
            Tune::Off => GLIDE_S,
            // In step with the lead, so that a hard tune snaps in every voice.
            _ => (f64::from(settings.glide) / 1000.0).min(GLIDE_S),
        };
    }

    /// Has the next note start on its pitch.
    pub fn rest(&mut self) {
        (self.interval, self.note, self.error, self.is_legato) = Default::default();
    }

    /// The goal while the lead sings `line` with this `bend`, `seconds` after the last call.
    pub fn goal(&mut self, intervals: &Intervals, line: Line, bend: f64, seconds: f64) -> Goal {
        self.glide(intervals, line, seconds);
        let vibrato = self.vibrato * line.vibrato;
        if let Some(key) = self.key {
            return Goal::Note(key + vibrato);
        }
        let interval = self.interval.unwrap_or(0.0);
        let free = self.lead_pitch + interval + bend + self.vibrato * line.flattened;
        let Some(note) = self.note.filter(|_| self.tune > 0.0) else {
            return Goal::Shift(free);
        };
        let tuned = note + self.detuning + vibrato;
        self.error = line.sung.map_or(self.error, |sung| sung + free - tuned);
        // The error is a measurement, and a little old. So the goal is the one that needs less of it.
        match self.tune {
            ..0.5 => Goal::Shift(free - self.tune * self.error),
            _ => Goal::Note(tuned + (1.0 - self.tune) * self.error),
        }
    }

    /// Moves the interval, and the note that it makes, towards what the lead's note asks for.
    fn glide(&mut self, intervals: &Intervals, line: Line, seconds: f64) {
        let is_sung = line.note.is_some() || line.is_any_note;
        let was_legato = std::mem::replace(&mut self.is_legato, is_sung);
        let Some(place) = self.place.filter(|_| is_sung || self.interval.is_none()) else {
            return;
        };
        let share = pull(seconds, self.glide_s);
        let towards = |from: Option<f64>, target: i32| {
            let target = f64::from(target);
            pulled(from.filter(|_| was_legato).unwrap_or(target), target, share)
        };
        let interval = intervals.semitones(line.note.unwrap_or(0), place);
        self.interval = Some(towards(self.interval, interval));
        self.note = line.note.map(|note| towards(self.note, note + interval));
    }
}
