//! A line for each harmony voice and one for the lead, beside their stage and what they share.

use egui::{Align2, Rect, vec2};

use super::desk::Desk;
use crate::editor::columns::{columns, rows};
use crate::editor::theme::{self, GAP};
use crate::editor::widgets::{self, IDLE_OPACITY, Size};
use crate::engine::controls::{Control, PARTS, VoiceControls};

/// In the smallest window, each column's width and heading.
const COLUMNS: [(f32, &str); 5] = [
    (18.0, ""),
    (114.0, "Interval"),
    (72.0, "Level, dB"),
    (72.0, "Pan"),
    (70.0, "Formant, st"),
];
const NARROWEST_STAGE: f32 = 120.0;
const COLUMN_GAP: f32 = 4.0;
const HEADINGS_HEIGHT: f32 = 17.0;
const TALLEST_LINE: f32 = 34.0;
/// Under the stage, each with its word.
const SHARED: [(Control, &str); 2] = [
    (Control::HarmonyTune, "Tune"),
    (Control::HarmonyVibrato, "Vibrato"),
];
const SHARED_HEIGHT: f32 = 28.0;

pub(super) fn show(desk: &mut Desk, rect: Rect) {
    let widths = COLUMNS.map(|(width, _)| width);
    let least = widths.iter().sum::<f32>() + 4.0 * COLUMN_GAP;
    let spare = rect.width() - least - GAP - NARROWEST_STAGE;
    let (table, stage) = rect.split_left_right_at_x((rect.left() + least + spare * 0.35).round());
    let stage = stage.with_min_x(stage.left() + GAP);
    let (stage, shared) =
        stage.split_top_bottom_at_y(stage.bottom() - SHARED.len() as f32 * (SHARED_HEIGHT + 3.0));
    widgets::stage(desk.ui, stage, desk.playing, desk.gestures);
    let lines = rows(
        shared.with_min_y(shared.top() + 3.0),
        &[1.0; SHARED.len()],
        3.0,
    );
    for (line, (control, word)) in lines.zip(SHARED) {
        let (label, knob) = line.split_left_right_at_x(line.right() - widths[2]);
        words(
            desk,
            label.shrink2(vec2(4.0, 0.0)),
            Align2::RIGHT_CENTER,
            word,
            control,
        );
        desk.control(knob, control, theme::TEXT, Size::Small);
    }

    let (headings, body) = table.split_top_bottom_at_y(table.top() + HEADINGS_HEIGHT);
    for (cell, (_, heading)) in columns(headings, &widths, COLUMN_GAP).zip(COLUMNS) {
        words(desk, cell, Align2::LEFT_TOP, heading, Control::LeadLevel);
    }
    for (voice, line) in rows(body, &[1.0; PARTS + 1], 3.0).enumerate() {
        let size = vec2(line.width(), line.height().min(TALLEST_LINE));
        let cells: Vec<Rect> = columns(
            Rect::from_center_size(line.center(), size),
            &widths,
            COLUMN_GAP,
        )
        .collect();
        let voice = (voice < PARTS).then_some(voice);
        let level = voice.map_or(Control::LeadLevel, |it| VoiceControls::of(it).level);
        let mut painter = desk.ui.painter().clone();
        if desk.playing.idle(level).is_some() {
            painter.multiply_opacity(IDLE_OPACITY);
        }
        theme::badge(&painter, cells[0].center() - vec2(1.0, 0.0), 8.0, voice);
        if let Some(voice) = voice {
            let own = VoiceControls::of(voice);
            for (&cell, control) in
                cells[1..]
                    .iter()
                    .zip([own.interval, level, own.pan, own.formant])
            {
                desk.control(cell, control, theme::VOICES[voice], Size::Small);
            }
        } else {
            words(
                desk,
                cells[1].shrink2(vec2(9.0, 0.0)),
                Align2::LEFT_CENTER,
                "Lead Level",
                level,
            );
            desk.control(cells[2], level, theme::VOICE, Size::Small);
            words(
                desk,
                cells[3].shrink2(vec2(2.0, 0.0)),
                Align2::RIGHT_CENTER,
                "Humanise",
                level,
            );
            desk.control(cells[4], Control::Humanise, theme::TEXT, Size::Small);
        }
    }
}

/// They are dim while `control` is.
fn words(desk: &Desk, cell: Rect, align: Align2, text: &str, control: Control) {
    let opacity = desk.playing.idle(control).map_or(1.0, |_| IDLE_OPACITY);
    let (at, ink) = (
        align.pos_in_rect(&cell),
        theme::MUTED.gamma_multiply(opacity),
    );
    desk.ui
        .painter()
        .text(at, align, text, theme::font(12.0), ink);
}
