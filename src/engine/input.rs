//! The history and its analysis, kept in step.

use super::analysis::{Analysis, Closure};
use super::format::{Block, Format};
use super::history::History;
use super::interleave;
use super::monitor::Monitor;

pub(crate) struct Input {
    pub history: History,
    pub analysis: Analysis,
    tick: usize,
    /// The start of a frame that the last interleaved piece cut through.
    partial: Vec<f32>,
    blocks: Box<[Block]>,
}

impl Input {
    pub fn new(format: Format, seconds: f64) -> Self {
        Self {
            history: History::new(format, seconds),
            analysis: Analysis::new(format, seconds),
            tick: format.tick(),
            partial: Vec::new(),
            blocks: format.blocks(),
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
        self.tick - (self.history.end() as usize & (self.tick - 1))
    }

    /// Follows each write to all the channels. It works by the frame count, never by the block.
    pub fn analyse(&mut self, monitor: Monitor, report: impl FnMut(Closure)) {
        if self.left_in_tick() == self.tick {
            self.analysis.update(&self.history, monitor, report);
        }
    }

    /// Writes and analyses any number of interleaved samples. This may allocate.
    pub fn write_interleaved(&mut self, mut samples: &[f32], mut report: impl FnMut(Closure)) {
        let channels = self.blocks.len();
        if !self.partial.is_empty() {
            let missing = (channels - self.partial.len()).min(samples.len());
            let frame = [&std::mem::take(&mut self.partial), &samples[..missing]].concat();
            self.write_frames(&frame, &mut report);
            samples = &samples[missing..];
        }
        self.write_frames(samples, &mut report);
    }

    fn write_frames(&mut self, mut samples: &[f32], report: &mut impl FnMut(Closure)) {
        let channels = self.blocks.len();
        while samples.len() >= channels {
            let len = self.left_in_tick().min(samples.len() / channels);
            let frames;
            (frames, samples) = samples.split_at(len * channels);
            if channels == 1 {
                self.history.write(0, frames);
            } else {
                interleave::split(frames, &mut self.blocks);
                for (channel, block) in self.blocks.iter().enumerate() {
                    self.history.write(channel, &block[..len]);
                }
            }
            self.analyse(None, &mut *report);
        }
        self.partial.extend(samples.iter().copied());
    }
}
