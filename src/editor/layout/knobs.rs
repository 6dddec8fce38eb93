//! The four knobs that are always in view.

use egui::{Color32, Rect};

use super::desk::Desk;
use crate::editor::columns::{columns, rows};
use crate::editor::readouts::Readouts;
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, Size};
use crate::engine::controls::Control;

/// Row by row, each with the words for its two ends.
const KNOBS: [(Control, Color32, [&str; 2]); 4] = [
    (Control::Pitch, theme::VOICE, ["lower", "higher"]),
    (Control::Formant, theme::VOICE, ["larger", "smaller"]),
    (Control::Stretch, theme::TIME, ["faster", "slower"]),
    (Control::Mix, theme::LEVEL, ["dry", "wet"]),
];
const PADDING: f32 = 6.0;
/// Under each knob is the switch or the meter that goes with it.
const FOOT_HEIGHT: f32 = 28.0;

pub fn knobs(desk: &mut Desk, rect: Rect, readouts: &Readouts) {
    let cells = rows(rect, &[1.0; 2], GAP).flat_map(|row| columns(row, &[1.0; 2], GAP));
    for (cell, (control, colour, ends)) in cells.zip(KNOBS) {
        theme::panel(desk.ui.painter(), cell, theme::PANEL);
        let inner = cell.shrink(PADDING);
        let (knob, foot) = inner.split_top_bottom_at_y(inner.bottom() - FOOT_HEIGHT);
        desk.control(
            knob.shrink(PADDING / 2.0),
            control,
            colour,
            Size::Large(ends),
        );
        let meter = foot.shrink2([4.0, 0.0].into());
        match control {
            Control::Pitch => widgets::snap(desk.ui, foot, &mut desk.snaps),
            Control::Formant => desk.control(foot, Control::KeepFormants, colour, Size::Medium),
            Control::Stretch => readouts.lag(desk.ui, meter, &desk.playing.settings),
            _ => readouts.levels(desk.ui, meter),
        }
    }
}
