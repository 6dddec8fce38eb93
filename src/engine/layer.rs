//! A sound that a stage makes at the input's rate, resampled and faded in over the splicer's.

use super::fade::Fade;
use super::format::{Block, Format};
use super::resampler::{Path, Resampler};
use super::ring::Ring;

pub(crate) const GATE_MS: f64 = 5.0;

pub(crate) struct Layer {
    /// Its progress is the layer's share of the output.
    gate: Fade,
    /// Where the made sound is read, while it is heard.
    position: Option<f64>,
    path: Path,
    ms: f64,
    blocks: Box<[Block]>,
}

impl Layer {
    pub fn new(format: Format) -> Self {
        Self {
            gate: Fade::default(),
            position: None,
            path: Path::default(),
            ms: format.rate / 1000.0,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.position = None;
    }

    pub fn position(&self) -> Option<f64> {
        self.position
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
        // The two start out the same, and part ways during the fade.
        (self.position, self.gate) = (Some(position), Fade::new(GATE_MS * self.ms, 0.5));
    }

    /// Plans `frames` at a `speed` that changes by `slope`. Returns the position up to which the
    /// sound has to have been made, if it is heard.
    pub fn plan(
        &mut self,
        open: bool,
        speed: f64,
        slope: f64,
        frames: f64,
        resampler: &Resampler,
    ) -> Option<f64> {
        self.path = Path::new(self.position?, speed, slope);
        self.gate.speed = if open {
            self.gate.speed.abs()
        } else {
            -self.gate.speed.abs()
        };
        Some(self.path.position_after(frames as usize) + resampler.reach() as f64 + 2.0)
    }

    /// Lays `len` frames of `made`, from `offset` into the plan, over `blocks`.
    #[inline]
    pub fn render(
        &mut self,
        resampler: &Resampler,
        made: &[Ring<f32>],
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        if self.covers() {
            resampler.read(made, &self.path, offset, len, blocks);
        } else if self.position.is_some() {
            resampler.read(made, &self.path, offset, len, &mut self.blocks);
            for (new, out) in self.blocks.iter_mut().zip(blocks) {
                self.gate.apply(offset, &out[..len], &mut new[..len]);
                out[..len].copy_from_slice(&new[..len]);
            }
        }
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        if self.position.is_some() {
            self.gate.progress = (self.gate.progress + self.gate.speed * frames as f32).min(1.0);
            self.position = (self.gate.progress > 0.0).then(|| self.path.position_after(frames));
        }
    }
}
