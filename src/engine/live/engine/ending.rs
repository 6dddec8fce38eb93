//! How much sound an engine has left to play.

use super::Engine;
use crate::engine::time::{MAX_LAG_S, tail};

impl Engine {
    /// Whether nothing but digital silence is left to play.
    pub(crate) fn is_empty(&self) -> bool {
        let present = self.present() as f64;
        (self.chain).is_empty(self.earliest().min(self.playhead.home(present)))
    }

    /// The most frames for which sound can go on after the input has ended, at the present settings
    /// and without Freeze.
    pub fn tail(&self) -> usize {
        tail::longest(self.format, &self.requested).max(self.tail_so_far())
    }

    /// The tail if the input has ended, counted from its last sound, and without Freeze.
    pub(crate) fn tail_so_far(&self) -> usize {
        let late_s = self.altered.then(|| self.last_sound_late_s());
        tail::of(self.format, &self.requested, late_s)
    }

    /// How late the newest sound will be when the playhead gets to it, at the most.
    fn last_sound_late_s(&self) -> f64 {
        let most = self.schedule.lateness(&self.settings);
        if most.replays || !self.replay.is_idle() {
            return MAX_LAG_S;
        } else if self.is_empty() {
            return 0.0;
        }
        // The playhead stands where the current plan began.
        let present = (self.present() - self.played.unwrap_or(0) as i64) as f64;
        let position = self.playhead.position(present);
        let last_sound = self.chain.input.history.sound_end().min(self.now()) as f64;
        let stretch = f64::from(most.stretch.max(1.0));
        let slowing = (last_sound - position.max(0.0)).max(0.0) * (stretch - 1.0);
        let frozen = f64::from(most.freezes) * self.look_ahead as f64;
        let offset = present - self.playhead.home(present);
        let falling = (most.offset_s * self.format.rate - offset).max(0.0);
        (present - position + slowing + frozen + falling) / self.format.rate
    }
}
