//! Synthesis and resampling: turns the history into sound at a pitch, following a playhead.

use super::contour::Contour;
use super::controls::{Method, Settings};
use super::formants::{Reshaper, Shape};
use super::format::{Block, Format};
use super::input::Input;
use super::monitor::Monitor;
use super::playhead::Aim;
use super::poly::Poly;
use super::ratios::Ratios;
use super::resampler::Resampler;
use super::scene::Scene;
use super::splicer::Splicer;

pub(crate) struct Shifter {
    settings: Settings,
    /// Semitones on top of Pitch, from a contour that was worked out beforehand.
    pub detune: f64,
    contour: Contour,
    ratios: Ratios,
    splicer: Splicer,
    reshaper: Reshaper,
    poly: Poly,
    resampler: Resampler,
    format: Format,
    blocks: Box<[Block]>,
}

impl Shifter {
    pub fn new(format: Format) -> Self {
        Self {
            settings: Settings::default(),
            detune: 0.0,
            contour: Contour::new(),
            ratios: Ratios::new(format),
            splicer: Splicer::new(format),
            reshaper: Reshaper::new(format),
            poly: Poly::new(format),
            resampler: Resampler::new(format),
            format,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.contour.clear();
        self.ratios.clear();
        self.splicer.clear();
        self.reshaper.clear();
        self.poly.clear();
    }

    pub fn set(&mut self, settings: &Settings) {
        self.settings = settings.in_effect();
        self.ratios.wake();
    }

    /// The pitch of the output over that of the input.
    pub fn ratio(&self) -> f64 {
        self.ratios.shift.value
    }

    /// Plans the next `frames`, a tick at most, from the input so far.
    pub fn plan(&mut self, input: &Input, aim: Aim, frames: usize, monitor: Monitor) {
        let (settings, ratios) = (&self.settings, &mut self.ratios);
        let mut scene = Scene {
            history: &input.history,
            analysis: &input.analysis,
            aim,
            ratio: ratios.speed.value,
            ratio_slope: 0.0,
            top_ratio: ratios.speed.value,
            limit: (input.history.end() - self.resampler.reach() as i64 - 2) as f64,
            tick: frames as f64,
            ms: self.format.ms(),
            monitor,
        };
        let tick = self.format.tick() as f64;
        let heard = || self.splicer.position().unwrap_or(aim.position) + scene.ratio * tick;
        let bend = self.contour.bend(&scene, heard, settings);
        ratios.plan(settings, bend.semitones + self.detune, scene.tick);
        scene.ratio = ratios.speed.value;
        scene.ratio_slope = ratios.speed.slope;
        scene.top_ratio = ratios.top_speed;

        if self.poly.layer.covers() {
            // Unheard, it waits on the playhead.
            self.splicer.clear();
        }
        let reader = self.splicer.plan(&scene);
        let is_poly = settings.engine == Method::Poly;
        self.poly.plan(&scene, &self.resampler, is_poly, reader);
        let shape = Shape::new(settings, ratios, bend.period);
        self.reshaper.plan(&scene, &self.resampler, &shape, reader);
    }

    /// Renders `len` frames, from `offset` into the plan, as a block for each channel.
    pub fn render(&mut self, input: &Input, offset: usize, len: usize) -> &[Block] {
        let (resampler, blocks) = (&self.resampler, &mut self.blocks);
        let layers = [&mut self.reshaper.layer, &mut self.poly.layer];
        if !layers.iter().any(|layer| layer.covers()) {
            let audio = input.history.channels();
            self.splicer.render(resampler, audio, offset, len, blocks);
        }
        for layer in layers {
            layer.render(resampler, offset, len, blocks);
        }
        blocks
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        self.contour.advance(frames);
        self.ratios.advance(frames);
        self.splicer.advance(frames);
        self.reshaper.layer.advance(frames);
        self.poly.layer.advance(frames);
    }
}
