//! Mix, Output and Bypass, which together come to one gain for the wet signal and one for the dry.

use crate::engine::controls::Settings;
use crate::engine::dsp::{Format, MAX_TICK};

/// Of each of the two filters. A step is nine tenths done in 12 ms, which feels instant and makes
/// no click.
const SMOOTHING_S: f64 = 0.003;
/// -100 dB. A gain this near its target goes onto it, so that neutral settings are exact again.
const SETTLED_GAIN: f64 = 1e-5;

/// A gain behind two one-pole filters. One alone would turn a corner, which is a faint click.
#[derive(Clone, Copy, Default)]
struct Gain {
    target: f64,
    stages: [f64; 2],
}

impl Gain {
    fn is_settled(&self) -> bool {
        self.stages == [self.target; 2]
    }

    fn next(&mut self, speed: f64) -> f32 {
        let [first, second] = &mut self.stages;
        *first += (self.target - *first) * speed;
        *second += (*first - *second) * speed;
        if (*first - self.target).abs() + (*second - self.target).abs() < SETTLED_GAIN {
            self.stages = [self.target; 2];
        }
        self.stages[1] as f32
    }
}

pub(crate) struct Mixer {
    speed: f64,
    wet: Gain,
    dry: Gain,
    /// The two gains at each frame of the span being mixed, if they are moving.
    ramps: Box<[[f32; 2]; MAX_TICK]>,
    moving: bool,
}

impl Mixer {
    pub fn new(format: Format) -> Self {
        let (wet, dry) = Default::default();
        Self {
            speed: 1.0 / (SMOOTHING_S * format.rate),
            wet,
            dry,
            ramps: Box::new([[0.0; 2]; MAX_TICK]),
            moving: false,
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        let mix = f64::from(settings.mix) / 100.0;
        let gain = 10f64.powf(f64::from(settings.output_gain) / 20.0);
        (self.wet.target, self.dry.target) = if settings.bypass {
            (0.0, 1.0)
        } else {
            (gain * mix, gain * (1.0 - mix))
        };
    }

    /// Goes to the gains last set at once.
    pub fn settle(&mut self) {
        for gain in [&mut self.wet, &mut self.dry] {
            gain.stages = [gain.target; 2];
        }
    }

    /// Whether nothing is heard of the wet signal, nor will be.
    pub fn has_no_wet(&self) -> bool {
        self.wet.is_settled() && self.wet.target == 0.0
    }

    pub fn needs_dry(&self) -> bool {
        self.moving || !self.dry.is_settled() || self.dry.target != 0.0
    }

    /// Moves on by a span of `len` frames, which [`Self::mix`] then mixes for each channel.
    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.moving = !(self.wet.is_settled() && self.dry.is_settled());
        if self.moving {
            self.ramps[..len].fill_with(|| [self.wet.next(self.speed), self.dry.next(self.speed)]);
        }
    }

    /// `dry` is read only if [`Self::needs_dry`].
    #[inline]
    pub fn mix(&self, wet: &[f32], dry: &[f32], out: &mut [f32]) {
        let gains = [self.wet.target as f32, self.dry.target as f32];
        let frames = out.iter_mut().zip(wet);
        if self.moving {
            frames
                .zip(dry)
                .zip(self.ramps.iter())
                .for_each(|(((out, wet), dry), gains)| *out = wet * gains[0] + dry * gains[1]);
        } else if self.needs_dry() {
            frames
                .zip(dry)
                .for_each(|((out, wet), dry)| *out = wet * gains[0] + dry * gains[1]);
        } else {
            frames.for_each(|(out, wet)| *out = wet * gains[0]);
        }
    }
}
