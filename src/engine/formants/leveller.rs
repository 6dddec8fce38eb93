//! Gives each new period the level of the one that was sung.

use super::grains::Synthesiser;
use crate::engine::fade::smoothstep;
use crate::engine::peak::highest;
use crate::engine::ring::Ring;
use crate::engine::scene::Scene;

const SMOOTHING_MS: f64 = 15.0;
/// A period peaks no more than 6 dB above full scale, or above an input that is higher still.
const HIGHEST_PEAK: f32 = 2.0;
const DROP_MS: f64 = 0.5;
/// 24 dB
const MOST_GAIN: f32 = 16.0;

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
        let guide = &scene.analysis.guide;
        let new = synthesiser.period(guide.lead);
        let count = new.len();
        let speed = (count as f64 / (SMOOTHING_MS * scene.ms)).min(0.6) as f32;
        for (slow, samples) in [(&mut self.sung, sung), (&mut self.made, new)] {
            let power = guide.kernels.dot(samples, samples) / samples.len().max(1) as f32;
            *slow += (power + 1e-20 - *slow) * speed;
        }
        // Filters that change can ring up, in principle, so one that has is emptied.
        if !self.made.is_finite() || self.made > 1e6 * self.sung.max(1e-9) {
            synthesiser.silence();
            (self.sung, self.made) = (1e-20, 1e-20);
        }

        // The powers are slow, so a gain that suited a faint sound can meet a sudden loud one.
        let peaks = (0..made.len()).map(|channel| highest(synthesiser.period(channel)));
        let ceiling = HIGHEST_PEAK * highest(sung).max(1.0);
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
