//! The history and its analysis, kept in step.

use super::analysis::{Analysis, Closure};
use super::format::{Format, MAX_TICK};
use super::history::History;
use super::monitor::Monitor;

pub(crate) struct Input {
    pub history: History,
    pub analysis: Analysis,
    tick: usize,
}

impl Input {
    pub fn new(format: Format, seconds: f64) -> Self {
        Self {
            history: History::new(format, seconds),
            analysis: Analysis::new(format, seconds),
            tick: format.tick(),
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

    /// Writes and analyses any number of whole frames.
    pub fn write_interleaved(&mut self, mut samples: &[f32], mut report: impl FnMut(Closure)) {
        let channels = self.history.channels().len();
        while samples.len() >= channels {
            let len = self.left_in_tick().min(samples.len() / channels);
            let frames;
            (frames, samples) = samples.split_at(len * channels);
            if channels == 1 {
                self.history.write(0, frames);
            } else {
                let mut plain = [0.0; MAX_TICK];
                for channel in 0..channels {
                    plain
                        .iter_mut()
                        .zip(frames.chunks_exact(channels))
                        .for_each(|(slot, frame)| *slot = frame[channel]);
                    self.history.write(channel, &plain[..len]);
                }
            }
            self.analyse(None, &mut report);
        }
    }
}
