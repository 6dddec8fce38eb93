//! Level and Pan: how a sound goes into the output.

use std::f32::consts::SQRT_2;

use crate::engine::dsp::{Block, Format, Gain, Kernels, padded};

/// Up and down. A voice is nine tenths there in 16 ms, as a soft attack is, and takes 45 ms to fall
/// by 20 dB, which is how a sung note ends.
const SMOOTHING_MS: [f64; 2] = [4.0, 12.0];

pub(super) struct Strip {
    /// Left and right. An output that is not stereo has only the first.
    sides: [Gain; 2],
    /// How far a stereo sound is drawn into its middle, so that panning loses neither channel.
    narrowing: Gain,
}

/// The gain on each side, at a `pan` from -1 to 1. The power is the same anywhere.
pub(super) fn panned(gain: f32, pan: f32) -> [f32; 2] {
    [1.0 - pan, 1.0 + pan].map(|share| gain * SQRT_2 * share / (2.0 + 2.0 * pan * pan).sqrt())
}

impl Strip {
    pub fn new(format: Format) -> Self {
        let gain = || Gain::new(format, SMOOTHING_MS);
        Self {
            sides: [gain(), gain()],
            narrowing: gain(),
        }
    }

    /// The gains glide there, unless they are to `jump`.
    pub fn set(&mut self, gains: [f32; 2], pan: f32, jump: bool) {
        self.sides[0].set(gains[0], jump);
        self.sides[1].set(gains[1], jump);
        self.narrowing.set(pan.abs(), jump);
    }

    pub fn settle(&mut self) {
        self.sides.iter_mut().for_each(Gain::settle);
        self.narrowing.settle();
    }

    pub fn rests_at(&self, gain: f32) -> bool {
        self.sides.iter().all(|side| side.rests_at(gain))
    }

    /// Moves on by a span of `len` frames.
    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.sides.iter_mut().for_each(|side| side.advance(len));
        self.narrowing.advance(len);
    }

    /// Adds the `len` frames of the span to each block of `out`. `polarity` is that of one side of a
    /// stereo sound against the other.
    pub fn add(
        &self,
        kernels: Kernels,
        sound: &[Block],
        polarity: &Gain,
        len: usize,
        out: &mut [Block],
    ) {
        if self.sides.iter().all(|side| side.still() == Some(0.0)) {
            return;
        }
        let is_stereo = out.len() == 2;
        for (channel, out) in out.iter_mut().enumerate() {
            let (side, narrowing) = (
                &self.sides[channel * usize::from(is_stereo)],
                &self.narrowing,
            );
            let own = &sound[channel.min(sound.len() - 1)];
            let other = if sound.len() == 2 {
                &sound[1 - channel]
            } else {
                own
            };
            if let (Some(side), Some(narrowing), Some(sign)) =
                (side.still(), narrowing.still(), polarity.still())
            {
                let gains = gains(side, narrowing, sign);
                kernels.add_two([own, other], gains, &mut out[..padded(len)]);
            } else {
                for (n, ((out, a), b)) in out[..len].iter_mut().zip(own).zip(other).enumerate() {
                    let gains = gains(side.at(n), narrowing.at(n), polarity.at(n));
                    *out += gains[0] * a + gains[1] * b;
                }
            }
        }
    }
}

/// Of a channel's own sound and of the other channel's.
#[inline(always)]
fn gains(side: f32, narrowing: f32, polarity: f32) -> [f32; 2] {
    let drawn = 0.5 * narrowing;
    [side * (1.0 - drawn), side * drawn * polarity]
}
