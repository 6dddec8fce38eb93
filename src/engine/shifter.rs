//! Synthesis and resampling: turns the history into sound at a pitch, following a playhead.

use super::controls::Settings;
use super::formants::{Quotients, Reshaper, Shape};
use super::format::{Block, Format};
use super::input::Input;
use super::monitor::Monitor;
use super::playhead::Aim;
use super::resampler::Resampler;
use super::splicer::{Scene, Splicer};

const SMOOTHING_MS: f64 = 5.0;

/// A ratio of frequencies that eases to its target, along one straight line per tick.
#[derive(Clone, Copy, Default)]
struct Ratio {
    /// None until the first tick, which starts on the target.
    value: Option<f64>,
    slope: f64,
}

impl Ratio {
    fn plan(&mut self, target: f64, per_frame: f64) -> f64 {
        let value = self
            .value
            .filter(|value| (value - target).abs() > 1e-6)
            .unwrap_or(target);
        *self = Self {
            value: Some(value),
            slope: (target - value) * per_frame,
        };
        value
    }

    fn advance(&mut self, frames: usize) {
        self.value = self.value.map(|value| value + self.slope * frames as f64);
    }
}

pub(crate) struct Shifter {
    splicer: Splicer,
    reshaper: Reshaper,
    resampler: Resampler,
    /// Frames per millisecond.
    ms: f64,
    pitch: f64,
    formant: f64,
    keep_formants: bool,
    quotients: Quotients,
    /// The speed of the splicer's readers, and that at which the reshaper's voice is read.
    speed: Ratio,
    envelope: Ratio,
    blocks: Box<[Block]>,
}

impl Shifter {
    pub fn new(format: Format) -> Self {
        Self {
            splicer: Splicer::new(format),
            reshaper: Reshaper::new(format),
            resampler: Resampler::new(format),
            ms: format.rate / 1000.0,
            pitch: 1.0,
            formant: 1.0,
            keep_formants: false,
            quotients: Quotients::NEUTRAL,
            speed: Ratio::default(),
            envelope: Ratio::default(),
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.splicer.clear();
        self.reshaper.clear();
        (self.speed, self.envelope) = Default::default();
    }

    pub fn set(&mut self, settings: &Settings) {
        let ratio = |semitones: f32| (f64::from(semitones) / 12.0).exp2();
        (self.pitch, self.formant, self.keep_formants) = (
            ratio(settings.pitch),
            ratio(settings.formant),
            settings.keep_formants,
        );
        self.quotients = Quotients {
            open: settings.open_quotient.into(),
            speed: settings.speed_quotient.into(),
            returning: settings.return_quotient.into(),
        };
    }

    /// The pitch of the output over that of the input.
    pub fn ratio(&self) -> f64 {
        self.pitch
    }

    /// Plans the next `frames`, a tick at most, from the input so far.
    pub fn plan(&mut self, input: &Input, aim: Aim, frames: usize, monitor: Monitor) {
        let pitch = self.pitch;
        // With the formants kept, the splicer is left the unvoiced sound, which has no pitch to shift.
        let speed = if self.keep_formants { 1.0 } else { pitch };
        let (envelope, per_frame) = (
            (speed * self.formant).clamp(0.25, 4.0),
            1.0 / (SMOOTHING_MS * self.ms),
        );
        let ratio = self.speed.plan(speed, per_frame);
        let scene = Scene {
            history: &input.history,
            analysis: &input.analysis,
            aim,
            ratio,
            ratio_slope: self.speed.slope,
            top_ratio: ratio.max(speed),
            limit: (input.history.end() - self.resampler.reach() as i64 - 2) as f64,
            tick: frames as f64,
            ms: self.ms,
            monitor,
        };
        let reader = self.splicer.plan(&scene);
        let shape = Shape {
            pitch,
            envelope: self.envelope.plan(envelope, per_frame),
            envelope_slope: self.envelope.slope,
            quotients: self.quotients,
            is_needed: speed != pitch
                || self.formant != 1.0
                || self.quotients != Quotients::NEUTRAL,
        };
        self.reshaper.plan(&scene, &self.resampler, &shape, reader);
    }

    /// Renders `len` frames, from `offset` into the plan, as a block for each channel.
    pub fn render(&mut self, input: &Input, offset: usize, len: usize) -> &[Block] {
        if !self.reshaper.covers() {
            self.splicer.render(
                &self.resampler,
                input.history.channels(),
                offset,
                len,
                &mut self.blocks,
            );
        }
        self.reshaper
            .render(&self.resampler, offset, len, &mut self.blocks);
        &self.blocks
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        self.splicer.advance(frames);
        self.reshaper.advance(frames);
        self.speed.advance(frames);
        self.envelope.advance(frames);
    }
}
