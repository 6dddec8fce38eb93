//! The stages from the input to the output. The plugin and a render both drive this one chain, and
//! differ only in where their playhead comes from.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`, `voice`.

mod limiter;
mod mixer;
mod rest;

use super::controls::Settings;
use super::dsp::{Block, Format, Needs};
use super::input::Input;
use super::melody::{Bend, Melody};
use super::time::Aim;
use super::voice::{Choir, Moment, Reading, Share, Voice};
use limiter::Limiter;
use mixer::Mixer;
pub(super) use rest::Rest;

/// At the start of each tick it goes [`listen`](Self::listen) and [`plan`](Self::plan), and after a
/// change of settings it plans again. Then, in any pieces up to the end of the tick, input is
/// written, and it goes [`render`](Self::render), [`mix`](Self::mix) for each output, and the limiter.
pub(crate) struct Chain {
    pub input: Input,
    pub lead: Voice,
    pub choir: Choir,
    /// The dry voice, if it has to be stretched too.
    pub dry: Option<Box<Voice>>,
    pub bend: Bend,
    pub rest: Option<Rest>,
    pub limiter: Limiter,
    melody: Box<Melody>,
    /// Whether that [bends](Melody::bends), and whether it [listens](Melody::listens).
    bends: bool,
    listens: bool,
    mixer: Mixer,
    /// The frames that have been rendered, and the frame until which no stage needs another plan.
    clock: u64,
    calm: u64,
    /// The frame until which the voices may be heard, wherever the playhead goes.
    sounds_until: u64,
    is_bypassed: bool,
    /// Whether the playhead goes straight on, and so comes to no word without warning.
    goes_straight: bool,
    /// Whether the playhead may come to sound that has not been analysed.
    has_gap: bool,
    /// Where the input ended when it was last listened to.
    heard: i64,
    format: Format,
}

impl Chain {
    /// With `seconds` of history, and room for so many harmony `voices`. `outputs` are the input's
    /// channels, or two for one.
    pub fn new(format: Format, outputs: usize, seconds: f64, voices: usize) -> Self {
        Self {
            input: Input::new(format, seconds),
            lead: Voice::new(format),
            choir: Choir::new(format, outputs, voices),
            dry: None,
            bend: Bend::default(),
            rest: None,
            limiter: Limiter::new(format, outputs),
            melody: Box::default(),
            bends: false,
            listens: false,
            mixer: Mixer::new(format),
            clock: 0,
            calm: 0,
            sounds_until: 0,
            is_bypassed: false,
            goes_straight: true,
            has_gap: false,
            heard: 0,
            format,
        }
    }

    /// Forgets all audio.
    pub fn clear(&mut self) {
        self.input.clear();
        self.limiter.clear();
        self.hush();
        (
            self.clock,
            self.sounds_until,
            self.heard,
            self.rest,
            self.has_gap,
        ) = Default::default();
    }

    /// Before the first frame the controls jump, and after it they glide.
    pub fn set(&mut self, settings: &Settings) {
        self.melody.set(settings);
        (self.bends, self.listens) = (self.melody.bends(), self.melody.listens());
        self.lead.set(settings);
        self.choir.set(settings, self.clock == 0);
        self.mixer.set(settings, self.clock == 0);
        self.limiter.set(settings, self.clock == 0);
        self.goes_straight = settings.stretch == 1.0 && !settings.freeze && !settings.replays();
        (self.is_bypassed, self.calm) = (settings.bypass, 0);
    }

    /// Takes Threshold and Range. They are for the input that comes in now, which with foresight is
    /// not what is heard.
    pub fn listen_for(&mut self, settings: &Settings) {
        let range = settings.in_effect().range;
        (self.input.analysis).listen_for(settings.least_power(), range.hz());
    }

    /// Takes the pitch that Match Pitch goes to during the next plan.
    pub fn match_pitch(&mut self, note: Option<f32>) {
        self.melody.guide = note;
    }

