//! A sound that a stage makes at the rate of the audible band, resampled and faded in over the splicer's.

use std::ops::Range;

use super::resampler::{Path, Resampler};
use super::scene::Scene;
use crate::engine::dsp::interpolation::SLACK_FRAMES;
use crate::engine::dsp::{Block, Fade, Format, Ring, padded};

/// A layer fades in over about a period: no click, and little time for two pitches to be heard at
/// once. It fades out in half of that, since a voice's end is noticed late.
pub(crate) const GATE_MS: f64 = 5.0;
/// The two sounds start out the same, and part ways during the fade.
const GATE_LIKENESS: f32 = 0.5;

pub(crate) struct Layer {
    /// For each channel, the stage's sound.
    pub made: Box<[Ring<f32>]>,
    /// Its progress is the layer's share of the output.
    gate: Fade,
    /// Where the made sound is read, while it is heard.
    position: Option<f64>,
    path: Path,
    /// That at which the last plan left it, and how that was changing.
    pub speed: Option<f64>,
    slope: f64,
    ms: f64,
    /// The made frames that pass in one of the output, at their own speed.
    step: f64,
    blocks: Box<[Block]>,
}

impl Layer {
    /// For a stage that makes at most `most` frames at a time.
    pub fn new(format: Format, most: usize) -> Self {
        let ring = |_| Ring::new(2 * most, most);
        Self {
            made: (0..format.channels).map(ring).collect(),
            gate: Fade::default(),
            position: None,
            path: Path::default(),
            speed: None,
            slope: 0.0,
            ms: format.ms(),
            step: 1.0 / format.band_stride() as f64,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.made.iter_mut().for_each(Ring::clear);
        self.position = None;
    }

    pub fn is_heard(&self) -> bool {
        self.position.is_some()
    }

    /// Whether it is fading in, or has.
    pub fn is_open(&self) -> bool {
        self.position.is_some() && self.gate.speed > 0.0
    }

    /// Whether the splicer is not heard at all during this plan.
    pub fn covers(&self) -> bool {
        self.is_open() && self.gate.progress >= 1.0
    }

    pub fn start(&mut self, position: f64) {
        (self.position, self.gate) = (Some(position), Fade::new(GATE_MS * self.ms, GATE_LIKENESS));
        self.speed = None;
    }

    /// About how far `frames` more would read, while it is heard.
    pub fn read_end(&self, frames: f64, resampler: &Resampler) -> Option<f64> {
        let way = self.speed.unwrap_or(1.0) * self.step * frames;
        Some(self.position? + way + resampler.own_reach() + SLACK_FRAMES)
    }

    /// Plans `frames` at a `speed` that changes by `slope`. Returns the part of the sound that
    /// they read, if it is heard.
    pub fn plan(
        &mut self,
        open: bool,
        speed: f64,
        slope: f64,
        frames: f64,
        resampler: &Resampler,
    ) -> Option<Range<f64>> {
        let start = self.position?;
        self.path = Path::new(start, speed * self.step, slope * self.step);
        (self.speed, self.slope) = (Some(speed), slope);
        // A fade that turned round on its way would click.
        if self.gate.progress <= 0.0 || self.gate.progress >= 1.0 {
            self.gate.speed = (if open { 1.0 } else { -2.0 } / (GATE_MS * self.ms)) as f32;
        }
        let end = self.path.position_after(frames as usize);
        Some(start..end + resampler.reach(&self.path) + SLACK_FRAMES)
    }

    /// The ticks after the first for which it has been made, and does not fade.
    pub fn spare_ticks(&self, scene: &Scene, resampler: &Resampler) -> usize {
        let Some(start) = self.position.filter(|_| self.covers()) else {
            return 0;
        };
        let left = self.made[0].end() as f64 - resampler.reach(&self.path) - SLACK_FRAMES - start;
        scene.spare_ticks(left / self.path.speed() - scene.input.tick())
    }

    /// Lays `len` frames, from `offset` into the plan, over `blocks`, whose DC offsets are `dcs`.
    #[inline(always)]
    pub fn render(
        &mut self,
        resampler: &Resampler,
        dcs: &[f32],
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        if self.covers() {
            resampler.read(&self.made, &self.path, offset, len, blocks);
        } else if self.position.is_some() {
            resampler.read(&self.made, &self.path, offset, len, &mut self.blocks);
            for ((new, out), &dc) in self.blocks.iter_mut().zip(blocks).zip(dcs) {
                let new = &mut new[..padded(len)];
                (resampler.kernels).crossfade(&self.gate, dc, offset, out, new);
                out[..len].copy_from_slice(&new[..len]);
            }
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if self.position.is_some() {
            self.gate.progress = (self.gate.progress + self.gate.speed * frames as f32).min(1.0);
            self.speed = self.speed.map(|speed| speed + self.slope * frames as f64);
            self.position = (self.gate.progress > 0.0).then(|| self.path.position_after(frames));
        }
    }
}
