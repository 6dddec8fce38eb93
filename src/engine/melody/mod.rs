//! Turns the pitch that is sung into the pitch that should be heard: vibrato first, then tuning.
//!
//! Pitches are MIDI note numbers, so that a difference of 1 is a semitone.
//!
//! May use: `dsp`, `controls`, `input`, `time`.

mod fit;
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
use intent::Listener;
#[cfg(any(feature = "plugin", feature = "cli"))]
pub(crate) use key::KeyFinder;
use sung::Sung;
use tuner::Tuner;
use vibrato::Vibrato;

/// How far past the playhead the contour is used, if it is known: over a cycle of any vibrato.
pub(crate) const FORESIGHT_S: f64 = 0.3;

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
            elapsed: 0,
            is_active: false,
        }
    }

    pub fn clear(&mut self) {
        (self.sung, self.listener, self.elapsed, self.is_active) = Default::default();
        self.vibrato.clear();
        self.tuner.clear();
    }

    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.in_effect();
        self.tuner.set(&self.settings);
        if !Self::shapes_vibrato(&self.settings) {
            self.vibrato.clear();
        }
        if self.settings.tune != Tune::Scale {
            self.listener = Listener::default();
        }
    }

    pub fn shapes_vibrato(settings: &Settings) -> bool {
        settings.keep_vibrato || settings.vibrato_depth != 100.0
    }

    /// The bend for the sound at `position`. It costs nothing if these settings never bend.
    #[inline]
    pub fn bend(&mut self, input: &Input, aim: Aim, position: impl FnOnce() -> f64) -> Bend {
        let settings = &self.settings;
        if settings.tune == Tune::Off && !Self::shapes_vibrato(settings) {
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
        let period = self.sung.period(input, position(), seconds);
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
        Bend {
            semitones: change + correction,
            period,
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.elapsed += frames;
    }
}
