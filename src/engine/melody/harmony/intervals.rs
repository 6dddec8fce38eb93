//! How many semitones an interval is, from each note of a scale or a chord.

use crate::engine::controls::{Notes, PARTS, Settings};

/// From the second to the seventh: the major or perfect form in semitones, and then the other.
const FORMS: [[i32; 2]; 6] = [[2, 1], [4, 3], [5, 6], [7, 6], [9, 8], [11, 10]];
/// Thirds, the fourth, the fifth, sixths and the octave. They stand in for a note that is missing.
const CONSONANCES: [i32; 7] = [3, 4, 5, 7, 8, 9, 12];
/// In a chord, a stand-in that is no further than this from a form of its interval is as good as any.
const REACH_SEMITONES: i32 = 3;

/// The note that each part was last on.
type Last = [Option<i32>; PARTS];

/// All that the sizes depend on.
#[derive(Clone, Copy, Default, PartialEq)]
struct Terms {
    diatonic: Option<Notes>,
    allowed: Notes,
    is_chord: bool,
    steps: [Option<i32>; PARTS],
}

#[derive(Default)]
pub(crate) struct Intervals {
    terms: Terms,
    /// From each of the twelve notes to each part.
    semitones: [[i32; PARTS]; 12],
    /// The lead's note that the parts have been led to, and their own.
    lead: Option<i32>,
    last: Last,
}

impl Intervals {
    pub fn set(&mut self, settings: &Settings) {
        let terms = Terms {
            diatonic: settings.diatonic_notes(),
            allowed: settings.allowed_notes(),
            is_chord: settings.chord().is_some(),
            steps: std::array::from_fn(|part| settings.voice_steps(part)),
        };
        if std::mem::replace(&mut self.terms, terms) != terms {
            self.semitones = std::array::from_fn(|note| terms.chord(note as i32, Last::default()));
            self.lead = None;
        }
    }

    /// Forgets where the parts were.
    pub fn clear(&mut self) {
        (self.lead, self.last) = Default::default();
    }

    /// Takes the lead's `note`, before any part does. Where a chord leaves a choice, each part then
    /// goes to the note nearest to its last.
    pub fn follow(&mut self, note: i32) {
        if self.lead.replace(note) == Some(note) {
            return;
        }
        let sizes = &mut self.semitones[note.rem_euclid(12) as usize];
        if self.terms.is_chord {
            *sizes = self.terms.chord(note, self.last);
        }
        self.last = std::array::from_fn(|part| self.terms.steps[part].map(|_| note + sizes[part]));
    }

    pub(super) fn semitones(&self, note: i32, part: usize) -> i32 {
        self.semitones[note.rem_euclid(12) as usize][part % PARTS]
    }
}

impl Terms {
    /// Goes outwards from `note`, so that where notes are few, two intervals do not share one.
    fn chord(&self, note: i32, last: Last) -> [i32; PARTS] {
        let mut chord = [0; PARTS];
        for way in [1, -1] {
            let mut reached = 0;
            for steps in (1..=7).filter(|steps| self.steps.contains(&Some(way * steps))) {
                let part = self.steps.iter().position(|&it| it == Some(way * steps));
                let before = part.and_then(|part| last[part]).map(|it| way * (it - note));
                reached = self.size(note, way, steps as usize, reached, before);
                for (semitones, own) in chord.iter_mut().zip(self.steps) {
                    if own == Some(way * steps) {
                        *semitones = way * reached;
                    }
                }
            }
        }
        chord
    }

