//! Synthesis and resampling: turns the history into sound at a pitch, following a playhead.

use super::contour::Contour;
use super::controls::{Method, Settings};
use super::formants::{Quotients, Reshaper, Shape};
use super::format::{Block, Format};
use super::input::Input;
use super::monitor::Monitor;
use super::playhead::Aim;
use super::poly::Poly;
use super::resampler::Resampler;
use super::splicer::{Scene, Splicer};

const SMOOTHING_MS: f64 = 5.0;

/// The fastest that a bend may move, in semitones a millisecond. Any faster is heard as a click.
const BEND_SLEW: f64 = 0.5;

/// Semitones that ease to a target.
#[derive(Clone, Copy, Default)]
struct Eased {
    /// None until the first tick, which starts on the target.
    value: Option<f64>,
    slope: f64,
}

impl Eased {
    /// Returns the value after `frames`.
    fn plan(&mut self, target: f64, per_frame: f64, frames: f64) -> f64 {
        let value = self
            .value
            .filter(|value| (value - target).abs() > 1e-5)
            .unwrap_or(target);
        *self = Self {
            value: Some(value),
            slope: (target - value) * per_frame,
        };
        value + self.slope * frames
    }

    fn advance(&mut self, frames: usize) {
        self.value = self.value.map(|value| value + self.slope * frames as f64);
    }
}

/// A ratio of frequencies that goes along one straight line per tick.
#[derive(Clone, Copy)]
struct Ratio {
    value: f64,
    slope: f64,
    /// Where the line ends, and the same in semitones.
    end: (f64, f64),
}

impl Ratio {
    const ONE: Self = Self {
        value: 1.0,
        slope: 0.0,
        end: (1.0, 0.0),
    };

    fn plan(&mut self, semitones: f64, frames: f64, jump: bool) {
        if semitones != self.end.1 {
            self.end = ((semitones.clamp(-24.0, 24.0) / 12.0).exp2(), semitones);
        }
        if jump || (self.end.0 - self.value).abs() < 1e-9 {
            self.value = self.end.0;
        }
        // A plan cut short by a change of settings is made up for over a whole tick.
        self.slope = if self.value == self.end.0 {
            0.0
        } else {
            (self.end.0 - self.value) / frames
        };
    }

    fn advance(&mut self, frames: usize) {
        self.value += self.slope * frames as f64;
    }
}

pub(crate) struct Shifter {
    settings: Settings,
    /// Semitones on top of Pitch, from a contour that was worked out beforehand.
    pub detune: f64,
    contour: Contour,
    splicer: Splicer,
    reshaper: Reshaper,
    poly: Poly,
    resampler: Resampler,
    /// Frames per millisecond, and per tick.
    ms: f64,
    tick: f64,
    pitch: Eased,
    formant: Eased,
    /// From 0 to 1: how much of the shift the splicer makes.
    carried: Eased,
    bend: f64,
    /// The bend at which every ratio has come to rest, so that none needs planning.
    steady: Option<f64>,
    /// The whole shift, the speed of the splicer's readers, and that of the reshaper's.
    shift: Ratio,
    speed: Ratio,
    envelope: Ratio,
    blocks: Box<[Block]>,
}

