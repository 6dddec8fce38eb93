//! The key so far, which decides where the notes that are heard do not.

use crate::engine::controls::{Key, Notes, Scale};

/// The share of what it knows that a hop of clear sound replaces: it remembers about 20 s.
const FORGETTING_SHARE: f32 = 0.001;
/// How much each note speaks for a major key, by its semitones above the key. Those of its own chord
/// count a little more, which chooses among keys that all have the notes heard.
const WEIGHTS: [f32; 12] = [1.2, 0.0, 1.0, 0.0, 1.1, 1.0, 0.0, 1.15, 0.0, 1.05, 0.0, 0.9];
/// Key and Scale count as much as a few seconds of their notes would.
const GUESS_SHARE: f32 = 0.05;

#[derive(Clone, Copy, Default)]
pub(super) struct KeySoFar {
    /// The share of the time for which each note has sounded, from C.
    shares: [f32; 12],
    guess: Notes,
}

impl KeySoFar {
    pub fn clear(&mut self) {
        self.shares = [0.0; 12];
    }

    pub fn guess(&mut self, key: Key, scale: Scale) {
        self.guess = Notes::of_scale(key, scale);
    }

    /// Takes the notes that are `present` in a hop, which is so `clear`.
    pub fn hear(&mut self, present: &[f32; 12], clear: f32) {
        for (share, present) in self.shares.iter_mut().zip(present) {
            // The tiny addend keeps a note that is never played from decaying into denormals.
            *share += clear * FORGETTING_SHARE * (present + 1e-9 - *share);
        }
    }

    /// 1 for each note that is outside the major key, or its relative minor, and 0 for the others.
    pub fn strangers(&self) -> [f32; 12] {
        let (mut shares, mut fits) = ([0.0; 24], [0.0; 12]);
        for (note, share) in self.shares.iter().enumerate() {
            shares[note] = share + GUESS_SHARE * f32::from(self.guess.contains(note as i32));
            shares[note + 12] = shares[note];
        }
        for (degree, weight) in WEIGHTS.iter().enumerate() {
            (fits.iter_mut().zip(&shares[degree..]))
                .for_each(|(fit, share)| *fit += weight * share);
        }
        let key = (1..12).fold(
            0,
            |best, key| if fits[key] > fits[best] { key } else { best },
        );
        std::array::from_fn(|note| f32::from(WEIGHTS[(note + 12 - key) % 12] == 0.0))
    }
}
