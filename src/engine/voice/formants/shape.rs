//! What is to become of the voice.

use super::glottis::Quotients;
use crate::engine::controls::Settings;
use crate::engine::input::{HIGHEST_PITCH_HZ, is_same_note};
use crate::engine::voice::band_scene::BandScene;
use crate::engine::voice::ratios::{Ratio, Ratios};

/// A new period over a sung one: two octaves down, with the formants an octave up.
pub(super) const LONGEST_SCALE: f64 = 8.0;
/// A little past the highest voice, so that C7 is within reach.
const HIGHEST_HARMONY_HZ: f64 = 1.075 * HIGHEST_PITCH_HZ;
/// Fits are averaged over longer than this, so more of them would cost much and change little.
const REFIT_MS: f64 = 32.0;
/// The quotients find the glottal phases in the residual, which needs a fit of the very period.
const QUOTIENTS_REFIT_MS: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pitch {
    /// A ratio of frequency, and the period of the input that it was worked out for, if it depends
    /// on one.
    Shift(f64, Option<f64>),
    /// A period in frames, whatever is sung.
    Period(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pitch: Pitch,
    /// The ratio of frequency by which the formants move, and the one that the controls ask for.
    pub(super) envelope: f64,
    pub(super) heading: f64,
    pub(super) quotients: Quotients,
    /// False where the splicer alone gives this shape.
    reshapes: bool,
    /// A harmony voice has no splicer.
    pub(super) is_harmony: bool,
}

impl Shape {
    /// `period` is that of the input, if the melody has bent the ratios by it.
    pub fn of_lead(settings: &Settings, ratios: &Ratios, period: Option<f64>) -> Self {
        let quotients = Quotients {
            open: settings.open_quotient.into(),
            speed: settings.speed_quotient.into(),
            returning: settings.return_quotient.into(),
        };
        Self {
            pitch: Pitch::Shift(ratios.shift.end, period),
            envelope: ratios.envelope.end,
            heading: ratios.envelope.end,
            quotients,
            reshapes: settings.keep_formants && ratios.shift.end != 1.0
                || settings.formant != 0.0
                || quotients != Quotients::NEUTRAL,
            is_harmony: false,
        }
    }

    pub fn of_harmony(pitch: Pitch, envelope: Ratio) -> Self {
        Self {
            pitch,
            envelope: envelope.end,
            heading: envelope.end,
            quotients: Quotients::NEUTRAL,
            reshapes: !matches!(pitch, Pitch::Shift(1.0, _)) || envelope.end != 1.0,
            is_harmony: true,
        }
    }

    pub(super) fn is_needed(&self) -> bool {
        self.reshapes || self.is_harmony
    }

    /// The least time between two fits of the vocal tract.
    pub(super) fn refit_ms(&self) -> f64 {
        if self.quotients != Quotients::NEUTRAL {
            QUOTIENTS_REFIT_MS
        } else {
            REFIT_MS
        }
    }

    /// Whether it is the input's own, so that the voice should be in line with the input.
    pub(super) fn is_neutral(&self, scene: &BandScene) -> bool {
        !self.reshapes && scene.is_neutral
    }

    /// The same for a band with this many frames of the input to each of its own.
    pub(super) fn in_band(self, stride: f64) -> Self {
        let pitch = match self.pitch {
            Pitch::Shift(ratio, period) => Pitch::Shift(ratio, period.map(|it| it / stride)),
            Pitch::Period(period) => Pitch::Period(period / stride),
        };
        Self { pitch, ..self }
    }

    /// About how many times as long as a sung `period` a new one is made.
    pub(super) fn rough_scale(&self, scene: &BandScene, period: f64) -> f64 {
        let scale = match self.pitch {
            Pitch::Shift(ratio, _) => self.envelope / ratio,
            Pitch::Period(wanted) => self.envelope * wanted / period,
        };
        self.within_reach(scene, scale, period)
    }

    /// The same exactly.
    pub(super) fn scale(&self, scene: &BandScene, period: f64) -> f64 {
        let scale = self.rough_scale(scene, period);
        match self.pitch {
            // Tuning has a note in mind, which must not move with the pitch of a slightly later period.
            Pitch::Shift(_, Some(meant)) if is_same_note(meant, period) => {
                self.within_reach(scene, scale * (meant / period), period)
            }
            _ => scale,
        }
    }

    /// A harmony voice that is out of reach comes back by octaves, and so stays in the chord.
    fn within_reach(&self, scene: &BandScene, scale: f64, period: f64) -> f64 {
        let shortest = self.envelope * 1000.0 * scene.ms / (HIGHEST_HARMONY_HZ * period);
        if !self.is_harmony || (shortest..=LONGEST_SCALE).contains(&scale) {
            return scale.min(LONGEST_SCALE);
        }
        let octaves = (scale.max(shortest).min(LONGEST_SCALE) / scale).log2();
        (scale * octaves.abs().ceil().copysign(octaves).exp2()).min(LONGEST_SCALE)
    }
}
