//! The Gig page: the set list, the list of mappings, and their file.

mod files;
mod songs;

use egui::{Align2, Rect, ScrollArea, Ui, UiBuilder, vec2};

use super::columns::columns;
use super::widgets::{self, Button, Face, dialog};
use super::{Gestures, theme};
use crate::gig::{Board, Target};
use crate::presets::Library;
use crate::presets::folder::Folder;
use files::Files;
use songs::Songs;

const BAR_HEIGHT: f32 = 28.0;
const ROW_HEIGHT: f32 = 22.0;

pub struct GigPage {
    songs: Songs,
    files: Files,
    pub shows_stage: bool,
}

/// A panel's bar of buttons above, its list, and its bar below.
fn parts(panel: Rect) -> [Rect; 3] {
    let (top, rest) = panel.split_top_bottom_at_y(panel.top() + BAR_HEIGHT);
    let (list, bottom) = rest.split_top_bottom_at_y(rest.bottom() - BAR_HEIGHT);
    [top, list.shrink2(vec2(0.0, 5.0)), bottom]
}

fn cells<const N: usize>(bar: Rect, weights: [f32; N]) -> [Rect; N] {
    let mut all = columns(bar, &weights, 3.0);
    weights.map(|_| all.next().unwrap_or(bar))
}

/// Scrolls through `count` rows, or says what to do about having none.
fn list(
    ui: &mut Ui,
    rect: Rect,
    count: usize,
    empty: &str,
    mut row: impl FnMut(&mut Ui, Rect, usize),
) {
    ui.painter().rect_filled(rect, theme::RADIUS, theme::WELL);
    let mut ui = ui.new_child(UiBuilder::new().id_salt(empty).max_rect(rect.shrink(4.0)));
    if count == 0 {
        ui.add_space(rect.height() / 3.0);
        ui.vertical_centered(|ui| ui.colored_label(theme::MUTED, empty));
        return;
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical()
        .auto_shrink(false)
        .show(&mut ui, |ui| {
            for index in 0..count {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
                row(ui, rect, index);
            }
        });
}

impl GigPage {
    pub fn new(presets: Library, set_lists: Folder) -> Self {
        Self {
            songs: Songs::default(),
            files: Files::new(presets, set_lists),
            shows_stage: false,
        }
    }

    /// `preset` is the name of the one that is loaded, or nothing.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        board: &Board,
        preset: &str,
        gestures: &mut Gestures,
    ) {
        let (left, right) = rect.split_left_right_at_fraction(0.58);
        let [top, list, bottom] = parts(left.with_max_x(left.right() - 12.0));
        let [title, open, save, stage] = cells(top, [1.1, 1.0, 1.0, 1.6]);
        theme::caption(ui.painter(), title.left_center(), "Set list", theme::TEXT);
        self.files.show(ui, [open, save], board);
        let button = Button::new("Stage view", Face::Text("Stage view")).show(ui, stage);
        let help = "Fills the window with the song, the note and the level.";
        self.shows_stage |= button.on_hover_text(help).clicked();
        self.songs.list(ui, list, board, gestures);
        self.songs.buttons(ui, bottom, board, preset, gestures);

        let [top, list, bottom] = parts(right);
        mappings(ui, top, list, board);
        let targets = [Target::PreviousSong, Target::NextSong];
        for (cell, target) in cells(bottom, [1.15, 1.0]).into_iter().zip(targets) {
            widgets::mappable(ui, cell, target);
            let button = Button::new(target.name(), Face::Text(target.name())).show(ui, cell);
            if button
                .on_hover_text("Right-click to give this to a foot switch.")
                .clicked()
                && let Some(song) = board.step(target == Target::NextSong)
            {
                songs::pick(song, board, gestures);
            }
        }
    }
}

fn mappings(ui: &mut Ui, top: Rect, rect: Rect, board: &Board) {
    let (gig, [title, clear]) = (board.gig(), cells(top, [1.5, 1.0]));
    theme::caption(
        ui.painter(),
        title.left_center(),
        "MIDI mappings",
        theme::TEXT,
    );
    let button =
        Button::new("Clear all", Face::Text("Clear all")).enabled(!gig.mappings.is_empty());
    if dialog::confirm(
        &button.show(ui, clear),
        "Clear every mapping?",
        "Clear mappings",
    ) {
        board.edit(|gig, _| gig.mappings.clear());
    }
    let empty = "Right-click a control, and move a pedal or a knob.";
    list(ui, rect, gig.mappings.len(), empty, |ui, row, index| {
        let (mapping, (words, cross)) = (
            gig.mappings[index],
            row.split_left_right_at_x(row.right() - 24.0),
        );
        let (name, source) = (mapping.target.name(), mapping.source.to_string());
        let (painter, font) = (ui.painter(), theme::font(11.5));
        let at = words.right_center() - vec2(13.0, 0.0);
        let taken = painter.text(at, Align2::RIGHT_CENTER, &source, font.clone(), theme::TIME);
        let room = painter.with_clip_rect(words.with_max_x(taken.left() - 4.0));
        room.text(
            words.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            name,
            font,
            theme::TEXT,
        );
        widgets::mappable(ui, words, mapping.target);
        let label = format!("Clear {name}: {source}");
        if Button::new(&label, Face::Text("\u{d7}"))
            .show(ui, cross)
            .on_hover_text("Clears it.")
            .clicked()
        {
            board.edit(|gig, _| gig.unmap(mapping.source));
        }
    });
}
