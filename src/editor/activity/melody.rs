//! Draws the pitch before and after the shift, and that of each harmony voice, over a grid of notes.

use egui::{Align2, Id, Painter, Pos2, Rangef, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2};

use super::trace::Trace;
use crate::editor::{notes, theme};
use crate::engine::controls::{Harmony, Key, Notes, PARTS, Scale, Settings, Tune};

const SPAN_S: f64 = 3.0;
const LABEL_WIDTH: f32 = 28.0;
const LABEL_HEIGHT: f32 = 12.0;
/// In semitones. The range moves in steps, so that vibrato does not rock the grid.
const RANGE_STEP: f32 = 3.0;
const NARROWEST_RANGE: f32 = 12.0;
const EMPTY_RANGE: Rangef = Rangef {
    min: 54.0,
    max: 66.0,
};
const RANGE_GLIDE_S: f32 = 0.25;
/// A curve is broken at a gap or a leap, where a line would show notes that nobody sang.
const GAP_S: f64 = 0.03;
const LEAP: f32 = 5.0;

pub fn show(ui: &Ui, rect: Rect, trace: &Trace, settings: &Settings) {
    let (painter, id) = (ui.painter(), Id::unique("melody"));
    let detuning = settings.detuning() as f32;
    let points: Vec<_> = (trace.notes.during(trace.now_s - SPAN_S..f64::MAX))
        .map(|(at_s, notes)| (*at_s, notes.map(|note| Some(note? - detuning))))
        .collect();
    let heard = range(
        points
            .iter()
            .flat_map(|(_, notes)| *notes)
            .flatten()
            .collect(),
    );
    // A pause leaves the grid where it was.
    let target = heard
        .or(ui.data(|data| data.get_temp(id)))
        .unwrap_or(EMPTY_RANGE);
    ui.data_mut(|data| data.insert_temp(id, target));
    let [low, high] = [("low", target.min), ("high", target.max)].map(|(end, note)| {
        ui.ctx()
            .animate_value_with_time(id.with(end), note, RANGE_GLIDE_S)
    });
    let plot = rect
        .with_min_x(rect.left() + LABEL_WIDTH)
        .with_max_y(rect.bottom() - 3.0);
    let y = |note: f32| egui::remap(note, low - 0.5..=high + 0.5, plot.bottom()..=plot.top());
    let x = |at_s: f64| plot.right() - plot.width() * ((trace.now_s - at_s) / SPAN_S) as f32;
    let marked = grid(painter, plot, Rangef::new(low, high), y, settings);

    let clipped = painter.with_clip_rect(plot);
    let voices = (0..).map(|voice| (theme::VOICES[voice % PARTS], 1.6));
    let pens = [(theme::MUTED, 1.3), (theme::VOICE, 2.0)]
        .into_iter()
        .chain(voices);
    let newest = points.last().map(|(_, notes)| *notes).unwrap_or_default();
    for (line, (colour, width)) in (0..newest.len()).zip(pens) {
        let sung: Vec<_> = points
            .iter()
            .filter_map(|(at_s, notes)| Some((*at_s, notes[line]?)))
            .collect();
        for run in sung.chunk_by(|a, b| b.0 - a.0 < GAP_S && (b.1 - a.1).abs() < LEAP) {
            let path: Vec<Pos2> = run
                .iter()
                .map(|&(at_s, note)| pos2(x(at_s), y(note)))
                .collect();
            clipped.line(path, Stroke::new(width, colour));
        }
        if let Some((voice, &(at_s, note))) = line.checked_sub(2).zip(sung.last()) {
            theme::badge(&clipped, pos2(x(at_s) - 7.0, y(note)), 6.5, Some(voice));
        }
    }

    ui.interact(plot, id, Sense::hover()).widget_info(|| {
        let names = |notes: &[Option<f32>]| -> Vec<String> {
            notes
                .iter()
                .flatten()
                .map(|note| notes::name(note.round() as i32))
                .collect()
        };
        let newest = match (
            names(&newest[..2]).join(" to "),
            names(&newest[2..]).join(" "),
        ) {
            (lead, _) if lead.is_empty() => "none".to_owned(),
            (lead, voices) if voices.is_empty() => lead,
            (lead, voices) => format!("{lead}, with {voices}"),
        };
        let scale = if marked.is_empty() {
            String::new()
        } else {
            format!(", over {}", marked.join(" "))
        };
        WidgetInfo::labeled(Role::Image, true, format!("Notes: {newest}{scale}"))
    });
}

/// Leaves out the furthest few notes, so that a stray octave does not squash the rest.
fn range(mut notes: Vec<f32>) -> Option<Rangef> {
    notes.sort_by(f32::total_cmp);
    let strays = notes.len() / 50;
    let (low, high) = (*notes.get(strays)?, notes[notes.len() - 1 - strays]);
    let margin = ((NARROWEST_RANGE - RANGE_STEP - (high - low)) / 2.0).max(0.5);
    Some(Rangef::new(
        ((low - margin) / RANGE_STEP).floor() * RANGE_STEP,
        ((high + margin) / RANGE_STEP).ceil() * RANGE_STEP,
    ))
}

/// A band for each note of the scale in use, which it returns, or else for each white key.
fn grid(
    painter: &Painter,
    plot: Rect,
    range: Rangef,
    y: impl Fn(f32) -> f32,
    settings: &Settings,
) -> Vec<String> {
    let tunes = settings.tune == Tune::Scale || settings.harmony == Harmony::Intervals;
    let (key, banded, fill) = if tunes {
        (
            settings.key as i32,
            settings.allowed_notes(),
            theme::VOICE.gamma_multiply(0.13),
        )
    } else {
        (0, Notes::of_scale(Key::C, Scale::Major), theme::PANEL)
    };
    let row = y(0.0) - y(1.0);
    let (mut marked, mut free_y) = (Vec::new(), f32::MAX);
    for note in range.min.round() as i32..=range.max.round() as i32 {
        if !banded.contains(note) {
            continue;
        }
        let (degree, y) = ((note - key).rem_euclid(12) as u8, y(note as f32));
        let band = Rect::from_x_y_ranges(plot.x_range(), Rangef::point(y).expand(row / 2.0 - 0.5));
        painter.rect_filled(band.intersect(plot), 0, fill);
        // Where names would touch, the key's own note has the room.
        let from_key = f32::from(12 - degree) * row;
        if degree == 0 || y <= free_y && from_key >= LABEL_HEIGHT {
            let ink = if degree == 0 {
                theme::TEXT
            } else {
                theme::MUTED
            };
            let at = pos2(plot.left() - LABEL_WIDTH, y);
            painter.text(
                at,
                Align2::LEFT_CENTER,
                notes::name(note),
                theme::font(10.0),
                ink,
            );
            free_y = y - LABEL_HEIGHT;
        }
        marked.extend(tunes.then(|| notes::name(note)));
    }
    marked
}
