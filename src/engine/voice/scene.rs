//! What each stage of a voice plans from.

use crate::engine::dsp::MOST_PLAN_TICKS;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::input::Input;
use crate::engine::time::Aim;

/// How much of the sound before a playhead that stands still may be drawn on: many periods to vary
/// among, and less than a syllable.
pub(crate) const HOLD_MS: f64 = 120.0;
/// 2.6 cents: the unheard bend by which a voice eases back onto the playhead at neutral settings.
pub(crate) const HOMING_SPEED_SHARE: f64 = 0.0015;
/// 20 cents. A held note that wanders further is heard to wobble.
const STEADY_PITCH_SHARE: f64 = 0.012;
/// 2 dB. A held note that varies more is heard to pulse.
const STEADY_NOTE_POWER_RATIO: f32 = 1.6;
/// 5 dB for noise, whose level is never still.
const STEADY_NOISE_POWER_RATIO: f32 = 3.0;
/// Levels are compared over this at least, which averages noise to well within that.
const STEADY_STEP_MS: f64 = 10.0;

/// Positions and jumps are in frames of input; fades and times are in frames of output.
pub(crate) struct Scene<'a> {
    pub input: &'a Input,
    pub aim: Aim,
    /// The pitch ratio, and its change per frame.
    pub ratio: f64,
    pub ratio_slope: f64,
    /// The highest that the ratio is about to be.
    pub top_ratio: f64,
    /// [`Input::limit`]
    pub limit: f64,
    /// The frames to plan, up to the end of the tick.
    pub tick: f64,
    /// Frames per millisecond.
    pub ms: f64,
}

impl Scene<'_> {
    /// Whether the input itself is the output: no shift, and no stretch.
    pub fn is_neutral(&self) -> bool {
        self.ratio == 1.0 && self.ratio_slope == 0.0 && self.aim.speed == 1.0
    }

    /// The ticks that start after this one and within `frames`, as far as a plan may have them.
    pub fn spare_ticks(&self, frames: f64) -> usize {
        let spare = (frames - self.tick) / self.input.tick() + 1.0;
        (spare as u8 as usize).min(MOST_PLAN_TICKS - 1)
    }

    /// How fast a reader closes on the end of the input.
    pub fn gain(&self) -> f64 {
        self.top_ratio - self.aim.input_speed
    }

    /// The latest position from which a reader can go on for `time`.
    pub fn latest_start(&self, time: f64) -> f64 {
        self.limit - self.gain().max(0.0) * time - SLACK_FRAMES
    }

    /// How far back from the playhead the level, and the period if there is one, stay the same.
    pub fn steady_span(&self, period: Option<f64>) -> f64 {
        let (analysis, end) = (&self.input.analysis, self.aim.position);
        let shortest = STEADY_STEP_MS * self.ms;
        let step = period.map_or(shortest, |period| period * (shortest / period).ceil());
        let power = |back: f64| analysis.mean_power(end - back - step, end - back);
        let level = power(0.0);
        let tolerance = if period.is_some() {
            STEADY_NOTE_POWER_RATIO
        } else {
            STEADY_NOISE_POWER_RATIO
        };
        let is_steady = |back: f64| {
            let same_pitch = |period: f64| {
                analysis.voice_at(end - back).is_some_and(|then| {
                    then.is_clear() && (then.period / period - 1.0).abs() < STEADY_PITCH_SHARE
                })
            };
            (level / tolerance..level * tolerance).contains(&power(back))
                && period.is_none_or(same_pitch)
        };
        let steps = (1..(HOLD_MS * self.ms / step) as u32)
            .take_while(|&n| is_steady(f64::from(n) * step))
            .count();
        (steps + 1) as f64 * step
    }
}
