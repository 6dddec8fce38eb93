//! Takes a recording through the stages, by the clock of an output that may be longer or shorter.

use std::ops::Range;

use super::automation::Automation;
use super::contour_map::{ContourMap, Detune};
use super::interleave::{self, Intake};
use super::time_map::TimeMap;
use crate::engine::controls::{Control, Harmony, MOST_VOICES, Settings};
use crate::engine::dsp::{Block, Format, FormatError, MAX_TICK};
use crate::engine::input::Input;
use crate::engine::live::Mixer;
use crate::engine::melody::{Bend, FORESIGHT_S, Melody};
use crate::engine::time::Aim;
use crate::engine::voice::{Choir, Voice};

/// The playhead never falls behind here, so this has only to cover the splices and the vibrato.
const HISTORY_S: f64 = 1.0;

/// How much of the input to come a render may go by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Foresight {
    /// All that any stage can use.
    Full,
    /// What the plugin would have heard, at the latency of the settings.
    RealTime,
}

/// One voice's part of the output. The lead's has the dry voice too, so that all add up to it.
pub(crate) struct Stem {
    /// Which harmony voice, or None for the lead.
    pub voice: Option<usize>,
    /// Interleaved. It is appended to, as the output is.
    pub samples: Vec<f32>,
}

/// Shifts and stretches a recording, in pieces of any size and in constant memory.
///
/// The output has no latency and is exactly round(frames × stretch) frames long. Below a Mix of
/// 100 %, the dry voice is stretched too, so that the two stay together. Bypass, Freeze,
/// Look-ahead and Resync belong to live use, and are ignored.
pub struct Renderer {
    format: Format,
    settings: Settings,
    automation: Automation,
    /// [`Automation::moves`]
    moves: bool,
    time_map: TimeMap,
    detune: Option<Detune>,
    latency: i64,
    intake: Intake,
    input: Input,
    melody: Melody,
    wet: Voice,
    choir: Choir,
    dry: Option<Voice>,
    mixer: Mixer,
    /// A block for each output.
    mixed: Box<[Block]>,
    /// Each is made beside the output, and is as long.
    pub(crate) stems: Vec<Stem>,
    /// Interleaved input that the history has not taken yet.
    waiting: Vec<f32>,
    frames_out: u64,
    /// The frames of the current plan that are still to be played.
    planned: Range<usize>,
    /// The [horizon](Self::horizon) at the end of the next tick.
    needed: Option<i64>,
}

impl Renderer {
    /// Makes a renderer for one recording. It looks 0.3 s ahead, and so knows each note's pitch,
    /// start and end better than [`Engine`](crate::Engine) can without Look-ahead.
    pub fn new(
        sample_rate: u32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        Ok(Self::automated(
            format,
            channels,
            settings,
            Automation::default(),
            Foresight::Full,
        ))
    }

    /// Makes a renderer that looks no further ahead than [`Engine`](crate::Engine) does at the same
    /// Latency. The two sound the same, and a stream is held up no longer.
    pub fn real_time(
        sample_rate: u32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        Ok(Self::automated(
            format,
            channels,
            settings,
            Automation::default(),
            Foresight::RealTime,
        ))
    }

    /// Makes a renderer whose controls follow their curves, and `settings` where they have none.
    /// `outputs` is the format's channels, or two for a mono recording.
    pub(crate) fn automated(
        format: Format,
        outputs: usize,
        settings: &Settings,
        automation: Automation,
        foresight: Foresight,
    ) -> Self {
        let mut settings = Settings {
            bypass: false,
            ..settings.in_range()
        };
        automation.apply(0.0, &mut settings);
        let (mut melody, mut wet, mut mixer) =
            (Melody::new(), Voice::new(format), Mixer::new(format));
        melody.set(&settings);
        wet.set(&settings);
        mixer.set(&settings);
        mixer.settle();
        let has_harmony =
            settings.harmony != Harmony::Off || automation.curve(Control::Harmony).is_some();
        let mut choir = Choir::new(format, outputs, usize::from(has_harmony) * MOST_VOICES);
        choir.set(&settings);
        let needs_dry = mixer.needs_dry() || automation.curve(Control::Mix).is_some();
        Self {
            format,
            time_map: TimeMap::new(format.rate, &settings, &automation),
            detune: None,
            latency: format.frames(match foresight {
                Foresight::Full => FORESIGHT_S,
                Foresight::RealTime => settings.base_latency_s(),
            }) as i64,
            intake: Intake::new(format),
            input: Input::new(format, HISTORY_S),
            melody,
            wet,
            choir,
            dry: needs_dry.then(|| {
                let mut dry = Voice::new(format);
                dry.set(&Settings {
                    engine: settings.engine,
                    ..Settings::default()
                });
                dry
            }),
            mixer,
            mixed: vec![[0.0; MAX_TICK]; outputs].into(),
            stems: Vec::new(),
            settings,
            moves: automation.moves(),
            automation,
            waiting: Vec::new(),
            frames_out: 0,
            planned: 0..0,
            needed: None,
        }
    }

