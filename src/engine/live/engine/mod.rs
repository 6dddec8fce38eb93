//! Takes a block of any size through the stages, a tick at a time.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`, `voice`, `dry`, `mixer`, `monitor`.

mod ending;
mod plan;
mod rest;
mod status;

use super::dry::Dry;
use super::mixer::Mixer;
use super::monitor::{Event, Monitor, Status};
use crate::engine::controls::{LookAhead, MOST_VOICES, Settings};
use crate::engine::dsp::{Format, FormatError, MAX_TICK, highest};
use crate::engine::input::Input;
use crate::engine::melody::Melody;
use crate::engine::time::{MAX_LAG_S, Playhead, Schedule, Song, Transport};
use crate::engine::voice::{Choir, Voice};
use rest::Rest;

/// The longest Look-ahead, and more than Poly's latency.
const MAX_LATENCY_S: f64 = LookAhead::Long.seconds() + 0.1;
/// What a reader may need from before the playhead, with room for the passage that Freeze keeps.
const MARGIN_S: f64 = 2.0;

/// Lets [`Engine::run`] take any kind of buffer without being generic.
trait Channels {
    fn channel(&mut self, index: usize) -> Option<&mut [f32]>;
}

impl<T: AsMut<[f32]>> Channels for &mut [T] {
    fn channel(&mut self, index: usize) -> Option<&mut [f32]> {
        self.get_mut(index).map(T::as_mut)
    }
}

/// Shifts and stretches a live signal in place.
///
/// Only [`Engine::new`] allocates. The other methods never allocate, lock or panic, their work per
/// frame is bounded, and the output does not depend on how the input is cut into blocks.
///
/// ```
/// use esola::{Engine, Latency, Settings};
///
/// let mut engine = Engine::new(48_000, 2)?;
/// let mut settings = Settings::default();
/// settings.pitch = -5.0;
/// settings.latency = Latency::Live;
///
/// // In the audio callback:
/// let (mut left, mut right) = ([0.0; 64], [0.0; 64]);
/// engine.set(&settings);
/// engine.process(&mut [&mut left[..], &mut right[..]]);
/// assert_eq!(engine.latency(), 240); // 5 ms
/// # Ok::<(), esola::FormatError>(())
/// ```
pub struct Engine {
    format: Format,
    /// The input's channels, or two for one.
    outputs: usize,
    /// The settings last given, and those in force, which Look-ahead holds back.
    requested: Settings,
    settings: Settings,
    /// The two parts of the latency, in frames.
    base_latency: usize,
    look_ahead: usize,
    schedule: Schedule,
    song: Song,
    input: Input,
    playhead: Playhead,
    melody: Melody,
    voice: Voice,
    choir: Choir,
    dry: Dry,
    mixer: Mixer,
    /// The frames of the current plan that have been played; None when a new plan is due.
    played: Option<usize>,
    /// The ticks that it goes on for after this one.
    spare_ticks: usize,
    rest: Option<Rest>,
    /// Whether the playhead may come to sound that has not been analysed.
    has_gap: bool,
    /// The frame up to which a monitor, if there is one, has had the waveform.
    shown: i64,
    /// Whether the sound at the playhead has been put out of the history's reach.
    kept: bool,
    /// Whether any setting has altered the voice since the last reset.
    altered: bool,
    /// What has been gathered of this tick for a monitor.
    status: Status,
}

