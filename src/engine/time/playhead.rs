//! Which instant of the input should sound now. The playhead knows no audio.

use std::ops::Range;

use crate::engine::dsp::Format;

/// How far the playhead may fall behind before it has to return to the present. It outlasts a long
/// phrase at a high Stretch, and sets most of the engine's memory.
pub(crate) const MAX_LAG_S: f64 = 30.0;
/// A skip through a pause ends this early, to keep the soft start of the next phrase.
const RUN_UP_S: f64 = 0.02;
/// A speed this near 1 is 1 but for rounding.
const SAME_SPEED_RATIO: f64 = 1e-6;

/// Where the playhead is during one tick. Speeds are frames of input per frame of output.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Aim {
    pub position: f64,
    pub speed: f64,
    /// How fast new input arrives.
    pub input_speed: f64,
}

/// What the playhead goes by during one tick.
pub(crate) struct Cue {
    /// The frame of input that is due now, by the reported latency.
    pub present: f64,
    /// The furthest that the playhead may be.
    pub newest: f64,
    pub speed: f64,
    /// The pause that the playhead is in, if it may use it.
    pub pause: Option<Range<i64>>,
    pub frames: usize,
}

pub(crate) struct Playhead {
    rate: f64,
    /// None when it is to start from the present.
    position: Option<f64>,
    speed: f64,
}

impl Playhead {
    pub fn new(format: Format) -> Self {
        Self {
            rate: format.rate,
            position: None,
            speed: 1.0,
        }
    }

    pub fn resync(&mut self) {
        self.position = None;
    }

    pub fn position(&self, present: f64) -> f64 {
        self.position.unwrap_or(present)
    }

    /// Where it is after `frames` of the current plan.
    pub fn position_after(&self, frames: usize, present: f64) -> f64 {
        (self.position).map_or(present, |position| position + self.speed * frames as f64)
    }

    /// Whether the history is about to lose the sound at the playhead.
    pub fn is_too_late(&self, present: f64) -> bool {
        present - self.position(present) >= MAX_LAG_S * self.rate
    }

    #[inline]
    pub fn aim(&mut self, cue: &Cue) -> Aim {
        let mut position = self.position(cue.present).min(cue.newest);
        let (mut speed, mut furthest) = (cue.speed, cue.newest);
        if let Some(pause) = &cue.pause {
            position = position.max(cue.present.min(pause.end as f64 - RUN_UP_S * self.rate));
            (speed, furthest) = (1.0, cue.present);
        }
        if speed > 0.0 && position + (speed - 1.0) * cue.frames as f64 > furthest {
            speed = speed
                .min(1.0 + (furthest - position) / cue.frames as f64)
                .max(0.0);
        }
        if (speed - 1.0).abs() < SAME_SPEED_RATIO {
            // On a whole frame, the audio passes untouched.
            (position, speed) = ((position + 0.5f64.copysign(position)) as i64 as f64, 1.0);
        }
        (self.position, self.speed) = (Some(position), speed);
        self.aim_after(0)
    }

    /// What is left of the last aim after `frames`.
    pub fn aim_after(&self, frames: usize) -> Aim {
        Aim {
            position: self.position_after(frames, 0.0),
            speed: self.speed,
            input_speed: 1.0,
        }
    }

    pub fn advance(&mut self, frames: usize) {
        self.position = self
            .position
            .map(|position| position + self.speed * frames as f64);
    }
}
