//! Browses, steps through, compares, saves and deletes presets.

use egui::{
    Key, Popup, PopupCloseBehavior, Rect, Response, RichText, ScrollArea, TextEdit, Ui, Vec2, vec2,
};

use super::columns::columns;
use super::widgets::{Button, Face};
use super::{Gestures, theme};
use crate::Settings;
use crate::engine::controls::Control;
use crate::presets::{Library, Preset};

pub const SIZE: Vec2 = vec2(530.0, 30.0);

pub struct PresetBar {
    library: Library,
    presets: Vec<Preset>,
    /// Why some files are missing from the list.
    unreadable: Vec<String>,
    /// The preset last loaded or saved.
    current: Option<Preset>,
    on_b: bool,
    /// The side of A/B that is not being heard, with its preset.
    other: Option<(Settings, Option<Preset>)>,
    new_name: String,
    /// Why the last save or delete failed.
    failure: Option<String>,
}

fn held_controls() -> impl Iterator<Item = Control> {
    Control::ALL
        .iter()
        .copied()
        .filter(|control| control.spec().in_presets)
}

/// A user's preset may have the name of a built-in one.
fn key(preset: &Preset) -> (&str, bool) {
    (&preset.name, preset.built_in)
}

fn apply(settings: &Settings, gestures: &mut Gestures) {
    for control in held_controls() {
        gestures.set(control, settings.get(control));
    }
}

/// Compares as shown, because a value comes back from the host rounded.
fn sound_alike(a: &Settings, b: &Settings) -> bool {
    held_controls().all(|control| control.format(a.get(control)) == control.format(b.get(control)))
}

/// A popup that stays open while it is being filled in.
fn dialog(button: &Response, name: &str, contents: impl FnOnce(&mut Ui)) {
    Popup::from_toggle_button_response(button)
        .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
        .accessible_name(name)
        .gap(6.0)
        .show(|ui| {
            ui.set_width(220.0);
            ui.spacing_mut().item_spacing = vec2(8.0, 8.0);
            contents(ui);
        });
}

impl PresetBar {
    pub fn new(library: Library) -> Self {
        Self {
            library,
            presets: Vec::new(),
            unreadable: Vec::new(),
            current: None,
            on_b: false,
            other: None,
            new_name: String::new(),
            failure: None,
        }
    }

    pub fn reload(&mut self) {
        let (presets, errors) = self.library.list();
        self.presets = presets;
        self.unreadable = errors.iter().map(ToString::to_string).collect();
    }

    pub fn show(&mut self, ui: &Ui, rect: Rect, gestures: &mut Gestures) {
        let settings = gestures.settings();
        let index = self.index(&settings);
        let weights = [30.0, 195.0, 30.0, 4.0, 54.0, 62.0, 4.0, 30.0, 30.0, 54.0];
        let cells: Vec<Rect> = columns(rect, &weights, 3.0).collect();

        self.browse(ui, cells[1], index, gestures);
        let count = self.presets.len();
        for (name, face, cell, target) in [
            (
                "Previous preset",
                Face::Previous,
                cells[0],
                index.unwrap_or(0) + count.max(1) - 1,
            ),
            (
                "Next preset",
                Face::Next,
                cells[2],
                index.map_or(0, |index| index + 1),
            ),
        ] {
            if Button::new(name, face)
                .show(ui, cell)
                .on_hover_text(name)
                .clicked()
                && count > 0
            {
                self.load(target % count, gestures);
            }
        }
        self.save(ui, cells[4], &settings);
        self.delete(ui, cells[5], self.index(&settings));
        self.compare(ui, [cells[7], cells[8], cells[9]], gestures);
    }

    /// The preset last chosen, or else one that the controls match, as after loading a project.
    fn index(&self, settings: &Settings) -> Option<usize> {
        let presets = || self.presets.iter();
        presets()
            .position(|preset| Some(key(preset)) == self.current.as_ref().map(key))
            .or_else(|| presets().position(|preset| sound_alike(&preset.settings, settings)))
    }

    fn load(&mut self, index: usize, gestures: &mut Gestures) {
        apply(&self.presets[index].settings, gestures);
        self.current = Some(self.presets[index].clone());
    }

