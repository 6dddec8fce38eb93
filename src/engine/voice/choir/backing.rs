//! One harmony voice. It has only the vowels, which are made anew with the singer's formants.

use std::ops::Range;

use super::past::{Moment, Past};
use super::strip::Strip;
use crate::engine::controls::{Settings, VoiceControls};
use crate::engine::dsp::{Block, Format};
use crate::engine::input::Input;
use crate::engine::melody::{Drift, Goal, Intervals, Part};
use crate::engine::voice::formants::{Pitch, Reshaper, Shape};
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
    pub note: Option<i32>,
    /// From 0 to 1.
    pub humanise: f64,
}

pub(super) struct Backing {
    index: usize,
    pub vowels: Strip,
    /// Its share of the consonants, which all voices have in common.
    pub consonants: Strip,
    part: Part,
    formant: f64,
    envelope: Glide,
    /// How late it is, in frames. None while it rests.
    late: Option<f64>,
    /// The frames of the last plan that were played.
    elapsed: usize,
    pitch: Pitch,
    reshaper: Reshaper,
    format: Format,
    blocks: Box<[Block]>,
}

impl Backing {
    pub fn new(format: Format, index: usize) -> Self {
        Self {
            index,
            vowels: Strip::default(),
            consonants: Strip::default(),
            part: Part::default(),
            formant: 0.0,
            envelope: Glide::new(),
            late: None,
            elapsed: 0,
            pitch: Pitch::Shift(1.0, None),
            reshaper: Reshaper::new(format),
            format,
            blocks: format.blocks(),
        }
    }

    pub fn clear(&mut self) {
        if self.late.take().is_some() {
            self.reshaper.clear();
            self.part.rest();
            self.envelope = Glide::new();
        }
    }

    pub fn set(&mut self, settings: &Settings) {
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

    pub fn plan(&mut self, cue: &Cue) {
        if self.is_silent() {
            return self.clear();
        }
        let (format, elapsed) = (self.format, std::mem::take(&mut self.elapsed) as f64);
        self.vowels.plan(format);
        self.consonants.plan(format);
        self.envelope.plan(self.formant, format);

        let drift = Drift::of(self.index, cue.humanise, cue.now / format.rate);
        let (due, slip) = (drift.late_s * format.rate, SLIP_SHARE * elapsed);
        let late = self
            .late
            .map_or(due, |late| due.clamp(late - slip, late + slip));
        self.late = Some(late);
        let (moment, is_hiss) = cue.past.at(cue.now - late);
        let Moment {
            aim,
            reader,
            bend,
            note,
        } = moment;
        // With its hindsight, a late voice may start before the lead had a note.
        let note = note.or(cue.note);
        // Unlike a reader's speed, this may be more than two octaves.
        let ratio = |semitones: f64| ((semitones + drift.semitones) / 12.0).exp2();
        self.pitch = match self.part.goal(cue.intervals, note, elapsed / format.rate) {
            Goal::Shift(shift) => Pitch::Shift(ratio(shift + bend.semitones), bend.period),
            Goal::Note(note) => Pitch::Period(format.rate / (A_HZ * ratio(note - 69.0))),
        };
        let scene = Scene { aim, ..*cue.scene };
        // Only under Freeze is the splicer's place of any use to a voice of another pitch.
        let reader = if aim.speed == 0.0 {
            reader
        } else {
            aim.position
        };
        let shape = Shape::of_harmony(self.pitch, self.envelope.ratio, is_hiss);
        self.reshaper.plan(&scene, cue.resampler, &shape, reader);
    }

    /// Renders these frames of the plan, without the input's DC offset.
    pub fn render(&mut self, input: &Input, resampler: &Resampler, frames: Range<usize>) {
        let (layer, dcs) = (&mut self.reshaper.layer, input.analysis.offsets());
        if !layer.is_heard() {
            return;
        }
        for (block, &dc) in self.blocks.iter_mut().zip(dcs) {
            block[..frames.len()].fill(dc);
        }
        layer.render(resampler, dcs, frames.start, frames.len(), &mut self.blocks);
        for (block, dc) in self.blocks.iter_mut().zip(dcs) {
            block[..frames.len()].iter_mut().for_each(|x| *x -= dc);
        }
    }

    /// What was last rendered, if anything.
    pub fn sound(&self) -> Option<&[Block]> {
        self.reshaper.layer.is_heard().then_some(&self.blocks)
    }

    pub fn advance(&mut self, frames: usize) {
        if self.late.is_some() {
            self.elapsed = frames;
            self.vowels.advance(frames);
            self.consonants.advance(frames);
            self.envelope.advance(frames);
            self.reshaper.layer.advance(frames);
        }
    }
}
