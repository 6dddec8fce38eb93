//! The input's level as Threshold measures it, with Threshold on it and the button that learns it.

use std::time::Duration;

use egui::{Align2, CursorIcon, Id, Rect, Sense, Ui, WidgetInfo, pos2, vec2};

use super::readouts::fallen_db;
use super::widgets::{self, Button, Face, explain};
use super::{Gestures, theme};
use crate::engine::controls::Control;
use crate::engine::live::monitor::Event;
use crate::gig::Target;

const THRESHOLD: Control = Control::Threshold;
/// Two bars of most songs.
const LEARN_S: f64 = 4.0;
/// Over the band's loudest moment, for the ones that Learn did not hear.
const MARGIN_DB: f32 = 2.0;
const LEARN_HELP: &str = "Have the band play while the singer is silent, and click. \
    After four seconds, Threshold is set just above them.";

#[derive(Default)]
pub struct InputMeter {
    /// The last high level, in dB, and when it came.
    level: Option<(f32, f64)>,
    is_spill: bool,
    /// While Learn listens: until when, and the highest level so far.
    learning: Option<(f64, f32)>,
    /// Whether it last heard nothing.
    was_silent: bool,
}

fn x_of(db: f32, bar: Rect) -> f32 {
    bar.left() + bar.width() * THRESHOLD.travel_of_plain(db)
}

impl InputMeter {
    pub fn take(&mut self, event: Event, now_s: f64) {
        let Event::Status(status) = event else { return };
        let db = 10.0 * status.input_power.log10();
        if db > self.db(now_s) {
            self.level = Some((db, now_s));
        }
        self.is_spill = status.is_spill;
        if let Some((_, highest)) = &mut self.learning {
            *highest = highest.max(db);
        }
    }

    fn db(&self, now_s: f64) -> f32 {
        fallen_db(self.level, now_s, THRESHOLD.default())
    }

    /// Ends Learn when its time is up, whichever page is open.
    pub fn age(&mut self, ui: &Ui, gestures: &mut Gestures) {
        let now_s = ui.input(|input| input.time);
        if let Some((_, highest)) = self.learning.take_if(|(until_s, _)| now_s >= *until_s) {
            self.was_silent = highest <= THRESHOLD.default();
            if !self.was_silent {
                gestures.set(THRESHOLD, (highest + MARGIN_DB).ceil().min(0.0));
            }
        }
        if self.learning.is_some() || self.db(now_s) > THRESHOLD.default() {
            ui.ctx().request_repaint_after(Duration::from_millis(33));
        }
    }

    /// The level alone, with a line at `threshold`. It is grey while it is not the singer's.
    pub fn paint(&self, ui: &Ui, bar: Rect, threshold: f32) -> f32 {
        let (painter, db) = (ui.painter(), self.db(ui.input(|input| input.time)));
        painter.rect_filled(bar, 4, theme::WELL);
        let colour = if self.is_spill {
            theme::MUTED.gamma_multiply(0.6)
        } else {
            theme::VOICE
        };
        painter.rect_filled(bar.with_max_x(x_of(db, bar)), 4, colour);
        let line = x_of(threshold, bar);
        painter.vline(line, bar.y_range().expand(3.0), (3.0, theme::TIME));
        db
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, gestures: &mut Gestures) {
        let caption = "Threshold, on the input's level";
        (ui.painter()).text(
            rect.min,
            Align2::LEFT_TOP,
            caption,
            theme::font(12.0),
            theme::MUTED,
        );
        let row = Rect::from_min_size(rect.min + vec2(0.0, 18.0), vec2(rect.width(), 28.0));
        let (rest, button) = row.split_left_right_at_x(row.right() - 104.0);
        let (bar, field) = rest.split_left_right_at_x(rest.right() - 80.0);
        self.slider(ui, bar, gestures);
        widgets::value(ui, field.shrink2(vec2(4.0, 4.5)), THRESHOLD, "dB", gestures);

        let now_s = ui.input(|input| input.time);
        let text = match self.learning {
            Some((until_s, _)) => format!("Listening, {:.0}", (until_s - now_s).ceil()),
            None if self.was_silent => "Nothing heard".to_owned(),
            None => "Learn".to_owned(),
        };
        let learn =
            Button::new("Learn", Face::Value(&text)).lit(self.learning.is_some(), theme::TIME);
        if explain(learn.show(ui, button), None, LEARN_HELP).clicked() {
            self.learning = self
                .learning
                .is_none()
                .then_some((now_s + LEARN_S, f32::MIN));
            self.was_silent = false;
        }
    }

    fn slider(&self, ui: &Ui, bar: Rect, gestures: &mut Gestures) {
        let response = ui.interact(bar, Id::unique("threshold"), Sense::click_and_drag());
        let (now_s, notches) = (ui.input(|it| it.time), widgets::notches(ui, &response));
        let (min, max) = THRESHOLD.spec().range();
        if response.double_clicked() {
            gestures.set(THRESHOLD, THRESHOLD.default());
        } else if let Some(at) = response
            .interact_pointer_pos()
            .filter(|_| response.dragged())
        {
            let db = THRESHOLD.plain_at((at.x - bar.left()) / bar.width());
            gestures.hold(THRESHOLD, (2.0 * db).round() / 2.0, now_s);
        } else if notches != 0.0 {
            let db = (gestures.value(THRESHOLD) + notches).clamp(min, max);
            gestures.hold(THRESHOLD, db, now_s + widgets::WHEEL_GESTURE_S);
        }
        let threshold = gestures.value(THRESHOLD);
        self.paint(ui, bar.shrink2(vec2(0.0, 3.0)), threshold);
        for db in [-60.0, -40.0, -20.0] {
            let at = pos2(x_of(db, bar), bar.bottom());
            let text = format!("\u{2212}{}", -db);
            (ui.painter()).text(
                at,
                Align2::CENTER_TOP,
                text,
                theme::font(10.0),
                theme::MUTED,
            );
        }
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(THRESHOLD.format_with_unit(threshold)),
            ..WidgetInfo::slider(true, threshold.into(), THRESHOLD.spec().name)
        });
        widgets::mappable(ui, bar, Target::Control(THRESHOLD));
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal);
        explain(response, None, THRESHOLD.help());
    }
}
