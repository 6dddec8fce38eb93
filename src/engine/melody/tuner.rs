//! Pulls the voice to a scale, a fixed note or a keyboard.

use crate::engine::controls::{Settings, Tune};

/// As a MIDI note number.
const MIDDLE_C: f64 = 60.0;
/// Another note has to be this much nearer to take over, so that a pitch between two does not warble.
const HYSTERESIS_SEMITONES: f64 = 0.5;
/// A correction outlasts a moment without voice, such as a period or two of creak.
const HOLD_S: f64 = 0.03;
/// It then lets the consonant go, slowly enough that the change of speed makes no chirp.
const RELEASE_S: f64 = 0.03;
/// A note that has just been chosen holds on harder, by more than a step of the scale, so that a
/// slide takes few steps.
const FRESH_HYSTERESIS_SEMITONES: f64 = 2.5;
/// That wears off in about the time that a slide takes.
const FRESH_S: f64 = 0.08;
/// Glide is the time to go 95 % of the way.
const GLIDE_TIME_CONSTANTS: f64 = 3.0;
/// A hundredth of a cent. This near its target, a correction goes onto it, so that the ratios can
/// rest.
const SETTLED_SEMITONES: f64 = 1e-4;

/// The voice, after Pitch.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// Without its vibrato, where that is known.
    pub centre: f64,
    pub pitch: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tuner {
    /// The note of the scale that the voice is on, or the note that a glide has got to.
    note: Option<f64>,
    correction: f64,
    held_s: f64,
    unvoiced_s: f64,
}

impl Tuner {
    /// The semitones to add to the voice, `seconds` after the last call.
    pub fn correction(&mut self, line: Option<Line>, settings: &Settings, seconds: f64) -> f64 {
        let glide_s = f64::from(settings.glide) / 1000.0;
        let pull = if glide_s > 0.0 {
            -(-GLIDE_TIME_CONSTANTS * seconds / glide_s).exp_m1()
        } else {
            1.0
        };
        let key = f64::from(settings.key as u8);
        let held = settings.midi_note.map(f64::from);
        // The wheel is the player's hand, so no glide slows it.
        let wheel = f64::from(settings.midi_bend);
        self.unvoiced_s = if line.is_some() {
            0.0
        } else {
            self.unvoiced_s + seconds
        };
        let fixed = match settings.tune {
            Tune::Robot => Some(MIDDLE_C - 12.0 + key),
            Tune::MidiNote => held,
            _ => None,
        };
        match (settings.tune, line, fixed) {
            (Tune::MidiTranspose, ..) => {
                self.pull_to(held.map_or(0.0, |held| held - MIDDLE_C), pull);
                return self.correction + wheel;
            }
            (_, None, _) if self.unvoiced_s > HOLD_S => {
                self.note = None;
                self.pull_to(0.0, (seconds / RELEASE_S).min(1.0));
            }
            (_, None, _) => {}
            (_, Some(line), Some(fixed)) => {
                let target = fixed + f64::from(settings.pitch);
                let note = self
                    .note
                    .map_or(target, |note| note + (target - note) * pull);
                (self.note, self.correction) = (Some(note), note + wheel - line.pitch);
            }
            (Tune::Scale, Some(line), _) => {
                let note = self.choose(line.centre - key, settings.scale.degrees(), key) + key;
                self.held_s = if self.note.replace(note) == Some(note) {
                    self.held_s + seconds
                } else {
                    0.0
                };
                self.pull_to(note - line.pitch, pull);
            }
            (_, Some(line), None) => {
                // The next key then glides from the singer's own note.
                self.pull_to(0.0, pull);
                self.note = Some(line.pitch + self.correction);
            }
        }
        self.correction
    }

    fn pull_to(&mut self, target: f64, share: f64) {
        let left = (self.correction - target) * (1.0 - share);
        let is_settled = left.abs() < SETTLED_SEMITONES;
        self.correction = target + if is_settled { 0.0 } else { left };
    }

    /// The note of the scale for `pitch`, both counted from the key.
    fn choose(&self, pitch: f64, degrees: &[u8], key: f64) -> f64 {
        let nearest_octave =
            |&degree: &u8| f64::from(degree) + 12.0 * ((pitch - f64::from(degree)) / 12.0).round();
        let current = self.note.map(|note| note - key);
        let hysteresis =
            HYSTERESIS_SEMITONES.max(FRESH_HYSTERESIS_SEMITONES * (1.0 - self.held_s / FRESH_S));
        let distance = |note: &f64| {
            let is_current = Some(*note) == current;
            (note - pitch).abs() - if is_current { hysteresis } else { 0.0 }
        };
        degrees
            .iter()
            .map(nearest_octave)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(pitch)
    }
}
