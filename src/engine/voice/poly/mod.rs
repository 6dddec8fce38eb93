//! The Poly engine, for sound that has no one period: choirs, doubles and mixes.
//!
//! May use: `dsp`, `band_scene`, `layer`, `resampler`, `scene`.

mod bank;
mod partials;
mod peaks;
mod search;
mod vsola;

use std::ops::Range;

use super::band_scene::BandScene;
use super::layer::Layer;
use super::resampler::Resampler;
use super::scene::Scene;
use crate::engine::dsp::Format;
use vsola::{HOP_MS, STEPS, Vsola};

/// Once the settings have been neutral for this long, the input itself is heard again. A knob that
/// only passes through neutral takes less.
const IDLE_MS: f64 = 200.0;
/// A playhead that stands still is swayed over the steady sound before it, since one frame,
/// repeated, would buzz. This much is left for the readers to stray into: their reach, and a hop.
const SWAY_MARGIN_MS: f64 = 30.0;
/// The input that a start copies from ahead of the reader.
const START_ROOM_HOPS: f64 = 1.5;

pub(crate) struct Poly {
    vsola: Box<Vsola>,
    pub layer: Layer,
    random: fastrand::Rng,
    /// Frames for which the settings have been neutral.
    idle: f64,
}

impl Poly {
    pub fn new(format: Format) -> Self {
        let vsola = Box::new(Vsola::new(format.band()));
        Self {
            layer: Layer::new(format, 2 * vsola.hop),
            vsola,
            random: fastrand::Rng::with_seed(0),
            idle: 0.0,
        }
    }

    pub fn clear(&mut self) {
        self.layer.clear();
        self.random = fastrand::Rng::with_seed(0);
    }

    /// Plans a tick. `reader` is where the splicer is.
    pub fn plan(&mut self, scene: &Scene, resampler: &Resampler, is_chosen: bool, reader: f64) {
        let (layer, is_neutral) = (&mut self.layer, scene.is_neutral());
        if !layer.is_heard() && (!is_chosen || is_neutral) {
            return;
        }
        let band = &BandScene::of(scene);
        if !layer.is_heard() {
            // Coming from Live, the splicer has first to fall back far enough for a whole hop.
            let reader = reader / band.input.stride;
            if reader + START_ROOM_HOPS * self.vsola.hop as f64 >= band.limit {
                return;
            }
            let start = self.vsola.start(band, reader, &mut layer.made);
            layer.start(start);
        }
        self.idle = if is_neutral {
            self.idle + scene.tick
        } else {
            0.0
        };
        let open = is_chosen && self.idle < IDLE_MS * scene.ms;
        let Some(read) = layer.plan(open, scene.ratio, scene.ratio_slope, scene.tick, resampler)
        else {
            return;
        };
        self.work(scene, band, read);
    }

    /// Makes what is to be `read`. A hop's steps are spread over the ticks before it is needed, so
    /// that no block has to wait for all of them.
    #[inline(never)]
    fn work(&mut self, scene: &Scene, band: &BandScene, read: Range<f64>) {
        let (vsola, made) = (&mut self.vsola, &mut self.layer.made);
        let speed = scene.aim.speed.abs() / scene.ratio;
        let per_tick = scene.ratio * scene.input.tick() / band.input.stride;
        let steps_per_tick = STEPS.div_ceil(((vsola.hop as f64 / per_tick) as usize).max(1));
        loop {
            let end = made[0].end() as f64;
            let ticks_left = ((end - read.end) / per_tick + 1.0) as usize;
            if vsola.steps_left() <= ticks_left * steps_per_tick {
                return;
            }
            if vsola.steps_left() < STEPS {
                vsola.go_on(made);
                continue;
            }
            // It is the middle of the hop that should be on time, unless a pin has to be.
            let lead = 0.5 * (speed - 1.0).clamp(-1.0, 1.0) * HOP_MS * band.ms;
            let lead = if band.aim.pin.is_some() { 0.0 } else { lead };
            let target = band.aim.way() * band.aim.position + speed * (end - read.start) + lead;
            if ticks_left > 0 && !vsola.has_input(band, target) {
                return;
            }
            let sway = if speed == 0.0 {
                (scene.steady_span(None) - SWAY_MARGIN_MS * scene.ms).max(0.0) * self.random.f64()
            } else {
                0.0
            };
            vsola.begin(band, target - sway / band.input.stride, speed);
        }
    }
}