impl Shifter {
    pub fn new(format: Format) -> Self {
        Self {
            settings: Settings::default(),
            detune: 0.0,
            contour: Contour::new(),
            splicer: Splicer::new(format),
            reshaper: Reshaper::new(format),
            poly: Poly::new(format),
            resampler: Resampler::new(format),
            ms: format.rate / 1000.0,
            tick: format.tick() as f64,
            pitch: Eased::default(),
            formant: Eased::default(),
            carried: Eased::default(),
            bend: 0.0,
            steady: None,
            shift: Ratio::ONE,
            speed: Ratio::ONE,
            envelope: Ratio::ONE,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        self.contour.clear();
        self.splicer.clear();
        self.reshaper.clear();
        self.poly.clear();
        (
            self.pitch,
            self.formant,
            self.carried,
            self.bend,
            self.steady,
        ) = Default::default();
        [self.shift, self.speed, self.envelope] = [Ratio::ONE; 3];
    }

    pub fn set(&mut self, settings: &Settings) {
        (self.settings, self.steady) = (settings.in_effect(), None);
    }

    /// The pitch of the output over that of the input.
    pub fn ratio(&self) -> f64 {
        self.shift.value
    }

    /// Plans the next `frames`, a tick at most, from the input so far.
    pub fn plan(&mut self, input: &Input, aim: Aim, frames: usize, monitor: Monitor) {
        let mut scene = Scene {
            history: &input.history,
            analysis: &input.analysis,
            aim,
            ratio: self.speed.value,
            ratio_slope: 0.0,
            top_ratio: self.speed.value,
            limit: (input.history.end() - self.resampler.reach() as i64 - 2) as f64,
            tick: frames as f64,
            ms: self.ms,
            monitor,
        };
        let position = || self.splicer.position().unwrap_or(aim.position) + scene.ratio * self.tick;
        let bend = self
            .contour
            .bend(&scene, position, &self.settings)
            .unwrap_or_default();
        let top_speed = self.plan_ratios(bend.semitones + self.detune, frames as f64);
        (scene.ratio, scene.ratio_slope, scene.top_ratio) =
            (self.speed.value, self.speed.slope, top_speed);
        if self.poly.layer.covers() {
            // Unheard, it waits on the playhead.
            self.splicer.clear();
        }
        let reader = self.splicer.plan(&scene);
        self.poly.plan(
            &scene,
            &self.resampler,
            self.settings.engine == Method::Poly,
            reader,
        );

        let Settings {
            open_quotient,
            speed_quotient,
            return_quotient,
            keep_formants,
            formant,
            ..
        } = self.settings;
        let quotients = Quotients {
            open: open_quotient.into(),
            speed: speed_quotient.into(),
            returning: return_quotient.into(),
        };
        let shape = Shape {
            pitch: self.shift.end.0,
            period: bend.period,
            envelope: self.envelope.value,
            envelope_slope: self.envelope.slope,
            quotients,
            is_needed: keep_formants && self.shift.end.0 != 1.0
                || formant != 0.0
                || quotients != Quotients::NEUTRAL,
        };
        self.reshaper.plan(&scene, &self.resampler, &shape, reader);
    }

    /// Returns the highest speed that the splicer's readers are heading for.
    fn plan_ratios(&mut self, bend: f64, frames: f64) -> f64 {
        let (settings, is_first) = (&self.settings, self.pitch.value.is_none());
        if self.steady == Some(bend) {
            return self.speed.value;
        }
        let (per_frame, slew) = (1.0 / (SMOOTHING_MS * self.ms), BEND_SLEW * frames / self.ms);
        self.bend = if is_first || (bend - self.bend).abs() <= slew {
            bend
        } else {
            self.bend + slew.copysign(bend - self.bend)
        };
        let shift = self.pitch.plan(settings.pitch.into(), per_frame, self.tick) + self.bend;
        // With the formants kept, the splicer is left the unvoiced sound, which has no pitch to shift.
        let carried = f64::from(!settings.keep_formants);
        let speed = shift * self.carried.plan(carried, per_frame, self.tick);
        self.shift.plan(shift, self.tick, is_first);
        self.speed.plan(speed, self.tick, is_first);
        self.envelope.plan(
            speed
                + self
                    .formant
                    .plan(settings.formant.into(), per_frame, self.tick),
            self.tick,
            is_first,
        );

        let slopes = [
            self.pitch.slope,
            self.formant.slope,
            self.carried.slope,
            self.shift.slope,
            self.speed.slope,
            self.envelope.slope,
        ];
        self.steady = (slopes == [0.0; 6] && self.bend == bend).then_some(bend);
        let heading = carried * (f64::from(settings.pitch) + bend);
        let top = self.speed.value.max(self.speed.end.0);
        if heading > speed {
            top.max((heading.min(24.0) / 12.0).exp2())
        } else {
            top
        }
    }

    /// Renders `len` frames, from `offset` into the plan, as a block for each channel.
    pub fn render(&mut self, input: &Input, offset: usize, len: usize) -> &[Block] {
        if !self.reshaper.layer.covers() && !self.poly.layer.covers() {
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
        self.poly
            .render(&self.resampler, offset, len, &mut self.blocks);
        &self.blocks
    }

    /// Ends the plan after `frames` of it were played.
    pub fn advance(&mut self, frames: usize) {
        self.contour.advance(frames);
        self.splicer.advance(frames);
        self.reshaper.layer.advance(frames);
        self.poly.layer.advance(frames);
        if self.steady.is_some() {
            return;
        }
        for eased in [&mut self.pitch, &mut self.formant, &mut self.carried] {
            eased.advance(frames);
        }
        for ratio in [&mut self.shift, &mut self.speed, &mut self.envelope] {
            ratio.advance(frames);
        }
    }
}
