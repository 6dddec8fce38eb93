//! One of several options: a row of buttons for a few, and a list for more.

use egui::{Align2, Popup, Rect, Ui};

use super::{Button, Face, Manner, Size, explain};
use crate::editor::columns::columns;
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;

const HEIGHT: f32 = 46.0;
const NAME_HEIGHT: f32 = 18.0;
const MOST_IN_A_ROW: usize = 4;

pub fn choice(
    ui: &Ui,
    rect: Rect,
    control: Control,
    options: &[&str],
    manner: Manner,
    gestures: &mut Gestures,
) {
    let name = control.spec().name;
    let chosen = gestures.value(control) as usize;
    let row = if manner.size == Size::Small {
        rect
    } else {
        let rect = Rect::from_center_size(rect.center(), egui::vec2(rect.width(), HEIGHT));
        let font = theme::font(12.0);
        ui.painter()
            .text(rect.min, Align2::LEFT_TOP, name, font, theme::MUTED);
        rect.with_min_y(rect.top() + NAME_HEIGHT)
    };

    if options.len() <= MOST_IN_A_ROW {
        // A long word takes room from the short ones.
        let weights: Vec<f32> = options.iter().map(|it| it.len() as f32 + 8.0).collect();
        for (index, cell) in columns(row, &weights, 3.0).enumerate() {
            let response = Button::new(
                &format!("{name}: {}", options[index]),
                Face::Text(options[index]),
            )
            .lit(index == chosen, manner.colour)
            .show(ui, cell);
            if explain(response, manner.idle, control.help()).clicked() {
                gestures.set(control, index as f32);
            }
        }
    } else {
        let response = Button::new(name, Face::Menu(options[chosen])).show(ui, row);
        Popup::menu(&response)
            .accessible_name(format!("{name} options"))
            .show(|ui| {
                ui.set_min_width(row.width() - 14.0);
                ui.spacing_mut().button_padding = egui::vec2(8.0, 3.0);
                ui.spacing_mut().item_spacing.y = 1.0;
                for (index, &option) in options.iter().enumerate() {
                    if ui.selectable_label(index == chosen, option).clicked() {
                        gestures.set(control, index as f32);
                    }
                }
            });
        explain(response, manner.idle, control.help());
    }
}
