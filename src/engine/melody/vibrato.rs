//! Keep Vibrato and Vibrato Depth.
//!
//! The slow line is the note that a [swing](swing::Swing) goes round, and the fast part is the rest. To keep its
//! rate, that is read by the output's clock, in whole cycles from around the playhead. Where there is
//! no swing, the pitch is left alone.

use std::ops::Range;

use super::moment::Moment;
use super::swing::{self, STEP_S};
use crate::engine::controls::Settings;
use crate::engine::dsp::ramp;

/// Hides the steps from one swing to the next, and is short beside a cycle.
const SMOOTHING_S: f64 = 0.025;
/// Below this the vibrato is hardly touched, so a new swing can be taken whole and make no step.
const FRESH_SHARE: f64 = 0.05;
/// Less trust or freedom than this is none, so that the bend comes to rest.
const FAINTEST_SHARE: f64 = 1e-4;
/// A singer who is past the vibrato's crest by this share of its depth may be leaving the note. One
/// cycle differs from the next by less.
const LEAVING_DEPTH_SHARE: f64 = 0.3;
/// Added to that share, and to the whole depth at which the singer has left, so that flutter does
/// not end a shallow vibrato.
const LEAVING_SEMITONES: Range<f64> = 0.1..0.4;

/// In semitones.
#[derive(Clone, Copy, Default)]
pub(super) struct Sway {
    /// What is to be added to the pitch that is sung.
    pub change: f64,
    /// How far the vibrato then has the voice from its note.
    pub left: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Vibrato {
    /// Whether there is a swing, and its values, smoothed.
    trust: f64,
    note: f64,
    depth: f64,
    /// From 0 to 1: how far the fast part runs by the output's clock instead of the playhead's.
    freedom: f64,
    /// By that clock: the frame at which it is read, its value, and what is left of its last step.
    at: f64,
    free: f64,
    step: f64,
}

impl Vibrato {
    /// Follows a voice that is `sung` at this pitch.
    pub fn follow(&mut self, now: Moment, sung: Option<f64>, settings: &Settings) -> Sway {
        let (input, aim, seconds) = (now.input, now.aim, now.seconds);
        let ease = |value: &mut f64, target: f64, time_s: f64| {
            *value += (target - *value) * (seconds / time_s).min(1.0);
            *value *= f64::from(target != 0.0 || value.abs() > FAINTEST_SHARE);
        };
        let Some(sung) = sung else {
            ease(&mut self.trust, 0.0, STEP_S);
            return Sway::default();
        };
        self.at += aim.way() * seconds * input.rate();
        if let Some(swing) = now.swing {
            let (centre, depth, [start, end]) = (swing.centre, swing.depth, swing.cycle);
            if self.trust < FRESH_SHARE {
                (self.note, self.depth) = (centre, depth);
            }
            if self.trust.min(self.freedom) < FRESH_SHARE {
                (self.at, self.step) = (aim.position, 0.0);
            }
            ease(&mut self.note, centre, SMOOTHING_S);
            ease(&mut self.depth, depth, SMOOTHING_S);
            let cycles = ((self.at - start) / (end - start)).floor();
            self.at -= cycles * (end - start);
            let voice = input.analysis.voice_at(self.at);
            if let Some(note) = voice.and_then(|it| swing::note(input, it)) {
                let last = std::mem::replace(&mut self.free, f64::from(note) - self.note);
                let has_stepped = cycles != 0.0 && self.trust.min(self.freedom) >= FRESH_SHARE;
                self.step += f64::from(has_stepped) * (last - self.free);
            }
        }
        ease(&mut self.step, 0.0, SMOOTHING_S);
        ease(&mut self.trust, f64::from(now.swing.is_some()), SMOOTHING_S);
        let is_free = settings.keep_vibrato && aim.speed.abs() != 1.0;
        ease(&mut self.freedom, f64::from(is_free), SMOOTHING_S);

        // A singer who leaves the note is let go at once.
        let fast = sung - self.note;
        let leaving = LEAVING_DEPTH_SHARE * self.depth + LEAVING_SEMITONES.start
            ..self.depth + LEAVING_SEMITONES.end;
        let weight = self.trust * (1.0 - ramp(fast.abs() - self.depth, leaving));
        let wanted = fast + self.freedom * (self.free + self.step - fast);
        let wanted = f64::from(settings.vibrato_depth) / 100.0 * wanted;
        Sway {
            change: weight * (wanted - fast),
            left: weight * wanted,
        }
    }
}
