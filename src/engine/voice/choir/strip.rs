//! Level and Pan: how a sound goes into the output.

use std::f32::consts::SQRT_2;
use std::ops::Range;

use super::fader::Fader;
use crate::engine::dsp::{Block, Format, Kernels};

#[derive(Clone, Copy, Default)]
pub(super) struct Strip {
    /// Left and right. An output that is not stereo has only the first.
    sides: [Fader; 2],
    /// How far a stereo sound is drawn into its middle, so that panning loses neither channel.
    narrowing: Fader,
}

/// The gain on each side, at a `pan` from -1 to 1. The power is the same anywhere.
pub(super) fn panned(gain: f32, pan: f32) -> [f32; 2] {
    [1.0 - pan, 1.0 + pan].map(|share| gain * SQRT_2 * share / (2.0 + 2.0 * pan * pan).sqrt())
}

impl Strip {
    pub fn set(&mut self, gains: [f32; 2], pan: f32) {
        [self.sides[0].target, self.sides[1].target] = gains;
        self.narrowing.target = pan.abs();
    }

    fn faders(&mut self) -> impl Iterator<Item = &mut Fader> {
        self.sides.iter_mut().chain([&mut self.narrowing])
    }

    pub fn settle(&mut self) {
        self.faders().for_each(Fader::settle);
    }

    pub fn rests_at(&self, gain: f32) -> bool {
        self.sides.iter().all(|side| side.rests_at(gain))
    }

    pub fn plan(&mut self, format: Format) {
        self.faders().for_each(|fader| fader.plan(format));
    }

    pub fn advance(&mut self, frames: usize) {
        self.faders().for_each(|fader| fader.advance(frames));
    }

    /// Adds these `frames` of the plan, which start the blocks, to each block of `out`.
    pub fn add(&self, kernels: Kernels, sound: &[Block], frames: Range<usize>, out: &mut [Block]) {
        if self.rests_at(0.0) {
            return;
        }
        let is_stereo = out.len() == 2;
        for (channel, out) in out.iter_mut().enumerate() {
            let (side, narrowing) = (self.sides[channel * usize::from(is_stereo)], self.narrowing);
            let own = &sound[channel % sound.len()];
            let other = if sound.len() == 2 {
                &sound[1 - channel]
            } else {
                own
            };
            kernels.widely(|| {
                let samples = out[..frames.len()].iter_mut().zip(own).zip(other);
                for (n, ((out, own), other)) in samples.enumerate() {
                    let frame = frames.start + n;
                    *out += side.at(frame) * (own + 0.5 * narrowing.at(frame) * (other - own));
                }
            });
        }
    }
}
