//! The input, which is stored and analysed once, however many voices read it.
//!
//! May use: `dsp`.

mod align;
mod analysis;
mod history;

pub(super) use align::Match;
pub use analysis::Epoch;
pub(crate) use analysis::Finding;
pub(super) use analysis::{HIGHEST_PITCH_HZ, LOWEST_PITCH_HZ, MAX_GUIDE_PER_TICK, Voicing};

use super::dsp::{Format, Ring, interpolation};
use align::Aligner;
use analysis::Analysis;
use history::History;

/// The history and its analysis, kept in step.
pub(crate) struct Input {
    pub history: History,
    pub analysis: Analysis,
    format: Format,
    /// How many frames past its position a read can look.
    reach: i64,
}

impl Input {
    pub fn new(format: Format, seconds: f64) -> Self {
        Self {
            history: History::new(format, seconds),
            analysis: Analysis::new(format, seconds),
            format,
            reach: interpolation::reach(format) as i64,
        }
    }

    pub fn clear(&mut self) {
        self.history.clear();
        self.analysis.clear();
    }

    /// Keeps all that is known around `frame` for ever, for a Freeze that outlasts the history.
    pub fn keep(&mut self, frame: i64) {
        self.history.keep(frame);
        self.analysis.keep(frame);
    }

    /// The most that may be written before the next [`Self::analyse`].
    pub fn left_in_tick(&self) -> usize {
        let tick = self.format.tick();
        tick - (self.history.end() as usize & (tick - 1))
    }

    /// Follows each write to all the channels. It works by the frame count, never by the block.
    pub fn analyse(&mut self, report: impl FnMut(Finding)) {
        if self.left_in_tick() == self.format.tick() {
            self.analysis.update(&self.history, report);
        }
    }

    /// The frames in a whole tick.
    pub fn tick(&self) -> f64 {
        self.format.tick() as f64
    }

    /// Frames per millisecond.
    pub fn ms(&self) -> f64 {
        self.format.ms()
    }

    /// Frames per second, by way of [`Self::ms`]. At some odd rates that rounds differently from the
    /// format's own.
    pub fn rate(&self) -> f64 {
        1000.0 * self.ms()
    }

    /// The last position that a reader may be at now.
    pub fn limit(&self) -> f64 {
        (self.history.end() - self.reach - interpolation::SLACK_FRAMES as i64) as f64
    }

    /// The channel that is analysed.
    pub fn followed(&self) -> &Ring<f32> {
        &self.history.channels()[self.analysis.guide.channel]
    }

    /// Its DC offset.
    pub fn followed_offset(&self) -> f32 {
        self.analysis.offsets()[self.analysis.guide.channel]
    }

    pub fn aligner(&self) -> Aligner<'_> {
        Aligner {
            guide: &self.analysis.guide,
            audio: self.followed(),
        }
    }
}
