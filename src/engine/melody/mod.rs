//! Turns the pitch that is sung into the pitch that should be heard: vibrato first, then a guide's
//! pitch, then tuning, and from there the harmony.
//!
//! Pitches are MIDI note numbers, so that a difference of 1 is a semitone.
//!
//! May use: `dsp`, `controls`, `input`, `time`.

mod chooser;
mod harmony;
mod intent;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod key;
mod matching;
mod moment;
mod sung;
mod swing;
mod tuner;
mod turns;
mod vibrato;

use super::controls::{Harmony, Settings, Tune, note_of};
use super::input::Input;
use super::time::Aim;
use harmony::LeadNote;
pub(crate) use harmony::{Drifter, Goal, Intervals, LATEST_S, Line, Part};
use intent::{Intent, Listener};
#[cfg(any(feature = "plugin", feature = "cli"))]
pub(crate) use key::KeyFinder;
use matching::Matcher;
pub(crate) use matching::{GuidePitch, HINDSIGHT_S};
use moment::Moment;
use sung::Sung;
use swing::Swing;
use tuner::Tuner;
use vibrato::{Sway, Vibrato};

/// How far past the playhead the contour is used, if it is known: over a cycle of any vibrato.
pub(crate) const FORESIGHT_S: f64 = 0.3;
/// The lead's note is looked for this far ahead, so that it is known before a harmony voice starts.
const NOTE_AHEAD_S: f64 = 0.005;

/// A vibrato is sought as often as the contour gains a value. Where it only chooses the lead's note,
/// this will do: a small part of the three turns that it takes to show.
const NOTE_SWING_S: f64 = 0.02;

/// A shift on top of Pitch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bend {
    pub semitones: f64,
    /// The input's period that it was worked out for, in frames.
    pub period: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Melody {
    settings: Settings,
    sung: Sung,
    /// The vibrato at the playhead, and the time until it is sought again.
    swing: Option<Swing>,
    until_swing_s: f64,
    vibrato: Vibrato,
    /// The pitch of the guide at the end of the next plan.
    pub guide: Option<f32>,
    matcher: Matcher,
    listener: Listener,
    tuner: Tuner,
    lead: LeadNote,
    line: Line,
    /// The frame of output at which it last listened.
    last: Option<u64>,
}

impl Melody {
    pub fn clear(&mut self) {
        (self.sung, self.listener, self.line, self.last) = Default::default();
        (self.vibrato, self.swing, self.until_swing_s, self.matcher) = Default::default();
        self.tuner.clear();
        self.lead.clear();
    }

    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.in_effect();
        self.tuner.set(&self.settings);
        self.lead.set(&self.settings);
        if !self.listens() && self.last.is_some() {
            self.clear();
        }
        if !self.follows_vibrato() {
            self.vibrato = Vibrato::default();
        }
        if !self.settings.matches_pitch() {
            self.matcher = Matcher::default();
        }
        if self.settings.tune != Tune::Scale && !self.lead.is_needed() {
            self.listener = Listener::default();
        }
    }

    pub fn shapes_vibrato(settings: &Settings) -> bool {
        settings.keep_vibrato || settings.vibrato_depth != 100.0
    }

    fn lends_vibrato(&self) -> bool {
        self.settings.harmony != Harmony::Off && self.settings.harmony_vibrato > 0.0
    }

    fn follows_vibrato(&self) -> bool {
        Self::shapes_vibrato(&self.settings) || self.lends_vibrato()
    }

    /// Whether it bends the lead.
    pub fn bends(&self) -> bool {
        self.settings.tune != Tune::Off
            || Self::shapes_vibrato(&self.settings)
            || self.settings.matches_pitch()
    }

    /// Whether it follows the singer, which has to be done every tick.
    pub fn listens(&self) -> bool {
        self.bends() || self.lead.is_needed() || self.lends_vibrato()
    }

    /// What the harmony goes by, as of the last bend.
    pub fn line(&self) -> Line {
        Line {
            note: self.lead.get(),
            is_any_note: !self.lead.is_needed(),
            ..self.line
        }
    }

    /// The bend at frame `clock` of the output, for the sound at `position`, while it [listens](Self::listens).
    #[inline(never)]
    pub fn bend(&mut self, input: &Input, aim: Aim, position: f64, clock: u64) -> Bend {
        let seconds = (clock - self.last.replace(clock).unwrap_or(clock)) as f64 / input.rate();
        let needs_swing = self.settings.tune == Tune::Scale || self.follows_vibrato();
        self.until_swing_s -= seconds;
        if self.until_swing_s <= 0.0 && (needs_swing || self.lead.is_needed()) {
            let wait_s = if needs_swing {
                swing::STEP_S
            } else {
                NOTE_SWING_S
            };
            (self.swing, self.until_swing_s) = (swing::at(input, aim.position), wait_s);
        }
        let now = Moment {
            input,
            aim,
            swing: self.swing,
            seconds,
        };
        let is_timed = self.bends() || self.lends_vibrato() || self.settings.tunes_harmony();
        if !is_timed {
            self.sung = Sung::default();
        }
        let period = is_timed
            .then(|| self.sung.period(input, position, seconds))
            .flatten();
        let sung = period.map(|period| note_of(input.rate() / period));
        let sway = match self.follows_vibrato() {
            true => self.vibrato.follow(now, sung, &self.settings),
            false => Sway::default(),
        };
        let (mut bend, mut intent) = (Bend::default(), None);
        if self.bends() {
            let settings = &self.settings;
            if settings.tune == Tune::Scale {
                intent = self.listener.intent(now, sung, intent::STEP_S);
            }
            let mut change = sway.change;
            if settings.matches_pitch() {
                let whole =
                    (self.matcher).correction(sung.map(|it| it + change), self.guide, seconds);
                change += whole * f64::from(settings.match_pitch) / 100.0;
            }
            let pitch = sung.map(|sung| sung + change);
            let semitones = change + self.tuner.correction(pitch, intent, settings, seconds);
            bend = Bend { semitones, period };
        } else {
            self.tuner.clear();
        }
        (self.line.sung, self.line.vibrato) = (sung, sway.left);
        if self.lends_vibrato() {
            self.line.flattened = self.tuner.flattening(sway.left, &self.settings, seconds);
        }
        if self.lead.is_needed() {
            self.follow_lead(now, intent);
        }
        bend
    }

    /// A harmony voice sings wherever there is a contour, which is more than can be tuned.
    fn follow_lead(&mut self, now: Moment, intent: Option<Intent>) {
        let ahead = now.aim.position + now.aim.way() * NOTE_AHEAD_S * now.input.rate();
        let voice = now.input.analysis.voice_at(ahead);
        let sung = voice.and_then(|voice| swing::note(now.input, voice).map(f64::from));
        self.line.sung = self.line.sung.or(sung);
        let intent = match self.settings.tune {
            Tune::Scale => intent.or(sung.map(Intent::rough)),
            _ => self.listener.intent(now, sung, intent::HARMONY_STEP_S),
        };
        let meant = intent.map(|intent| self.tuner.meaning(intent, &self.settings));
        self.lead.follow(meant, now.seconds);
    }
}
