//! While no voice can be heard, the analysis and the voices rest. The history goes on. In quiet
//! spill only the shift rests.

use super::Chain;
use crate::engine::input::Report;

/// The furthest that a reader is ever behind the playhead: a frozen one's hold and a leap, or a
/// late harmony voice's, rounded up.
const STRAY_S: f64 = 0.2;
/// After Bypass, the analysis starts this far before the playhead: a window and the contour's
/// first steps, so that the first splice is already in tune.
const RUN_UP_S: f64 = 0.06;
/// The shift comes back this long before sound that is not quiet, if that has been heard.
const WARNING_S: f64 = 0.03;
/// Of an estimate each. They cover that and Studio's latency at once, and any Look-ahead within a
/// sixtieth of its length.
const CATCH_UP_ROUNDS: usize = 18;
/// The analysis passes over silence in pieces of this many, so that no block has much of it to do.
const PASSED_TICKS: i64 = 128;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rest {
    /// All that is left to play is digital silence.
    Silent,
    Bypassed,
}

impl Chain {
    /// Whether nothing but digital silence is left to play for a playhead at `position` or later.
    pub fn is_empty(&self, position: f64) -> bool {
        self.sound_left(position) <= 0.0 && self.clock >= self.sounds_until
    }

    /// How far a playhead at `position` has to go until no reader is near the last sound.
    fn sound_left(&self, position: f64) -> f64 {
        self.input.history.sound_end() as f64 - (position - STRAY_S * self.format.rate).max(0.0)
    }

    /// Follows a jump of the playhead, which may take it back to before the last Bypass.
    pub fn look_for_gap(&mut self, present: i64) {
        self.has_gap |= self.run_up(present).max(0) < self.input.analysis.start();
    }

    fn run_up(&self, present: i64) -> i64 {
        present - self.format.frames(RUN_UP_S) as i64
    }

    /// Forgets all that the voices were doing.
    pub(super) fn hush(&mut self) {
        self.melody.clear();
        self.choir.clear();
        (self.bend, self.calm) = Default::default();
        for voice in std::iter::once(&mut self.lead).chain(self.dry.as_deref_mut()) {
            voice.clear();
            voice.blocks.fill([0.0; _]);
        }
    }

    /// Starts or ends a rest, and makes any estimate that is due. The playhead is at `position`, or
    /// is about to be at `present`. A `watcher` is told of all the input so far, and changes no sound.
    pub fn listen(&mut self, position: f64, present: i64, watcher: Option<Report>) {
        let (tick, end) = (self.format.tick() as i64, self.input.history.end());
        let heard = std::mem::replace(&mut self.heard, end) & -tick;
        // A rest starts only with an estimate, so that how often this is called does not matter.
        let may_rest = end >= self.input.analysis.next_estimate || self.rest.is_some();
        let position = position.min(present as f64);
        if may_rest && self.rest.is_none() {
            // The playhead may jump out of the sound, and the voices then take this long to leave it.
            let left = self.sound_left(position).min(STRAY_S * self.format.rate);
            self.sounds_until = self.sounds_until.max(self.clock + left as u64);
        }
        let is_empty = may_rest && !self.has_gap && self.is_empty(position);
        let rest = if self.is_bypassed && self.mixer.wet.rests_at(0.0) {
            Some(Rest::Bypassed)
        } else {
            (is_empty && self.input.analysis.pauses.is_open()).then_some(Rest::Silent)
        };
        let before = std::mem::replace(&mut self.rest, rest);
        if before.is_some() != rest.is_some() {
            self.hush();
        }
        let is_shown = rest != Some(Rest::Silent) && watcher.is_some();
        if rest == Some(Rest::Bypassed) {
            self.has_gap = true;
            if is_shown && self.input.analysis.end() < heard {
                self.input.analyse_afresh(heard);
            }
        } else if std::mem::take(&mut self.has_gap) {
            if before.is_some() {
                // The voices start in the middle of a sound.
                self.mixer.wet.fade_in();
            }
            // That also drops what was analysed for an editor.
            self.input.analyse_afresh(self.run_up(present));
            self.input.analyse(CATCH_UP_ROUNDS, &mut drop);
        } else if before.is_some() && rest.is_none() {
            if self.input.history.sound_end() < heard {
                // Nothing is new, so the playhead has gone back, perhaps into the middle of a sound.
                self.mixer.wet.fade_in();
            }
            // The filters need a little of the silence too.
            self.input.pass_over(heard - tick);
        } else if before.is_some() && heard - self.input.analysis.end() > PASSED_TICKS * tick {
            self.input.pass_over(heard - tick);
        }
        // A silent rest starts with its estimate made, whatever had been analysed before.
        let is_awake = rest.is_none() || before.is_none() && rest == Some(Rest::Silent);
        if is_shown || is_awake && end >= self.input.analysis.next_estimate {
            self.input.analysis.row.tracker.is_traced = watcher.is_some();
            (self.input).analyse(CATCH_UP_ROUNDS, watcher.unwrap_or(&mut drop));
        }
        if may_rest && rest.is_none() {
            let gate = &self.input.analysis.gate;
            let is_quiet = gate.is_quiet_at(position)
                && gate.is_quiet_at(position + WARNING_S * self.format.rate);
            self.lead.pause_shift(is_quiet && self.goes_straight);
        }
    }
}
