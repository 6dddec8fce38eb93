//! The audible band of the input. At 88.2 kHz and above it has a half or a quarter of the frames, so
//! the stages whose work grows faster than the rate cost what they do at 44.1 or 48 kHz.

use super::align::Aligner;
use super::analysis::{Analysis, Pulse, Voicing};
use crate::engine::dsp::{Kernels, Memo, Ring};

/// The band and what is known of it. All places and periods are in its own frames.
#[derive(Clone, Copy)]
pub(crate) struct Band<'a> {
    pub channels: &'a [Ring<f32>],
    /// The input's frames to each of the band's.
    pub stride: f64,
    /// Frames per millisecond.
    pub ms: f64,
    pub(super) analysis: &'a Analysis,
    pub(super) memos: &'a [Memo; 2],
}

impl<'a> Band<'a> {
    pub fn kernels(self) -> Kernels {
        self.analysis.guide.kernels
    }

    /// The index of the channel that is analysed.
    pub fn followed_index(self) -> usize {
        self.analysis.levels.loudest
    }

    pub fn followed(self) -> &'a Ring<f32> {
        &self.channels[self.followed_index()]
    }

    /// The DC offset of each channel.
    pub fn offsets(self) -> &'a [f32] {
        self.analysis.offsets()
    }

    pub fn followed_offset(self) -> f32 {
        self.offsets()[self.followed_index()]
    }

    pub(super) fn aligner(self) -> Aligner<'a> {
        Aligner {
            guide: &self.analysis.guide,
            audio: self.followed(),
            stride: self.analysis.guide.stride as f64 / self.stride,
        }
    }

    /// See [`Analysis::voice_at`], and so for the rest.
    pub fn voice_at(self, frame: f64) -> Option<Voicing> {
        let voice = self.analysis.voice_at(frame * self.stride)?;
        let period = voice.period / self.stride;
        Some(Voicing { period, ..voice })
    }

    /// The pulse that ends the period at `frame`. None where there is no voice.
    #[inline(always)]
    pub(super) fn pulse_after(self, frame: f64) -> Option<Pulse> {
        let (mut pulse, scale) = (
            self.analysis.row.after(frame * self.stride),
            self.stride.recip(),
        );
        (pulse.at, pulse.period) = (pulse.at * scale, pulse.period * scale);
        (pulse.period > 0.0).then_some(pulse)
    }

    pub fn last_onset(self, frame: f64) -> f64 {
        self.analysis.last_onset(frame * self.stride) / self.stride
    }
}
