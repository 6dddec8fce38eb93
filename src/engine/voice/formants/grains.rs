//! What one new period is made of.

use super::blend::Blend;
use super::glottis::Opening;
use super::warp::Warp;
use crate::engine::dsp::whole;

/// The period after one pulse and the period before the next.
#[derive(Clone, Copy)]
pub(super) struct Grains {
    pub pulses: [Blend; 2],
    pub period: f64,
    /// Whether they are read at any speed but their own.
    pub is_scaled: bool,
    /// Each is read through this, to be `width` long.
    pub warp: Warp,
    pub opening: Opening,
    pub width: f64,
    /// The time between the two pulses in the output, and from the first to the next whole frame.
    pub len: f64,
    pub offset: f64,
    /// How fast the input was being read at the end of the period before.
    pub speed_before: f64,
    /// Whether the length goes by periods that had not come yet.
    pub is_guess: bool,
    /// The frames that have been made, and the place in the input that the second grain stands for,
    /// once that is chosen.
    pub done: usize,
    pub to: Option<f64>,
}

impl Grains {
    /// How fast the input is read at a pulse.
    pub fn speed(&self) -> f64 {
        self.warp.slope_at_ends() * self.period / self.width
    }

    /// The frames of the period for which the input has come, if that reaches `limit`.
    pub fn reached(&self, limit: f64) -> usize {
        let [first, second] = self.pulses.map(|pulse| limit - pulse.last());
        let first = if first < self.width { first } else { self.len };
        self.frames(first.min(self.len + self.to.map_or(0.0, |_| second.min(0.0))))
    }

    /// The whole frames in the first `time` of the period.
    pub fn frames(&self, time: f64) -> usize {
        let (time, floor) = (time - self.offset, whole(time - self.offset));
        (floor + i64::from((floor as f64) < time)).max(0) as usize
    }
}
