//! The songs of the set list, and the buttons that change them.

use egui::{Align2, Id, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{cells, list};
use crate::editor::widgets::dialog::{self, NameField};
use crate::editor::widgets::{Button, Face};
use crate::editor::{Gestures, theme};
use crate::engine::controls::key_name;
use crate::gig::{Board, MOST_SONGS, Song};

#[derive(Default)]
pub(super) struct Songs {
    name: NameField,
    /// The song that has been scrolled into view.
    shown: Option<usize>,
}

pub(super) fn pick(song: usize, board: &Board, gestures: &mut Gestures) {
    if let Some(travels) = board.pick(song) {
        Song::controls().for_each(|it| gestures.set(it, it.plain_at(travels[it as usize])));
    }
}

impl Songs {
    pub fn list(&mut self, ui: &mut Ui, rect: Rect, board: &Board, gestures: &mut Gestures) {
        let (gig, present) = (board.gig(), board.song());
        let has_moved = std::mem::replace(&mut self.shown, present) != present;
        let empty = "Choose a preset and a key, and click Add.";
        list(ui, rect, gig.songs.len(), empty, |ui, row, index| {
            let (song, is_present) = (&gig.songs[index], present == Some(index));
            let name = format!("{}  {}", index + 1, song.name);
            let key = key_name((song.settings().key, song.settings().scale));
            let response = ui.interact(row, Id::unique(("song", index)), Sense::click());
            response.widget_info(|| WidgetInfo {
                selected: Some(is_present),
                current_text_value: Some(key.clone()),
                ..WidgetInfo::labeled(Role::Button, true, &name)
            });
            let (fill, ink) = match (is_present, response.hovered() || response.has_focus()) {
                (true, _) => (theme::VOICE, theme::WELL),
                (_, true) => (theme::HOVERED, theme::TEXT),
                _ => (theme::WELL, theme::TEXT),
            };
            let (painter, words) = (ui.painter(), row.shrink2(vec2(6.0, 0.0)));
            painter.rect_filled(row, 4, fill);
            let taken = painter.text(
                words.right_center(),
                Align2::RIGHT_CENTER,
                key,
                theme::font(11.5),
                ink,
            );
            let room = painter.with_clip_rect(words.with_max_x(taken.left() - 6.0));
            room.text(
                words.left_center(),
                Align2::LEFT_CENTER,
                name,
                theme::bold(12.5),
                ink,
            );
            if is_present && has_moved {
                response.scroll_to_me(None);
            }
            if response.clicked() {
                pick(index, board, gestures);
            }
        });
    }

    pub fn buttons(
        &mut self,
        ui: &Ui,
        bar: Rect,
        board: &Board,
        preset: &str,
        gestures: &Gestures,
    ) {
        let [add, update, remove, up, down] = cells(bar, [1.0, 1.3, 1.4, 0.6, 0.6]);
        let (gig, present) = (board.gig(), board.song());
        let (count, song) = (gig.songs.len(), present.and_then(|it| gig.songs.get(it)));
        let show = |name, face, cell, is_enabled, help| {
            let button = Button::new(name, face).enabled(is_enabled);
            button.show(ui, cell).on_hover_text(help)
        };
        let add = show(
            "Add",
            Face::Text("Add"),
            add,
            count < MOST_SONGS,
            "Adds the present sound and key as the last song.",
        );
        let update = show(
            "Update",
            Face::Text("Update"),
            update,
            song.is_some(),
            "Gives this song the present sound and key, or a new name.",
        );
        for (button, old, verb) in [(add, None, "Add song"), (update, song, "Update song")] {
            if button.clicked() {
                self.name
                    .offer(old.map_or(Song::plain_name(count), |it| it.name.clone()));
            }
            dialog::dialog(&button, "Naming", |ui| {
                if self.name.show(ui, "Song name", verb) {
                    let new = Song::new(self.name.text.trim(), preset, &gestures.settings());
                    board.edit(|gig, song| {
                        match old.and(present).and_then(|it| gig.songs.get_mut(it)) {
                            Some(old) => *old = new,
                            None => {
                                *song = Some(gig.songs.len());
                                gig.songs.push(new);
                            }
                        }
                    });
                    ui.close();
                }
            });
        }

        let button = show(
            "Remove",
            Face::Text("Remove"),
            remove,
            song.is_some(),
            "Takes this song off the list.",
        );
        let question = format!("Remove \u{201c}{}\u{201d}?", song.map_or("", |it| &it.name));
        if dialog::confirm(&button, &question, "Remove song") {
            board.edit(|gig, song| {
                if let Some(song) = song.take() {
                    gig.songs.remove(song);
                }
            });
        }
        for (name, face, cell, way) in [
            ("Move up", Face::Up, up, -1),
            ("Move down", Face::Down, down, 1),
        ] {
            let place =
                |song: Option<usize>, count| song?.checked_add_signed(way).filter(|&it| it < count);
            if show(name, face, cell, place(present, count).is_some(), name).clicked() {
                board.edit(|gig, song| {
                    if let Some((from, to)) = song.zip(place(*song, gig.songs.len())) {
                        gig.songs.swap(from, to);
                        *song = Some(to);
                    }
                });
            }
        }
    }
}
