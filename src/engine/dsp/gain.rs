//! A gain that moves without a click.

use super::format::{Block, Format, MAX_TICK};

/// -100 dB. A gain this near its target goes onto it, so that neutral settings are exact again, and
/// a voice can rest.
const SETTLED_GAIN: f64 = 1e-5;

/// It is behind two one-pole filters. One alone would turn a corner, which is a faint click.
pub(crate) struct Gain {
    target: f32,
    stages: [f64; 2],
    /// Whether both are on the target.
    is_settled: bool,
    /// Up and down.
    speeds: [f64; 2],
    /// Whether it moves during the present span, and then its value at each frame.
    is_moving: bool,
    ramp: Box<Block>,
}

impl Gain {
    /// With the times of each filter, up and down. It starts at 0.
    pub fn new(format: Format, times_ms: [f64; 2]) -> Self {
        Self {
            target: 0.0,
            stages: [0.0; 2],
            is_settled: true,
            speeds: times_ms.map(|ms| 1.0 / (ms * format.ms())),
            is_moving: false,
            ramp: Box::new([0.0; MAX_TICK]),
        }
    }

    /// It glides there, unless it is to `jump`.
    pub fn set(&mut self, target: f32, jump: bool) {
        (self.target, self.is_settled) = (target, self.stages == [f64::from(target); 2]);
        if jump {
            self.settle();
        }
    }

    /// Goes to the target at once.
    pub fn settle(&mut self) {
        (self.stages, self.is_settled) = ([self.target.into(); 2], true);
    }

    /// Glides to the target from silence.
    pub fn fade_in(&mut self) {
        self.stages = [0.0; 2];
        self.set(self.target, false);
    }

    pub fn rests_at(&self, gain: f32) -> bool {
        self.is_settled && self.target == gain
    }

    /// Moves on by a span of `len` frames.
    #[inline(always)]
    pub fn advance(&mut self, len: usize) {
        self.is_moving = !self.is_settled;
        if self.is_moving {
            self.glide(len);
        }
    }

    #[inline(never)]
    fn glide(&mut self, len: usize) {
        let (target, speeds) = (f64::from(self.target), self.speeds);
        let step = |way: f64| way * speeds[usize::from(way < 0.0)];
        for frame in 0..len {
            let [first, second] = &mut self.stages;
            *first += step(target - *first);
            *second += step(*first - *second);
            if (*first - target).abs() + (*second - target).abs() < SETTLED_GAIN {
                self.settle();
            }
            self.ramp[frame] = self.stages[1] as f32;
        }
    }

    /// At this frame of the span.
    #[inline(always)]
    pub fn at(&self, frame: usize) -> f32 {
        self.still().unwrap_or(self.ramp[frame % MAX_TICK])
    }

    /// Its value, if that is the same all through the span.
    #[inline(always)]
    pub fn still(&self) -> Option<f32> {
        (!self.is_moving).then_some(self.target)
    }
}
