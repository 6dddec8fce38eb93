//! Buttons that are on or off.

use egui::{Color32, Rect, Ui};

use super::{Button, Face, help};
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;

/// Longer than a host's block, so that the engine sees the switch on before it is off again.
const SHORTEST_PRESS_S: f64 = 0.15;

pub fn switch(ui: &Ui, rect: Rect, control: Control, colour: Color32, gestures: &mut Gestures) {
    let (name, on) = (control.spec().name, gestures.value(control) >= 0.5);
    let button = Button::new(name, Face::Lamp(name)).lit(on, colour);
    if button
        .show(ui, rect)
        .on_hover_text(help(control, gestures))
        .clicked()
    {
        gestures.set(control, f32::from(!on));
    }
}

/// For a control that acts at the moment when it is switched on.
pub fn momentary(ui: &Ui, rect: Rect, control: Control, gestures: &mut Gestures) {
    let (name, on) = (control.spec().name, gestures.value(control) >= 0.5);
    let button = Button::new(name, Face::Text(name)).lit(on, theme::TIME);
    let response = button.show(ui, rect).on_hover_text(help(control, gestures));
    if response.is_pointer_button_down_on() || response.clicked() {
        gestures.press(control, ui.input(|input| input.time) + SHORTEST_PRESS_S);
    }
}

pub fn snap(ui: &Ui, rect: Rect, on: &mut bool) {
    let button = Button::new("Snap", Face::Lamp("Snap")).lit(*on, theme::VOICE);
    let help = "Stops on whole semitones. Fine drags and typed values still go between them.";
    if button.show(ui, rect).on_hover_text(help).clicked() {
        *on = !*on;
    }
}
