//! The whole of one voice, with its consonants: reads the input at a pitch, and follows a playhead.
//!
//! The splicer always runs, and the smoother after it while periods are being left out. The
//! formants and Poly each make a sound of their own where they are wanted, which fades in over the
//! splicer's as a layer. The resampler plays all three.

use super::formants::{Reshaper, Shape, Workshop};
use super::poly::Poly;
use super::ratios::Ratios;
use super::resampler::Resampler;
use super::scene::Scene;
use super::smoother::Smoother;
use super::splicer::{Reading, Splicer};
use crate::engine::controls::{Method, Settings};
use crate::engine::dsp::{Block, Format, Needs};
use crate::engine::input::Input;
use crate::engine::melody::Bend;
use crate::engine::time::Aim;

/// All that one voice keeps. It only reads the [`Input`], so any number can share one.
///
/// It keeps its own time: a [`plan`](Self::plan) is [rendered](Self::render) in any pieces, until the
/// next [is due](Self::is_due). So nothing that goes on beside it changes its sound.
pub(crate) struct Voice {
    settings: Settings,
    ratios: Ratios,
    splicer: Splicer,
    smoother: Smoother,
    reshaper: Reshaper,
    shop: Box<Workshop>,
    poly: Poly,
    pub(super) resampler: Resampler,
    format: Format,
    /// What the plan was made for, the frames that it is good for, and those that have been played.
    aim: Aim,
    planned: usize,
    played: usize,
    /// The input's DC offsets as of then.
    offsets: Box<[f32]>,
    /// What was last rendered.
    pub blocks: Box<[Block]>,
    /// For a sound that is fading. It is made right after the blocks, so as to be near them.
    scratch: Box<[Block]>,
}

impl Voice {
    pub fn new(format: Format) -> Self {
        Self {
            settings: Settings::default(),
            ratios: Ratios::new(format),
            splicer: Splicer::new(format),
            smoother: Smoother::new(format),
            reshaper: Reshaper::new(format),
            shop: Box::new(Workshop::new(format)),
            poly: Poly::new(format),
            resampler: Resampler::new(format),
            format,
            aim: Aim::default(),
            planned: 0,
            played: 0,
            offsets: vec![0.0; format.channels].into(),
            blocks: format.blocks(),
            scratch: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        (self.planned, self.played) = (0, 0);
        self.ratios.clear();
        self.splicer.clear();
        self.smoother.clear();
        self.reshaper.clear();
        self.poly.clear();
    }

    /// Ends the plan, if any control that it goes by has moved.
    pub fn set(&mut self, settings: &Settings) {
        let own = |it: &Settings| {
            let quotients = [it.open_quotient, it.speed_quotient, it.return_quotient];
            (it.engine, it.pitch, it.keep_formants, it.formant, quotients)
        };
        if own(&std::mem::replace(&mut self.settings, settings.in_effect())) != own(&self.settings)
        {
            self.end_plan();
            self.ratios.wake();
        }
    }

    /// Leaves the pitch as it is for now, or takes up the shift again.
    pub fn pause_shift(&mut self, is_paused: bool) {
        if std::mem::replace(&mut self.ratios.is_paused, is_paused) != is_paused {
            self.end_plan();
            self.ratios.wake();
        }
    }

    /// Whether the plan has run out, or the playhead has left its course.
    #[inline]
    pub fn is_due(&self, aim: Aim) -> bool {
        let expected = self.aim.position + self.aim.speed * self.played as f64;
        self.played >= self.planned
            || aim.speed != self.aim.speed
            || aim.pin.is_some()
            || (aim.position - expected).abs() > 0.5
    }

    pub fn frames_left(&self) -> usize {
        self.planned.saturating_sub(self.played)
    }

    /// Where the splicer reads.
    pub fn reader(&self) -> f64 {
        self.splicer.reader_after(self.played)
    }

    /// The pitch of the output over that of the input.
    pub fn ratio(&self) -> f64 {
        self.ratios.shift.value
    }

    /// The place in the input that will be heard a tick after the last plan ended.
    pub fn heading(&self, aim: Aim) -> f64 {
        self.splicer.position().unwrap_or(aim.position)
            + aim.way() * self.ratios.speed.value * self.format.tick() as f64
    }

    /// Plans the next `frames`, to the end of a tick, from the input so far. The plan may be good
    /// for some ticks more.
    pub fn plan(&mut self, input: &Input, aim: Aim, bend: Bend, frames: usize) -> Reading {
        self.end_plan();
        self.offsets.copy_from_slice(input.analysis.offsets());
        let (settings, ratios) = (&self.settings, &mut self.ratios);
        let ceiling = || self.splicer.top_speed(input, aim);
        ratios.plan(settings, bend.semitones, frames as f64, ceiling);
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
        let mut spare_ticks =
            self.reshaper
                .plan(&scene, &self.resampler, &shape, reader, &mut self.shop);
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
        (self.aim, self.planned) = (aim, frames + spare_ticks * self.format.tick());
        reading
    }

    pub fn list_needs(&self, input: &Input, frames: usize, needs: &mut Needs) {
        let len = frames.min(self.format.tick());
        needs.add_all(&self.offsets);
        let scratch = self.scratch.iter().filter(|_| self.splicer.is_fading());
        (self.blocks.iter().chain(scratch)).for_each(|it| needs.add_all(&it[..len]));
        (self.splicer).list_needs(input, self.played..self.played + frames, needs);
        self.smoother.list_needs(frames, needs);
    }

    /// Renders the next `len` frames of the plan into its blocks.
    pub fn render(&mut self, input: &Input, len: usize) {
        let (offset, dcs) = (self.played, &self.offsets);
        self.played += len;
        let (resampler, blocks) = (&self.resampler, &mut self.blocks);
        let layers = [&mut self.reshaper.layer, &mut self.poly.layer];
        if !layers.iter().any(|layer| layer.covers()) {
            self.splicer.render(
                resampler,
                input,
                dcs,
                offset,
                len,
                [blocks, &mut self.scratch],
            );
            self.smoother.render(resampler, input, offset, len, blocks);
        }
        for layer in layers {
            layer.render(resampler, dcs, offset, len, blocks);
        }
    }

    /// Ends the plan where it has got to.
    pub fn end_plan(&mut self) {
        self.planned = 0;
        let frames @ 1.. = std::mem::take(&mut self.played) else {
            return;
        };
        self.ratios.advance(frames);
        self.splicer.advance(frames);
        self.smoother.advance(frames);
        self.reshaper.layer.advance(frames);
        self.poly.layer.advance(frames);
    }
}
