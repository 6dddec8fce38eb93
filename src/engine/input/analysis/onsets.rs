//! Plosives and the starts of notes, which have to be heard exactly once.

use super::FEW_TICKS;
use crate::engine::dsp::{Earlier, Format, LONG_AGO, Ring};

/// 7 dB over all of the sound before, which noise never is by chance, nor a glottal pulse.
const LEAP_POWER_RATIO: f32 = 5.0;
/// That much of it is looked at: as long as the longest period, and short for a plosive's closure. A
/// rise that goes on within it is one onset.
const BEFORE_S: f64 = 0.026;
/// -80 dBFS. A rise in the noise of a quiet recording is no onset.
const QUIETEST_POWER: f32 = 1e-8;
/// The ticks that are written to memory together, so that most blocks have no need of its page.
const BATCH_TICKS: i64 = 64;

pub(super) struct Onsets {
    /// For each tick, the latest that was an onset. Any that it lacks have the `last`.
    latest: Ring<i64>,
    last: i64,
    before: i64,
}

impl Onsets {
    pub fn new(format: Format, ticks: usize) -> Self {
        Self {
            latest: Ring::new(ticks, FEW_TICKS),
            last: LONG_AGO,
            before: format.tick_of(BEFORE_S * format.rate),
        }
    }

    /// Goes on from `tick`.
    pub fn restart(&mut self, tick: i64, earlier: Earlier) {
        self.latest.go_on_from(tick, earlier, self.last);
        if earlier == Earlier::Forgotten {
            self.last = LONG_AGO;
        }
    }

    pub fn keep(&mut self, tick: i64) {
        self.latest.keep(tick);
    }

    /// The latest as of this `tick`, or of the newest.
    #[inline]
    pub fn as_of(&self, tick: i64) -> i64 {
        if tick < self.latest.first() {
            LONG_AGO
        } else if tick >= self.last {
            self.last
        } else {
            self.latest.at(tick)
        }
    }

    /// Takes in the tick that follows these `powers`.
    #[inline]
    pub fn update(&mut self, powers: &Ring<f32>, power: f32) {
        let tick = powers.end();
        let leaps = |before: &f32| power > (LEAP_POWER_RATIO * before).max(QUIETEST_POWER);
        let before = || powers.slice(tick - self.before, self.before as usize);
        let is_new = leaps(&powers.at(tick - 1))
            && tick - self.last > self.before
            && before().iter().rev().all(leaps);
        if is_new || tick - self.latest.end() >= BATCH_TICKS {
            self.latest.go_on_from(tick, Earlier::Kept, self.last);
        }
        if is_new {
            self.last = tick;
        }
    }
}
