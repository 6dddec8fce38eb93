//! Sets of the twelve notes.

use super::{Key, Scale};

/// Some of the twelve notes, each in every octave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Notes(u16);

impl Notes {
    /// The empty set.
    pub const NONE: Self = Self(0);
    /// All twelve.
    pub const ALL: Self = Self(0xfff);

    pub fn of_scale(key: Key, scale: Scale) -> Self {
        let note = |&degree: &u8| i32::from(key as u8 + degree);
        Self::NONE.with(scale.degrees().iter().map(note))
    }

    pub fn with(self, notes: impl IntoIterator<Item = i32>) -> Self {
        let add = |bits, note: i32| bits | 1 << note.rem_euclid(12);
        Self(notes.into_iter().fold(self.0, add))
    }

    pub fn contains(self, note: i32) -> bool {
        self.0 >> note.rem_euclid(12) & 1 == 1
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// Of two that are as near, the lower. None if there are no notes.
    pub fn nearest(self, pitch: f64) -> Option<i32> {
        let floor = pitch.floor() as i32;
        let below = (0..12).map(|n| floor - n).find(|&n| self.contains(n))?;
        let above = (1..=12).map(|n| floor + n).find(|&n| self.contains(n))?;
        let is_lower = 2.0 * pitch <= f64::from(below + above);
        Some(if is_lower { below } else { above })
    }
}
