//! The whole window given to the song, the note and the level, for a singer who stands well back.

use egui::{Align2, Color32, Rect, Ui, vec2};

use super::columns::{columns, rows};
use super::input_meter::InputMeter;
use super::performance::Playing;
use super::readouts::{Readouts, describe};
use super::widgets::{Button, Face};
use super::{notes, theme};
use crate::engine::controls::key_name;
use crate::gig::Board;

/// A name that is too long shrinks to this share of its size, and is then cut short.
const SMALLEST_SHARE: f32 = 0.7;
/// A note this near is shown as in tune.
const IN_TUNE_CENTS: f32 = 15.0;

/// As large as the height of `rect` allows.
fn words(ui: &Ui, rect: Rect, align: Align2, text: &str, ink: Color32) {
    let (painter, size) = (ui.painter(), (rect.height() * 0.86).round());
    let whole = painter.layout_no_wrap(text.to_owned(), theme::bold(size), ink);
    let size = (size * (rect.width() / whole.size().x).clamp(SMALLEST_SHARE, 1.0)).floor();
    let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), theme::bold(size), ink);
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = painter.layout_job(job);
    painter.galley(
        align.align_size_within_rect(galley.size(), rect).min,
        galley,
        ink,
    );
}

/// `preset` stands in for a song where there is none. Returns whether the view is to stay.
pub fn show(
    ui: &Ui,
    window: Rect,
    (board, preset): (&Board, &str),
    playing: &Playing,
    (readouts, meter): (&Readouts, &InputMeter),
) -> bool {
    let (gig, settings) = (board.gig(), &playing.settings);
    let parts: Vec<Rect> = rows(window.shrink(16.0), &[2.3, 4.7, 1.1, 1.0, 0.9], 8.0).collect();
    let song = board
        .song()
        .and_then(|place| Some((place, gig.songs.get(place)?)));
    let title = song.map_or(preset.to_owned(), |(place, song)| {
        format!("{}  {}", place + 1, song.name)
    });
    words(ui, parts[0], Align2::LEFT_CENTER, &title, theme::TEXT);
    describe(ui, parts[0], "Song", &title);

    let halves: Vec<Rect> = columns(parts[1], &[1.0, 1.0], 16.0).collect();
    note(ui, halves[0], playing, readouts.sung_hz());
    let lines: Vec<Rect> = rows(halves[1], &[1.0; 3], 4.0).collect();
    let key = key_name((settings.key, settings.scale));
    words(ui, lines[0], Align2::RIGHT_CENTER, &key, theme::VOICE);
    describe(ui, lines[0], "Key", &key);
    if let Some((source, held)) = playing.accompaniment() {
        words(
            ui,
            lines[1].shrink2(vec2(0.0, 8.0)),
            Align2::RIGHT_CENTER,
            &held,
            theme::TIME,
        );
        describe(ui, lines[1], source, &held);
    }
    let states = [
        (settings.bypass, "BYPASS"),
        (settings.freeze, "FREEZE"),
        (settings.reverse, "REVERSE"),
        (settings.replays(), "REPEAT"),
    ];
    if let Some((_, state)) = states.into_iter().find(|(is_on, _)| *is_on) {
        words(ui, lines[2], Align2::RIGHT_CENTER, state, theme::ALERT);
        describe(ui, lines[2], "State", state);
    }

    let [input, output] = [(parts[2], "IN"), (parts[3], "OUT")].map(|(row, name)| {
        let (caption, bar) = row.split_left_right_at_fraction(0.14);
        words(
            ui,
            caption.with_max_y(caption.top() + parts[3].height()),
            Align2::LEFT_CENTER,
            name,
            theme::MUTED,
        );
        bar
    });
    let db = meter.paint(ui, input, settings.threshold);
    describe(ui, input, "Level", &format!("{db:.0} dB"));
    readouts.output_bar(ui, output);

    let (next, close) = parts[4].split_left_right_at_x(parts[4].right() - 130.0);
    if let Some(song) = board.step(true).and_then(|place| gig.songs.get(place)) {
        words(
            ui,
            next,
            Align2::LEFT_CENTER,
            &format!("Next: {}", song.name),
            theme::MUTED,
        );
        describe(ui, next, "Next", &song.name);
    }
    let close = Align2::RIGHT_BOTTOM.align_size_within_rect(vec2(120.0, 30.0), close);
    !Button::new("Back to controls", Face::Text("Back to controls"))
        .show(ui, close)
        .clicked()
}

/// The note that is sung, over a needle that shows how flat or sharp it is.
fn note(ui: &Ui, rect: Rect, playing: &Playing, hz: Option<f32>) {
    let (above, scale) = rect.split_top_bottom_at_fraction(0.86);
    let (painter, scale) = (ui.painter(), scale.shrink2(vec2(0.0, 4.0)));
    painter.rect_filled(scale, 4, theme::PANEL);
    painter.vline(scale.center().x, scale.y_range(), (2.0, theme::MUTED));
    let (name, ink) = hz.map_or(("\u{2013}".to_owned(), theme::MUTED), |hz| {
        let exact = notes::tuned(hz, &playing.settings);
        let off = exact - exact.round();
        let ink = if 100.0 * off.abs() < IN_TUNE_CENTS {
            theme::VOICE
        } else {
            theme::TIME
        };
        let at = scale.center() + vec2(off * (scale.width() - 24.0), 0.0);
        painter.rect_filled(
            Rect::from_center_size(at, vec2(24.0, scale.height() + 8.0)),
            4,
            ink,
        );
        (notes::name(exact.round() as i32), ink)
    });
    words(ui, above, Align2::CENTER_CENTER, &name, ink);
    describe(ui, above, "Note", &name);
}
