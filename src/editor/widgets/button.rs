//! The button that switches, choices and the preset bar are made of.

use egui::{
    Align2, Color32, Id, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2,
};

use crate::editor::theme;

#[derive(Clone, Copy)]
pub enum Face<'a> {
    Text(&'a str),
    /// Text that changes, and that a screen reader says after the name.
    Value(&'a str),
    /// Text beside a lamp, which is a ring when off and a disc when on.
    Lamp(&'a str),
    /// Text beside the sign that a list opens.
    Menu(&'a str),
    /// A padlock, which is shut when on.
    Lock,
    Previous,
    Next,
    Up,
    Down,
}

pub struct Button<'a> {
    /// What a screen reader says. It also identifies the button, so no two are alike.
    name: &'a str,
    face: Face<'a>,
    on: Option<bool>,
    colour: Color32,
    enabled: bool,
}

impl<'a> Button<'a> {
    pub fn new(name: &'a str, face: Face<'a>) -> Self {
        Self {
            name,
            face,
            on: None,
            colour: theme::VOICE,
            enabled: true,
        }
    }

    pub fn lit(self, on: bool, colour: Color32) -> Self {
        Self {
            on: Some(on),
            colour,
            ..self
        }
    }

    pub fn enabled(self, enabled: bool) -> Self {
        Self { enabled, ..self }
    }

    pub fn show(self, ui: &Ui, rect: Rect) -> Response {
        let sense = if self.enabled {
            Sense::click()
        } else {
            Sense::hover()
        };
        let response = ui.interact(rect, Id::unique(("button", self.name)), sense);
        response.widget_info(|| WidgetInfo {
            selected: self.on,
            current_text_value: match self.face {
                Face::Menu(text) | Face::Value(text) => Some(text.to_owned()),
                _ => None,
            },
            ..WidgetInfo::labeled(Role::Button, self.enabled, self.name)
        });

        // On is dark on light and off is light on dark, so they differ without their hue.
        let on = self.on == Some(true);
        let (fill, ink) = match (self.enabled, on, response.hovered()) {
            (false, ..) => (
                theme::RAISED.gamma_multiply(0.5),
                theme::MUTED.gamma_multiply(0.6),
            ),
            (_, true, _) => (self.colour, theme::WELL),
            (_, _, true) => (theme::HOVERED, theme::TEXT),
            _ => (theme::RAISED, theme::TEXT),
        };
        let painter = ui.painter();
        painter.rect_filled(rect, theme::RADIUS, fill);
        if response.has_focus() {
            painter.rect_stroke(rect, theme::RADIUS, (1.0, theme::TEXT), StrokeKind::Outside);
        }

        let size = if rect.height() < 26.0 {
            11.5
        } else if rect.height() < 30.0 {
            12.5
        } else {
            13.0
        };
        let font = if on {
            theme::bold(size)
        } else {
            theme::font(size)
        };
        let (centre, stroke) = (rect.center(), Stroke::new(1.6, ink));
        let chevron = |tip: egui::Pos2, back: egui::Vec2| {
            let side = back.rot90();
            painter.line(vec![tip + back + side, tip, tip + back - side], stroke);
        };
        match self.face {
            Face::Text(text) | Face::Value(text) => {
                painter.text(centre, Align2::CENTER_CENTER, text, font, ink);
            }
            Face::Lamp(text) => {
                let at = centre + vec2(7.0, 0.0);
                let text = painter.text(at, Align2::CENTER_CENTER, text, font, ink);
                let lamp = text.left_center() - vec2(10.0, 0.0);
                painter.circle(lamp, 3.2, if on { ink } else { fill }, (1.2, ink));
            }
            Face::Menu(text) => {
                let mut job = egui::text::LayoutJob::simple_singleline(text.to_owned(), font, ink);
                job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width() - 31.0);
                let galley = painter.layout_job(job);
                painter.galley(
                    rect.left_center() + vec2(9.0, -galley.size().y / 2.0),
                    galley,
                    ink,
                );
                chevron(rect.right_center() + vec2(-13.0, 2.0), vec2(0.0, -4.0));
            }
            Face::Lock => {
                let body = Rect::from_center_size(centre + vec2(0.0, 3.0), vec2(12.0, 9.0));
                let at = body.center_top() + vec2(if on { 0.0 } else { 5.0 }, -2.0);
                let bow = Rect::from_center_size(at, vec2(7.0, 11.0));
                let above = painter.with_clip_rect(rect.with_max_y(body.top()));
                above.rect_stroke(bow, 3.5, stroke, StrokeKind::Middle);
                painter.rect_filled(body, 2, ink);
            }
            Face::Previous => chevron(centre - vec2(2.5, 0.0), vec2(5.0, 0.0)),
            Face::Up => chevron(centre - vec2(0.0, 2.5), vec2(0.0, 5.0)),
            Face::Down => chevron(centre + vec2(0.0, 2.5), vec2(0.0, -5.0)),
            Face::Next => chevron(centre + vec2(2.5, 0.0), vec2(-5.0, 0.0)),
        }
        response
    }
}
