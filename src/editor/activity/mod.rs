//! The epoch activity display: what the engine hears, and where it cuts.

mod course;
mod lanes;
mod melody;
mod trace;

use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::columns::{columns, rows};
use super::performance::Playing;
use super::readouts::{Readouts, describe};
use super::theme::{self, GAP};
use super::widgets::{Button, Face, wheel_notches};
use crate::engine::live::monitor::Event;
pub use course::Course;
use trace::Trace;

/// Two periods of a man's voice.
const SHORTEST_SPAN_S: f64 = 0.015625;
pub const LONGEST_SPAN_S: f64 = 4.0;
/// The right edge is this far in the past, because epochs are confirmed late.
const SETTLED_S: f64 = 0.1;
/// A display that is wider than this times its height has the lanes and the notes side by side.
const WIDE_RATIO: f32 = 1.7;
/// Below this the toolbar has no room for its legend.
const LEGEND_WIDTH: f32 = 430.0;

pub struct Activity {
    live: Trace,
    held: Option<Held>,
    span_s: f64,
}

struct Held {
    trace: Trace,
    /// The time at the right edge.
    end_s: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self {
            live: Trace::default(),
            held: None,
            span_s: 2.0,
        }
    }
}

fn bar_and_body(panel: Rect) -> (Rect, Rect) {
    let inner = panel.shrink2(vec2(10.0, 6.0));
    let (bar, body) = inner.split_top_bottom_at_y(inner.top() + 22.0);
    (bar, body.with_min_y(body.top() + 5.0))
}

impl Activity {
    pub fn take(&mut self, event: Event) {
        self.live.take(event);
    }

    pub fn clear(&mut self) {
        (self.live, self.held) = (Trace::default(), None);
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, readouts: &Readouts, playing: &Playing) {
        let settings = &playing.settings;
        let parts: Vec<Rect> = if rect.aspect_ratio() > WIDE_RATIO {
            columns(rect, &[1.05, 1.0], GAP).collect()
        } else {
            rows(rect, &[1.0, 1.0], GAP).collect()
        };
        self.lanes(ui, parts[0]);
        let trace = self.held.as_ref().map_or(&self.live, |held| &held.trace);
        theme::panel(ui.painter(), parts[1], theme::WELL);
        let (bar, body) = bar_and_body(parts[1]);
        readouts.notes(ui, bar, settings);
        melody::show(ui, body, trace, settings);
        if let Some((source, held)) = playing.accompaniment() {
            let words = (ui.painter()).layout_no_wrap(held.clone(), theme::bold(11.5), theme::WELL);
            let size = words.size() + vec2(14.0, 6.0);
            let label = Align2::CENTER_TOP.align_size_within_rect(size, body);
            ui.painter().rect_filled(label, theme::RADIUS, theme::TIME);
            (ui.painter()).galley(label.min + vec2(7.0, 3.0), words, theme::WELL);
            describe(ui, label, source, &held);
        }
    }

    fn lanes(&mut self, ui: &Ui, rect: Rect) {
        theme::panel(ui.painter(), rect, theme::WELL);
        let (bar, body) = bar_and_body(rect);
        self.toolbar(ui, bar);

        let plot = lanes::plot(body);
        let response = ui.interact(plot, Id::unique("activity"), Sense::drag());
        if response.hovered() {
            self.zoom(0.5f64.powf(f64::from(wheel_notches(ui)) / 2.0));
        }
        if let Some(Held { trace, end_s }) = &mut self.held {
            let dragged_s = f64::from(response.drag_delta().x / plot.width()) * self.span_s;
            let newest_s = trace.now_s - SETTLED_S;
            *end_s = (*end_s - dragged_s)
                .max(newest_s - LONGEST_SPAN_S + self.span_s)
                .min(newest_s);
        }
        let (trace, end_s) = match &self.held {
            Some(held) => (&held.trace, held.end_s),
            None => (&self.live, self.live_end_s()),
        };
        let span = end_s - self.span_s..end_s;
        response.widget_info(|| {
            let epochs = trace.epochs.during(span.clone()).count();
            let label = format!(
                "Activity: {epochs} epochs in {}",
                lanes::duration(self.span_s)
            );
            WidgetInfo::labeled(Role::Image, true, label)
        });
        lanes::paint(ui.painter(), body, trace, span);
    }

    /// A close-up ends on an epoch, as an oscilloscope triggers, so that a steady note stands still.
    fn live_end_s(&self) -> f64 {
        let end_s = self.live.now_s - SETTLED_S;
        let newest = self.live.epochs.during(end_s - 0.02..end_s).next_back();
        newest
            .filter(|_| self.span_s <= lanes::CLOSE_UP_S)
            .map_or(end_s, |(at_s, _)| *at_s)
    }

    fn zoom(&mut self, factor: f64) {
        self.span_s = (self.span_s * factor).clamp(SHORTEST_SPAN_S, LONGEST_SPAN_S);
    }

    fn toolbar(&mut self, ui: &Ui, bar: Rect) {
        let (painter, y) = (ui.painter(), bar.center().y);
        let label = |x: f32, align: Align2, text: &str| {
            painter
                .text(pos2(x, y), align, text, theme::font(11.5), theme::MUTED)
                .right()
        };
        let swatch = |x: f32, width: f32, colour| {
            painter.rect_filled(
                Rect::from_min_size(pos2(x, y - 4.0), vec2(width, 8.0)),
                0,
                colour,
            );
        };
        let x = theme::caption(painter, bar.left_center(), "Epochs", theme::TEXT).right() + 24.0;
        if bar.width() > LEGEND_WIDTH {
            swatch(x, 10.0, theme::VOICE);
            let x = label(x + 16.0, Align2::LEFT_CENTER, "Voiced") + 16.0;
            for stripe in [0.0, 4.0, 8.0] {
                swatch(x + stripe, 2.0, theme::MUTED);
            }
            label(x + 16.0, Align2::LEFT_CENTER, "Unvoiced");
        }

        let cell = |from_right: f32, width: f32| {
            bar.with_min_x(bar.right() - from_right)
                .with_max_x(bar.right() - from_right + width)
        };
        for (name, sign, from_right, factor) in [
            ("Zoom out", "\u{2212}", 166.0, 2.0),
            ("Zoom in", "+", 90.0, 0.5),
        ] {
            let response = Button::new(name, Face::Text(sign)).show(ui, cell(from_right, 26.0));
            if response
                .on_hover_text(format!("{name}. The wheel zooms too."))
                .clicked()
            {
                self.zoom(factor);
            }
        }
        label(
            bar.right() - 115.0,
            Align2::CENTER_CENTER,
            &lanes::duration(self.span_s),
        );
        let hold = Button::new("Hold", Face::Lamp("Hold")).lit(self.held.is_some(), theme::VOICE);
        let help = "Stops the picture, not the sound. Drag it to look back.";
        if hold
            .show(ui, cell(58.0, 58.0))
            .on_hover_text(help)
            .clicked()
        {
            self.held = self.held.is_none().then(|| Held {
                trace: self.live.clone(),
                end_s: self.live_end_s(),
            });
        }
    }
}
