//! Buttons that are on or off.

use egui::{Rect, Ui, vec2};

use super::{Button, Face, Manner, explain};
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;

/// Longer than a host's block, so that the engine sees the switch on before it is off again.
const SHORTEST_PRESS_S: f64 = 0.15;
const TALLEST: f32 = 36.0;

pub(super) fn fitted(rect: Rect) -> Rect {
    Rect::from_center_size(
        rect.center(),
        vec2(rect.width(), rect.height().min(TALLEST)),
    )
}

pub fn switch(ui: &Ui, rect: Rect, control: Control, manner: Manner, gestures: &mut Gestures) {
    let (name, on) = (control.spec().name, gestures.value(control) >= 0.5);
    let button = Button::new(name, Face::Lamp(name)).lit(on, manner.colour);
    if explain(button.show(ui, fitted(rect)), manner.idle, control.help()).clicked() {
        gestures.set(control, f32::from(!on));
    }
}

/// For a control that acts at the moment when it is switched on.
pub fn momentary(ui: &Ui, rect: Rect, control: Control, gestures: &mut Gestures) {
    let (name, on) = (control.spec().name, gestures.value(control) >= 0.5);
    let button = Button::new(name, Face::Text(name)).lit(on, theme::TIME);
    let response = explain(button.show(ui, fitted(rect)), None, control.help());
    if response.is_pointer_button_down_on() || response.clicked() {
        gestures.press(control, ui.input(|input| input.time) + SHORTEST_PRESS_S);
    }
}

pub fn snap(ui: &Ui, rect: Rect, on: &mut bool) {
    let button = Button::new("Snap", Face::Lamp("Snap")).lit(*on, theme::VOICE);
    let help = "Stops on whole semitones. Fine drags and typed values still go between them.";
    if explain(button.show(ui, fitted(rect)), None, help).clicked() {
        *on = !*on;
    }
}
