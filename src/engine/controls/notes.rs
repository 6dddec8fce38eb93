//! The notes that the controls allow. Pitches are MIDI note numbers, so that a difference of 1 is a
//! semitone.

use super::{Chord, Control, MOST_VOICES, Notes, Settings};

/// The notes of a scale in which intervals have their names.
const DIATONIC_NOTES: u32 = 7;
/// The widest that MIDI lets a wheel's range be.
const MOST_BEND_SEMITONES: f32 = 128.0;

/// The pitch of `hz` where A is 440 Hz.
pub(crate) fn note_of(hz: f64) -> f64 {
    69.0 + 12.0 * (hz / 440.0).log2()
}

impl Control {
    /// From C to B.
    pub const SKIPS: [Self; 12] = [
        Self::SkipC,
        Self::SkipCSharp,
        Self::SkipD,
        Self::SkipDSharp,
        Self::SkipE,
        Self::SkipF,
        Self::SkipFSharp,
        Self::SkipG,
        Self::SkipGSharp,
        Self::SkipA,
        Self::SkipASharp,
        Self::SkipB,
    ];
}

/// What a keyboard is playing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Keys {
    pub newest: Option<u8>,
    pub chord: Notes,
    /// As [`Settings::midi_voices`].
    pub voices: [Option<(u8, u8)>; MOST_VOICES],
    /// How far the newest key is bent, and that of each voice, in semitones.
    pub bend: f32,
    pub bends: [f32; MOST_VOICES],
}

impl Settings {
    /// How far Reference puts every note above its usual pitch, in semitones.
    pub(crate) fn detuning(&self) -> f64 {
        note_of(self.reference.into()) - note_of(440.0)
    }

    /// Has a keyboard hold these keys, each a note and its velocity to 127, with the newest last. All
    /// are bent by so many semitones. A key keeps its harmony voice for as long as it is held, and of
    /// more than eight, the oldest have none.
    pub fn hold(&mut self, keys: &[(u8, u8)], bend: f32) {
        let bend = if bend.is_nan() { 0.0 } else { bend };
        let bend = bend.clamp(-MOST_BEND_SEMITONES, MOST_BEND_SEMITONES);
        let sung = &keys[keys.len().saturating_sub(MOST_VOICES)..];
        let still = |(note, _): (u8, u8)| sung.iter().rfind(|key| key.0 == note).copied();
        let mut voices = self.midi_voices.map(|voice| voice.and_then(still));
        for &key in sung {
            if !voices.iter().flatten().any(|held| held.0 == key.0)
                && let Some(free) = voices.iter_mut().find(|voice| voice.is_none())
            {
                *free = Some(key);
            }
        }
        self.play(Keys {
            newest: keys.last().map(|key| key.0),
            chord: Notes::NONE.with(keys.iter().map(|key| key.0.into())),
            voices,
            bend,
            bends: voices.map(|voice| voice.map_or(0.0, |_| bend)),
        });
    }

    pub(crate) fn keys(&self) -> Keys {
        Keys {
            newest: self.midi_note,
            chord: self.midi_chord,
            voices: self.midi_voices,
            bend: self.midi_bend,
            bends: self.midi_bends,
        }
    }

    pub(crate) fn play(&mut self, keys: Keys) {
        (self.midi_note, self.midi_chord, self.midi_bend) = (keys.newest, keys.chord, keys.bend);
        (self.midi_voices, self.midi_bends) = (keys.voices, keys.bends);
    }

    #[cfg(feature = "plugin")]
    pub(crate) fn listens_to_midi(&self) -> bool {
        self.tune.follows_midi() || self.follows_chords() || self.harmony == super::Harmony::Midi
    }

    /// Whether a chord stands in for Key and Scale, when there is one.
    pub(crate) fn follows_chords(&self) -> bool {
        self.follow_midi || self.follow_side_chain
    }

    /// Whether the side-chain's chords have to be found.
    pub(crate) fn listens_for_chords(&self) -> bool {
        self.follow_side_chain && !self.ignores(Control::FollowSideChain)
    }

    /// The side-chain's chord, if that is followed.
    pub(crate) fn heard_chord(&self) -> Option<Chord> {
        self.side_chord.filter(|_| self.follow_side_chain)
    }

    /// The notes that stand in for Key and Scale: the held keys', or else the side-chain's.
    pub(crate) fn chord(&self) -> Option<Notes> {
        let held = self.midi_chord.with(self.midi_note.map(i32::from));
        let held = (self.follows_chords() && held != Notes::NONE).then_some(held);
        held.or_else(|| self.heard_chord().map(Chord::notes))
    }

    /// What stands in for Key in the same way, in semitones above C.
    pub(crate) fn key_note(&self) -> u8 {
        let held = self.midi_note.filter(|_| self.follows_chords());
        held.unwrap_or(self.heard_chord().map_or(self.key, |chord| chord.root) as u8) % 12
    }

    /// The notes of Key and Scale, or of the chord.
    pub(crate) fn scale_notes(&self) -> Notes {
        (self.chord()).unwrap_or_else(|| Notes::of_scale(self.key, self.scale))
    }

    /// The seven notes that intervals are counted along, if there are such.
    pub(crate) fn diatonic_notes(&self) -> Option<Notes> {
        let sets = [self.allowed_notes(), self.scale_notes()];
        sets.into_iter().find(|it| it.count() == DIATONIC_NOTES)
    }

    /// The scale's notes that are not skipped.
    pub(crate) fn allowed_notes(&self) -> Notes {
        let scale = self.scale_notes();
        let is_skipped = |note: i32| self.get(Control::SKIPS[note as usize]) != 0.0;
        Notes::NONE.with((0..12).filter(|&note| scale.contains(note) && !is_skipped(note)))
    }
}
