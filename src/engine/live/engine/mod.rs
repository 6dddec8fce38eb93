//! Takes a block of any size through the chain, a tick at a time.
//!
//! May use: `dsp`, `controls`, `input`, `chords`, `time`, `voice`, `chain`, `dry`, `guide`, `monitor`.

mod ending;
mod plan;
mod ports;
mod status;

use std::ops::Range;

use super::dry::Dry;
use super::guide::Guide;
use super::monitor::{Event, Monitor, Status};
use crate::engine::chain::Chain;
use crate::engine::chords::Chords;
use crate::engine::controls::{LONGEST_BASE_LATENCY_S, LookAhead, MOST_VOICES, Settings};
use crate::engine::dsp::{Block, Channels, Format, FormatError, MAX_TICK, Needs, fetch};
use crate::engine::time::{Clock, MAX_LAG_S, Playhead, Replay, Schedule, Song, Transport};
pub(crate) use ports::Ports;

/// What a reader, the vibrato and the passage that Freeze keeps may need from before the playhead.
const MARGIN_S: f64 = 0.45;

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
    /// The latency up to the limiter, in frames and in two parts.
    base_latency: usize,
    look_ahead: usize,
    /// The Look-ahead that the history has room for, beside the longest lag.
    room: usize,
    /// What the settings and the song's position are timed by.
    pub(crate) clock: Clock,
    schedule: Schedule,
    song: Song,
    playhead: Playhead,
    replay: Replay,
    chain: Chain,
    dry: Dry,
    chords: Box<Chords>,
    guide: Guide,
    /// Whether chords are listened for, and whether the last block had a side-chain.
    listens: bool,
    has_side_chain: bool,
    /// Where the outputs are mixed while any voice has its own.
    apart: Box<[Block]>,
    /// The frames of the playhead's plan that have been played; None when a new plan is due.
    played: Option<usize>,
    /// Whether the chain needs a new plan all the same.
    is_cut: bool,
    /// Whether the playhead will stay at home until a control or the song moves.
    is_steady: bool,
    /// The frame up to which a monitor, if there is one, has had the waveform.
    shown: i64,
    /// Whether the sound at the playhead has been put out of the history's reach.
    kept: bool,
    /// Whether a seek held the playhead during the last plan.
    is_seeking: bool,
    /// Whether any setting has altered the voice since the last reset.
    altered: bool,
    /// What has been gathered of this tick for a monitor.
    status: Status,
    needs: Needs,
}

impl Engine {
    /// Makes an engine with the default settings.
    pub fn new(sample_rate: u32, channels: usize) -> Result<Self, FormatError> {
        Self::with_outputs(sample_rate, channels, channels, LookAhead::Long)
    }

    /// Makes one with a mono input and a stereo output, so that harmony voices can be panned. It
    /// takes two slices, of which the first has the input.
    pub fn mono_to_stereo(sample_rate: u32) -> Result<Self, FormatError> {
        Self::with_outputs(sample_rate, 1, 2, LookAhead::Long)
    }

