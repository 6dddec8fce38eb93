//! A gain that moves without a click, along one straight line per plan.

use crate::engine::dsp::Format;

/// Of each of two filters. A voice is nine tenths there in 16 ms, as a soft attack is.
const RISE_MS: f64 = 4.0;
/// It takes 45 ms to fall by 20 dB, which is how a sung note ends.
const FALL_MS: f64 = 12.0;
/// -100 dB. A gain this near its target goes onto it, so that a voice can rest.
const SETTLED_GAIN: f32 = 1e-5;

#[derive(Clone, Copy, Default)]
pub(super) struct Fader {
    pub target: f32,
    /// One filter alone would turn a corner, which is a faint click.
    stages: [f32; 2],
    slopes: [f32; 2],
}

impl Fader {
    pub fn resting_at(target: f32) -> Self {
        Self {
            target,
            stages: [target; 2],
            slopes: [0.0; 2],
        }
    }

    pub fn settle(&mut self) {
        *self = Self::resting_at(self.target);
    }

    pub fn rests_at(&self, gain: f32) -> bool {
        self.target == gain && self.stages == [gain; 2]
    }

    pub fn plan(&mut self, format: Format) {
        let [first, second] = self.stages;
        if (first - self.target).abs() + (second - self.target).abs() < SETTLED_GAIN {
            return self.settle();
        }
        let slope =
            |way: f32| way / (format.ms() * if way > 0.0 { RISE_MS } else { FALL_MS }) as f32;
        self.slopes = [self.target - first, first - second].map(slope);
    }

    /// The gain at this frame of the plan.
    #[inline(always)]
    pub fn at(&self, frame: usize) -> f32 {
        self.stages[1] + self.slopes[1] * frame as i32 as f32
    }

    pub fn advance(&mut self, frames: usize) {
        for (stage, slope) in self.stages.iter_mut().zip(self.slopes) {
            *stage += slope * frames as f32;
        }
    }
}
