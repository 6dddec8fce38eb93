//! Small popups that ask for a name, or whether the user is sure.

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::TextEditState;
use egui::{Id, Key, Popup, PopupCloseBehavior, Response, TextEdit, Ui, vec2};

/// A popup that stays open while it is being filled in.
pub fn dialog(button: &Response, name: &str, contents: impl FnOnce(&mut Ui)) {
    show(Popup::from_toggle_button_response(button), name, contents);
}

pub fn show(popup: Popup, name: &str, contents: impl FnOnce(&mut Ui)) {
    popup
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .accessible_name(name)
        .gap(6.0)
        .show(|ui| {
            ui.set_width(220.0);
            ui.spacing_mut().item_spacing = vec2(8.0, 8.0);
            contents(ui);
        });
}

/// Asks `question` when `button` is clicked. Returns whether `answer` has been clicked.
pub fn confirm(button: &Response, question: &str, answer: &str) -> bool {
    let mut is_sure = false;
    dialog(button, question, |ui| {
        ui.label(question);
        is_sure = ui.button(answer).clicked();
        if is_sure {
            ui.close();
        }
    });
    is_sure
}

/// Has the whole `text` of a field selected, so that typing replaces it.
pub(super) fn select_all(ui: &Ui, field: Id, text: &str) {
    let mut state = TextEditState::default();
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    state.cursor.set_char_range(Some(all));
    state.store(ui.ctx(), field);
}

/// A name that is being typed.
#[derive(Default)]
pub struct NameField {
    pub text: String,
    /// Whether it has yet to be given the cursor.
    is_fresh: bool,
}

impl NameField {
    /// Some hosts keep the keyboard, so there is always a name that will do.
    pub fn offer(&mut self, name: String) {
        (self.text, self.is_fresh) = (name, true);
    }

    /// With a button that says `verb`. Returns whether that was clicked, or Enter pressed.
    pub fn show(&mut self, ui: &mut Ui, label: &str, verb: &str) -> bool {
        let id = Id::unique(("name", label));
        // A popup's first pass only measures it.
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_fresh) {
            select_all(ui, id, &self.text);
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        let edit = TextEdit::singleline(&mut self.text).id(id);
        let field = ui.add(edit.margin(vec2(8.0, 6.0)));
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        field.accessible_name(label);
        ui.button(verb).clicked() || is_entered
    }
}