    /// One channel may have two `outputs`. The input is then the first slice.
    ///
    /// A Look-ahead that is longer than there is `room` for comes out of the longest lag, and Align
    /// sees no further for it.
    pub(crate) fn with_outputs(
        sample_rate: u32,
        channels: usize,
        outputs: usize,
        room: LookAhead,
    ) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        // The stages that only Look-ahead uses have room for the shortest in any case.
        let least = if room == LookAhead::Off {
            LookAhead::Short
        } else {
            room
        };
        let most_delay_s = MAX_LAG_S + room.seconds() + LONGEST_BASE_LATENCY_S;
        let mut engine = Self {
            format,
            outputs,
            requested: Settings::default(),
            settings: Settings::default(),
            base_latency: format.frames(Settings::default().base_latency_s()),
            look_ahead: 0,
            room: format.frames(room.seconds()),
            clock: Clock::Input,
            schedule: Schedule::new(format, least),
            song: Song::new(format, LookAhead::Long.seconds() + LONGEST_BASE_LATENCY_S),
            playhead: Playhead::new(format),
            replay: Replay::new(format),
            chain: Chain::new(format, outputs, most_delay_s + MARGIN_S, MOST_VOICES),
            dry: Dry::new(format),
            chords: Box::new(Chords::new(format)),
            guide: Guide::new(format, least),
            listens: false,
            has_side_chain: false,
            apart: Box::default(),
            played: None,
            is_cut: false,
            is_steady: false,
            shown: 0,
            kept: false,
            is_seeking: false,
            altered: false,
            status: Status::default(),
            needs: Needs::default(),
        };
        engine.reset();
        Ok(engine)
    }

    /// Moves the controls, smoothly, from the next frame on. Before the first frame they jump.
    ///
    /// With Look-ahead, a change other than of Bypass, Threshold, Range or the latency waits for
    /// the audio that came in with it.
    pub fn set(&mut self, settings: &Settings) {
        if settings.is_exactly(&self.requested) {
            return;
        }
        let (delay, settings) = (self.delay(), settings.in_range());
        if std::mem::replace(&mut self.requested, settings) == settings {
            return;
        }
        self.altered = self.now() > 0 && self.altered || self.requested.alters_voice();
        self.base_latency = self.format.frames(self.requested.base_latency_s());
        self.look_ahead = self.format.frames(self.requested.look_ahead.seconds());
        self.chain.listen_for(&settings);
        let wait = self.look_ahead as i64 - self.foresight_taken();
        if self.delay() != delay || wait == 0 || self.now() == 0 {
            self.schedule.clear();
            self.apply(self.requested);
        } else {
            self.schedule.add(self.now(), wait, self.requested);
            self.apply(self.settings);
        }
        if self.delay() != delay {
            self.end_plan();
            self.restart();
            self.chain.look_for_gap(self.home());
        }
    }

    fn apply(&mut self, mut settings: Settings) {
        (settings.bypass, settings.limiter) = (self.requested.bypass, self.requested.limiter);
        // With Look-ahead, it starts to listen before the switch is heard, and stops after.
        let listens = settings.listens_for_chords() || self.requested.listens_for_chords();
        if listens {
            self.chords.set(&self.requested);
        } else if self.listens {
            self.chords.clear();
        }
        (self.listens, settings.side_chord) =
            (listens, self.settings.side_chord.filter(|_| listens));
        self.guide.listen_for(&settings, &self.requested);
        let before = std::mem::replace(&mut self.settings, settings);
        let timing = |it: Settings| {
            let switches = [it.freeze, it.resync_now, it.bypass, it.reverse];
            (it.stretch, it.offset, it.resync, it.repeat, switches)
        };
        if timing(settings) != timing(before) {
            self.end_plan();
        }
        self.steer();
        // Other controls act as soon as they come, but these two are timed against the beat.
        let frame = match self.clock {
            Clock::Input => self.now() - self.look_ahead as i64,
            Clock::Output => self.present(),
        };
        self.replay.set(&settings, frame.max(0));
        if self.now() == 0 {
            self.playhead.restart();
        } else if settings.resync_now && !before.resync_now {
            self.restart();
            self.chain.look_for_gap(self.home());
        }
        self.chain.set(&settings);
        self.is_cut = true;
    }

    /// Brings all that is heard back home.
    fn restart(&mut self) {
        self.playhead.restart();
        self.replay.resync(self.present());
    }

    /// Takes the song's position at the next frame, which gives Resync and Repeat their grid. Call it
    /// before each block, or whenever the song starts, stops, jumps or changes its tempo.
    pub fn follow(&mut self, transport: &Transport) {
        if transport.playing && self.song.breaks(self.now(), transport) && self.is_empty() {
            // Nobody can hear this, and it makes each play from one position the same to the bit.
            self.reset();
        }
        let about = match self.clock {
            Clock::Input => self.now(),
            Clock::Output => self.now() - self.latency() as i64,
        };
        self.song.follow(self.now(), about, transport);
        self.is_steady &= self.song.is_uneventful(self.settings.resync);
    }

    /// Forgets all audio, and keeps the settings.
    pub fn reset(&mut self) {
        self.schedule.clear();
        self.end_plan();
        self.chain.clear();
        self.replay.clear();
        self.chords.clear();
        self.guide.clear();
        self.settings.side_chord = None;
        self.apply(self.requested);
        (self.altered, self.shown) = (self.requested.alters_voice(), 0);
        self.song.clear();
    }

    /// The delay from input to output, in frames.
    pub fn latency(&self) -> usize {
        self.delay() + self.chain.limiter.latency()
    }

    /// The same up to the limiter.
    fn delay(&self) -> usize {
        self.base_latency + self.look_ahead
    }

    /// The frames until the next tick begins.
    #[cfg(feature = "plugin")]
    pub(crate) fn left_in_tick(&self) -> usize {
        self.chain.input.left_in_tick()
    }

    /// Whether a tick begins with the next frame, so that a change of settings cuts no plan short.
    #[cfg(feature = "plugin")]
    pub(crate) fn is_at_tick(&self) -> bool {
        self.chain.input.left_in_tick() == self.format.tick()
    }

    /// Processes one slice per channel, of any length. A missing channel counts as silent; extra
    /// channels, and frames past the end of the shortest slice, are left as they are.
    pub fn process(&mut self, channels: &mut [impl AsMut<[f32]>]) {
        self.process_with_side_chain(channels, &[[0.0; 0]; 0]);
    }

    /// The same, with what Follow Side-chain, Align and Match Pitch listen to: one or two channels,
    /// which are never heard. Frames that they lack count as silent.
    pub fn process_with_side_chain(
        &mut self,
        channels: &mut [impl AsMut<[f32]>],
        side_chain: &[impl AsRef<[f32]>],
    ) {
        let mut ports = Ports {
            side_chain: [0, 1].map(|side| side_chain.get(side).map_or(&[][..], AsRef::as_ref)),
            ..Ports::default()
        };
        let count = channels.len().min(self.outputs);
        let mut channels = &mut channels[..count];
        let frames = channels.iter_mut().map(|it| it.as_mut().len()).min();
        let frames = frames.unwrap_or(0);
        self.begin_block();
        self.run(&mut channels, &mut ports, 0..frames, None);
        self.end_block(frames);
    }

    #[cfg(test)]
    pub(crate) fn process_monitored(&mut self, mut channels: &mut [Vec<f32>], monitor: Monitor) {
        let frames = 0..channels[0].len();
        self.run(&mut channels, &mut Ports::default(), frames, monitor);
    }

    /// Processes these `frames`, which every channel has. It is not generic, so that it is compiled,
    /// and its stages inlined, in this crate.
    pub(crate) fn run(
        &mut self,
        channels: &mut dyn Channels,
        ports: &mut Ports,
        frames: Range<usize>,
        monitor: Monitor,
    ) {
        let (mut done, parts) = (frames.start, self.route(ports));
        while done < frames.end {
            let now = self.now();
            if let Some(settings) = self.schedule.take_due(now) {
                self.apply(settings);
            }
            if self.played.is_none() || self.is_cut {
                self.plan(monitor);
            }
            let left = self.chain.input.left_in_tick();
            let len = left
                .min(frames.end - done)
                .min(self.schedule.frames_to_next(now));
            for index in 0..self.format.channels {
                let samples = channels
                    .channel(index)
                    .map_or(&[0.0; MAX_TICK][..len], |channel| {
                        &channel[done..done + len]
                    });
                self.chain.input.history.write(index, samples);
            }
            self.chain.render(len);
            match parts {
                Some(parts) => self.mix_apart(channels, ports, parts, done..done + len),
                None => self.mix(channels, done..done + len),
            }
            if monitor.is_some() {
                self.gather_peaks(channels, ports, parts.is_some(), done..done + len);
            }
            if self.listens {
                self.hear(ports, done..done + len, len == left);
            }
            self.dry.advance(len);
            self.played = Some(self.played.unwrap_or(0) + len);
            if self.guide.listens() {
                self.hear_guide(ports, done..done + len, len == left);
            }
            if len == left {
                if !(self.is_steady && monitor.is_none() && self.chain.is_calm()) {
                    self.end_plan();
                }
                if let Some(monitor) = monitor {
                    monitor(Event::Status(self.take_status()));
                }
            }
            done += len;
        }
    }

    /// Starts to load the memory that a block needs.
    pub(crate) fn begin_block(&mut self) {
        if self.needs.begin() {
            fetch(self);
            self.needs.fetch();
        }
    }

    /// The next is taken to have as many `frames`.
    pub(crate) fn end_block(&mut self, frames: usize) {
        (self.needs).end(frames, |needs, frames| self.chain.list_needs(frames, needs));
    }

    /// Mixes and limits the `frames` that were last rendered.
    #[inline(always)]
    fn mix(&mut self, channels: &mut dyn Channels, frames: Range<usize>) {
        let (rings, len) = (self.chain.input.history.channels(), frames.len());
        let start = self.now() - len as i64;
        for index in 0..self.outputs {
            let Some(channel) = channels.channel(index) else {
                break;
            };
            let dry = match self.chain.has_dry() {
                true => (self.dry).read(&rings[index.min(rings.len() - 1)], start, len),
                false => &[0.0; MAX_TICK],
            };
            self.chain.mix(index, dry, &mut channel[frames.clone()]);
        }
        self.chain.limiter.process(channels, frames.start, len);
    }

    /// How much of the look-ahead the host has held its settings and positions back by.
    fn foresight_taken(&self) -> i64 {
        match self.clock {
            Clock::Input => 0,
            Clock::Output => self.look_ahead as i64,
        }
    }

    /// The frame of input that comes next.
    fn now(&self) -> i64 {
        self.chain.input.history.end()
    }

    /// The frame of input that is due at the limiter.
    fn present(&self) -> i64 {
        self.now() - self.delay() as i64
    }

    /// How far behind that the playhead may fall.
    fn most_lag(&self) -> f64 {
        MAX_LAG_S * self.format.rate - self.look_ahead.saturating_sub(self.room) as f64
    }

    /// The present with Offset.
    fn home(&self) -> i64 {
        self.playhead.home(self.present() as f64) as i64
    }

    /// The earliest place in the input that may be heard next.
    fn earliest(&self) -> f64 {
        let position = self.playhead.position(self.present() as f64);
        match self.replay.is_idle() {
            true => position,
            false => position.min(self.replay.earliest()),
        }
    }
}