impl Engine {
    /// Makes an engine with the default settings.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        Self::with_outputs(sample_rate, channels, channels)
    }

    /// The same, where one channel may have two `outputs`. The input is then the first slice.
    pub(crate) fn with_outputs(
        sample_rate: u32,
        channels: usize,
        outputs: usize,
    ) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        let mut engine = Self {
            format,
            outputs,
            requested: Settings::default(),
            settings: Settings::default(),
            base_latency: format.frames(Settings::default().base_latency_s()),
            look_ahead: 0,
            schedule: Schedule::new(format),
            song: Song::new(format, MAX_LATENCY_S),
            input: Input::new(format, MAX_LAG_S + MAX_LATENCY_S + MARGIN_S),
            playhead: Playhead::new(format),
            melody: Melody::new(),
            voice: Voice::new(format),
            choir: Choir::new(format, outputs, MOST_VOICES),
            dry: Dry::new(format),
            mixer: Mixer::new(format),
            played: None,
            spare_ticks: 0,
            rest: None,
            has_gap: false,
            shown: 0,
            kept: false,
            altered: false,
            status: Status::default(),
        };
        engine.reset();
        Ok(engine)
    }

    /// Moves the controls, smoothly, from the next frame on. Before the first frame they jump.
    ///
    /// With Look-ahead, a change other than of Bypass or the latency waits for the audio that came
    /// in with it.
    pub fn set(&mut self, settings: &Settings) {
        if settings.is_exactly(&self.requested) {
            return;
        }
        let (latency, settings) = (self.latency(), settings.in_range());
        if std::mem::replace(&mut self.requested, settings) == settings {
            return;
        }
        self.altered = self.now() > 0 && self.altered || self.requested.alters_voice();
        self.base_latency = self.format.frames(self.requested.base_latency_s());
        self.look_ahead = self.format.frames(self.requested.look_ahead.seconds());
        let wait = self.look_ahead as i64;
        if self.latency() != latency || wait == 0 || self.now() == 0 {
            self.schedule.clear();
            self.apply(self.requested);
        } else {
            self.schedule.add(self.now() + wait, self.requested);
            self.apply(self.settings);
        }
        if self.latency() != latency {
            self.playhead.resync();
            self.look_for_gap();
        }
    }

    fn apply(&mut self, settings: Settings) {
        self.end_plan();
        if settings.resync_now && !self.settings.resync_now {
            self.playhead.resync();
        }
        self.settings = Settings {
            bypass: self.requested.bypass,
            ..settings
        };
        self.melody.set(&self.settings);
        self.voice.set(&self.settings);
        self.choir.set(&self.settings);
        self.mixer.set(&self.settings);
    }

    /// Takes the host's song position for the next frame.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    pub(crate) fn follow(&mut self, transport: &Transport) {
        if transport.playing && self.song.breaks(self.now(), transport) && self.is_empty() {
            // Nobody can hear this, and it makes each play from one position the same to the bit.
            self.reset();
        }
        self.song.follow(self.now(), transport);
        if !self.song.is_uneventful(self.settings.resync) {
            self.spare_ticks = 0;
        }
    }

    /// Forgets all audio, and keeps the settings.
    pub fn reset(&mut self) {
        self.schedule.clear();
        self.apply(self.requested);
        self.altered = self.requested.alters_voice();
        self.song.clear();
        self.input.clear();
        self.playhead.resync();
        self.melody.clear();
        self.voice.clear();
        self.choir.clear();
        (self.rest, self.has_gap, self.shown) = (None, false, 0);
    }

    /// The delay from input to output, in frames.
    pub fn latency(&self) -> usize {
        self.base_latency + self.look_ahead
    }

    /// The frames until the next tick begins.
    #[cfg(feature = "plugin")]
    pub(crate) fn left_in_tick(&self) -> usize {
        self.input.left_in_tick()
    }

    /// Whether a tick begins with the next frame, so that a change of settings cuts no plan short.
    #[cfg(feature = "plugin")]
    pub(crate) fn is_at_tick(&self) -> bool {
        self.input.left_in_tick() == self.format.tick()
    }

    /// Processes one slice per channel, of any length. A missing channel counts as silent; extra
    /// channels, and frames past the end of the shortest slice, are left as they are.
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        self.process_monitored(channels, None);
    }

    pub(crate) fn process_monitored(
        &mut self,
        channels: &mut [impl AsMut<[f32]>],
        monitor: Monitor,
    ) {
        let count = channels.len().min(self.outputs);
        let mut channels = &mut channels[..count];
        let frames = channels
            .iter_mut()
            .map(|channel| channel.as_mut().len())
            .min();
        self.run(&mut channels, frames.unwrap_or(0), monitor);
    }

    /// Not generic, so that it is compiled, and its stages inlined, in this crate.
    fn run(&mut self, channels: &mut dyn Channels, frames: usize, monitor: Monitor) {
        let mut done = 0;
        while done < frames {
            let now = self.now();
            if let Some(settings) = self.schedule.take_due(now) {
                self.apply(settings);
            }
            let offset = self.played.unwrap_or_else(|| self.plan(monitor));
            let left = self.input.left_in_tick();
            let len = left
                .min(frames - done)
                .min(self.schedule.frames_to_next(now));
            self.mixer.advance(len);
            for index in 0..self.format.channels {
                let samples = channels
                    .channel(index)
                    .map_or(&[0.0; MAX_TICK][..len], |channel| {
                        &channel[done..done + len]
                    });
                self.input.history.write(index, samples);
            }
            let wet = if self.rest.is_some() {
                &[[0.0; MAX_TICK]]
            } else {
                self.voice.render(&self.input, offset, len);
                (self.choir).render(&self.input, &self.voice, offset..offset + len)
            };
            let rings = self.input.history.channels();
            for index in 0..self.outputs {
                let Some(channel) = channels.channel(index) else {
                    break;
                };
                let wet = &wet[index.min(wet.len() - 1)];
                let ring = &rings[index.min(rings.len() - 1)];
                let out = &mut channel[done..done + len];
                let dry = if self.mixer.needs_dry() {
                    self.dry.read(ring, now, len)
                } else {
                    &[]
                };
                self.mixer.mix(&wet[..len], dry, out);
                if monitor.is_some() {
                    let status = &mut self.status;
                    status.input_peak = status.input_peak.max(highest(ring.slice(now, len)));
                    status.output_peak = status.output_peak.max(highest(out));
                }
            }
            self.dry.advance(len);
            self.played = Some(offset + len);
            if len == left {
                if self.spare_ticks == 0 || self.is_woken() {
                    self.end_plan();
                } else {
                    self.spare_ticks -= 1;
                }
                if let Some(monitor) = monitor {
                    monitor(Event::Status(self.take_status()));
                }
            }
            done += len;
        }
    }

    /// The frame of input that comes next.
    fn now(&self) -> i64 {
        self.input.history.end()
    }

    /// The frame of input that is due at the output.
    fn present(&self) -> i64 {
        self.now() - self.latency() as i64
    }
}
