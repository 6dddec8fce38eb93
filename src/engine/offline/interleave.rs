//! Between a recording's interleaved samples and a block for each channel. Stereo has loops of
//! its own, which vectorise.

use std::ops::Range;

use crate::engine::dsp::{Block, Format};
use crate::engine::input::Input;

/// Takes interleaved samples into an [`Input`], in pieces of any size.
pub(super) struct Intake {
    /// The start of a frame that the last piece cut through.
    partial: Vec<f32>,
    blocks: Box<[Block]>,
}

impl Intake {
    pub fn new(format: Format) -> Self {
        Self {
            partial: Vec::new(),
            blocks: format.blocks(),
        }
    }

    /// The samples that wait for the rest of their frame.
    pub fn held(&self) -> usize {
        self.partial.len()
    }

    /// Writes `samples`, and calls `written` after each piece of a tick or less.
    #[inline]
    pub fn write(
        &mut self,
        input: &mut Input,
        mut samples: &[f32],
        mut written: impl FnMut(&mut Input),
    ) {
        let channels = self.blocks.len();
        if !self.partial.is_empty() {
            let missing = (channels - self.partial.len()).min(samples.len());
            let frame = [&std::mem::take(&mut self.partial), &samples[..missing]].concat();
            self.write_frames(input, &frame, &mut written);
            samples = &samples[missing..];
        }
        self.write_frames(input, samples, &mut written);
    }

    fn write_frames(
        &mut self,
        input: &mut Input,
        mut samples: &[f32],
        written: &mut impl FnMut(&mut Input),
    ) {
        let channels = self.blocks.len();
        let mut left = samples.len() / channels;
        while left > 0 {
            let len = input.left_in_tick().min(left);
            let frames;
            (frames, samples) = samples.split_at(len * channels);
            if channels == 1 {
                input.history.write(0, frames);
            } else {
                split(frames, &mut self.blocks);
                for (channel, block) in self.blocks.iter().enumerate() {
                    input.history.write(channel, &block[..len]);
                }
            }
            written(input);
            left -= len;
        }
        if !samples.is_empty() {
            self.partial.extend_from_slice(samples);
        }
    }
}

fn split(samples: &[f32], blocks: &mut [Block]) {
    match blocks {
        [left, right] => {
            let sides = left.iter_mut().zip(right);
            for ((left, right), frame) in sides.zip(samples.as_chunks().0) {
                [*left, *right] = *frame;
            }
        }
        _ => {
            let channels = blocks.len();
            for (channel, block) in blocks.iter_mut().enumerate() {
                for (slot, frame) in block.iter_mut().zip(samples.chunks_exact(channels)) {
                    *slot = frame[channel];
                }
            }
        }
    }
}

/// The mean of the channels, for each whole frame.
pub(crate) fn means(samples: &[f32], channels: usize) -> impl Iterator<Item = f32> {
    let mean = move |frame: &[f32]| frame.iter().map(|x| x / channels as f32).sum();
    samples.chunks_exact(channels).map(mean)
}

/// Appends these `frames` of `blocks`.
pub(super) fn join(blocks: &[Block], frames: Range<usize>, samples: &mut Vec<f32>) {
    match blocks {
        [mono] => samples.extend_from_slice(&mono[frames]),
        [left, right] => {
            let sides = left[frames.clone()].iter().zip(&right[frames]);
            samples.extend(sides.flat_map(|(&left, &right)| [left, right]));
        }
        _ => frames.for_each(|frame| samples.extend(blocks.iter().map(|block| block[frame]))),
    }
}
