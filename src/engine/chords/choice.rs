//! From notes to a chord. It remembers the notes of an arpeggio, and changes chord only when the
//! evidence has added up: at once after a stroke, and slowly for notes that come one by one.

use std::ops::Range;

use super::chroma::{Heard, LEAST_SHARE, greatest};
use super::key::KeySoFar;
use crate::engine::controls::{Chord, Key, Notes, Quality};
use crate::engine::dsp::ramp;

/// The share of a note's memory that goes in a hop of clear sound, so that it lasts through a bar.
const FADING_SHARE: f32 = 0.025;
/// More goes while a whole chord sounds, which shows that the note is no part of it.
const FULL_FADING_SHARE: f32 = 0.032;
/// And most of it after a stroke.
const STRUCK_FADING_SHARE: f32 = 0.55;
/// The sound is a whole chord as its third strongest note is this present.
const FULL_SHARE: Range<f32> = 0.1..1.0;
/// A note that is remembered less than this counts against a chord that has it.
const EVEN_SHARE: f32 = 0.44;
/// One that is outside the key and has not been heard counts against it by this much more.
const STRANGER_COST: f32 = 0.37;
/// A root in the bass counts for it by this much.
const BASS_GAIN: f32 = 0.13;
/// A chord's root and one more of its notes have to be remembered this well. One note is no chord.
const NEEDED_SHARE: f32 = 0.69;
/// The evidence that a hop gives, for each note by which another chord fits better. 1 decides.
const PACE: f32 = 0.24;
/// The share of that for a note more or less on the same chord, which is mostly a passing note.
const EXTENSION_SHARE: f32 = 0.1;
/// It is more by this after a stroke.
const STRUCK_PACE: f32 = 0.3;
/// And by this too, if all of that chord sounds and nothing else does.
const CLEAN_PACE: f32 = 1.2;
/// What is left of the evidence after a hop.
const KEPT_SHARE: f32 = 0.94;
/// After so many hops with no notes, the next chord is dated from its own first.
const PAUSE_HOPS: usize = 5;
/// The key changes slowly, so it is sought only this often.
const KEY_HOPS: usize = 8;

/// What a chord has to fit better by, than a major or minor one. A harmonic or a melody often looks
/// like the note that makes the difference.
const fn cost(quality: Quality) -> f32 {
    match quality {
        Quality::Major | Quality::Minor => 0.0,
        Quality::Seventh | Quality::MinorSeventh => 0.3,
        Quality::MajorSeventh => 0.36,
        Quality::Diminished => 0.6,
        Quality::Suspended => 0.65,
    }
}

#[derive(Default)]
pub(super) struct Choice {
    pub key: KeySoFar,
    /// 1 for each note outside that key, and the hops until it is sought again.
    strangers: [f32; 12],
    until_key: usize,
    /// From 0 to 1: how well each note is remembered, and how well as the bass.
    notes: [f32; 12],
    basses: [f32; 12],
    chord: Option<Chord>,
    evidence: f32,
    /// The hops since that chord last fitted best, and since the sound was last clear.
    doubted: usize,
    unclear: usize,
}

impl Choice {
    pub fn clear(&mut self) {
        self.key.clear();
        *self = Self {
            key: self.key,
            ..Self::default()
        };
    }

    /// Takes a hop. If the chord changes, returns the new one, and for how many hops it has shown.
    pub fn follow(&mut self, heard: Heard) -> Option<(Chord, usize)> {
        self.doubted += usize::from(self.doubted > 0);
        if heard.clear == 0.0 {
            self.unclear += 1;
            self.doubted *= usize::from(self.unclear < PAUSE_HOPS);
            return None;
        }
        self.unclear = 0;
        let full = ramp(greatest(heard.present)[2], FULL_SHARE);
        self.remember(heard, full);
        let (best, lead) = self.best();
        let gain = self.pace(best, heard, full) * lead;
        self.evidence = f32::from(self.evidence > LEAST_SHARE) * KEPT_SHARE * self.evidence + gain;
        self.doubted = if gain > 0.0 { self.doubted.max(1) } else { 0 };
        (self.evidence > 1.0).then(|| {
            (self.chord, self.evidence) = (Some(best), 0.0);
            (best, std::mem::take(&mut self.doubted).saturating_sub(1))
        })
    }

