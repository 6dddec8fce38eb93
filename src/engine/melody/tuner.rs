//! Pulls the voice to a scale, a fixed note or a keyboard.

use super::chooser::Chooser;
use super::intent::Intent;
use crate::engine::controls::{Notes, Settings, Tune};

/// As a MIDI note number.
const MIDDLE_C: f64 = 60.0;
/// A note and its correction outlast a moment without voice, such as a period or two of creak.
pub(super) const HOLD_S: f64 = 0.02;
/// A correction then lets the consonant go, slowly enough that the change of speed makes no chirp.
const RELEASE_S: f64 = 0.03;
/// A voice is in tune while its correction has stayed under this, a cent and a half. It is then
/// left alone, so that it can come back into line with the dry signal.
const IN_TUNE_SEMITONES: f64 = 0.015;
/// That takes this long to show: a vibrato passes through its note much sooner.
const IN_TUNE_S: f64 = 0.1;
/// Glide is the time to go 95 % of the way.
const GLIDE_TIME_CONSTANTS: f64 = 3.0;
/// A hundredth of a cent. This near its target, a correction goes onto it, so that the ratios can
/// rest.
const SETTLED_SEMITONES: f64 = 1e-4;

/// Where a pitch is after `share` of its way to `target`.
pub(super) fn pulled(from: f64, target: f64, share: f64) -> f64 {
    let left = (from - target) * (1.0 - share);
    let is_settled = left.abs() < SETTLED_SEMITONES;
    target + if is_settled { 0.0 } else { left }
}

/// The share of what is left of its way that a glide goes in `seconds`.
pub(super) fn pull(seconds: f64, glide_s: f64) -> f64 {
    if glide_s > 0.0 {
        -(-GLIDE_TIME_CONSTANTS * seconds / glide_s).exp_m1()
    } else {
        1.0
    }
}

/// The note, before Pitch, that these settings have the voice sing whatever the singer does.
fn fixed_note(settings: &Settings) -> Option<f64> {
    match settings.tune {
        Tune::Robot => Some(MIDDLE_C - 12.0 + f64::from(settings.key_note())),
        Tune::MidiNote => settings.midi_note.map(f64::from),
        _ => None,
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tuner {
    allowed: Notes,
    /// What Pitch and Reference add to the pitch that is sung.
    offset: f64,
    /// The note of the scale that the voice is on, or the note that a glide has got to.
    note: Option<f64>,
    correction: f64,
    chooser: Chooser,
    unvoiced_s: f64,
    in_tune_s: f64,
    /// As much of a vibrato as the correction follows.
    followed: f64,
    /// The key that is held, and its bend.
    key: (Option<u8>, f32),
}

impl Tuner {
    pub fn clear(&mut self) {
        *self = Self {
            allowed: self.allowed,
            offset: self.offset,
            key: self.key,
            ..Self::default()
        };
    }

    pub fn set(&mut self, settings: &Settings) {
        self.allowed = settings.allowed_notes();
        self.offset = f64::from(settings.pitch) - settings.detuning();
        let (key, bend) =
            std::mem::replace(&mut self.key, (settings.midi_note, settings.midi_bend));
        if key != settings.midi_note {
            // Each key may have a bend of its own. A glide starts from where the last one sounded.
            let lost = f64::from(bend - settings.midi_bend);
            match settings.tune {
                Tune::MidiTranspose => self.correction += lost,
                Tune::MidiNote => self.note = self.note.map(|note| note + lost),
                _ => {}
            }
        }
    }

    /// The semitones to add to a voice at `pitch`, `seconds` after the last call.
    pub fn correction(
        &mut self,
        pitch: Option<f64>,
        intent: Option<Intent>,
        settings: &Settings,
        seconds: f64,
    ) -> f64 {
        let pitch = pitch.map(|pitch| pitch + self.offset);
        let glide_s = f64::from(settings.glide) / 1000.0;
        let pull = pull(seconds, glide_s);
        let amount = f64::from(settings.tune_amount) / 100.0;
        let held = settings.midi_note.map(f64::from);
        // The wheel is the player's hand, so no glide slows it.
        let wheel = f64::from(settings.midi_bend);
        self.unvoiced_s = if pitch.is_some() {
            0.0
        } else {
            self.unvoiced_s + seconds
        };
        let fixed = fixed_note(settings);
        let chosen = intent.and_then(|intent| {
            let intent = intent.moved(self.offset);
            self.chooser
                .choose(self.allowed, self.note, intent, seconds)
        });
        match (settings.tune, pitch, fixed, chosen) {
            (Tune::MidiTranspose, ..) => {
                self.pull_to(held.map_or(0.0, |held| held - MIDDLE_C), pull);
                return amount * (self.correction + wheel);
            }
            (_, None, ..) if self.unvoiced_s > HOLD_S => {
                self.note = None;
                self.pull_to(0.0, (seconds / RELEASE_S).min(1.0));
            }
            (_, None, ..) => {}
            (_, Some(pitch), Some(fixed), _) => {
                let target = fixed + f64::from(settings.pitch);
                let note = self
                    .note
                    .map_or(target, |note| note + (target - note) * pull);
                (self.note, self.correction) = (Some(note), note + wheel - pitch);
            }
            (_, Some(pitch), _, Some(note)) => {
                self.note = Some(note);
                self.pull_to(note - pitch, pull);
            }
            (_, Some(pitch), None, None) => {
                // The next key then glides from the singer's own note.
                self.pull_to(0.0, pull);
                self.note = Some(pitch + self.correction);
            }
        }
        let correction = amount * self.correction;
        let is_slight = pitch.is_some() && correction.abs() < IN_TUNE_SEMITONES;
        self.in_tune_s = f64::from(is_slight) * (self.in_tune_s + seconds);
        if self.in_tune_s > IN_TUNE_S {
            0.0
        } else {
            correction
        }
    }

    /// How much of a `vibrato` tuning takes out of the voice, `seconds` after the last call.
    pub fn flattening(&mut self, vibrato: f64, settings: &Settings, seconds: f64) -> f64 {
        self.followed = match (settings.tune, fixed_note(settings)) {
            (_, Some(_)) => vibrato,
            (Tune::Scale, _) if self.allowed != Notes::NONE => {
                let glide_s = f64::from(settings.glide) / 1000.0;
                pulled(self.followed, vibrato, pull(seconds, glide_s))
            }
            _ => 0.0,
        };
        f64::from(settings.tune_amount) / 100.0 * self.followed
    }

    /// What the tuned voice means, if the singer means `intent`.
    pub fn meaning(&self, intent: Intent, settings: &Settings) -> Intent {
        let intent = intent.moved(self.offset);
        let amount = f64::from(settings.tune_amount) / 100.0;
        let wheel = f64::from(settings.midi_bend);
        match (settings.tune, fixed_note(settings), self.note) {
            (Tune::Scale, _, Some(note)) if amount == 1.0 => Intent {
                pitch: note,
                slack: None,
            },
            (Tune::Scale, _, Some(note)) => intent.moved(amount * (note - intent.pitch)),
            (Tune::MidiTranspose, ..) => intent.moved(amount * (self.correction + wheel)),
            (_, Some(fixed), _) => {
                intent.moved(amount * (fixed + f64::from(settings.pitch) + wheel - intent.pitch))
            }
            _ => intent,
        }
    }

    fn pull_to(&mut self, target: f64, share: f64) {
        self.correction = pulled(self.correction, target, share);
    }
}