    /// The semitones in `steps` from `note`, one `way`: more than `beyond`, and near to those
    /// `before`. A scale's go up to an octave, and a chord's on past it.
    fn size(&self, note: i32, way: i32, steps: usize, beyond: i32, before: Option<i32>) -> i32 {
        let Some(&forms) = FORMS.get(steps - 1) else {
            return 12;
        };
        let widest = if self.is_chord { 24 } else { 12 };
        let sizes =
            |notes: Notes| (1..=widest).filter(move |size| notes.contains(note + way * size));
        let counted = self.diatonic.and_then(|notes| sizes(notes).nth(steps - 1));
        let is_sung = |steps: usize| self.steps.contains(&Some(way * steps as i32));
        let rank = |&size: &i32| {
            let [off, off_other] = forms.map(|form| (size - form).abs());
            let is_taken =
                size <= beyond && size < widest || self.is_chord && size == 12 && is_sung(7);
            let is_wanted = (steps..FORMS.len())
                .any(|wider| is_sung(wider + 1) && FORMS[wider].contains(&size));
            let is_open =
                off.min(off_other) <= REACH_SEMITONES && (!is_wanted || forms.contains(&size));
            (
                is_taken,
                Some(size) != counted,
                !forms.contains(&size),
                size > 12,
                !CONSONANCES.contains(&size),
                before
                    .filter(|_| is_open)
                    .map_or(i32::MAX, |it| (size - it).abs()),
                off + off_other,
                off,
            )
        };
        sizes(self.allowed).min_by_key(rank).unwrap_or(forms[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::controls::{Harmony, Interval, Key, Scale};

    /// The notes of each part, over each note of the lead that is allowed.
    fn parts(scale: Notes, allowed: Notes, steps: &[i32]) -> Vec<Vec<i32>> {
        let terms = Terms {
            diatonic: Some(scale).filter(|it| it.count() == 7),
            allowed,
            is_chord: false,
            steps: std::array::from_fn(|part| steps.get(part).copied()),
        };
        let leads = (0..12).filter(|&note| allowed.contains(note));
        let line = |part: usize| {
            leads
                .clone()
                .map(move |note| note + terms.chord(note, Last::default())[part])
        };
        (0..steps.len()).map(|part| line(part).collect()).collect()
    }

    #[test]
    fn in_a_scale_of_seven_notes_every_interval_is_its_steps() {
        for &scale in Scale::ALL.iter().filter(|it| it.degrees().len() == 7) {
            let notes = Notes::of_scale(Key::C, scale);
            let at = |place: i32| {
                i32::from(scale.degrees()[place.rem_euclid(7) as usize]) + 12 * place.div_euclid(7)
            };
            for steps in [
                [-7, -6, -5, -4],
                [-3, -2, -1, 0],
                [1, 2, 3, 4],
                [7, 6, 5, 5],
            ] {
                let want = steps.map(|steps| (0..7).map(|n| at(n + steps)).collect::<Vec<_>>());
                assert_eq!(parts(notes, notes, &steps), want, "{scale:?}");
            }
        }
    }

    #[test]
    fn with_all_notes_or_none_they_are_major_and_perfect() {
        let all = Notes::of_scale(Key::C, Scale::Chromatic);
        for allowed in [all, Notes::NONE] {
            for (steps, want) in [
                ([1, 2, 3, 4], [2, 4, 5, 7]),
                ([5, 6, -2, -7], [9, 11, -4, -12]),
            ] {
                let terms = Terms {
                    diatonic: None,
                    allowed,
                    is_chord: false,
                    steps: steps.map(Some),
                };
                assert!((0..12).all(|note| terms.chord(note, Last::default()) == want));
            }
        }
    }

    #[test]
    fn a_missing_note_gives_way_to_the_nearest_consonance() {
        let major = Notes::of_scale(Key::C, Scale::Major);
        let without_f = Notes::NONE.with([0, 2, 4, 7, 9, 11]);
        assert_eq!(parts(major, without_f, &[2]), [[4, 7, 7, 11, 12, 14]]);
        let five = Notes::of_scale(Key::C, Scale::MajorPentatonic);
        assert_eq!(
            parts(five, five, &[2, 4]),
            [[4, 7, 7, 12, 12], [7, 9, 12, 14, 16]]
        );
    }

    /// The notes of each voice in turn, as the lead sings each note over its keys.
    fn led(voices: [Interval; PARTS], song: &[(i32, &[u8])]) -> Vec<[i32; PARTS]> {
        let mut intervals = Intervals::default();
        let mut settings = Settings {
            harmony: Harmony::Intervals,
            follow_midi: true,
            ..Settings::default()
        };
        [
            settings.voice_1,
            settings.voice_2,
            settings.voice_3,
            settings.voice_4,
        ] = voices;
        let sing = |&(note, keys): &(i32, &[u8])| {
            settings.hold(&Vec::from_iter(keys.iter().map(|&key| (key, 100))), 0.0);
            intervals.set(&settings);
            intervals.follow(note);
            std::array::from_fn(|part| note + intervals.semitones(note, part))
        };
        song.iter().map(sing).collect()
    }

    #[test]
    fn where_a_chord_leaves_a_choice_a_voice_goes_to_the_nearest_note() {
        let (c, fifth): (&[u8], _) = (&[60, 64, 67], [Interval::FifthUp; PARTS]);
        // C has no fifth over E, so that is G or C. The voice comes from G, or from D.
        assert_eq!(led(fifth, &[(60, c), (64, c)])[1][0], 67);
        assert_eq!(led(fifth, &[(67, &[67, 71, 74]), (64, c)])[1][0], 72);
        // With both thirds to choose from, it keeps its note.
        let (both, third): (&[u8], _) = (&[60, 63, 64, 67], [Interval::ThirdUp; PARTS]);
        assert_eq!(led(third, &[(60, c), (60, both)])[1][0], 64);
        assert_eq!(led(third, &[(60, &[60, 63, 67]), (60, both)])[1][0], 63);
    }

    #[test]
    fn no_two_intervals_share_a_note_of_a_chord() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut all: Vec<_> = Interval::ALL
            .iter()
            .filter(|it| it.steps().is_some())
            .collect();
        for _ in 0..200 {
            random.shuffle(&mut all);
            let voices = std::array::from_fn(|part| *all[part]);
            let chords = [[60, 64, 67], [57, 60, 64], [55, 60, 62], [59, 62, 65]];
            let song = [(); 8].map(|()| (random.i32(50..70), &chords[random.usize(..4)][..]));
            for (notes, (_, keys)) in led(voices, &song).iter().zip(song) {
                for (part, note) in notes.iter().enumerate() {
                    assert!(!notes[..part].contains(note), "{voices:?}: {notes:?}");
                    let is_exact = voices[part].steps().unwrap() % 7 == 0;
                    assert!(is_exact || keys.iter().any(|&key| (i32::from(key) - note) % 12 == 0));
                }
            }
        }
    }

    #[test]
    fn a_trio_over_a_held_triad_sings_its_inversions() {
        let triad = Notes::NONE.with([0, 4, 7]);
        assert_eq!(parts(triad, triad, &[4, 2]), [[7, 12, 16], [4, 7, 12]]);
    }
}