    fn remember(&mut self, heard: Heard, full: f32) {
        let fading = FADING_SHARE + FULL_FADING_SHARE * full + STRUCK_FADING_SHARE * heard.struck;
        let kept = (1.0 - heard.clear * fading).max(0.0);
        let renew = |memory: &mut f32, present: f32| {
            *memory =
                (f32::from(*memory > LEAST_SHARE) * kept * *memory).max(heard.clear * present);
        };
        for note in 0..12 {
            renew(&mut self.notes[note], heard.present[note]);
            renew(&mut self.basses[note], f32::from(heard.bass == Some(note)));
        }
        self.key.hear(&heard.present, heard.clear);
        if self.until_key == 0 {
            (self.strangers, self.until_key) = (self.key.strangers(), KEY_HOPS);
        }
        self.until_key -= 1;
    }

    /// The chord that fits the remembered notes best, and by how much better than the present one.
    fn best(&self) -> (Chord, f32) {
        // Two octaves, so that a chord's notes can be read from any root.
        let worth: [f32; 24] = std::array::from_fn(|note| {
            let (memory, stranger) = (self.notes[note % 12], self.strangers[note % 12]);
            memory - EVEN_SHARE - STRANGER_COST * stranger * (1.0 - memory)
        });
        let fits = Quality::ALL.map(|quality| {
            let mut fits = self.basses.map(|bass| BASS_GAIN * bass - cost(quality));
            for &degree in quality.degrees() {
                (fits.iter_mut().zip(&worth[degree..])).for_each(|(fit, worth)| *fit += worth);
            }
            fits
        });
        let all = fits.as_flattened();
        let top = all
            .iter()
            .fold(f32::MIN, |top, &fit| if fit > top { fit } else { top });
        let place = all.iter().position(|&fit| fit == top).unwrap_or(0);
        let best = Chord {
            root: Key::ALL[place % 12],
            quality: Quality::ALL[place / 12],
        };
        let present = self
            .chord
            .map(|it| fits[it.quality as usize][it.root as usize]);
        (best, top - present.unwrap_or(0.0).min(top))
    }

    /// How much this hop speaks for `chord`, if that fits better. `full` is how far it is a whole chord.
    fn pace(&self, chord: Chord, heard: Heard, full: f32) -> f32 {
        let is_remembered =
            |degree: &usize| self.notes[(chord.root as usize + degree) % 12] > NEEDED_SHARE;
        if !is_remembered(&0) || !chord.quality.degrees()[1..].iter().any(is_remembered) {
            return 0.0;
        }
        let (new, old) = (chord.notes(), self.chord.map_or(Notes::NONE, Chord::notes));
        let (mut novelty, mut weakest, mut strongest_other, mut keeps_all) =
            (None, 1f32, 0f32, true);
        for (note, &present) in (0..).zip(&heard.present) {
            if !new.contains(note) {
                strongest_other = strongest_other.max(present);
                keeps_all &= !old.contains(note);
                continue;
            }
            weakest = weakest.min(present);
            if !old.contains(note) {
                novelty = Some(present.max(novelty.unwrap_or(0.0)));
            }
        }
        let is_extension = self.chord.is_some() && (keeps_all || novelty.is_none());
        let clean = (weakest - strongest_other).max(0.0);
        let pace = PACE * if is_extension { EXTENSION_SHARE } else { 1.0 }
            + heard.struck * (STRUCK_PACE + CLEAN_PACE * clean);
        // A note of the old chord that has merely died away is no reason to leave it.
        heard.clear * novelty.unwrap_or(full) * pace
    }
}
