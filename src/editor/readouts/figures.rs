//! Paints a note, a lag and a level.

use egui::{Align2, Color32, Id, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::Settings;
use crate::editor::{notes, theme};
use crate::engine::time::MAX_LAG_S;

pub const FLOOR_DB: f32 = -60.0;
/// A note that has this much room also shows its hertz.
const WIDE_NOTE: f32 = 160.0;

/// Gives painted figures to a screen reader.
pub fn describe(ui: &Ui, rect: Rect, name: &str, text: &str) {
    ui.interact(rect, Id::unique(("readout", name)), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, format!("{name}: {text}")));
}

/// The nearest note, and how many cents above it the pitch is.
pub fn note(
    ui: &Ui,
    rect: Rect,
    [name, caption]: [&str; 2],
    hz: Option<f32>,
    colour: Color32,
    settings: &Settings,
) {
    let painter = ui.painter();
    let x = theme::caption(painter, rect.left_center(), caption, theme::MUTED).right() + 5.0;
    let text = |x: f32, text: &str, font, ink| {
        painter.text(
            pos2(x, rect.center().y),
            Align2::LEFT_CENTER,
            text,
            font,
            ink,
        );
    };
    let Some(hz) = hz else {
        text(x, "\u{2013}", theme::bold(17.0), theme::MUTED);
        return describe(ui, rect, name, "No pitch");
    };
    let exact = notes::tuned(hz, settings);
    let note = notes::name(exact.round() as i32);
    let cents = format!("{:+} ct", ((exact - exact.round()) * 100.0).round() as i32);
    let full = format!("{hz:.0} Hz  {cents}");
    text(x, &note, theme::bold(17.0), colour);
    let small = if rect.width() < WIDE_NOTE {
        &cents
    } else {
        &full
    };
    text(x + 41.0, small, theme::font(11.0), theme::MUTED);
    describe(ui, rect, name, &format!("{note}, {full}"));
}

/// It can be as far ahead as `look_ahead_s`.
pub fn lag(ui: &Ui, rect: Rect, lag_s: f64, look_ahead_s: f64) {
    let text = match lag_s {
        0.005.. => format!("{lag_s:.2} s behind"),
        ..-0.005 => format!("{:.2} s ahead", -lag_s),
        _ => "On time".to_owned(),
    };
    let (row, below) = rect.split_top_bottom_at_fraction(0.5);
    figure(ui, row, "Lag", &text);

    // Logarithmic, so that both a syllable and the whole history show.
    let reach = |seconds: f64| (seconds.signum() * (seconds.abs() / 0.1).ln_1p()) as f32;
    let ends = reach(-look_ahead_s)..=reach(MAX_LAG_S);
    let (painter, bar) = (ui.painter(), below.shrink2(vec2(0.0, 4.0)));
    let [zero, now] =
        [0.0, lag_s].map(|s| egui::remap_clamp(reach(s), ends.clone(), bar.x_range()));
    painter.rect_filled(bar, 3, theme::WELL);
    painter.rect_filled(
        bar.with_min_x(zero.min(now)).with_max_x(zero.max(now)),
        3,
        theme::TIME,
    );
    painter.vline(zero, bar.y_range().expand(2.0), (1.5, theme::TEXT));
}

/// A peak, in dB, if there has been one of late.
pub fn level(ui: &Ui, row: Rect, name: &str, db: Option<f32>) {
    const SEGMENT: f32 = 4.0;
    let (text, colour) = match db {
        Some(0.0..) => ("Over".to_owned(), theme::ALERT),
        Some(db) => (format!("\u{2212}{:.0} dB", -db), theme::LEVEL),
        None => ("\u{2013}".to_owned(), theme::LEVEL),
    };
    figure(ui, row, name, &text);
    let segments = ((row.width() - 68.0) / SEGMENT) as usize;
    for segment in 0..segments {
        let lit = db.is_some_and(|db| db > FLOOR_DB * (1.0 - segment as f32 / segments as f32));
        let at = row.left_center() + vec2(27.0 + SEGMENT * segment as f32, -4.0);
        let cell = Rect::from_min_size(at, vec2(SEGMENT - 1.0, 8.0));
        ui.painter()
            .rect_filled(cell, 1, if lit { colour } else { theme::WELL });
    }
}

/// A name on the left and its figure on the right.
fn figure(ui: &Ui, row: Rect, name: &str, text: &str) {
    theme::caption(ui.painter(), row.left_center(), name, theme::MUTED);
    let font = theme::font(11.0);
    ui.painter().text(
        row.right_center(),
        Align2::RIGHT_CENTER,
        text,
        font,
        theme::TEXT,
    );
    describe(ui, row, name, text);
}
