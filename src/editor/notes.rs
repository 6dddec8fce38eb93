//! Notes, by their MIDI numbers.

use crate::engine::controls::{Control, Settings, note_of};

/// By Reference.
pub fn tuned(hz: f32, settings: &Settings) -> f32 {
    of_hz(hz) - settings.detuning() as f32
}

/// Where A is 440 Hz.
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
