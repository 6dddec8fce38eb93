//! What every stage plans one tick from.

use super::align::Aligner;
use super::analysis::Analysis;
use super::history::History;
use super::monitor::Monitor;
use super::playhead::Aim;
use super::ring::Ring;

/// How much of the sound before a playhead that stands still may be drawn on.
pub(crate) const HOLD_MS: f64 = 120.0;
/// 20 cents
const STEADY_PITCH: f64 = 0.012;

/// Positions and jumps are in frames of input; fades and times are in frames of output.
pub(crate) struct Scene<'a> {
    pub history: &'a History,
    pub analysis: &'a Analysis,
    pub aim: Aim,
    /// The pitch ratio, and its change per frame.
    pub ratio: f64,
    pub ratio_slope: f64,
    /// The highest that the ratio is about to be.
    pub top_ratio: f64,
    /// The last position that a reader may be at now.
    pub limit: f64,
    /// The frames to plan.
    pub tick: f64,
    /// Frames per millisecond.
    pub ms: f64,
    pub monitor: Monitor<'a>,
}

impl Scene<'_> {
    /// Frames per second.
    pub fn rate(&self) -> f64 {
        1000.0 * self.ms
    }

    /// Whether the input itself is the output: no shift, and no stretch.
    pub fn is_neutral(&self) -> bool {
        self.ratio == 1.0 && self.ratio_slope == 0.0 && self.aim.speed == 1.0
    }

    /// The frames from `position` to an epoch, counting on in periods from the nearest one known.
    pub fn to_epoch(&self, position: f64, period: f64) -> Option<f64> {
        let offset = self.analysis.epoch_before(position) - position;
        (offset.abs() < (4.0 * period).max(25.0 * self.ms)).then_some(offset)
    }

    /// The channel that is analysed.
    pub fn lead(&self) -> &Ring<f32> {
        &self.history.channels()[self.analysis.guide.lead]
    }

    pub fn aligner(&self) -> Aligner<'_> {
        Aligner {
            guide: &self.analysis.guide,
            audio: self.lead(),
        }
    }

    /// How far back from the playhead the level, and the period if there is one, stay the same.
    pub fn steady_span(&self, period: Option<f64>) -> f64 {
        let (analysis, end, shortest) = (self.analysis, self.aim.position, 10.0 * self.ms);
        let step = period.map_or(shortest, |period| period * (shortest / period).ceil());
        let power = |back: f64| analysis.mean_power(end - back - step, end - back);
        // 2 dB for a note, and 5 dB for noise, whose level is never still.
        let (level, tolerance) = (power(0.0), if period.is_some() { 1.6 } else { 3.0 });
        let is_steady = |back: f64| {
            let same_pitch = |period: f64| {
                analysis
                    .period_near(end - back)
                    .is_some_and(|then| (then / period - 1.0).abs() < STEADY_PITCH)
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
