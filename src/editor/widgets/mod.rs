//! A file per widget. Each draws into the rectangle that it is given, and knows nothing of the layout.

mod button;
mod choice;
mod corner;
mod dial;
pub mod dialog;
mod keys;
mod knob;
mod mappable;
mod stage;
mod suggestion;
mod switch;
mod value;

use egui::{Color32, Rect, Response, Ui};

use super::Gestures;
use crate::engine::controls::{Control, Kind};
use crate::gig::Target;
pub use button::{Button, Face};
pub use corner::corner;
pub use keys::keys;
pub use knob::{WHEEL_GESTURE_S, notches};
pub use mappable::{mappable, take_mappable};
pub use stage::stage;
pub use suggestion::suggestion;
pub use switch::snap;
pub use value::value;

pub const IDLE_OPACITY: f32 = 0.38;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// A knob with a scale, and a word at each end of it.
    Large([&'static str; 2]),
    Medium,
    /// One line of a table, whose headings give the names and the units.
    Small,
}

/// How a control's widget looks and turns.
#[derive(Clone, Copy)]
pub struct Manner {
    pub colour: Color32,
    pub size: Size,
    /// Whether a knob in semitones stops only on whole ones.
    pub snaps: bool,
    /// Why it does nothing at present.
    pub idle: Option<&'static str>,
}

/// The widget that suits a control's kind. An idle one is dim, but can still be set up for later.
pub fn control(ui: &mut Ui, rect: Rect, control: Control, manner: Manner, gestures: &mut Gestures) {
    let place = match control.spec().kind {
        Kind::Switch => switch::fitted(rect),
        _ => rect,
    };
    mappable(ui, place, Target::Control(control));
    let opacity = ui.opacity();
    if manner.idle.is_some() {
        ui.multiply_opacity(IDLE_OPACITY);
    }
    match control.spec().kind {
        Kind::Number { unit, .. } => knob::Knob {
            control,
            unit,
            manner,
        }
        .show(ui, rect, gestures),
        Kind::Switch if control == Control::ResyncNow => {
            switch::momentary(ui, rect, control, gestures);
        }
        Kind::Switch => switch::switch(ui, rect, control, manner, gestures),
        Kind::Choice(options) => choice::choice(ui, rect, control, options, manner, gestures),
    }
    ui.set_opacity(opacity);
}

/// Gives a widget its help, after any reason why it is idle: as a tooltip, and for a screen reader.
pub fn explain(response: Response, idle: Option<&str>, help: &str) -> Response {
    let text = idle.map_or(help.to_owned(), |reason| format!("{reason}\n\n{help}"));
    (response.ctx).accesskit_node_builder(response.id, |node| node.set_description(text.as_str()));
    response.on_hover_text(text)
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
