//! The whole of one voice, with its consonants: reads the input at a pitch, and follows a playhead.
//!
//! The splicer always runs, and the smoother after it while periods are being left out. The
//! formants and Poly each make a sound of their own where they are wanted, which fades in over the
//! splicer's as a layer. The resampler plays all three.

use super::formants::{Reshaper, Shape};
use super::poly::Poly;
use super::ratios::Ratios;
use super::resampler::Resampler;
use super::scene::Scene;
use super::smoother::Smoother;
use super::splicer::{Reading, Splicer};
use crate::engine::controls::{Method, Settings};
use crate::engine::dsp::{Block, Format};
use crate::engine::input::Input;
use crate::engine::melody::Bend;
use crate::engine::time::Aim;

/// All that one voice keeps. It only reads the [`Input`], so any number can share one.
///
/// It goes [`plan`](Self::plan), [`render`](Self::render) in any pieces, and
/// [`advance`](Self::advance).
pub(crate) struct Voice {
    settings: Settings,
    ratios: Ratios,
    splicer: Splicer,
    smoother: Smoother,
    reshaper: Reshaper,
    poly: Poly,
    pub(super) resampler: Resampler,
    format: Format,
    /// What was last rendered.
    pub(super) blocks: Box<[Block]>,
}

impl Voice {
    pub fn new(format: Format) -> Self {
        Self {
            settings: Settings::default(),
            ratios: Ratios::new(format),
            splicer: Splicer::new(format),
            smoother: Smoother::new(format),
            reshaper: Reshaper::new(format),
            poly: Poly::new(format),
            resampler: Resampler::new(format),
            format,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.ratios.clear();
        self.splicer.clear();
        self.smoother.clear();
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

    /// The place in the input that will be heard a tick from now.
    pub fn heading(&self, aim: Aim) -> f64 {
        self.splicer.position().unwrap_or(aim.position)
            + self.ratios.speed.value * self.format.tick() as f64
    }

    /// Plans the next `frames`, to the end of a tick, from the input so far. The plan may be good
    /// for some ticks more.
    pub fn plan(&mut self, input: &Input, aim: Aim, bend: Bend, frames: usize) -> Reading {
        let (settings, ratios) = (&self.settings, &mut self.ratios);
        ratios.plan(settings, bend.semitones, frames as f64);
        let scene = Scene {
            input,
            aim,
            ratio: ratios.speed.value,
            ratio_slope: ratios.speed.slope,
            top_ratio: ratios.top_speed,
            limit: input.limit(),
            tick: frames as f64,
            ms: self.format.ms(),
        };
        if self.poly.layer.covers() {
            // Unheard, it waits on the playhead.
            self.splicer.clear();
        }
        let reading = self.splicer.plan(&scene);
        let reader = reading.position;
        let is_poly = settings.engine == Method::Poly;
        self.poly.plan(&scene, &self.resampler, is_poly, reader);
        let shape = Shape::of_lead(settings, ratios, bend.period);
        let mut spare_ticks = self.reshaper.plan(&scene, &self.resampler, &shape, reader);
        spare_ticks = spare_ticks.min(reading.spare_ticks);
        if self.reshaper.layer.covers() || self.poly.layer.covers() {
            self.smoother.clear();
        } else {
            let position = self.splicer.position().unwrap_or(reader);
            spare_ticks = spare_ticks.min(self.smoother.plan(&scene, reader, position));
        }
        if is_poly || self.poly.layer.is_heard() || !ratios.is_steady() {
            spare_ticks = 0;
        }
        Reading {
            spare_ticks,
            ..reading
        }
    }

    /// Renders `len` frames, from `offset` into the plan, as a block for each channel.
    pub fn render(&mut self, input: &Input, offset: usize, len: usize) -> &[Block] {
        let (resampler, blocks) = (&self.resampler, &mut self.blocks);
        let layers = [&mut self.reshaper.layer, &mut self.poly.layer];
        if !layers.iter().any(|layer| layer.covers()) {
            self.splicer.render(resampler, input, offset, len, blocks);
            self.smoother.render(resampler, input, offset, len, blocks);
        }
        for layer in layers {
            layer.render(resampler, input.analysis.offsets(), offset, len, blocks);
        }
        blocks
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        self.ratios.advance(frames);
        self.splicer.advance(frames);
        self.smoother.advance(frames);
        self.reshaper.layer.advance(frames);
        self.poly.layer.advance(frames);
    }
}
