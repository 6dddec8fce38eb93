//! Saves the set list and the mappings as a file, and opens one.

use std::path::{Path, PathBuf};

use egui::{Rect, ScrollArea, Ui};

use crate::editor::theme;
use crate::editor::widgets::dialog::{NameField, dialog};
use crate::editor::widgets::{Button, Face};
use crate::gig::{Board, Gig, format};
use crate::presets::folder::{Folder, name_of};
use crate::presets::{FileError, Library};

pub(super) struct Files {
    presets: Library,
    folder: Folder,
    /// As of the last click on either button.
    paths: Vec<PathBuf>,
    /// That of the file last opened or saved.
    last_name: String,
    name: NameField,
    failure: Option<FileError>,
}

impl Files {
    pub fn new(presets: Library, folder: Folder) -> Self {
        Self {
            presets,
            folder,
            paths: Vec::new(),
            last_name: "My Set List".to_owned(),
            name: NameField::default(),
            failure: None,
        }
    }

    pub fn show(&mut self, ui: &Ui, [open, save]: [Rect; 2], board: &Board) {
        let open = Button::new("Open set list", Face::Text("Open")).show(ui, open);
        let save = Button::new("Save set list as", Face::Text("Save")).show(ui, save);
        if open.clicked() || save.clicked() {
            let files = self.folder.files();
            (self.failure, self.paths) = (files.clone().err(), files.unwrap_or_default());
            self.name.offer(self.last_name.clone());
        }
        dialog(&open, "Opening", |ui| {
            ui.label(match self.paths.is_empty() {
                true => "There is no saved set list.",
                false => "This takes the place of the present list.",
            });
            let chosen = ScrollArea::vertical().max_height(140.0).show(ui, |ui| {
                let clicked = |path: &&PathBuf| ui.button(name_of(path)).clicked();
                self.paths.iter().filter(clicked).last().cloned()
            });
            let opened = chosen
                .inner
                .map(|path| self.open(&path, board).map(|()| path));
            self.conclude(ui, opened);
        });
        dialog(&save, "Saving", |ui| {
            let name = self.name.text.trim().to_lowercase();
            let exists = self
                .paths
                .iter()
                .any(|it| name_of(it).to_lowercase() == name);
            let verb = if exists {
                "Replace set list"
            } else {
                "Save set list"
            };
            let is_named = self.name.show(ui, "Set list name", verb);
            let save = || (self.folder).save(self.name.text.trim(), &format::write(&board.gig()));
            self.conclude(ui, is_named.then(save));
        });
    }

    /// A file with no mappings leaves the pedals as they are.
    fn open(&self, path: &Path, board: &Board) -> Result<(), FileError> {
        let opened = Gig::open(path, &self.presets)?;
        board.edit(|gig, song| {
            (gig.songs, *song) = (opened.songs, None);
            if !opened.mappings.is_empty() {
                gig.mappings = opened.mappings;
            }
        });
        Ok(())
    }

    /// Closes a dialog whose work is done, or else says what has failed and where the files are.
    fn conclude(&mut self, ui: &mut Ui, outcome: Option<Result<PathBuf, FileError>>) {
        match outcome {
            Some(Ok(path)) => {
                self.last_name = name_of(&path);
                ui.close();
            }
            Some(Err(error)) => self.failure = Some(error),
            None => {}
        }
        if let Some(failure) = &self.failure {
            ui.colored_label(theme::ALERT, failure.to_string());
        } else if let Ok(folder) = self.folder.path() {
            ui.colored_label(theme::MUTED, format!("In {}", folder.display()));
        }
    }
}
