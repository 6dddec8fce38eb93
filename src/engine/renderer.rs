//! The engine for recordings, where the output may be longer or shorter than the input.

use super::controls::Settings;
use super::format::{Format, FormatError, MAX_TICK};
use super::input::Input;

use super::mixer::Mixer;
use super::playhead::Aim;
use super::shifter::Shifter;

/// The playhead never falls behind here, so the history only has to cover the splices.
const HISTORY_S: f64 = 0.5;

/// Shifts and stretches a recording, in pieces of any size and in constant memory.
///
/// The output has no latency and is exactly round(frames × stretch) frames long. It looks no
/// further ahead than [`Engine`](super::Engine) does, so the two sound the same. Below a Mix of
/// 100 %, the dry voice is stretched too, so that the two stay together. Bypass, Freeze,
/// Look-ahead and Resync belong to live use, and are ignored.
pub struct Renderer {
    format: Format,
    stretch: f64,
    latency: i64,
    input: Input,
    wet: Shifter,
    dry: Option<Shifter>,
    mixer: Mixer,
    /// Interleaved input that the history has not taken yet.
    waiting: Vec<f32>,
    frames_out: u64,
}

impl Renderer {
    /// Makes a renderer for one recording.
    pub fn new(
        sample_rate: u32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, FormatError> {
        let format = Format::new(sample_rate, channels)?;
        let settings = Settings {
            bypass: false,
            ..settings.in_range()
        };
        let (mut wet, mut mixer) = (Shifter::new(format), Mixer::new(format));
        wet.set(&settings);
        mixer.set(&settings);
        mixer.settle();
        Ok(Self {
            format,
            // An f32's 1.1 is 1.10000002, which would make an hour four frames too long.
            stretch: settings
                .stretch
                .to_string()
                .parse()
                .unwrap_or(f64::from(settings.stretch)),
            latency: format.frames(settings.latency.seconds()) as i64,
            input: Input::new(format, HISTORY_S),
            wet,
            dry: mixer.needs_dry().then(|| Shifter::new(format)),
            mixer,
            waiting: Vec::new(),
            frames_out: 0,
        })
    }

    /// Takes interleaved samples, and appends the interleaved output that they complete.
    pub fn push(&mut self, input: &[f32], output: &mut Vec<f32>) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.extend_from_slice(input);
        let received = self.input.history.end() + (waiting.len() / self.format.channels) as i64;
        let mut rest = &waiting[..];
        while self.horizon(self.frames_out + self.format.tick() as u64) <= received {
            self.render_tick(&mut rest, output);
        }
        waiting.drain(..waiting.len() - rest.len());
        self.waiting = waiting;
    }

    /// Appends the rest of the output.
    pub fn finish(mut self, output: &mut Vec<f32>) {
        let channels = self.format.channels;
        self.waiting
            .truncate(self.waiting.len() / channels * channels);
        let frames_in = self.input.history.end() as usize + self.waiting.len() / channels;
        let frames_out = (frames_in as f64 * self.stretch).round() as u64;
        let len = output.len() + frames_out.saturating_sub(self.frames_out) as usize * channels;
        let silence = vec![0.0; MAX_TICK * channels];
        while output.len() < len {
            self.push(&silence, output);
        }
        output.truncate(len);
    }

    /// The frames of input that have been seen when this frame of output is made.
    fn horizon(&self, frame_out: u64) -> i64 {
        (frame_out as f64 / self.stretch) as i64 + self.latency
    }

    fn feed(&mut self, frame_out: u64, samples: &mut &[f32]) {
        let frames = (self.horizon(frame_out) - self.input.history.end()) as usize;
        let due;
        (due, *samples) = samples.split_at(frames * self.format.channels);
        self.input.write_interleaved(due, |_| ());
    }

    fn render_tick(&mut self, samples: &mut &[f32], output: &mut Vec<f32>) {
        let (tick, channels) = (self.format.tick(), self.format.channels);
        let speed = 1.0 / self.stretch;
        let aim = Aim {
            position: self.frames_out as f64 / self.stretch,
            speed,
            input_speed: speed,
        };
        self.feed(self.frames_out, samples);
        for shifter in std::iter::once(&mut self.wet).chain(&mut self.dry) {
            shifter.plan(&self.input, aim, tick, None);
        }
        self.frames_out += tick as u64;
        self.feed(self.frames_out, samples);

        let start = output.len();
        output.resize(start + tick * channels, 0.0);
        self.mixer.advance(tick);
        let wet = self.wet.render(&self.input, 0, tick);
        let dry = self
            .dry
            .as_mut()
            .map_or(wet, |shifter| shifter.render(&self.input, 0, tick));
        if channels == 1 {
            self.mixer.mix(&wet[0], &dry[0], &mut output[start..]);
        } else {
            let mut mixed = [0.0; MAX_TICK];
            for channel in 0..channels {
                self.mixer
                    .mix(&wet[channel], &dry[channel], &mut mixed[..tick]);
                for (frame, &sample) in output[start..].chunks_exact_mut(channels).zip(&mixed) {
                    frame[channel] = sample;
                }
            }
        }
        for shifter in std::iter::once(&mut self.wet).chain(&mut self.dry) {
            shifter.advance(tick);
        }
    }
}
