//! One harmony voice. It has only the vowels, which are made anew with the singer's formants.

use super::past::{Moment, Past};
use super::strip::Strip;
use crate::engine::controls::{Settings, VoiceControls};
use crate::engine::dsp::{Block, Format};
use crate::engine::input::Input;
use crate::engine::melody::{Drifter, Goal, Intervals, Line, Part};
use crate::engine::voice::formants::{Pitch, Reshaper, Shape, Workshop};
use crate::engine::voice::ratios::Glide;
use crate::engine::voice::resampler::Resampler;
use crate::engine::voice::scene::Scene;

/// The fastest that a turn of Humanise moves a voice in time, in frames per frame. A stretch this
/// slight is not heard.
const SLIP_SHARE: f64 = 0.1;
/// MIDI's note 69.
const A_HZ: f64 = 440.0;

/// What all the voices plan from.
pub(super) struct Cue<'a> {
    /// That of a voice which is on time.
    pub scene: &'a Scene<'a>,
    pub resampler: &'a Resampler,
    pub intervals: &'a Intervals,
    pub past: &'a Past,
    /// In frames of output.
    pub now: f64,
    pub line: Line,
    /// From 0 to 1.
    pub humanise: f64,
}

pub(super) struct Backing {
    index: usize,
    pub vowels: Strip,
    /// Its share of the consonants, which all voices have in common.
    pub consonants: Strip,
    part: Part,
    drifter: Drifter,
    formant: f64,
    envelope: Glide,
    /// How late it is, in frames. None while it rests.
    late: Option<f64>,
    /// The frames that its plan is good for, and those that have been played.
    planned: usize,
    played: usize,
    pitch: Pitch,
    reshaper: Reshaper,
    format: Format,
    blocks: Box<[Block]>,
}

impl Backing {
    pub fn new(format: Format, index: usize) -> Self {
        Self {
            index,
            vowels: Strip::new(format),
            consonants: Strip::new(format),
            part: Part::default(),
            drifter: Drifter::new(index),
            formant: 0.0,
            envelope: Glide::new(),
            late: None,
            planned: 0,
            played: 0,
            pitch: Pitch::Shift(1.0, None),
            reshaper: Reshaper::new(format),
            format,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        if self.late.take().is_some() {
            (self.planned, self.played) = (0, 0);
            self.reshaper.clear();
            self.part.rest();
            self.envelope = Glide::new();
        }
    }

    pub fn set(&mut self, settings: &Settings) {
        self.planned = 0;
        self.part.set(settings, self.index);
        self.formant = settings.get(VoiceControls::of(self.index).formant).into();
    }

    pub fn is_silent(&self) -> bool {
        self.vowels.rests_at(0.0) && self.consonants.rests_at(0.0)
    }

    /// Its pitch while it sings, where the lead is sung at `sung_hz`.
    pub fn hz(&self, sung_hz: f64) -> Option<f64> {
        self.reshaper.layer.is_open().then(|| match self.pitch {
            Pitch::Shift(ratio, period) => {
                ratio * period.map_or(sung_hz, |it| self.format.rate / it)
            }
            Pitch::Period(period) => self.format.rate / period,
        })
    }

    pub fn plan(&mut self, cue: &Cue, shop: &mut Workshop) {
        if self.is_silent() {
            return self.clear();
        }
        if self.played >= self.planned {
            self.plan_anew(cue, shop);
        }
    }

    fn plan_anew(&mut self, cue: &Cue, shop: &mut Workshop) {
        let (format, played) = (self.format, std::mem::take(&mut self.played));
        let elapsed = played as f64;
        self.envelope.advance(played);
        self.reshaper.layer.advance(played);
        self.envelope.plan(self.formant, format);

        let drift = self.drifter.at(cue.humanise, cue.now / format.rate);
        let (due, slip) = (drift.late_s * format.rate, SLIP_SHARE * elapsed);
        let late = self
            .late
            .map_or(due, |late| due.clamp(late - slip, late + slip));
        self.late = Some(late);
        let Moment {
            aim,
            reader,
            bend,
            mut line,
        } = cue.past.at(cue.now - late);
        // With its hindsight, a late voice may start before the lead had a note.
        if line.note.is_none() && !line.is_any_note {
            (line.note, line.is_any_note) = (cue.line.note, cue.line.is_any_note);
        }
        // Unlike a reader's speed, this may be more than two octaves.
        let ratio = |semitones: f64| ((semitones + drift.semitones) / 12.0).exp2();
        self.pitch =
            match self
                .part
                .goal(cue.intervals, line, bend.semitones, elapsed / format.rate)
            {
                Goal::Shift(shift) => Pitch::Shift(ratio(shift), bend.period),
                Goal::Note(note) => Pitch::Period(format.rate / (A_HZ * ratio(note - 69.0))),
            };
        let scene = Scene { aim, ..*cue.scene };
        // Only under Freeze is the splicer's place of any use to a voice of another pitch.
        let reader = if aim.speed == 0.0 {
            reader
        } else {
            aim.position
        };
        let shape = Shape::of_harmony(self.pitch, self.envelope.ratio);
        let spare_ticks = self
            .reshaper
            .plan(&scene, cue.resampler, &shape, reader, shop);
        self.planned = scene.tick as usize
            + usize::from(self.envelope.is_still()) * spare_ticks * format.tick();
    }

    /// Renders the next `len` frames of the plan, without the input's DC offset.
    pub fn render(&mut self, input: &Input, resampler: &Resampler, len: usize) {
        self.vowels.advance(len);
        self.consonants.advance(len);
        let offset = self.played;
        self.played += len * usize::from(self.late.is_some());
        let (layer, dcs) = (&mut self.reshaper.layer, input.analysis.offsets());
        if !layer.is_heard() {
            return;
        }
        if !layer.covers() {
            (self.blocks.iter_mut().zip(dcs)).for_each(|(block, &dc)| block[..len].fill(dc));
        }
        layer.render(resampler, dcs, offset, len, &mut self.blocks);
        for (block, &dc) in self.blocks.iter_mut().zip(dcs) {
            resampler
                .kernels
                .widely(move || block[..len].iter_mut().for_each(|x| *x -= dc));
        }
    }

    /// What was last rendered, if anything.
    pub fn sound(&self) -> Option<&[Block]> {
        self.reshaper.layer.is_heard().then_some(&self.blocks)
    }
}
