//! The figures beside the display: note, lag, levels and latency.

use std::time::Duration;

use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{notes, theme};
use crate::engine::controls::Method;
use crate::engine::live::monitor::{Event, Status};
use crate::engine::time::MAX_LAG_S;
use crate::{LookAhead, Settings};

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_S: f32 = 40.0;
/// How long a note or a warning outlasts its cause, so that it can be read.
const NOTE_LINGERS_S: f64 = 0.25;
const WARNING_LINGERS_S: f64 = 1.0;
/// Longer than a breath or a run of consonants.
const PITCHLESS_S: f32 = 3.0;

#[derive(Default)]
pub struct Readouts {
    status: Status,
    /// Input and output: the last pitch, in Hz, and when it was heard.
    pitches: [Option<(f32, f64)>; 2],
    starved_s: Option<f64>,
    /// Input and output: the last peak, in dB, and when it came.
    peaks: [Option<(f32, f64)>; 2],
}

fn fallen_db(peak: Option<(f32, f64)>, now_s: f64) -> f32 {
    peak.map_or(FLOOR_DB, |(db, at_s)| {
        (db - FALL_DB_PER_S * (now_s - at_s).max(0.0) as f32).max(FLOOR_DB)
    })
}

/// The nearest note, and how many cents above it the pitch is.
fn note(hz: f32, settings: &Settings) -> (String, i32) {
    let exact = notes::tuned(hz, settings);
    (
        notes::name(exact.round() as i32),
        ((exact - exact.round()) * 100.0).round() as i32,
    )
}

/// Gives painted figures to a screen reader.
fn describe(ui: &Ui, rect: Rect, name: &str, text: &str) {
    ui.interact(rect, Id::unique(("readout", name)), Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, format!("{name}: {text}")));
}

impl Readouts {
    pub fn take(&mut self, event: Event, now_s: f64) {
        let Event::Status(status) = event else { return };
        self.status = status;
        // With lag, the ratio belongs to an older note than the one coming in.
        let shifted_hz = status.heard_hz.map(|hz| hz * status.ratio);
        for (pitch, hz) in self.pitches.iter_mut().zip([status.pitch_hz, shifted_hz]) {
            *pitch = hz.map(|hz| (hz, now_s)).or(*pitch);
        }
        self.starved_s = status.starved.then_some(now_s).or(self.starved_s);
        for (peak, level) in self
            .peaks
            .iter_mut()
            .zip([status.input_peak, status.output_peak])
        {
            let db = 20.0 * level.log10();
            if db > fallen_db(*peak, now_s) {
                *peak = Some((db, now_s));
            }
        }
    }

    /// The pitch that is shown as detected.
    pub fn sung_hz(&self) -> Option<f32> {
        self.pitches[0].map(|(hz, _)| hz)
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, settings: &Settings) {
        let now_s = ui.input(|input| input.time);
        for pitch in &mut self.pitches {
            pitch.take_if(|(_, at_s)| now_s - *at_s > NOTE_LINGERS_S);
        }
        self.starved_s
            .take_if(|at_s| now_s - *at_s > WARNING_LINGERS_S || settings.stretch >= 1.0);
        for peak in &mut self.peaks {
            peak.take_if(|peak| fallen_db(Some(*peak), now_s) <= FLOOR_DB);
        }
        // A host that stops calling the plugin sends nothing more, and the meters must still fall.
        if self.pitches != [None; 2] || self.starved_s.is_some() || self.peaks != [None; 2] {
            ui.ctx().request_repaint_after(Duration::from_millis(33));
        }

        theme::panel(ui.painter(), rect, theme::PANEL);
        let inner = rect.shrink(12.0);
        let heights = [66.0, 78.0, 38.0, 14.0];
        let gap = (inner.height() - heights.iter().sum::<f32>()) / 3.0;
        let mut top = inner.top();
        let [notes, lag, levels, latency] = heights.map(|height| {
            let block = inner
                .with_min_y(top.round())
                .with_max_y(top.round() + height);
            if top > inner.top() {
                ui.painter()
                    .hline(inner.x_range(), top - gap / 2.0, (1.0, theme::EDGE));
            }
            top += height + gap;
            block
        });
        if settings.engine == Method::Voice && self.status.pitchless_s > PITCHLESS_S {
            suggest_poly(ui, notes);
        } else {
            self.notes(ui, notes, settings);
        }
        self.lag(ui, lag, settings);
        self.levels(ui, levels, now_s);
        let ms = (settings.base_latency_s() + settings.look_ahead.seconds()) * 1000.0;
        figure(ui, latency, "Total latency", &format!("{ms:.0} ms"));
    }

    fn notes(&self, ui: &Ui, rect: Rect, settings: &Settings) {
        let (painter, (left, right)) = (ui.painter(), rect.split_left_right_at_fraction(0.52));
        for (name, rect, pitch, colour) in [
            ("Detected", left, self.pitches[0], theme::TEXT),
            ("Shifted", right, self.pitches[1], theme::VOICE),
        ] {
            let (big, small, colour) = match pitch {
                Some((hz, _)) => {
                    let (note, cents) = note(hz, settings);
                    (note, format!("{hz:.0} Hz  {cents:+} ct"), colour)
                }
                None => ("\u{2013}".to_owned(), "No pitch".to_owned(), theme::MUTED),
            };
            describe(ui, rect, name, &format!("{big}, {small}"));
            theme::caption(painter, rect.min + vec2(0.0, 6.0), name, theme::MUTED);
            painter.text(
                rect.left_center(),
                Align2::LEFT_CENTER,
                big,
                theme::bold(29.0),
                colour,
            );
            let font = theme::font(11.5);
            painter.text(
                rect.left_bottom(),
                Align2::LEFT_BOTTOM,
                small,
                font,
                theme::MUTED,
            );
        }
    }

