//! The chords that can be heard on the side-chain.

use super::{Key, Notes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quality {
    Major,
    Minor,
    Seventh,
    MinorSeventh,
    MajorSeventh,
    /// A fourth in place of the third. One with a second has the same notes, from its fifth.
    Suspended,
    Diminished,
}

impl Quality {
    /// The commonest first.
    pub const ALL: [Self; 7] = [
        Self::Major,
        Self::Minor,
        Self::Seventh,
        Self::MinorSeventh,
        Self::MajorSeventh,
        Self::Suspended,
        Self::Diminished,
    ];

    /// Its notes, in semitones above the root.
    pub const fn degrees(self) -> &'static [usize] {
        match self {
            Self::Major => &[0, 4, 7],
            Self::Minor => &[0, 3, 7],
            Self::Seventh => &[0, 4, 7, 10],
            Self::MinorSeventh => &[0, 3, 7, 10],
            Self::MajorSeventh => &[0, 4, 7, 11],
            Self::Suspended => &[0, 5, 7],
            Self::Diminished => &[0, 3, 6],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Chord {
    pub root: Key,
    pub quality: Quality,
}

impl Chord {
    pub fn notes(self) -> Notes {
        let note = |&degree: &usize| (self.root as usize + degree) as i32;
        Notes::NONE.with(self.quality.degrees().iter().map(note))
    }
}

/// As on a chord sheet.
impl std::fmt::Display for Chord {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let suffix = match self.quality {
            Quality::Major => "",
            Quality::Minor => "m",
            Quality::Seventh => "7",
            Quality::MinorSeventh => "m7",
            Quality::MajorSeventh => "maj7",
            Quality::Suspended => "sus4",
            Quality::Diminished => "dim",
        };
        write!(f, "{}{suffix}", Key::LABELS[self.root as usize])
    }
}
