//! A reader's way through one plan, in whole numbers, so that it is the same in any pieces.

use crate::engine::dsp::Walk;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Path {
    pub(super) origin: i64,
    pub(super) walk: Walk,
}

impl Path {
    /// From `position`, in frames, with a step that changes by `acceleration` each frame.
    pub fn new(position: f64, step: f64, acceleration: f64) -> Self {
        let fixed = |frames: f64| (frames * Walk::FRAME as f64) as i64;
        let origin = position as i64;
        let walk = Walk {
            position: fixed(position - origin as f64),
            step: fixed(step),
            acceleration: fixed(acceleration),
        };
        Self { origin, walk }
    }

    /// At its start.
    pub fn speed(&self) -> f64 {
        self.walk.step as f64 / Walk::FRAME as f64
    }

    pub fn position_after(&self, frames: usize) -> f64 {
        self.origin as f64 + self.walk.after(frames as i64).position as f64 / Walk::FRAME as f64
    }
}