    fn lag(&self, ui: &Ui, rect: Rect, settings: &Settings) {
        let (painter, lag_s) = (ui.painter(), self.status.lag_s);
        let text = match lag_s {
            0.005.. => format!("{lag_s:.2} s behind"),
            ..-0.005 => format!("{:.2} s ahead", -lag_s),
            _ => "On time".to_owned(),
        };
        figure(ui, rect.with_max_y(rect.top() + 14.0), "Lag", &text);

        // Logarithmic, so that both a syllable and the whole history show.
        let reach = |seconds: f64| (seconds.signum() * (seconds.abs() / 0.1).ln_1p()) as f32;
        let ends = reach(-settings.look_ahead.seconds())..=reach(MAX_LAG_S);
        let bar = Rect::from_min_size(rect.min + vec2(0.0, 21.0), vec2(rect.width(), 7.0));
        let [zero, now] =
            [0.0, lag_s].map(|s| egui::remap_clamp(reach(s), ends.clone(), bar.x_range()));
        painter.rect_filled(bar, 3, theme::WELL);
        painter.rect_filled(
            bar.with_min_x(zero.min(now)).with_max_x(zero.max(now)),
            3,
            theme::TIME,
        );
        painter.vline(zero, bar.y_range().expand(2.0), (1.5, theme::TEXT));

        let advice = match (self.starved_s, settings.look_ahead) {
            (Some(_), LookAhead::Off) => {
                "Nothing to speed up: no lag is left. Turn on Look-ahead, or first build lag with Stretch above 1."
            }
            (Some(_), LookAhead::Long) => {
                "Nothing to speed up: Look-ahead is used up. Resync more often, or raise Stretch."
            }
            (Some(_), _) => "Nothing to speed up: Look-ahead is used up. Choose a longer one.",
            _ if settings.freeze => "Frozen. The song moves on, so lag builds up.",
            _ if settings.stretch > 1.0 => "Slowing down builds lag, until the next resync.",
            _ if settings.stretch < 1.0 => "Speeding up uses lag, and then Look-ahead.",
            _ => "Playing at the speed of the song.",
        };
        let ink = if self.starved_s.is_some() {
            theme::TIME
        } else {
            theme::MUTED
        };
        let area = rect.with_min_y(bar.bottom() + 8.0);
        let galley = painter.layout(advice.to_owned(), theme::font(11.5), ink, area.width());
        painter.galley(area.min, galley, ink);
        describe(ui, area, "Playhead", advice);
    }

    fn levels(&self, ui: &Ui, rect: Rect, now_s: f64) {
        const SEGMENTS: usize = 24;
        let (painter, (upper, lower)) = (ui.painter(), rect.split_top_bottom_at_fraction(0.5));
        for (name, row, peak) in [("In", upper, self.peaks[0]), ("Out", lower, self.peaks[1])] {
            let db = fallen_db(peak, now_s);
            let (text, colour) = match db {
                0.0.. => ("Over".to_owned(), theme::ALERT),
                _ if peak.is_none() => ("\u{2013}".to_owned(), theme::LEVEL),
                _ => (format!("\u{2212}{:.0} dB", -db), theme::LEVEL),
            };
            figure(ui, row, name, &text);
            let pitch = ((row.width() - 84.0) / SEGMENTS as f32).floor();
            for segment in 0..SEGMENTS {
                let lit = db > FLOOR_DB * (1.0 - segment as f32 / SEGMENTS as f32);
                let at = pos2(
                    row.left() + 32.0 + pitch * segment as f32,
                    row.center().y - 4.5,
                );
                let cell = Rect::from_min_size(at, vec2(pitch - 1.0, 9.0));
                painter.rect_filled(cell, 1, if lit { colour } else { theme::WELL });
            }
        }
    }
}

/// Takes the place of the notes, of which there are none to trust.
fn suggest_poly(ui: &Ui, rect: Rect) {
    let advice = "For a choir, a chord or a whole mix, set Engine to Poly.";
    let painter = ui.painter();
    theme::caption(
        painter,
        rect.min + vec2(0.0, 6.0),
        "No single pitch",
        theme::TIME,
    );
    let galley = painter.layout(
        advice.to_owned(),
        theme::font(13.0),
        theme::TEXT,
        rect.width(),
    );
    painter.galley(rect.min + vec2(0.0, 22.0), galley, theme::TEXT);
    describe(ui, rect, "No single pitch", advice);
}

/// A name on the left and its figure on the right.
fn figure(ui: &Ui, row: Rect, name: &str, text: &str) {
    theme::caption(ui.painter(), row.left_center(), name, theme::MUTED);
    let font = theme::font(12.5);
    ui.painter().text(
        row.right_center(),
        Align2::RIGHT_CENTER,
        text,
        font,
        theme::TEXT,
    );
    describe(ui, row, name, text);
}
