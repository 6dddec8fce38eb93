//! The harmony voices, and their mix with the lead. While Harmony is off it passes the lead on, and
//! does no work.
//!
//! May use: `dsp`, `controls`, `input`, `time`, `melody`, `formants`, `layer`, `lead`, `ratios`, `resampler`, `scene`, `splicer`.

mod backing;
mod consonants;
mod fader;
mod past;
mod strip;

use std::ops::Range;

use super::lead::Voice;
use super::scene::Scene;
use super::splicer::Reading;
use crate::engine::controls::{Harmony, MOST_VOICES, Method, Settings, VoiceControls};
use crate::engine::dsp::{Block, Format, MAX_TICK};
use crate::engine::input::Input;
use crate::engine::melody::{Bend, Intervals, Melody};
use crate::engine::time::Aim;
use backing::{Backing, Cue};
use consonants::Consonants;
use past::{Moment, Past};
use strip::{Strip, panned};

/// Each tick goes [`plan`](Self::plan), [`render`](Self::render) in any pieces, and
/// [`advance`](Self::advance), each after the lead's.
pub(crate) struct Choir {
    format: Format,
    voices: Box<[Backing]>,
    lead: Strip,
    consonants: Consonants,
    intervals: Intervals,
    humanise: f64,
    past: Past,
    /// The frames played since it was cleared.
    now: u64,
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
            lead: Strip::default(),
            consonants: Consonants::new(format),
            intervals: Intervals::default(),
            humanise: 0.0,
            past: Past::new(format),
            now: 0,
            is_on: false,
            is_heard: false,
            out: vec![[0.0; MAX_TICK]; outputs].into(),
        };
        choir.lead.set([1.0; 2], 0.0);
        choir.clear();
        choir
    }

    pub fn clear(&mut self) {
        self.rest();
        self.now = 0;
    }

    /// Forgets all sound. Its clock goes on, so that Humanise does not start over with each phrase.
    pub fn rest(&mut self) {
        self.voices.iter_mut().for_each(Backing::clear);
        self.consonants.clear();
        self.past.clear();
        self.settle();
    }

    pub fn is_heard(&self) -> bool {
        self.is_heard
    }

    fn settle(&mut self) {
        self.lead.settle();
        for voice in &mut self.voices {
            voice.vowels.settle();
            voice.consonants.settle();
        }
    }

    /// Before the first frame, the gains jump.
    pub fn set(&mut self, settings: &Settings) {
        let is_on = settings.harmony != Harmony::Off && settings.engine == Method::Voice;
        if !std::mem::replace(&mut self.is_on, is_on) && !is_on {
            return;
        }
        self.is_heard = true;
        let settings = &settings.in_effect();
        self.intervals.set(settings);
        self.humanise = f64::from(settings.humanise) / 100.0;

        let per_pan = if self.out.len() == 2 { 0.01 } else { 0.0 };
        let pan = |voice| per_pan * settings.get(VoiceControls::of(voice).pan);
        let gains: [_; MOST_VOICES] =
            std::array::from_fn(|voice| panned(settings.voice_gain(voice), pan(voice)));
        let lead = settings.lead_gain();
        let shares = [0, 1].map(|side| consonants::share(lead, gains.iter().map(|it| it[side])));
        self.lead.set([lead; 2], 0.0);
        for (index, (voice, gains)) in self.voices.iter_mut().zip(gains).enumerate() {
            voice.set(settings);
            voice.vowels.set(gains, pan(index));
            let consonants = [0, 1].map(|side| gains[side] * shares[side]);
            voice.consonants.set(consonants, pan(index));
        }
        if self.now == 0 {
            self.settle();
        }
    }

    /// The pitch of each voice that sings, where the lead is sung at `sung_hz`.
    pub fn pitches_hz(&self, sung_hz: f64) -> impl Iterator<Item = Option<f64>> {
        self.voices.iter().map(move |voice| voice.hz(sung_hz))
    }

    /// Plans the next `frames` of `lead`, and of the voices around it. The plan has no spare ticks
    /// while the melody or a voice may move.
    #[inline(always)]
    pub fn plan(
        &mut self,
        input: &Input,
        melody: &Melody,
        lead: &mut Voice,
        aim: Aim,
        bend: Bend,
        frames: usize,
    ) -> Reading {
        let mut reading = lead.plan(input, aim, bend, frames);
        if self.is_heard {
            let moment = Moment {
                aim,
                reader: reading.position,
                bend,
                note: melody.lead_note(),
            };
            self.plan_voices(input, lead, moment, frames);
        }
        if melody.is_active() || self.is_heard() {
            reading.spare_ticks = 0;
        }
        reading
    }

    #[inline(never)]
    fn plan_voices(&mut self, input: &Input, lead: &Voice, moment: Moment, frames: usize) {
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
        self.lead.plan(self.format);
        self.consonants.plan(scene);
        self.past.push(self.now, moment, self.consonants.is_hiss);
        let cue = Cue {
            scene,
            resampler: &lead.resampler,
            intervals: &self.intervals,
            past: &self.past,
            now: self.now as f64,
            note: moment.note,
            humanise: self.humanise,
        };
        self.voices.iter_mut().for_each(|voice| voice.plan(&cue));
        if !self.is_on && self.lead.rests_at(1.0) && self.voices.iter().all(Backing::is_silent) {
            self.is_heard = false;
            self.voices.iter_mut().for_each(Backing::clear);
            self.consonants.clear();
            self.past.clear();
        }
    }

    /// The mix of these `frames` of the plan, which `lead` has rendered. It has a block for each
    /// output, or one for both.
    #[inline(always)]
    pub fn render<'a>(
        &'a mut self,
        input: &Input,
        lead: &'a Voice,
        frames: Range<usize>,
    ) -> &'a [Block] {
        if self.is_heard {
            self.render_voices(input, lead, frames)
        } else {
            &lead.blocks
        }
    }

    #[inline(never)]
    fn render_voices(&mut self, input: &Input, lead: &Voice, frames: Range<usize>) -> &[Block] {
        let dcs = input.analysis.offsets();
        self.consonants.render(&lead.blocks, dcs, frames.clone());
        for voice in &mut self.voices {
            voice.render(input, &lead.resampler, frames.clone());
        }
        self.mix(lead, true, 0..self.voices.len(), frames)
    }

    /// The part of what was last rendered that is one harmony voice's, or else the lead's.
    pub fn stem(&mut self, lead: &Voice, voice: Option<usize>, frames: Range<usize>) -> &[Block] {
        let voices = voice.map_or(0..0, |voice| voice..voice + 1);
        self.mix(lead, voice.is_none(), voices, frames)
    }

    fn mix(
        &mut self,
        lead: &Voice,
        has_lead: bool,
        voices: Range<usize>,
        frames: Range<usize>,
    ) -> &[Block] {
        let (kernels, out) = (lead.resampler.kernels, &mut self.out);
        out.iter_mut().for_each(|out| out[..frames.len()].fill(0.0));
        let mut add = |strip: &Strip, sound: Option<&[Block]>| {
            if let Some(sound) = sound {
                strip.add(kernels, sound, frames.clone(), out);
            }
        };
        add(&self.lead, has_lead.then_some(&lead.blocks));
        for voice in self.voices.iter().take(voices.end).skip(voices.start) {
            add(&voice.vowels, voice.sound());
            add(&voice.consonants, self.consonants.sound());
        }
        &self.out
    }

    /// Ends the plan after `frames` of it were played.
    #[inline]
    pub fn advance(&mut self, frames: usize) {
        self.now += frames as u64;
        if self.is_heard {
            self.lead.advance(frames);
            self.consonants.advance(frames);
            for voice in &mut self.voices {
                voice.advance(frames);
            }
        }
    }
}
