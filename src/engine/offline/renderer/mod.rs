//! Takes a recording through the chain, by the clock of an output that may be longer or shorter.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`, `voice`, `chain`, `automation`, `chord_finder`, `contour_map`, `guide_finder`, `interleave`, `texture_finder`.

mod setup;

use super::automation::Automation;
use super::contour_map::Detune;
use super::guide_finder::Notes;
use super::interleave::{self, Intake};
use crate::engine::chain::Chain;
use crate::engine::controls::{Control, Harmony, MOST_VOICES, Settings};
use crate::engine::dsp::{Block, Format, FormatError, MAX_TICK, Needs, fetch};
use crate::engine::input::Input;
use crate::engine::melody::FORESIGHT_S;
use crate::engine::time::map::TimeMap;
use crate::engine::voice::{Share, Voice};
use setup::Draft;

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

/// Shifts and stretches a recording, in pieces of any size and in constant memory.
///
/// The output has no latency and is exactly round(frames × stretch) frames long, plus Offset, or as
/// long as its [guide](Self::hear_guide). Below a Mix of 100 %, the dry voice is moved too, so that
/// the two stay together. Bypass, Freeze, Look-ahead, Resync, Repeat and Reverse belong to live use,
/// and are ignored.
pub struct Renderer {
    format: Format,
    /// The input's channels, or two for one.
    outputs: usize,
    foresight: Foresight,
    settings: Settings,
    automation: Automation,
    /// Whether a control or the stretch ever changes.
    moves: bool,
    time_map: TimeMap,
    /// The frames of output, if they do not follow from the input's.
    length: Option<u64>,
    detune: Option<Detune>,
    guide_notes: Option<Notes>,
    draft: Option<Box<Draft>>,
    latency: i64,
    /// The frames that the chain makes before the recording's first. A plugin's host drops as many.
    run_in: i64,
    intake: Intake,
    chain: Chain,
    /// A block for each output, and as many again for each stem.
    mixed: Box<[Block]>,
    stems: Vec<Share>,
    /// Interleaved input that the history has not taken yet.
    waiting: Vec<f32>,
    /// The frame of output that comes next. It is negative during the run-in.
    frame_out: i64,
    /// The end of the next span, and the [horizon](Self::horizon) there.
    span: Option<(i64, i64)>,
    needs: Needs,
}

