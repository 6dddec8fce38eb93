//! The harmony voices, and their mix with the lead. While Harmony is off it passes the lead on, and
//! does no work.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`, `formants`, `layer`, `lead`, `ratios`, `resampler`, `scene`.

mod backing;
mod consonants;
mod past;
mod share;
mod sides;
mod strip;

use super::formants::Workshop;
use super::lead::Voice;
use super::scene::Scene;
use crate::engine::controls::{Harmony, MOST_VOICES, Method, Settings, VoiceControls};
use crate::engine::dsp::{Block, Format, MAX_TICK};
use crate::engine::input::Input;
use crate::engine::melody::Intervals;
use backing::{Backing, Cue};
use consonants::Consonants;
pub(crate) use past::Moment;
use past::Past;
pub(crate) use share::Share;
use sides::Sides;
use strip::{Strip, panned};

/// Each tick goes [`plan`](Self::plan), and [`render`](Self::render) in any pieces, after the lead's.
pub(crate) struct Choir {
    format: Format,
    voices: Box<[Backing]>,
    /// Those past so many are silent, and at rest.
    used: usize,
    shop: Box<Workshop>,
    lead: Strip,
    consonants: Consonants,
    sides: Sides,
    intervals: Box<Intervals>,
    humanise: f64,
    past: Past,
    /// Whether Harmony is on, and whether anything is still heard of it.
    is_on: bool,
    is_heard: bool,
    out: Box<[Block]>,
}

impl Choir {
    /// With room for this many `voices`. `outputs` are the input's channels, or two for one.
    pub fn new(format: Format, outputs: usize, voices: usize) -> Self {
        let mut choir = Self {
            format,
            voices: (0..voices).map(|n| Backing::new(format, n)).collect(),
            used: 0,
            shop: Box::new(Workshop::new(format)),
            lead: Strip::new(format),
            consonants: Consonants::new(format),
            sides: Sides::new(format),
            intervals: Box::default(),
            humanise: 0.0,
            past: Past::new(format),
            is_on: false,
            is_heard: false,
            out: vec![[0.0; MAX_TICK]; outputs].into(),
        };
        choir.lead.set([1.0; 2], 0.0, true);
        choir
    }

    /// Forgets all sound.
    pub fn clear(&mut self) {
        self.consonants.clear();
        self.sides.clear();
        self.past.clear();
        self.intervals.clear();
        self.lead.settle();
        for voice in &mut self.voices {
            voice.clear();
            voice.vowels.settle();
            voice.consonants.settle();
        }
    }

    pub fn is_heard(&self) -> bool {
        self.is_heard
    }

    /// The gains glide to these, unless they are to `jump`.
    pub fn set(&mut self, settings: &Settings, jump: bool) {
        let is_on = settings.harmony != Harmony::Off && settings.engine == Method::Voice;
        if !std::mem::replace(&mut self.is_on, is_on) && !is_on {
            return;
        }
        (self.is_heard, self.used) = (true, self.voices.len());
        let settings = &settings.in_effect();
        self.intervals.set(settings);
        self.humanise = f64::from(settings.humanise) / 100.0;

        let per_pan = if self.out.len() == 2 { 0.01 } else { 0.0 };
        let pan = |voice| per_pan * settings.get(VoiceControls::of(voice).pan);
        let gains: [_; MOST_VOICES] =
            std::array::from_fn(|voice| panned(settings.voice_gain(voice), pan(voice)));
        let lead = settings.lead_gain();
        let shares = [0, 1].map(|side| consonants::share(lead, gains.iter().map(|it| it[side])));
        self.lead.set([lead; 2], 0.0, jump);
        for (index, (voice, gains)) in self.voices.iter_mut().zip(gains).enumerate() {
            voice.set(settings);
            voice.vowels.set(gains, pan(index), jump);
            let consonants = [0, 1].map(|side| gains[side] * shares[side]);
            voice.consonants.set(consonants, pan(index), jump);
        }
    }

    /// The pitch of each voice that sings, where the lead is sung at `sung_hz`.
    pub fn pitches_hz(&self, sung_hz: f64) -> impl Iterator<Item = Option<f64>> {
        self.voices.iter().map(move |voice| voice.hz(sung_hz))
    }

    /// Plans the next `frames` from frame `now` of the output, while it [is heard](Self::is_heard).
    #[inline(never)]
    pub fn plan(&mut self, input: &Input, lead: &Voice, moment: Moment, now: u64, frames: usize) {
        let scene = &Scene {
            input,
            aim: moment.aim,
            ratio: 1.0,
            ratio_slope: 0.0,
            top_ratio: 1.0,
            limit: input.limit(),
            tick: frames as f64,
            ms: self.format.ms(),
        };
        self.consonants.plan(scene);
        self.sides.plan(scene, lead.resampler.kernels);
        self.past.push(now, moment);
        if let Some(note) = moment.line.note {
            self.intervals.follow(note);
        }
        let cue = Cue {
            scene,
            resampler: &lead.resampler,
            intervals: &self.intervals,
            past: &self.past,
            now: now as f64,
            line: moment.line,
            humanise: self.humanise,
        };
        let voices = &mut self.voices[..self.used];
        voices
            .iter_mut()
            .for_each(|voice| voice.plan(&cue, &mut self.shop));
        self.used = (voices.iter().rposition(|it| !it.is_silent())).map_or(0, |last| last + 1);
        if !self.is_on && self.lead.rests_at(1.0) && self.used == 0 {
            self.is_heard = false;
            self.clear();
        }
    }

    /// Mixes the `len` frames that `lead` has rendered, while it is heard.
    #[inline(never)]
    pub fn render(&mut self, input: &Input, lead: &Voice, len: usize) {
        self.lead.advance(len);
        self.sides.polarity.advance(len);
        let dcs = input.analysis.offsets();
        self.consonants.render(&lead.blocks, dcs, len);
        for voice in &mut self.voices[..self.used] {
            voice.render(input, &lead.resampler, len);
        }
        self.mix(lead, Share::ALL, len);
    }

    /// What was last mixed, which is this `share`. It has a block for each output, or one for all.
    pub fn sound<'a>(&'a self, lead: &'a Voice, share: Share) -> &'a [Block] {
        match (self.is_heard, share.has_lead) {
            (true, _) => &self.out,
            (false, true) => &lead.blocks,
            (false, false) => &[[0.0; MAX_TICK]],
        }
    }

    /// Mixes a `share` of the `len` frames that were last rendered.
    pub fn mix(&mut self, lead: &Voice, share: Share, len: usize) {
        if !self.is_heard {
            return;
        }
        let (kernels, out) = (lead.resampler.kernels, &mut self.out);
        out.iter_mut().for_each(|out| out[..len].fill(0.0));
        let mut add = |strip: &Strip, sound: Option<&[Block]>, is_shared: bool| {
            if let Some(sound) = sound.filter(|_| is_shared) {
                strip.add(kernels, sound, &self.sides.polarity, len, out);
            }
        };
        add(&self.lead, Some(&lead.blocks), share.has_lead);
        for (index, voice) in self.voices[..self.used].iter().enumerate() {
            add(&voice.vowels, voice.sound(), share.vowels[index]);
            add(
                &voice.consonants,
                self.consonants.sound(),
                share.consonants[index],
            );
        }
    }
}
