//! Gives each new period the level of the one that was sung.

use super::synthesiser::Synthesiser;
use crate::engine::dsp::{Ring, highest, smoothstep};
use crate::engine::voice::scene::Scene;

/// Powers are compared over a few periods, so that the gain follows a syllable and not the shimmer.
const SMOOTHING_MS: f64 = 15.0;
/// A period peaks no more than 6 dB above full scale, or above an input that is higher still.
const HIGHEST_PEAK_RATIO: f32 = 2.0;
/// A gain that has to drop does so over this: no click, and over before the pulse has built up.
const DROP_MS: f64 = 0.5;
/// 24 dB. A period that needs more is mostly what the filter has missed.
const MOST_GAIN: f32 = 16.0;
/// One period, however long, moves the powers no further than this, so that some smoothing is left.
const MOST_STEP_SHARE: f64 = 0.6;
/// 60 dB over the input, which no stable filter gives.
const RUNAWAY_POWER_RATIO: f32 = 1e6;
/// -90 dBFS. The input counts as no less, so that a note's ring into silence is no runaway.
const QUIETEST_POWER: f32 = 1e-9;

pub(super) struct Leveller {
    /// The slow powers of the input and of what has been made, and the gain that matches them.
    sung: f32,
    made: f32,
    gain: f32,
}

impl Leveller {
    pub fn new() -> Self {
        Self {
            sung: 0.0,
            made: 0.0,
            gain: 1.0,
        }
    }

    /// Appends the synthesiser's period to `made`, at the level of `sung`.
    pub fn append(
        &mut self,
        scene: &Scene,
        sung: &[f32],
        synthesiser: &mut Synthesiser,
        made: &mut [Ring<f32>],
    ) {
        let guide = &scene.input.analysis.guide;
        let new = synthesiser.period(guide.channel);
        let count = new.len();
        let speed = (count as f64 / (SMOOTHING_MS * scene.ms)).min(MOST_STEP_SHARE) as f32;
        for (slow, samples) in [(&mut self.sung, sung), (&mut self.made, new)] {
            let power = guide.kernels.dot(samples, samples) / samples.len().max(1) as f32;
            *slow += (power + 1e-20 - *slow) * speed;
        }
        // Filters that change can ring up, in principle, so one that has is emptied.
        if !self.made.is_finite() || self.made > RUNAWAY_POWER_RATIO * self.sung.max(QUIETEST_POWER)
        {
            synthesiser.silence();
            (self.sung, self.made) = (1e-20, 1e-20);
        }

        // The powers are slow, so a gain that suited a faint sound can meet a sudden loud one.
        let peaks = (0..made.len()).map(|channel| highest(synthesiser.period(channel)));
        let ceiling = HIGHEST_PEAK_RATIO * highest(sung).max(1.0);
        let most = (ceiling / peaks.fold(0.0, f32::max)).min(MOST_GAIN);
        let (before, start) = (self.gain, self.gain.min(most));
        self.gain = (self.sung / self.made).sqrt().min(most);
        let slope = (self.gain - start) / count as f32;
        for (channel, made) in made.iter_mut().enumerate() {
            let period = synthesiser.period(channel);
            made.append(count, |slots| {
                for (n, (slot, x)) in slots.iter_mut().zip(period).enumerate() {
                    *slot = x * (start + slope * n as i32 as f32);
                }
                if before > start {
                    // A step down to the new gain would click.
                    let drop = count.min((DROP_MS * scene.ms) as usize);
                    for (n, (slot, x)) in slots[..drop].iter_mut().zip(period).enumerate() {
                        let excess = (before - start) * (1.0 - smoothstep(n as f32 / drop as f32));
                        *slot = (*slot + x * excess).clamp(-ceiling, ceiling);
                    }
                }
            });
        }
    }
}