    /// Plans the next `frames`, with `detune` semitones on top of the melody's bend. Returns the
    /// lead's plan, if it has made a new one.
    #[inline(always)]
    pub fn plan(&mut self, aim: Aim, detune: f64, frames: usize) -> Option<Reading> {
        if self.rest.is_some() {
            return None;
        }
        if self.bends || self.bend.semitones != detune || self.bend.period.is_some() {
            self.lead.end_plan();
        }
        let (is_due, is_busy) = (self.lead.is_due(aim), self.listens || self.choir.is_heard());
        let dry = self.dry.as_mut().filter(|dry| dry.is_due(aim));
        if is_due || dry.is_some() || is_busy {
            self.input.top_up();
            self.input.follow(aim.position);
        }
        let (input, lead, mut bend) = (&self.input, &mut self.lead, Bend::default());
        if self.listens {
            bend = self.melody.bend(input, aim, lead.heading(aim), self.clock);
        }
        bend.semitones += detune;
        let reading = is_due.then(|| lead.plan(input, aim, bend, frames));
        dry.map(|dry| dry.plan(input, aim, Bend::default(), frames));
        if self.choir.is_heard() {
            let (reader, line) = (lead.reader(), self.melody.line());
            let moment = Moment {
                aim,
                reader,
                bend,
                line,
            };
            self.choir.plan(input, lead, moment, self.clock, frames);
        }
        let dry = self.dry.as_deref().map_or(usize::MAX, Voice::frames_left);
        let calm = usize::from(!is_busy && !self.is_bypassed) * lead.frames_left().min(dry);
        (self.bend, self.calm) = (bend, self.clock + calm as u64);
        reading
    }

    /// Whether listening and planning would change nothing, if the playhead has kept its course. A
    /// driver that knows it has can skip both.
    #[inline(always)]
    pub fn is_calm(&self) -> bool {
        self.clock < self.calm && self.input.history.end() < self.input.analysis.next_estimate
    }

    /// Lists the memory that the next frames need, beside the chain itself.
    pub fn list_needs(&self, frames: usize, needs: &mut Needs) {
        self.input.history.list_needs(frames, needs);
        if self.rest.is_none() {
            self.lead.list_needs(&self.input, frames, needs);
            if !self.is_calm() || frames > self.format.tick() {
                self.input
                    .analysis
                    .list_needs(&self.input.history, frames, needs);
            }
        }
    }

    /// Renders the next `len` frames, whose input has been written.
    #[inline(always)]
    pub fn render(&mut self, len: usize) {
        self.mixer.wet.advance(len);
        self.mixer.dry.advance(len);
        if self.rest.is_none() {
            self.lead.render(&self.input, len);
            if let Some(dry) = &mut self.dry {
                dry.render(&self.input, len);
            }
            if self.choir.is_heard() {
                self.choir.render(&self.input, &self.lead, len);
            }
        }
        self.clock += len as u64;
    }

    /// Whether any of the dry signal is heard in what was last rendered.
    #[inline(always)]
    pub fn has_dry(&self) -> bool {
        self.mixer.dry.still() != Some(0.0)
    }

    /// Mixes one output of what was last rendered with its `dry` signal.
    #[inline(always)]
    pub fn mix(&self, output: usize, dry: &[f32], out: &mut [f32]) {
        self.mix_output(Share::ALL, output, dry, out);
    }

    /// Mixes a `share` of it into `len` frames of a block for each output. It comes after any
    /// [`mix`](Self::mix), and the blocks hold the dry signal if the share has the lead.
    pub fn mix_share(&mut self, share: Share, blocks: &mut [Block], len: usize) {
        if self.rest.is_none() {
            self.choir.mix(&self.lead, share, len);
        }
        for (output, block) in blocks.iter_mut().enumerate() {
            let dry = if share.has_lead { *block } else { [0.0; _] };
            self.mix_output(share, output, &dry, &mut block[..len]);
        }
    }

    #[inline(always)]
    fn mix_output(&self, share: Share, output: usize, dry: &[f32], out: &mut [f32]) {
        let wet = match self.rest {
            Some(_) => &[[0.0; _]],
            None => self.choir.sound(&self.lead, share),
        };
        self.mixer.mix(&wet[output.min(wet.len() - 1)], dry, out);
    }
}
