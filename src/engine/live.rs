//! The engine as an insert: as many frames out as in.

use super::controls::Settings;
use super::format::{Format, FormatError, MAX_TICK};
use super::input::Input;
use super::mixer::Mixer;
use super::playhead::{Cue, MAX_LAG_S, Playhead};
use super::shifter::Shifter;

pub(super) const LATENCY_S: f64 = 0.02;

/// Shifts and stretches a live signal in place.
///
/// Only [`Engine::new`] allocates. The other methods never allocate, lock or panic, their work per
/// frame is bounded, and the output does not depend on how the input is cut into blocks.
pub struct Engine {
    format: Format,
    settings: Settings,
    input: Input,
    playhead: Playhead,
    shifter: Shifter,
    mixer: Mixer,
    /// The frames of the current plan that have been played; None when a new plan is due.
    played: Option<usize>,
    wet: Box<[f32; MAX_TICK]>,
}

impl Engine {
    /// Makes an engine with the default settings.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        let mut engine = Self {
            format,
            settings: Settings::default(),
            input: Input::new(format, MAX_LAG_S + 1.0),
            playhead: Playhead::new(format),
            shifter: Shifter::new(format),
            mixer: Mixer::new(format),
            played: None,
            wet: Box::new([0.0; MAX_TICK]),
        };
        engine.mixer.set(&engine.settings);
        Ok(engine)
    }

    /// Moves the controls, smoothly, from the next frame on. Before the first frame they jump.
    pub fn set(&mut self, settings: &Settings) {
        if *settings == self.settings || settings.in_range() == self.settings {
            return;
        }
        self.end_plan();
        self.settings = settings.in_range();
        self.shifter.set(&self.settings);
        self.mixer.set(&self.settings);
    }

    /// Forgets all audio, and keeps the settings.
    pub fn reset(&mut self) {
        self.input.clear();
        self.playhead.resync();
        self.shifter.clear();
        self.played = None;
    }

    /// The delay from input to output, in frames.
    pub fn latency(&self) -> usize {
        self.format.frames(LATENCY_S)
    }

    /// The most frames for which sound can go on after the input has ended, at the present Stretch.
    pub fn tail(&self) -> usize {
        self.latency() + self.format.frames(MAX_LAG_S * f64::from(self.settings.stretch.max(1.0)))
    }

    /// Processes one slice per channel, of any length. A missing channel counts as silent; extra
    /// channels, and frames past the end of the shortest slice, are left as they are.
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        let count = channels.len().min(self.format.channels);
        let channels = &mut channels[..count];
        let frames = channels.iter_mut().map(|channel| channel.as_mut().len()).min().unwrap_or(0);
        let mut done = 0;
        while done < frames {
            let offset = self.played.unwrap_or_else(|| self.plan());
            let left = self.input.left_in_tick();
            let len = left.min(frames - done);
            let present = self.present();
            self.mixer.advance(len);
            for (index, channel) in channels.iter_mut().enumerate() {
                let samples = &mut channel.as_mut()[done..done + len];
                self.input.history.write(index, samples);
                self.shifter.render(&self.input, index, offset, len, &mut self.wet);
                let dry = self.input.history.channels()[index].slice(present, len);
                self.mixer.mix(&self.wet[..len], dry, samples);
            }
            for missing in count..self.format.channels {
                self.input.history.write(missing, &[0.0; MAX_TICK][..len]);
            }
            self.input.analyse(|_| ());
            self.played = Some(offset + len);
            if len == left {
                self.end_plan();
            }
            done += len;
        }
    }

    fn present(&self) -> i64 {
        self.input.history.end() - self.latency() as i64
    }

    /// Plans up to the end of the tick, and returns the offset into the new plan.
    fn plan(&mut self) -> usize {
        if self.input.history.end() == 0 {
            self.mixer.settle();
        }
        let (present, frames) = (self.present() as f64, self.input.left_in_tick());
        let aim = self.playhead.aim(&Cue {
            present,
            newest: present,
            speed: 1.0 / f64::from(self.settings.stretch),
            pause: self.input.analysis.pauses.containing(self.playhead.position(present) as i64),
            frames,
        });
        self.shifter.plan(&self.input, aim, frames);
        0
    }

    fn end_plan(&mut self) {
        if let Some(frames) = self.played.take() {
            self.playhead.advance(frames);
            self.shifter.advance(frames);
        }
    }
}
