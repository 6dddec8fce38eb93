//! MIDI learn: the popup of a control that has been right-clicked.

use egui::{Id, Popup, Pos2, RichText, Ui, vec2};

use super::widgets::{dialog, take_mappable};
use super::{Gestures, theme};
use crate::engine::controls::Control;
use crate::gig::{Board, Mapping, Target};

#[derive(Default)]
pub struct Learn {
    /// The popup's control, and its place.
    open: Option<(Target, Pos2)>,
    is_waiting: bool,
}

impl Learn {
    pub fn close(&mut self, board: &Board) {
        *self = Self::default();
        board.learn(None);
    }

    /// Comes after every control of the frame. It marks those that are mapped.
    pub fn show(&mut self, ui: &Ui, board: &Board, gestures: &Gestures) {
        if let Some((target, at)) = self.open {
            self.take_learned(target, board);
            let (mut is_open, id) = (true, Id::unique(("learn", target)));
            let popup = Popup::new(id, ui.ctx().clone(), at, ui.layer_id());
            dialog::show(popup.open_bool(&mut is_open), "MIDI learn", |ui| {
                self.contents(ui, target, board, gestures);
            });
            if !is_open {
                self.close(board);
            }
        }
        let gig = board.gig();
        let click =
            ui.input(|it| (it.pointer.interact_pos()).filter(|_| it.pointer.secondary_clicked()));
        for (rect, target) in take_mappable(ui) {
            let is_mapped = gig.mapping(target).is_some();
            if is_mapped {
                let at = rect.right_top() + vec2(-5.0, 5.0);
                ui.painter()
                    .circle(at, 3.0, theme::TIME, (1.0, theme::WELL));
            }
            if let Some(at) = click.filter(|_| ui.rect_contains_pointer(rect)) {
                self.open = Some((target, at));
                self.wait(!is_mapped && target.can_be_mapped(), target, board);
                ui.ctx().request_repaint();
            }
        }
    }

    fn wait(&mut self, is_waiting: bool, target: Target, board: &Board) {
        self.is_waiting = is_waiting;
        board.learn(is_waiting.then_some(target));
    }

    /// A control that had another source keeps the rest of its mapping.
    fn take_learned(&mut self, target: Target, board: &Board) {
        if let Some(source) = board.learned().filter(|_| self.is_waiting) {
            board.edit(|gig, _| {
                let old = gig.mapping(target).map(|old| Mapping { source, ..old });
                gig.map(old.unwrap_or(Mapping::new(source, target)));
            });
            self.wait(false, target, board);
        }
    }

    fn contents(&mut self, ui: &mut Ui, target: Target, board: &Board, gestures: &Gestures) {
        ui.label(RichText::new(target.name()).font(theme::bold(14.0)));
        let Some(before) = board.gig().mapping(target).filter(|_| !self.is_waiting) else {
            ui.label(match (target.can_be_mapped(), target.is_switch()) {
                (false, _) => "This changes the latency, so no pedal can move it.",
                (_, true) => "Waiting for MIDI. Press a foot switch or a key.",
                _ => "Waiting for MIDI. Move a pedal or a knob.",
            });
            return;
        };
        ui.colored_label(theme::TIME, before.source.to_string());
        let mut mapping = before;
        if let Target::Control(control) = target {
            manner(ui, &mut mapping, control, gestures.value(control));
        }
        if mapping != before {
            board.edit(|gig, _| gig.map(mapping));
        }
        ui.horizontal(|ui| {
            if ui.button("Learn again").clicked() {
                self.wait(true, target, board);
            }
            if ui.button("Clear mapping").clicked() {
                board.edit(|gig, _| gig.unmap(mapping.source));
                ui.close();
            }
        });
    }
}

/// How the pedal moves its `control`, which stands at `now`.
fn manner(ui: &mut Ui, mapping: &mut Mapping, control: Control, now: f32) {
    ui.horizontal(|ui| {
        for (latches, name, help) in [
            (false, "Momentary", "Follows the pedal, down and up again."),
            (true, "Latching", "Each press switches it over."),
        ] {
            let choice = ui.selectable_value(&mut mapping.latches, latches, name);
            choice.on_hover_text(help);
        }
    });
    for (end, name) in mapping.ends.iter_mut().zip(["up", "down"]) {
        ui.horizontal(|ui| {
            let button = ui
                .button("Set")
                .accessible_name(format!("Set pedal {name}"));
            if button
                .on_hover_text("Takes the control's present value.")
                .clicked()
            {
                *end = now;
            }
            ui.label(format!("Pedal {name}: {}", control.format_with_unit(*end)));
        });
    }
}
