//! A knob, with its name above and its value below.

use std::f32::consts::PI;

use egui::accesskit::Action;
use egui::{
    Align2, Color32, CursorIcon, EventFilter, Id, Key, Mesh, Painter, PointerButton, Pos2, Rect,
    Response, Sense, Stroke, Ui, Vec2, WidgetInfo, lerp, pos2, vec2,
};

use super::{help, value::value, wheel_notches};
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;

/// The drag that covers the whole range, in points.
const FULL_DRAG: f32 = 240.0;
const FINE: f32 = 0.1;
/// A semitone of Pitch, and a twelfth of a doubling of Stretch.
const NOTCHES: f32 = 48.0;
/// Notches closer together than this are one gesture, and so one step of undo.
const WHEEL_GESTURE_S: f64 = 0.4;
const LARGEST_MINOR_DIAL: f32 = 124.0;
const SWEEP: f32 = 1.5 * PI;
const HINT: &str = "Shift or the right button drags finely. Double-click resets.";

pub struct Knob {
    pub control: Control,
    pub unit: &'static str,
    pub colour: Color32,
    pub snap: bool,
    /// Whether it is one of the large ones, with a scale around it.
    pub leads: bool,
}

impl Knob {
    pub fn show(&self, ui: &mut Ui, rect: Rect, gestures: &mut Gestures) {
        let (control, name) = (self.control, self.control.spec().name);
        let large = self.leads;
        let (name_height, value_height) = if large { (22.0, 28.0) } else { (18.0, 20.0) };
        let side = rect.width().min(rect.height() - name_height - value_height);
        let side = if large {
            side
        } else {
            side.min(LARGEST_MINOR_DIAL)
        };
        let centre = rect.center() + vec2(0.0, (name_height - value_height) / 2.0);
        let dial = Rect::from_center_size(centre, Vec2::splat(side));

        let response = ui.interact(dial, Id::unique(("knob", control)), Sense::click_and_drag());
        self.turn(ui, &response, gestures);
        let now = gestures.value(control);
        response.widget_info(|| WidgetInfo::slider(true, f64::from(now), name));

        let (font, ink) = if large {
            (theme::bold(15.0), theme::TEXT)
        } else {
            (theme::font(12.0), theme::MUTED)
        };
        let above = pos2(centre.x, dial.top() - name_height);
        ui.painter()
            .text(above, Align2::CENTER_TOP, name, font, ink);
        // A control that rests at its top, like Mix, fills from its bottom.
        let rest = control.travel_of_plain(control.default()) % 1.0;
        let active = response.hovered() || response.dragged() || response.has_focus();
        self.paint(
            ui.painter(),
            dial,
            [rest, control.travel_of_plain(now)],
            active,
            large,
        );

        let below = pos2(centre.x, dial.bottom() + value_height / 2.0);
        let size = vec2(rect.width().min(value_height * 4.4), value_height);
        value(
            ui,
            Rect::from_center_size(below, size),
            control,
            self.unit,
            gestures,
        );
        response
            .on_hover_and_drag_cursor(CursorIcon::ResizeVertical)
            .on_hover_text(format!("{}\n\n{HINT}", help(control, gestures)));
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
            value if self.snap && !fine => value.round(),
            value => value,
        };
        ui.data_mut(|data| data.insert_temp(id, (value, travel)));
        gestures.hold(control, value, until_s);
    }

    fn paint(
        &self,
        painter: &Painter,
        dial: Rect,
        [rest, now]: [f32; 2],
        active: bool,
        large: bool,
    ) {
        let (centre, outer) = (
            dial.center() + vec2(0.0, dial.height() * 0.04),
            dial.width() / 2.0,
        );
        let at = |travel: f32, radius: f32| {
            centre + radius * Vec2::angled(-PI / 2.0 + (travel - 0.5) * SWEEP)
        };
        let radius = outer * if large { 0.84 } else { 0.88 };
        let arc = |from: f32, to: f32, width: f32, colour: Color32| {
            let steps = ((to - from).abs() * 72.0).ceil().max(1.0);
            let points =
                (0..=steps as usize).map(|n| at(lerp(from..=to, n as f32 / steps), radius));
            painter.line(points.collect(), Stroke::new(width, colour));
        };
        let width = (outer * 0.075).max(3.5);
        arc(0.0, 1.0, width, theme::WELL);
        if (now - rest).abs() > 0.001 {
            arc(rest, now, width * 2.2, self.colour.gamma_multiply(0.13));
            arc(rest, now, width, self.colour);
        }
        painter.circle_filled(at(now, radius), width * 0.62, self.colour);
        if large {
            for mark in 0..=24 {
                let (reach, ink) = if mark % 6 == 0 {
                    (1.0, theme::MUTED)
                } else {
                    (0.97, theme::HOVERED)
                };
                let ends = [0.93, reach].map(|share| at(mark as f32 / 24.0, outer * share));
                painter.line_segment(ends, (1.3, ink));
            }
        }

        let cap = radius - width * 1.9;
        for spread in [1.0, 2.5, 4.0] {
            let shadow = Color32::from_black_alpha(36);
            painter.circle_filled(centre + vec2(0.0, cap * 0.07), cap + spread, shadow);
        }
        dome(
            painter,
            centre,
            cap,
            Color32::from_rgb(74, 83, 102),
            Color32::from_rgb(27, 31, 40),
        );
        dome(
            painter,
            centre,
            cap * 0.88,
            Color32::from_rgb(52, 59, 74),
            Color32::from_rgb(35, 40, 51),
        );
        let rim = if active {
            self.colour.gamma_multiply(0.7)
        } else {
            theme::WELL
        };
        painter.circle_stroke(centre, cap, (1.2, rim));
        let pointer = [at(now, cap * 0.42), at(now, cap * 0.84)];
        painter.line_segment(pointer, (width * 0.6, theme::TEXT));
    }
}

/// The steps asked for by the wheel, the arrow keys or a screen reader.
fn notches(ui: &Ui, response: &Response) -> f32 {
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

/// A disc lit from above.
fn dome(painter: &Painter, centre: Pos2, radius: f32, top: Color32, bottom: Color32) {
    const SIDES: u32 = 64;
    let mut mesh = Mesh::default();
    for side in 0..SIDES {
        let direction = Vec2::angled(2.0 * PI * side as f32 / SIDES as f32);
        let colour = top.lerp_to_gamma(bottom, (direction.y + 1.0) / 2.0);
        mesh.colored_vertex(centre + radius * direction, colour);
        if side >= 2 {
            mesh.add_triangle(0, side - 1, side);
        }
    }
    painter.add(mesh);
}