    fn browse(&mut self, ui: &Ui, rect: Rect, index: Option<usize>, gestures: &mut Gestures) {
        let title = match index.map(|index| &self.presets[index]) {
            Some(preset) if sound_alike(&preset.settings, &gestures.settings()) => {
                preset.name.clone()
            }
            Some(preset) => format!("{} *", preset.name),
            None => "Custom".to_owned(),
        };
        let button = Button::new("Preset", Face::Menu(&title)).show(ui, rect);
        if button.clicked() {
            // Another instance may have saved one since.
            self.reload();
        }
        let mut chosen = None;
        let height = ui.max_rect().bottom() - rect.bottom() - 30.0;
        Popup::menu(&button)
            .accessible_name("Preset list")
            .gap(6.0)
            .show(|ui| {
                ui.set_width(rect.width() + 20.0);
                ui.spacing_mut().button_padding = vec2(8.0, 3.0);
                ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height)
                    .show(ui, |ui| {
                        for (at, preset) in self.presets.iter().enumerate() {
                            if at == 0 || self.presets[at - 1].built_in != preset.built_in {
                                let group = if preset.built_in { "BUILT IN" } else { "YOURS" };
                                ui.label(
                                    RichText::new(group)
                                        .font(theme::bold(10.5))
                                        .color(theme::MUTED),
                                );
                            }
                            let entry = ui.selectable_label(Some(at) == index, &preset.name);
                            if entry.clicked() {
                                chosen = Some(at);
                            }
                            if !preset.description.is_empty() {
                                entry.on_hover_text(&preset.description);
                            }
                        }
                        for error in &self.unreadable {
                            ui.add(
                                egui::Label::new(RichText::new(error).color(theme::ALERT)).wrap(),
                            );
                        }
                    });
            });
        if let Some(index) = chosen {
            self.load(index, gestures);
        }
    }

    fn has(&self, name: &str) -> bool {
        let name = name.trim().to_lowercase();
        self.presets
            .iter()
            .any(|preset| !preset.built_in && preset.name.to_lowercase() == name)
    }

    fn save(&mut self, ui: &Ui, rect: Rect, settings: &Settings) {
        let button = Button::new("Save", Face::Text("Save")).show(ui, rect);
        if button.clicked() {
            self.reload();
            self.failure = None;
            // Some hosts keep the keyboard, so there is always a name that will do.
            let mut names = (1..).map(|number| format!("My Preset {number}"));
            self.new_name = names.find(|name| !self.has(name)).unwrap_or_default();
        }
        dialog(&button, "Saving", |ui| {
            let field = ui.add(TextEdit::singleline(&mut self.new_name).margin(vec2(8.0, 6.0)));
            let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            field.accessible_name("Preset name");
            let verb = if self.has(&self.new_name) {
                "Replace preset"
            } else {
                "Save preset"
            };
            if ui.button(verb).clicked() || entered {
                let saved = self.library.save(self.new_name.trim(), settings);
                self.conclude(ui, saved.map(Some));
            }
            self.show_failure(ui);
        });
    }

    fn delete(&mut self, ui: &Ui, rect: Rect, index: Option<usize>) {
        let own = index
            .map(|index| &self.presets[index])
            .filter(|preset| !preset.built_in);
        let button = Button::new("Delete", Face::Text("Delete"))
            .enabled(own.is_some())
            .show(ui, rect);
        let Some(name) = own.map(|preset| preset.name.clone()) else {
            button.on_hover_text("Only your own presets can be deleted.");
            return;
        };
        if button.clicked() {
            self.failure = None;
        }
        dialog(&button, "Deleting", |ui| {
            ui.label(format!(
                "Delete \u{201c}{name}\u{201d}? This cannot be undone."
            ));
            if ui.button("Delete preset").clicked() {
                self.conclude(ui, self.library.delete(&name).map(|()| None));
            }
            self.show_failure(ui);
        });
    }

    /// Closes a dialog with the preset that is now current, or keeps it open to say what failed.
    fn conclude(&mut self, ui: &Ui, outcome: Result<Option<Preset>, impl ToString>) {
        match outcome {
            Ok(current) => {
                self.current = current;
                self.reload();
                ui.close();
            }
            Err(error) => self.failure = Some(error.to_string()),
        }
    }

    fn show_failure(&self, ui: &mut Ui) {
        if let Some(failure) = &self.failure {
            ui.colored_label(theme::ALERT, failure);
        }
    }

    fn compare(&mut self, ui: &Ui, [a, b, copy]: [Rect; 3], gestures: &mut Gestures) {
        let heard = (gestures.settings(), self.current.clone());
        for (name, rect, is_b) in [("A", a, false), ("B", b, true)] {
            let button = Button::new(name, Face::Text(name)).lit(self.on_b == is_b, theme::VOICE);
            let response = button
                .show(ui, rect)
                .on_hover_text("Compares two settings.");
            if response.clicked() && self.on_b != is_b {
                self.on_b = is_b;
                // The first time, B starts as a copy of A.
                if let Some((settings, current)) = self.other.replace(heard.clone()) {
                    apply(&settings, gestures);
                    self.current = current;
                }
            }
        }
        let face = Face::Text(if self.on_b {
            "B\u{2192}A"
        } else {
            "A\u{2192}B"
        });
        let response = Button::new("Copy to the other side", face).show(ui, copy);
        if response
            .on_hover_text("Copies these settings to the other side.")
            .clicked()
        {
            self.other = Some(heard);
        }
    }
}
