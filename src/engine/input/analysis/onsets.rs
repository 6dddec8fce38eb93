//! Plosives and the starts of notes, which have to be heard exactly once.

use crate::engine::dsp::{Format, LONG_AGO};

/// 7 dB over everything recent. A glottal pulse is not that far over the one before.
const LEAP_POWER_RATIO: f32 = 5.0;
/// The time in which the memory of a peak fades to a third; longer than the longest period.
const MEMORY_S: f64 = 0.03;
/// -80 dBFS. A rise in the noise of a quiet recording is no onset.
const QUIETEST_POWER: f32 = 1e-8;
/// A rise that goes on for a few ticks is one onset.
const SPACING_S: f64 = 0.02;

#[derive(Clone, Copy)]
pub(super) struct Onsets {
    decay: f32,
    spacing: i64,
    peak: f32,
    last: i64,
}

impl Onsets {
    pub fn new(format: Format) -> Self {
        let decay = (-(format.tick() as f64) / (MEMORY_S * format.rate)).exp() as f32;
        Self {
            decay,
            spacing: format.frames(SPACING_S) as i64,
            peak: 0.0,
            last: LONG_AGO,
        }
    }

    /// Takes in the tick that starts at frame `start`, and returns the frame of the latest onset.
    pub fn update(&mut self, start: i64, power: f32) -> i64 {
        if power > (LEAP_POWER_RATIO * self.peak).max(QUIETEST_POWER)
            && start - self.last > self.spacing
        {
            self.last = start;
        }
        self.peak = (self.peak * self.decay).max(power + 1e-20);
        self.last
    }
}
