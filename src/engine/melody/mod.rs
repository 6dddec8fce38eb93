//! Turns the pitch that is sung into the pitch that should be heard: vibrato first, then tuning, and
//! from there the harmony.
//!
//! Pitches are MIDI note numbers, so that a difference of 1 is a semitone.
//!
//! May use: `dsp`, `controls`, `input`, `time`.

mod chooser;
mod fit;
mod harmony;
mod intent;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod key;
mod sung;
mod swing;
mod tuner;
mod turns;
mod vibrato;

use super::controls::{Settings, Tune, note_of};
use super::input::Input;
use super::time::Aim;
use harmony::LeadNote;
pub(crate) use harmony::{Drift, Goal, Intervals, LATEST_S, Part};
use intent::{Intent, Listener};
#[cfg(any(feature = "plugin", feature = "cli"))]
pub(crate) use key::KeyFinder;
use sung::Sung;
use tuner::Tuner;
use vibrato::Vibrato;

/// How far past the playhead the contour is used, if it is known: over a cycle of any vibrato.
pub(crate) const FORESIGHT_S: f64 = 0.3;
/// The lead's note is looked for this far ahead, so that it is known before a harmony voice starts.
const NOTE_AHEAD_S: f64 = 0.005;

/// A shift on top of Pitch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bend {
    pub semitones: f64,
    /// The input's period that it was worked out for, in frames.
    pub period: Option<f64>,
}

pub(crate) struct Melody {
    settings: Settings,
    sung: Sung,
    vibrato: Vibrato,
    listener: Listener,
    tuner: Tuner,
    lead: LeadNote,
    /// The frames played since the last bend.
    elapsed: usize,
    is_active: bool,
}

impl Melody {
    pub fn new() -> Self {
        Self {
            settings: Settings::default(),
            sung: Sung::default(),
            vibrato: Vibrato::new(),
            listener: Listener::default(),
            tuner: Tuner::default(),
            lead: LeadNote::default(),
            elapsed: 0,
            is_active: false,
        }
    }

    pub fn clear(&mut self) {
        (self.sung, self.listener, self.elapsed, self.is_active) = Default::default();
        self.vibrato.clear();
        self.tuner.clear();
        self.lead.clear();
    }

    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.in_effect();
        self.tuner.set(&self.settings);
        self.lead.set(&self.settings);
        if !Self::shapes_vibrato(&self.settings) {
            self.vibrato.clear();
        }
        if self.settings.tune != Tune::Scale && !self.lead.is_needed() {
            self.listener = Listener::default();
        }
    }

    pub fn shapes_vibrato(settings: &Settings) -> bool {
        settings.keep_vibrato || settings.vibrato_depth != 100.0
    }

    /// Whether the last bend followed the singer, which has to be done every tick.
    pub fn is_active(&self) -> bool {
        self.is_active
    }

    /// The note that the harmony's intervals are counted from, as of the last bend.
    pub fn lead_note(&self) -> Option<i32> {
        self.lead.get()
    }

    /// The bend for the sound at `position`. It costs nothing if these settings never bend.
    #[inline]
    pub fn bend(&mut self, input: &Input, aim: Aim, position: impl FnOnce() -> f64) -> Bend {
        let bends = self.settings.tune != Tune::Off || Self::shapes_vibrato(&self.settings);
        if !bends && !self.lead.is_needed() {
            if std::mem::take(&mut self.is_active) {
                self.clear();
            }
            return Bend::default();
        }
        let was_active = std::mem::replace(&mut self.is_active, true);
        let elapsed = std::mem::take(&mut self.elapsed);
        let seconds = if was_active {
            elapsed as f64 / input.rate()
        } else {
            0.0
        };
        let (bend, intent) = if bends {
            self.tune(input, aim, position(), seconds)
        } else {
            self.sung = Sung::default();
            self.tuner.clear();
            Default::default()
        };
        if self.lead.is_needed() {
            self.follow_lead(input, aim, intent, seconds);
        }
        bend
    }

    /// Also returns what the singer means, if tuning had to know.
    #[inline]
    fn tune(
        &mut self,
        input: &Input,
        aim: Aim,
        position: f64,
        seconds: f64,
    ) -> (Bend, Option<Intent>) {
        let settings = &self.settings;
        let period = self.sung.period(input, position, seconds);
        let sung = period.map(|period| note_of(input.rate() / period));
        let change = if Self::shapes_vibrato(settings) {
            self.vibrato.change(input, aim, sung, settings, seconds)
        } else {
            0.0
        };
        let intent = (settings.tune == Tune::Scale)
            .then(|| self.listener.intent(input, aim, sung, seconds))
            .flatten();
        let pitch = sung.map(|sung| sung + change);
        let correction = self.tuner.correction(pitch, intent, settings, seconds);
        let bend = Bend {
            semitones: change + correction,
            period,
        };
        (bend, intent)
    }

    /// A harmony voice sings wherever there is a contour, which is more than can be tuned.
    fn follow_lead(&mut self, input: &Input, aim: Aim, intent: Option<Intent>, seconds: f64) {
        let rate = input.rate();
        let voice = input.analysis.voice_at(aim.position + NOTE_AHEAD_S * rate);
        let sung = voice.map(|voice| note_of(rate / voice.period));
        let intent = match self.settings.tune {
            Tune::Scale => intent.or(sung.map(Intent::rough)),
            _ => self.listener.intent(input, aim, sung, seconds),
        };
        let meant = intent.map(|intent| self.tuner.meaning(intent, &self.settings));
        self.lead.follow(meant, seconds);
    }

    pub fn advance(&mut self, frames: usize) {
        self.elapsed += frames;
    }
}
