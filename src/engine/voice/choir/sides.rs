//! Whether the two sides of a stereo input are in opposite polarity, as when one microphone's cable
//! is wired the wrong way. Their sum would then be silent, so a pan takes their difference.

use crate::engine::dsp::{Format, Gain, Kernels};
use crate::engine::voice::scene::Scene;

/// The sides are compared over about a syllable.
const MEMORY_MS: f64 = 100.0;
/// Sides that have little in common can be mixed either way, so they keep the way that they had.
const SURE_LIKENESS: f32 = 0.3;
/// A turn is over within the attack of the note that shows the need for it.
const TURN_MS: f64 = 1.0;

pub(super) struct Sides {
    /// 1, or -1 where they are opposite.
    pub polarity: Gain,
    /// The slow sums of left times right, and of the mean of their squares.
    product: f32,
    energy: f32,
}

impl Sides {
    pub fn new(format: Format) -> Self {
        let mut sides = Self {
            polarity: Gain::new(format, [TURN_MS; 2]),
            product: 0.0,
            energy: 0.0,
        };
        sides.clear();
        sides
    }

    pub fn clear(&mut self) {
        self.polarity.set(1.0, true);
        (self.product, self.energy) = (0.0, 0.0);
    }

    /// Takes in the sound that is about to be played.
    pub fn plan(&mut self, scene: &Scene, kernels: Kernels) {
        let (input, len) = (scene.input, scene.input.tick());
        let ([left, right], &[left_dc, right_dc]) =
            (input.history.channels(), input.analysis.offsets())
        else {
            return;
        };
        let start = (scene.aim.position + len).min(scene.limit - len) as i64;
        let [left, right] = [left, right].map(|ring| ring.slice(start, len as usize));
        let ([left_sum, left_energy], [right_sum, right_energy]) =
            (kernels.sum_and_energy(left), kernels.sum_and_energy(right));
        let without_dc = |product: f32, sums: [f32; 2], dcs: [f32; 2]| {
            product - sums[0] * dcs[1] - sums[1] * dcs[0] + len as f32 * dcs[0] * dcs[1]
        };
        let product = kernels.dot(left, right);
        let product = without_dc(product, [left_sum, right_sum], [left_dc, right_dc]);
        let energy = without_dc(left_energy, [left_sum; 2], [left_dc; 2])
            + without_dc(right_energy, [right_sum; 2], [right_dc; 2]);
        let share = (scene.tick / (MEMORY_MS * scene.ms)) as f32;
        // The tiny addends keep a silence from decaying into denormals.
        self.product += (product + 1e-20 - self.product) * share;
        self.energy += (energy / 2.0 + 1e-18 - self.energy) * share;
        if self.product.abs() > SURE_LIKENESS * self.energy {
            self.polarity.set(self.product.signum(), false);
        }
    }
}
