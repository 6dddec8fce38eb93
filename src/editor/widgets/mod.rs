//! A file per widget. Each draws into the rectangle that it is given, and knows nothing of the layout.

mod button;
mod choice;
mod corner;
mod keys;
mod knob;
mod suggestion;
mod switch;
mod value;

use egui::{Color32, Rect, Ui};

use super::{Gestures, idle};
use crate::engine::controls::{Control, Kind};
pub use button::{Button, Face};
pub use choice::HEIGHT as CHOICE_HEIGHT;
pub use corner::corner;
pub use keys::keys;
pub use suggestion::suggestion;
pub use switch::{snap, switch};

const IDLE_OPACITY: f32 = 0.38;

/// How a control's widget looks and turns.
#[derive(Clone, Copy)]
pub struct Manner {
    pub colour: Color32,
    /// Whether a knob is one of the large ones.
    pub leads: bool,
    /// Whether a knob in semitones stops only on whole ones.
    pub snaps: bool,
}

/// The widget that suits a control's kind. An idle one is dim, but can still be set up for later.
pub fn control(ui: &mut Ui, rect: Rect, control: Control, manner: Manner, gestures: &mut Gestures) {
    let Manner {
        colour,
        leads,
        snaps,
    } = manner;
    let opacity = ui.opacity();
    if idle::reason(control, &gestures.settings()).is_some() {
        ui.multiply_opacity(IDLE_OPACITY);
    }
    match control.spec().kind {
        Kind::Number { unit, .. } => {
            let snap = unit == "st" && snaps;
            knob::Knob {
                control,
                unit,
                colour,
                snap,
                leads,
            }
            .show(ui, rect, gestures);
        }
        Kind::Switch if control == Control::ResyncNow => {
            switch::momentary(ui, rect, control, gestures);
        }
        Kind::Switch => switch(ui, rect, control, colour, gestures),
        Kind::Choice(options) => choice::choice(ui, rect, control, options, colour, gestures),
    }
    ui.set_opacity(opacity);
}

/// A control's tooltip.
fn help(control: Control, gestures: &Gestures) -> String {
    match idle::reason(control, &gestures.settings()) {
        Some(reason) => format!("{reason}\n\n{}", control.help()),
        None => control.help().to_owned(),
    }
}

/// The wheel's movement in this frame, in notches. egui's own figure is smoothed over many frames.
pub fn wheel_notches(ui: &Ui) -> f32 {
    const POINTS_PER_NOTCH: f32 = 40.0;
    ui.input(|input| {
        let notches = input.events.iter().map(|event| match event {
            // Some systems turn the wheel sideways while Shift is down.
            egui::Event::MouseWheel { unit, delta, .. } => match unit {
                egui::MouseWheelUnit::Point => (delta.x + delta.y) / POINTS_PER_NOTCH,
                _ => delta.x + delta.y,
            },
            _ => 0.0,
        });
        notches.sum()
    })
}
