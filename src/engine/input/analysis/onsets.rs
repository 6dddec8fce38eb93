//! Plosives and the starts of notes, which have to be heard exactly once.

use super::MOST_TICKS;
use crate::engine::dsp::{Format, LONG_AGO, Ring};

/// 7 dB over all of the sound before, which noise never is by chance, nor a glottal pulse.
const LEAP_POWER_RATIO: f32 = 5.0;
/// That much of it is looked at: as long as the longest period, and short for a plosive's closure. A
/// rise that goes on within it is one onset.
const BEFORE_S: f64 = 0.026;
/// -80 dBFS. A rise in the noise of a quiet recording is no onset.
const QUIETEST_POWER: f32 = 1e-8;

pub(super) struct Onsets {
    /// For each tick, the latest that was an onset.
    pub latest: Ring<i64>,
    before: i64,
}

impl Onsets {
    pub fn new(format: Format, ticks: usize) -> Self {
        Self {
            latest: Ring::new(ticks, MOST_TICKS),
            before: format.tick_of(BEFORE_S * format.rate),
        }
    }

    /// The latest as of this `tick`, or of the newest.
    #[inline]
    pub fn as_of(&self, tick: i64) -> i64 {
        let tick = tick.min(self.latest.end() - 1);
        if tick < self.latest.first() {
            LONG_AGO
        } else {
            self.latest.at(tick)
        }
    }

    /// Takes in the tick that follows these `powers`.
    #[inline]
    pub fn update(&mut self, powers: &Ring<f32>, power: f32) {
        let (tick, last) = (powers.end(), self.as_of(powers.end()));
        let leaps = |before: &f32| power > (LEAP_POWER_RATIO * before).max(QUIETEST_POWER);
        let before = || powers.slice(tick - self.before, self.before as usize);
        let is_new = leaps(&powers.at(tick - 1))
            && tick - last > self.before
            && before().iter().rev().all(leaps);
        self.latest.push(if is_new { tick } else { last });
    }
}
