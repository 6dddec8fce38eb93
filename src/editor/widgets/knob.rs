//! A knob, with its name and its value.

use egui::accesskit::Action;
use egui::{
    Align2, CursorIcon, EventFilter, Id, Key, PointerButton, Rect, Response, Sense, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};

use super::{Manner, Size, dial, explain, value::value, wheel_notches};
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;

/// The drag that covers the whole range, in points.
const FULL_DRAG: f32 = 240.0;
const FINE: f32 = 0.1;
/// A semitone of Pitch, and a twelfth of a doubling of Stretch.
const NOTCHES: f32 = 48.0;
/// Notches closer together than this are one gesture, and so one step of undo.
pub const WHEEL_GESTURE_S: f64 = 0.4;
const LARGEST_MINOR_DIAL: f32 = 84.0;
const HINT: &str = "Shift or the right button drags finely. Double-click resets. Right-click learns a MIDI pedal or knob.";

pub struct Knob {
    pub control: Control,
    pub unit: &'static str,
    pub manner: Manner,
}

impl Knob {
    pub fn show(&self, ui: &mut Ui, rect: Rect, gestures: &mut Gestures) {
        let Self {
            control,
            unit,
            manner,
        } = *self;
        let (dial, field) = self.place(ui, rect);
        let response = ui.interact(dial, Id::unique(("knob", control)), Sense::click_and_drag());
        self.turn(ui, &response, gestures);
        let now = gestures.value(control);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(control.format_with_unit(now)),
            ..WidgetInfo::slider(true, f64::from(now), control.spec().name)
        });

        let travels = [origin(control), now].map(|plain| control.travel_of_plain(plain));
        let active = response.hovered() || response.dragged() || response.has_focus();
        let is_large = matches!(manner.size, Size::Large(_));
        dial::paint(ui.painter(), dial, travels, manner.colour, active, is_large);
        let unit = if manner.size == Size::Small { "" } else { unit };
        value(ui, field, control, unit, gestures);
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeVertical);
        explain(
            response,
            manner.idle,
            &format!("{}\n\n{HINT}", control.help()),
        );
    }

    /// Writes its words, and returns the places of its dial and its value.
    fn place(&self, ui: &Ui, rect: Rect) -> (Rect, Rect) {
        let (font, ink, [above, between, below], largest) = match self.manner.size {
            Size::Large(_) => (theme::bold(16.0), theme::TEXT, [24.0, 10.0, 26.0], f32::MAX),
            Size::Medium => (
                theme::font(12.0),
                theme::MUTED,
                [17.0, 0.0, 19.0],
                LARGEST_MINOR_DIAL,
            ),
            Size::Small => {
                let (dial, field) = rect.split_left_right_at_x(rect.left() + rect.height());
                let size = vec2(field.width().min(48.0), 17.0);
                return (
                    dial,
                    Align2::LEFT_CENTER.align_size_within_rect(size, field),
                );
            }
        };
        let room = rect.height() - above - between - below;
        let side = rect.width().min(room).min(largest);
        let centre = rect.center() + vec2(0.0, (above - between - below) / 2.0);
        let dial = Rect::from_center_size(centre, Vec2::splat(side));
        let (painter, name) = (ui.painter(), self.control.spec().name);
        painter.text(
            pos2(centre.x, dial.top() - above),
            Align2::CENTER_TOP,
            name,
            font,
            ink,
        );
        if let Size::Large(words) = self.manner.size {
            for (word, way) in words.into_iter().zip([-1.0, 1.0]) {
                let at = dial.center_bottom() + vec2(way * side * 0.33, 0.0);
                painter.text(
                    at,
                    Align2::CENTER_CENTER,
                    word,
                    theme::font(10.5),
                    theme::MUTED,
                );
            }
        }
        let middle = pos2(centre.x, dial.bottom() + between + below / 2.0);
        let size = vec2(rect.width().min(below * 4.4), below);
        (dial, Rect::from_center_size(middle, size))
    }

    fn turn(&self, ui: &Ui, response: &Response, gestures: &mut Gestures) {
        let (control, id) = (self.control, response.id);
        let (now_s, shift) = ui.input(|input| (input.time, input.modifiers.shift));
        let fine = shift || response.dragged_by(PointerButton::Secondary);
        let notches = notches(ui, response);
        let (step, until_s) = if response.double_clicked() {
            return gestures.set(control, control.default());
        } else if response.dragged() {
            let delta = response.drag_delta();
            ((delta.x - delta.y) / FULL_DRAG, now_s)
        } else if notches != 0.0 {
            (notches / NOTCHES, now_s + WHEEL_GESTURE_S)
        } else {
            return;
        };

        // The travel is kept unsnapped, or small movements would never add up to a semitone.
        let before = gestures.value(control);
        let travel = match ui.data(|data| data.get_temp::<(f32, f32)>(id)) {
            Some((value, travel)) if value == before && !response.drag_started() => travel,
            _ => control.travel_of_plain(before),
        };
        let travel = (travel + step * if fine { FINE } else { 1.0 }).clamp(0.0, 1.0);
        let value = match control.plain_at(travel) {
            _ if step == 0.0 => before,
            value if self.manner.snaps && self.unit == "st" && !fine => value.round(),
            value => value,
        };
        ui.data_mut(|data| data.insert_temp(id, (value, travel)));
        gestures.hold(control, value, until_s);
    }
}

/// The value from which the arc is lit: the bottom of an amount, the middle of a control that goes
/// both ways, and else the default.
fn origin(control: Control) -> f32 {
    let (min, max) = control.spec().range();
    match control.default() {
        _ if min == -max => 0.0,
        default if default == max || control.spec().needs_harmony => min,
        default => default,
    }
}

/// The steps asked for by the wheel, the arrow keys or a screen reader.
pub fn notches(ui: &Ui, response: &Response) -> f32 {
    let id = response.id;
    if response.has_focus() {
        let arrows = EventFilter {
            vertical_arrows: true,
            ..EventFilter::default()
        };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, arrows));
    }
    let keys = usize::from(response.has_focus());
    let presses = |key, action| {
        ui.input(|input| {
            keys * input.num_presses(key) + input.num_accesskit_action_requests(id, action)
        }) as f32
    };
    let wheel = if response.hovered() {
        wheel_notches(ui)
    } else {
        0.0
    };
    wheel + presses(Key::ArrowUp, Action::Increment) - presses(Key::ArrowDown, Action::Decrement)
}
