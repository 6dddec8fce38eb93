//! Synthesis and resampling: turns the history into sound at a pitch, following a playhead.

use super::controls::Settings;
use super::format::{Block, Format};
use super::input::Input;
use super::monitor::Monitor;
use super::playhead::Aim;
use super::resampler::Resampler;
use super::splicer::{Scene, Splicer};

const PITCH_SMOOTHING_MS: f64 = 5.0;

pub(crate) struct Shifter {
    splicer: Splicer,
    resampler: Resampler,
    /// Frames per millisecond.
    ms: f64,
    target_ratio: f64,
    /// None until the first tick, which starts on the target.
    ratio: Option<f64>,
    ratio_slope: f64,
    blocks: Box<[Block]>,
}

impl Shifter {
    pub fn new(format: Format) -> Self {
        Self {
            splicer: Splicer::new(format),
            resampler: Resampler::new(format),
            ms: format.rate / 1000.0,
            target_ratio: 1.0,
            ratio: None,
            ratio_slope: 0.0,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.splicer.clear();
        self.ratio = None;
    }

    pub fn set(&mut self, settings: &Settings) {
        self.target_ratio = (f64::from(settings.pitch) / 12.0).exp2();
    }

    pub fn ratio(&self) -> f64 {
        self.ratio.unwrap_or(self.target_ratio)
    }

    /// Plans the next `frames`, a tick at most, from the input so far.
    pub fn plan(&mut self, input: &Input, aim: Aim, frames: usize, monitor: Monitor) {
        let ratio = self
            .ratio
            .filter(|ratio| (ratio - self.target_ratio).abs() > 1e-6)
            .unwrap_or(self.target_ratio);
        (self.ratio, self.ratio_slope) = (
            Some(ratio),
            (self.target_ratio - ratio) * (1.0 / (PITCH_SMOOTHING_MS * self.ms)),
        );
        self.resampler.band_limit(ratio);
        self.splicer.plan(&Scene {
            history: &input.history,
            analysis: &input.analysis,
            aim,
            ratio,
            ratio_slope: self.ratio_slope,
            top_ratio: ratio.max(self.target_ratio),
            limit: (input.history.end() - self.resampler.reach() as i64 - 2) as f64,
            tick: frames as f64,
            ms: self.ms,
            monitor,
        });
    }

    /// Renders `len` frames, from `offset` into the plan, as a block for each channel.
    pub fn render(&mut self, input: &Input, offset: usize, len: usize) -> &[Block] {
        self.splicer.render(
            &self.resampler,
            input.history.channels(),
            offset,
            len,
            &mut self.blocks,
        );
        &self.blocks
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        self.splicer.advance(frames);
        self.ratio = self
            .ratio
            .map(|ratio| ratio + self.ratio_slope * frames as f64);
    }
}
