//! What one output has of the mix.

use std::array::from_fn;

use crate::engine::controls::{MOST_VOICES, PARTS};

#[derive(Clone, Copy)]
pub(crate) struct Share {
    /// The dry signal goes with it.
    pub has_lead: bool,
    /// Of each harmony voice.
    pub(super) vowels: [bool; MOST_VOICES],
    pub(super) consonants: [bool; MOST_VOICES],
}

impl Share {
    /// The whole mix.
    pub const ALL: Self = Self {
        has_lead: true,
        vowels: [true; MOST_VOICES],
        consonants: [true; MOST_VOICES],
    };

    /// One harmony voice with its consonants, or else the lead.
    pub fn stem(voice: Option<usize>) -> Self {
        let own = from_fn(|index| Some(index) == voice);
        Self {
            has_lead: voice.is_none(),
            vowels: own,
            consonants: own,
        }
    }

    /// The vowels of the voices that have the controls of this `part`.
    pub fn part(part: usize) -> Self {
        Self {
            has_lead: false,
            vowels: from_fn(|voice| voice % PARTS == part),
            consonants: [false; MOST_VOICES],
        }
    }

    /// All that those of some `parts` leave.
    pub fn without(parts: [bool; PARTS]) -> Self {
        Self {
            vowels: from_fn(|voice| !parts[voice % PARTS]),
            ..Self::ALL
        }
    }
}