impl Renderer {
    /// Makes a renderer for one recording. It looks 0.3 s ahead, and so knows each note's pitch,
    /// start and end better than [`Engine`](crate::Engine) can without Look-ahead.
    pub fn new(
        sample_rate: u32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, FormatError> {
        Format::new(sample_rate, channels).map(|it| Self::steady(it, settings, Foresight::Full))
    }

    /// Makes a renderer that looks no further ahead than [`Engine`](crate::Engine) does at the same
    /// Latency. At Stretch 1 the two give the same samples, and a stream is held up no longer.
    pub fn real_time(
        sample_rate: u32,
        channels: usize,
        settings: &Settings,
    ) -> Result<Self, FormatError> {
        Format::new(sample_rate, channels).map(|it| Self::steady(it, settings, Foresight::RealTime))
    }

    fn steady(format: Format, settings: &Settings, foresight: Foresight) -> Self {
        let (outputs, none) = (format.channels, Automation::default());
        Self::automated(format, outputs, settings, none, foresight)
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
        let has_harmony =
            settings.harmony != Harmony::Off || automation.curve(Control::Harmony).is_some();
        let voices = usize::from(has_harmony) * MOST_VOICES;
        let mut chain = Chain::new(format, outputs, HISTORY_S, voices);
        chain.set(&settings);
        chain.listen_for(&settings);
        if settings.mix < 100.0 || automation.curve(Control::Mix).is_some() {
            let engine = settings.engine;
            let plain = Settings {
                engine,
                ..Settings::default()
            };
            chain.dry.insert(Box::new(Voice::new(format))).set(&plain);
        }
        let (latency, run_in) = match foresight {
            Foresight::Full => (format.frames(FORESIGHT_S) as i64, 0),
            Foresight::RealTime => [format.frames(settings.base_latency_s()) as i64; 2].into(),
        };
        let (points, texture) = Default::default();
        let time_map = automation.time_map(&settings, &points, &texture, format.rate);
        Self {
            format,
            outputs,
            foresight,
            draft: None,
            length: None,
            detune: None,
            guide_notes: None,
            latency,
            run_in,
            intake: Intake::new(format),
            chain,
            mixed: vec![[0.0; MAX_TICK]; outputs].into(),
            stems: Vec::new(),
            settings,
            moves: automation.moves() || time_map.bends(),
            time_map,
            automation,
            waiting: Vec::new(),
            frame_out: -run_in,
            span: None,
            needs: Needs::default(),
        }
    }

    /// The frame of output that comes out of the limiter next.
    fn frame_heard(&self) -> i64 {
        self.frame_out - self.chain.limiter.latency() as i64
    }

    /// The frames of output that a recording of `frames_in` comes to, once it is settled.
    pub(crate) fn length(&self, frames_in: u64) -> u64 {
        self.length.unwrap_or_else(|| self.place(frames_in))
    }

    /// Where in the output a frame of the input lands. One that is left out is at the nearer end.
    pub(crate) fn place(&self, frame_in: u64) -> u64 {
        let place = self.time_map.output_at(frame_in as f64).round() as u64;
        place.min(self.length.unwrap_or(u64::MAX))
    }

    /// The frames of output that may still be made.
    fn room(&self) -> usize {
        let left = |length: u64| length.saturating_add_signed(-self.frame_heard()) as usize;
        self.length.map_or(usize::MAX, left)
    }

    /// Takes interleaved samples, and appends the interleaved output that they complete.
    pub fn push(&mut self, input: &[f32], output: &mut Vec<f32>) {
        if self.needs.begin() {
            fetch(self);
            self.needs.fetch();
        }
        if self.draft.is_some() {
            self.settle();
        }
        let (mut waiting, channels) = (std::mem::take(&mut self.waiting), self.format.channels);
        let mut pieces = [&waiting, input];
        self.pass_over(&mut pieces[1]);
        let received =
            self.chain.input.history.end() as usize * channels + waiting.len() + pieces[1].len();
        loop {
            if self.room() == 0 {
                pieces = [&[]; 2];
                break;
            }
            let (end, needed) = self.span.unwrap_or_else(|| self.next_span());
            self.span = Some((end, needed)).filter(|_| needed as usize * channels > received);
            if self.span.is_some() {
                break;
            }
            self.render(end, needed, &mut pieces, output);
        }
        let [old, new] = pieces.map(<[f32]>::len);
        waiting.drain(..waiting.len() - old);
        waiting.extend_from_slice(&input[input.len() - new..]);
        self.waiting = waiting;
        self.needs.end(input.len() / channels, |needs, frames| {
            self.chain.list_needs(frames, needs);
            let tick = self.format.tick();
            (self.mixed.iter()).for_each(|block| needs.add_all(&block[..tick]));
            needs.add(
                self.waiting.as_ptr(),
                self.waiting.capacity().min(tick * channels),
            );
        });
    }

    /// Appends the rest of the output.
    pub fn finish(mut self, output: &mut Vec<f32>) {
        self.flush(output);
    }

    /// The most that the limiter has taken off, if it has taken any.
    #[cfg(feature = "cli")]
    pub(crate) fn limited_db(&self) -> Option<f64> {
        self.chain.limiter.deepest_db()
    }

    /// [`finish`](Self::finish), for a caller that still has questions.
    pub(crate) fn flush(&mut self, output: &mut Vec<f32>) {
        self.settle();
        let channels = self.format.channels;
        self.waiting
            .truncate(self.waiting.len() / channels * channels);
        let frames_in = self.chain.input.history.end() as usize + self.waiting.len() / channels;
        let frames_out = self.length(frames_in as u64);
        let missing = frames_out.saturating_sub(self.frame_heard().max(0) as u64) as usize;
        let len = output.len() + missing * self.mixed.len();
        let silence = vec![0.0; MAX_TICK * channels];
        while output.len() < len {
            self.push(&silence, output);
        }
        output.truncate(len);
    }

    /// The frames of input that have been seen when this frame of output is made.
    fn horizon(&self, frame_out: i64) -> i64 {
        (self.time_map.input_at(frame_out as f64).0 as i64 + self.latency).max(0)
    }

    /// The instant of the input at which the curves are read. In real time that is the newest, as it
    /// is for a plugin.
    fn time_s(&self) -> f64 {
        let position = self.time_map.input_at(self.frame_out as f64).0;
        (position + self.run_in as f64 + 0.5) / self.format.rate
    }

    fn left_in_tick(&self) -> i64 {
        let tick = self.format.tick() as i64;
        tick - ((self.frame_out + self.run_in) & (tick - 1))
    }

    /// A span ends with the tick, or where a curve turns, so that a step is on its frame.
    fn next_span(&self) -> (i64, i64) {
        let mut end = self.frame_out + self.left_in_tick();
        if self.moves {
            let turn = self.automation.next_turn_s(self.time_s()) * self.format.rate;
            let turn = (turn - self.run_in as f64).min(self.horizon(end) as f64);
            end = end.min((self.time_map.output_at(turn).round() as i64).max(self.frame_out + 1));
        }
        (end, self.horizon(end))
    }

    /// Takes what is left out from the front of `input`. It is analysed as it comes, since the history
    /// would not hold it all.
    fn pass_over(&mut self, input: &mut &[f32]) {
        let frames = self.time_map.left_out() - self.chain.input.history.end();
        if frames > 0 {
            let samples = frames as usize * self.format.channels - self.intake.held();
            let passed;
            (passed, *input) = input.split_at(samples.min(input.len()));
            let analyse = |input: &mut Input| input.analyse(1, &mut drop);
            self.intake.write(&mut self.chain.input, passed, analyse);
        }
    }

    /// Writes the input up to frame `end`, from the front of `pieces`.
    fn feed(&mut self, end: i64, pieces: &mut [&[f32]; 2]) {
        let mut missing =
            (end - self.chain.input.history.end()).max(0) as usize * self.format.channels;
        for piece in pieces {
            let due;
            (due, *piece) = piece.split_at(missing.min(piece.len()));
            if !due.is_empty() {
                self.intake.write(&mut self.chain.input, due, |_| ());
                missing -= due.len();
            }
        }
    }

    /// Renders a span up to frame `end`, where the horizon is `needed`.
    fn render(&mut self, end: i64, needed: i64, pieces: &mut [&[f32]; 2], output: &mut Vec<f32>) {
        if self.frame_out == -self.run_in {
            self.feed(self.horizon(self.frame_out), pieces);
        }
        if self.moves || self.detune.is_some() || !self.chain.is_calm() {
            self.plan();
        }
        self.feed(needed, pieces);
        let (len, outputs) = ((end - self.frame_out) as usize, self.outputs);
        let dropped = ((-self.frame_heard()).max(0) as usize).min(len);
        let chain = &mut self.chain;
        chain.render(len);
        let (whole, stems) = self.mixed.split_at_mut(outputs);
        let dry = (chain.dry.as_ref()).map_or(&[[0.0; MAX_TICK]][..], |voice| &voice.blocks);
        for (index, mixed) in whole.iter_mut().enumerate() {
            let dry = &dry[index.min(dry.len() - 1)];
            chain.mix(index, dry, &mut mixed[..len]);
            for (_, stem) in (self.stems.iter().zip(stems.chunks_mut(outputs)))
                .filter(|(share, _)| share.has_lead)
            {
                stem[index] = *dry;
            }
        }
        for (&share, stem) in self.stems.iter().zip(stems.chunks_mut(outputs)) {
            chain.mix_share(share, stem, len);
        }
        chain.limiter.process(&mut &mut self.mixed[..], 0, len);
        interleave::join(
            &self.mixed,
            dropped..len.min(self.room()).max(dropped),
            output,
        );
        self.frame_out = end;
    }

    fn plan(&mut self) {
        if self.automation.apply(self.time_s(), &mut self.settings) {
            self.chain.set(&self.settings);
        }
        let has_curve = |control| self.automation.curve(control).is_some();
        if has_curve(Control::Threshold) || has_curve(Control::Range) {
            let (mut newest, end) = (self.settings, self.chain.input.history.end() as f64);
            (self.automation).apply((end + 0.5) / self.format.rate, &mut newest);
            self.chain.listen_for(&newest);
        }
        let aim = self.time_map.aim(self.frame_out as f64, self.format.rate);
        let frames = self.left_in_tick();
        self.chain.listen(aim.position, aim.position as i64, None);
        // A plan says where the pitch is to be at the end of the tick.
        let end = (self.frame_out + frames).max(0) as f64;
        let detune = self.detune.as_ref().map_or(0.0, |detune| detune.at(end));
        if let Some(notes) = &self.guide_notes {
            self.chain.match_pitch(notes.at(end as i64));
        }
        self.chain.plan(aim, detune, frames as usize);
    }
}
