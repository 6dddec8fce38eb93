//! A knob's value, which a click turns into a text field.

use egui::{Align2, CursorIcon, Id, Key, Rect, Role, Sense, TextEdit, Ui, WidgetInfo};

use super::dialog::select_all;
use crate::editor::{Gestures, theme};
use crate::engine::controls::Control;

pub fn value(ui: &mut Ui, rect: Rect, control: Control, unit: &str, gestures: &mut Gestures) {
    let id = Id::unique(("value", control));
    let field = id.with("field");
    let name = format!("{} value", control.spec().name);
    let number = control.format(gestures.value(control));
    let font = theme::bold(rect.height() * 0.68);

    let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) else {
        let response = ui
            .interact(rect, id, Sense::click())
            .on_hover_cursor(CursorIcon::Text);
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(number.clone()),
            ..WidgetInfo::labeled(Role::Button, true, &name)
        });
        if response.hovered() || response.has_focus() {
            ui.painter().rect_filled(rect, theme::RADIUS, theme::RAISED);
        }
        let shown = format!("{number} {unit}")
            .trim_end()
            .replace('-', "\u{2212}")
            .replace('x', "×");
        ui.painter().text(
            rect.center(),
            Align2::CENTER_CENTER,
            shown,
            font,
            theme::TEXT,
        );
        if response.on_hover_text("Click to type a value.").clicked() {
            select_all(ui, field, &number);
            ui.data_mut(|data| {
                data.insert_temp(id, number);
                data.insert_temp(id, Fresh);
            });
            ui.ctx().request_repaint();
        }
        return;
    };

    if ui.data(|data| data.get_temp::<Fresh>(id)).is_some() {
        ui.data_mut(|data| data.remove::<Fresh>(id));
        ui.memory_mut(|memory| memory.request_focus(field));
    }
    let ink = if control.parse(&text).is_ok() {
        theme::TEXT
    } else {
        theme::ALERT
    };
    let edit = TextEdit::singleline(&mut text)
        .id(field)
        .font(font)
        .text_color(ink)
        .align(Align2::CENTER_CENTER);
    let response = ui.place(rect, edit).accessible_name(name);
    let parsed = control.parse(&text);
    if ui.memory(|memory| memory.has_focus(field)) {
        if let Err(expected) = parsed {
            response.show_tooltip_text(expected);
        }
        ui.data_mut(|data| data.insert_temp(id, text));
    } else {
        // The shown number is rounded, so leaving it as it was must not set it.
        if let Ok(value) = parsed
            && text != number
            && !ui.input(|input| input.key_pressed(Key::Escape))
        {
            gestures.set(control, value);
        }
        ui.data_mut(|data| data.remove::<String>(id));
        ui.ctx().request_repaint();
    }
}

/// Marks a field that has yet to be given the keyboard. It cannot be before it exists.
#[derive(Clone)]
struct Fresh;
