//! How many semitones an interval is, from each note of a scale.

use crate::engine::controls::{Notes, PARTS, Settings};

/// From the second to the seventh: the major or perfect form in semitones, and then the other.
const FORMS: [[i32; 2]; 6] = [[2, 1], [4, 3], [5, 6], [7, 6], [9, 8], [11, 10]];
/// Thirds, the fourth, the fifth, sixths and the octave. They stand in for a note that is missing.
const CONSONANCES: [i32; 7] = [3, 4, 5, 7, 8, 9, 12];

/// All that the sizes depend on.
#[derive(Clone, Copy, Default, PartialEq)]
struct Terms {
    diatonic: Option<Notes>,
    allowed: Notes,
    steps: [Option<i32>; PARTS],
}

#[derive(Default)]
pub(crate) struct Intervals {
    terms: Terms,
    /// From each of the twelve notes to each part.
    semitones: [[i32; PARTS]; 12],
}

impl Intervals {
    pub fn set(&mut self, settings: &Settings) {
        let terms = Terms {
            diatonic: settings.diatonic_notes(),
            allowed: settings.allowed_notes(),
            steps: std::array::from_fn(|part| settings.voice_steps(part)),
        };
        if std::mem::replace(&mut self.terms, terms) != terms {
            self.semitones = std::array::from_fn(|note| terms.chord(note as i32));
        }
    }

    pub(super) fn semitones(&self, note: i32, part: usize) -> i32 {
        self.semitones[note.rem_euclid(12) as usize][part % PARTS]
    }
}

impl Terms {
    /// Goes outwards from `note`, so that where notes are few, two intervals do not share one.
    fn chord(&self, note: i32) -> [i32; PARTS] {
        let mut chord = [0; PARTS];
        for way in [1, -1] {
            let mut reached = 0;
            for steps in (1..=7).filter(|steps| self.steps.contains(&Some(way * steps))) {
                reached = self.size(note, way, steps as usize, reached);
                for (semitones, own) in chord.iter_mut().zip(self.steps) {
                    if own == Some(way * steps) {
                        *semitones = way * reached;
                    }
                }
            }
        }
        chord
    }

    /// The semitones in `steps` from `note`, one `way`: more than `beyond`, up to an octave.
    fn size(&self, note: i32, way: i32, steps: usize, beyond: i32) -> i32 {
        let Some(&forms) = FORMS.get(steps - 1) else {
            return 12;
        };
        let sizes = |notes: Notes| (1..=12).filter(move |size| notes.contains(note + way * size));
        let counted = self.diatonic.and_then(|notes| sizes(notes).nth(steps - 1));
        let rank = |&size: &i32| {
            let [off, off_other] = forms.map(|form| (size - form).abs());
            (
                size <= beyond && size < 12,
                Some(size) != counted,
                !forms.contains(&size),
                !CONSONANCES.contains(&size),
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
    use crate::engine::controls::{Key, Scale};

    /// The notes of each part, over each note of the lead that is allowed.
    fn parts(scale: Notes, allowed: Notes, steps: &[i32]) -> Vec<Vec<i32>> {
        let terms = Terms {
            diatonic: Some(scale).filter(|it| it.count() == 7),
            allowed,
            steps: std::array::from_fn(|part| steps.get(part).copied()),
        };
        let leads = (0..12).filter(|&note| allowed.contains(note));
        let line = |part: usize| {
            leads
                .clone()
                .map(move |note| note + terms.chord(note)[part])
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
                    steps: steps.map(Some),
                };
                assert!((0..12).all(|note| terms.chord(note) == want));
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

    #[test]
    fn a_trio_over_a_held_triad_sings_its_inversions() {
        let triad = Notes::NONE.with([0, 4, 7]);
        assert_eq!(parts(triad, triad, &[4, 2]), [[7, 12, 16], [4, 7, 12]]);
    }
}