    /// Makes the pitch move at the rates that `map` gives, whatever the stretch. Call it before the
    /// first [`push`](Self::push), with the recording's contour from a
    /// [`ContourFinder`](super::ContourFinder). Keep Vibrato, Vibrato Depth and Tune do not see the
    /// change, so leave them at their defaults.
    pub fn map_contour(&mut self, contour: &[Option<f32>], map: &ContourMap) {
        self.detune = Some(Detune::new(contour, map, &self.time_map, self.format.rate));
    }

    /// Skips the tracker from now on, and takes these frames as epochs. They come in order, and
    /// before their audio is pushed.
    #[cfg(feature = "cli")]
    pub(crate) fn mark_epochs(&mut self, frames: impl Iterator<Item = i64>) {
        let marks = self.input.analysis.marks.get_or_insert_default();
        frames.for_each(|frame| marks.add(frame));
    }

    /// The frames of output that a recording of `frames_in` comes to.
    pub(crate) fn length(&self, frames_in: u64) -> u64 {
        self.time_map.output_at(frames_in as f64).round() as u64
    }

    /// Takes interleaved samples, and appends the interleaved output that they complete.
    pub fn push(&mut self, input: &[f32], output: &mut Vec<f32>) {
        let (mut waiting, channels) = (std::mem::take(&mut self.waiting), self.format.channels);
        let received = self.input.history.end() as usize * channels + waiting.len() + input.len();
        let mut pieces = [&waiting, input];
        loop {
            let end = self.frames_out + self.format.tick() as u64;
            let needed = self.needed.take().unwrap_or_else(|| self.horizon(end));
            if needed as usize * channels > received {
                self.needed = Some(needed);
                break;
            }
            self.render_tick(needed, &mut pieces, output);
        }
        let [old, new] = pieces.map(<[f32]>::len);
        waiting.drain(..waiting.len() - old);
        waiting.extend_from_slice(&input[input.len() - new..]);
        self.waiting = waiting;
    }

    /// Appends the rest of the output.
    pub fn finish(mut self, output: &mut Vec<f32>) {
        self.flush(output);
    }

    /// The same, and the rest of the stems too. Nothing may be pushed after it.
    pub(crate) fn flush(&mut self, output: &mut Vec<f32>) {
        let channels = self.format.channels;
        self.waiting
            .truncate(self.waiting.len() / channels * channels);
        let frames_in = self.input.history.end() as usize + self.waiting.len() / channels;
        let frames_out = self.length(frames_in as u64);
        let missing = frames_out.saturating_sub(self.frames_out) as usize;
        let len = output.len() + missing * self.mixed.len();
        let silence = vec![0.0; MAX_TICK * channels];
        while output.len() < len {
            self.push(&silence, output);
        }
        for Stem { samples, .. } in &mut self.stems {
            samples.truncate(samples.len() + len - output.len());
        }
        output.truncate(len);
    }

    /// The frames of input that have been seen when this frame of output is made.
    fn horizon(&self, frame_out: u64) -> i64 {
        self.time_map.input_at(frame_out as f64).0 as i64 + self.latency
    }

