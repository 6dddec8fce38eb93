//! Keeps a drag going outside the window.

use egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput};

/// The window library says that the pointer is gone as soon as it crosses the window's edge, and
/// egui then drops the drag. Knobs are near that edge, and the resizing corner is on it.
#[derive(Default)]
pub struct Capture {
    down: Option<PointerButton>,
    /// None from when the pointer leaves until it next moves.
    position: Option<Pos2>,
}

impl egui::Plugin for Capture {
    fn debug_name(&self) -> &'static str {
        "Capture"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        for event in std::mem::take(&mut input.events) {
            match (&event, self.down) {
                (Event::PointerMoved(position), _) => self.position = Some(*position),
                (
                    Event::PointerButton {
                        button, pressed, ..
                    },
                    _,
                ) => {
                    self.down = pressed.then_some(*button);
                }
                (Event::PointerGone, Some(_)) if self.position.take().is_some() => continue,
                // The library swallows a release that follows a leave with no move between them.
                // The second leave that comes with that release is the only sign of it.
                (Event::PointerGone, Some(button)) => {
                    self.down = None;
                    input.events.push(Event::PointerButton {
                        pos: Pos2::ZERO,
                        button,
                        pressed: false,
                        modifiers: Modifiers::NONE,
                    });
                }
                _ => {}
            }
            input.events.push(event);
        }
    }
}
