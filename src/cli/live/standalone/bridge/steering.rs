//! The control loop: how fast to read the microphone, so that the delay holds still.

/// Seconds over which the callbacks' jitter is averaged away. A tenth of the loop's own time, so
/// that it does not make the loop ring.
const SMOOTHING_S: f64 = 1.0;
/// Radians a second, critically damped. Crystals wander only with their temperature.
const BANDWIDTH: f64 = 0.1;
/// The loop acts on no larger error, so a step in the delay bends the pitch by about 0.2 cents,
/// whatever its size.
const LARGEST_ERROR_S: f64 = 0.0005;
/// Seconds a second at which the rest of a step is won back: 0.04 cents.
const GLIDE: f64 = 25e-6;
/// 1000 ppm, ten times a cheap crystal's tolerance.
const LARGEST_DRIFT: f64 = 1e-3;

#[derive(Default)]
pub struct Steering {
    /// The delay over what is wanted, smoothed.
    excess_s: f64,
    /// The excess that the loop steers for now, on its way to none.
    aim_s: f64,
    /// How much faster the microphone's clock is, as a fraction.
    drift: f64,
}

impl Steering {
    /// Frames to read for each frame played, given the excess measured for a block of `block_s`.
    pub fn speed(&mut self, excess_s: f64, block_s: f64) -> f64 {
        self.excess_s += (excess_s - self.excess_s) * block_s / (block_s + SMOOTHING_S);
        let glide_s = GLIDE * block_s;
        let aim_s = self.aim_s - self.aim_s.clamp(-glide_s, glide_s);
        let error_s = (self.excess_s - aim_s).clamp(-LARGEST_ERROR_S, LARGEST_ERROR_S);
        self.aim_s = self.excess_s - error_s;
        self.drift += BANDWIDTH * BANDWIDTH * error_s * block_s;
        self.drift = self.drift.clamp(-LARGEST_DRIFT, LARGEST_DRIFT);
        1.0 + self.drift + 2.0 * BANDWIDTH * error_s
    }

    pub fn excess_s(&self) -> f64 {
        self.excess_s
    }

    /// The delay has been set anew. The clocks are the same ones, so their drift is kept.
    pub fn restart(&mut self) {
        (self.excess_s, self.aim_s) = (0.0, 0.0);
    }
}