    /// Writes the input up to frame `end`, from the front of `pieces`.
    fn feed(&mut self, end: i64, pieces: &mut [&[f32]; 2]) {
        let mut missing = (end - self.input.history.end()) as usize * self.format.channels;
        for piece in pieces {
            let due;
            (due, *piece) = piece.split_at(missing.min(piece.len()));
            if !due.is_empty() {
                self.intake.write(&mut self.input, due, |_| ());
                missing -= due.len();
            }
        }
    }

    /// `needed` is the horizon at the tick's end.
    fn render_tick(&mut self, needed: i64, pieces: &mut [&[f32]; 2], output: &mut Vec<f32>) {
        if self.frames_out == 0 {
            self.feed(self.horizon(0), pieces);
        }
        if self.planned.is_empty() {
            self.planned = 0..self.plan();
        }
        self.feed(needed, pieces);
        let (tick, Range { start, end }) = (self.format.tick(), self.planned.clone());
        self.mix(start..start + tick, output);
        self.frames_out += tick as u64;
        self.planned.start += tick;
        if self.planned.is_empty() {
            self.choir.advance(end);
            self.melody.advance(end);
            for voice in std::iter::once(&mut self.wet).chain(&mut self.dry) {
                voice.advance(end);
            }
        }
    }

    /// Returns the frames that the plan lasts.
    fn plan(&mut self) -> usize {
        self.input.analyse(usize::MAX, drop);
        let tick = self.format.tick();
        let (position, stretch) = self.time_map.input_at(self.frames_out as f64);
        let time_s = position / self.format.rate;
        if self.automation.apply(time_s, &mut self.settings) {
            self.melody.set(&self.settings);
            self.wet.set(&self.settings);
            self.choir.set(&self.settings);
            self.mixer.set(&self.settings);
        }
        let speed = 1.0 / stretch;
        let aim = Aim {
            position,
            speed,
            input_speed: speed,
        };
        let mut bend = self.melody.bend(&self.input, aim, || self.wet.heading(aim));
        if let Some(detune) = &self.detune {
            // A plan says where the pitch is to be at the end of the tick.
            bend.semitones += detune.at((self.frames_out + tick as u64) as f64);
        }
        let reading = self
            .choir
            .plan(&self.input, &self.melody, &mut self.wet, aim, bend, tick);
        let mut spare = reading.spare_ticks;
        if let Some(dry) = &mut self.dry {
            spare = spare.min(
                dry.plan(&self.input, aim, Bend::default(), tick)
                    .spare_ticks,
            );
        }
        if self.moves || self.detune.is_some() {
            spare = 0;
        }
        (1 + spare) * tick
    }

    /// Renders one tick of the plan into the output and the stems.
    fn mix(&mut self, frames: Range<usize>, output: &mut Vec<f32>) {
        let (offset, tick) = (frames.start, frames.len());
        self.mixer.advance(tick);
        self.wet.render(&self.input, offset, tick);
        let silence = &[[0.0; MAX_TICK]][..];
        let dry = self
            .dry
            .as_mut()
            .map_or(silence, |voice| voice.render(&self.input, offset, tick));
        let mixed = &mut self.mixed;
        let wet = self.choir.render(&self.input, &self.wet, frames.clone());
        append(&self.mixer, [wet, dry], mixed, tick, output);
        for Stem { voice, samples } in &mut self.stems {
            let wet = self.choir.stem(&self.wet, *voice, frames.clone());
            append(
                &self.mixer,
                [wet, voice.map_or(dry, |_| silence)],
                mixed,
                tick,
                samples,
            );
        }
    }
}

/// Mixes `len` frames of a wet and a dry sound, by way of `mixed`. A lone block serves every output.
#[inline(always)]
fn append(
    mixer: &Mixer,
    sounds: [&[Block]; 2],
    mixed: &mut [Block],
    len: usize,
    samples: &mut Vec<f32>,
) {
    for (index, mixed) in mixed.iter_mut().enumerate() {
        let [wet, dry] = sounds.map(|sound| sound.get(index).unwrap_or(&sound[0]));
        mixer.mix(wet, dry, &mut mixed[..len]);
    }
    interleave::join(mixed, len, samples);
}
