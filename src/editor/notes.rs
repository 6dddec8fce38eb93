//! Notes, by their MIDI numbers.

use crate::engine::controls::Control;
use crate::engine::melody::note_of;

pub fn of_hz(hz: f32) -> f32 {
    note_of(hz.into()) as f32
}

/// Middle C is C4.
pub fn name(note: i32) -> String {
    format!(
        "{}{}",
        Control::Key.format(note.rem_euclid(12) as f32),
        note.div_euclid(12) - 1
    )
}
