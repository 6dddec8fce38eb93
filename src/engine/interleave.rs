//! Between a recording's interleaved samples and a block for each channel. Stereo has loops of
//! its own, which vectorise.

use super::format::Block;

pub(crate) fn split(samples: &[f32], blocks: &mut [Block]) {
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

/// Appends the first `len` frames of `blocks`.
pub(crate) fn join(blocks: &[Block], len: usize, samples: &mut Vec<f32>) {
    match blocks {
        [mono] => samples.extend_from_slice(&mono[..len]),
        [left, right] => {
            let sides = left[..len].iter().zip(right);
            samples.extend(sides.flat_map(|(&left, &right)| [left, right]));
        }
        _ => (0..len).for_each(|frame| samples.extend(blocks.iter().map(|block| block[frame]))),
    }
}
