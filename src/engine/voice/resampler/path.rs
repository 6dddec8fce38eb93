//! A reader's way through one plan, in whole numbers, so that it is the same in any pieces.

use std::ops::Range;

use crate::engine::dsp::{Needs, Ring, Walk, whole};

/// That of the filter for a usual shift.
const REACH_FRAMES: i64 = 12;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Path {
    pub(super) origin: i64,
    pub(super) walk: Walk,
}

impl Path {
    /// From `position`, in frames, with a step that changes by `acceleration` each frame.
    pub fn new(position: f64, step: f64, acceleration: f64) -> Self {
        let fixed = |frames: f64| whole(frames * Walk::FRAME as f64);
        let origin = whole(position);
        let walk = Walk {
            position: fixed(position - origin as f64),
            step: fixed(step),
            acceleration: fixed(acceleration),
        };
        Self { origin, walk }
    }

    /// Lists about what is read in these `frames` of it.
    pub fn list_needs(&self, rings: &[Ring<f32>], frames: &Range<usize>, needs: &mut Needs) {
        let [from, to] = [frames.start, frames.end].map(|it| (self.walk.step * it as i64) >> 32);
        let (first, len) = (
            self.origin + from.min(to) - REACH_FRAMES,
            (to - from).abs() + 2 * REACH_FRAMES,
        );
        (rings.iter()).for_each(|ring| ring.list(first, len as usize, needs));
    }

    /// At its start.
    pub fn speed(&self) -> f64 {
        self.walk.step as f64 / Walk::FRAME as f64
    }

    pub fn position_after(&self, frames: usize) -> f64 {
        self.origin as f64 + self.walk.after(frames as i64).position as f64 / Walk::FRAME as f64
    }
}
