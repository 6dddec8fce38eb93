//! The Poly engine, for sound that has no one period: choirs, doubles and mixes.

mod bank;
mod search;
mod vsola;

use super::format::{Block, Format};
use super::layer::Layer;
use super::resampler::Resampler;
use super::ring::Ring;
use super::splicer::{Scene, steady_span};
use vsola::{HOP_MS, Vsola};

/// A frame reaches about this far past the playhead.
pub(crate) const LATENCY_S: f64 = 0.064;
/// Once the settings have been neutral for this long, the input itself is heard again.
const IDLE_MS: f64 = 200.0;
/// A playhead that stands still is swayed over the steady sound before it, since one frame,
/// repeated, would buzz. This much is left for the readers to stray into.
const SWAY_MARGIN_MS: f64 = 30.0;

pub(crate) struct Poly {
    vsola: Vsola,
    pub layer: Layer,
    random: fastrand::Rng,

    /// Frames for which the settings have been neutral.
    idle: f64,
}

impl Poly {
    pub fn new(format: Format) -> Self {
        Self {
            vsola: Vsola::new(format),
            layer: Layer::new(format),
            random: fastrand::Rng::with_seed(0),
            idle: 0.0,
        }
    }

    pub fn clear(&mut self) {
        self.layer.clear();
        self.vsola.made.iter_mut().for_each(Ring::clear);
        self.random = fastrand::Rng::with_seed(0);
    }

    /// Plans a tick. `reader` is where the splicer is.
    pub fn plan(&mut self, scene: &Scene, resampler: &Resampler, is_chosen: bool, reader: f64) {
        let is_neutral = scene.ratio == 1.0 && scene.ratio_slope == 0.0 && scene.aim.speed == 1.0;
        if self.layer.position().is_none() {
            if !is_chosen || is_neutral {
                return;
            }
            self.layer.start(self.vsola.start(scene, reader));
        }
        self.idle = if is_neutral {
            self.idle + scene.tick
        } else {
            0.0
        };
        let open = is_chosen && self.idle < IDLE_MS * scene.ms;
        let Some((position, needed)) = self.layer.position().zip(self.layer.plan(
            open,
            scene.ratio,
            scene.ratio_slope,
            scene.tick,
            resampler,
        )) else {
            return;
        };
        let speed = scene.aim.speed / scene.ratio;
        while (self.vsola.made[0].end() as f64) < needed {
            let sway = if speed == 0.0 {
                (steady_span(scene, None) - SWAY_MARGIN_MS * scene.ms).max(0.0) * self.random.f64()
            } else {
                0.0
            };
            let target =
                scene.aim.position + speed * (self.vsola.made[0].end() as f64 - position) - sway;
            // It is the middle of the hop that should be on time.
            let lead = 0.5 * (speed - 1.0).clamp(-1.0, 1.0) * HOP_MS * scene.ms;
            self.vsola.extend(scene, target + lead, speed);
        }
    }

    /// Lays `len` frames, from `offset` into the plan, over the splicer's `blocks`.
    pub fn render(
        &mut self,
        resampler: &Resampler,
        offset: usize,
        len: usize,
        blocks: &mut [Block],
    ) {
        self.layer
            .render(resampler, &self.vsola.made, offset, len, blocks);
    }
}
