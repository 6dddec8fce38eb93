//! The editor. It knows the controls and the monitor's queue, and its plugin only as a [`Host`].

mod activity;
mod capture;
mod columns;
mod feed;
mod gate;
mod gestures;
mod gig_page;
mod host;
mod idle;
mod input_meter;
mod layout;
mod learn;
mod memory;
mod notes;
mod performance;
mod preset_bar;
mod readouts;
mod stage_view;
#[cfg(test)]
mod tests;
mod theme;
mod view;
mod widgets;
mod window;

use std::sync::{Arc, Mutex};

use egui::{Ui, Vec2};

use crate::gig::Board;
use crate::presets::Library;
use crate::presets::folder::Folder;
use crate::system::contain::{contained, lock};
pub(crate) use feed::{Feed, Tap};
use gestures::Gestures;
pub(crate) use host::Host;
pub(crate) use layout::PAGES;
pub(crate) use memory::Memory;
use view::View;
#[cfg(feature = "standalone")]
pub(crate) use window::open_alone;
pub(crate) use window::{HostSize, Parent, Window, has_windows};

const FAILURE: &str =
    "The editor has failed. The sound goes on: close this window and open it again.";

/// One plugin's editor, with or without a window.
#[derive(Clone)]
pub(crate) struct Editor(Arc<Shared>);

struct Shared {
    host: Arc<dyn Host>,
    feed: Arc<Feed>,
    memory: Arc<Memory>,
    board: Arc<Board>,
    view: Mutex<View>,
    /// A size for the main thread to ask the host for. On X11 a frame such as GTK's lets no window
    /// in it resize itself, and the window library asks the host only once that has been done.
    wanted_size: Mutex<Option<Vec2>>,
}

impl Editor {
    pub fn new(
        host: Arc<dyn Host>,
        feed: Arc<Feed>,
        memory: Arc<Memory>,
        board: Arc<Board>,
        (presets, set_lists): (Library, Folder),
    ) -> Self {
        Self(Arc::new(Shared {
            host,
            feed,
            memory,
            view: Mutex::new(View::new(presets, set_lists, board.clone())),
            board,
            wanted_size: Mutex::default(),
        }))
    }

    fn session(&self) -> Session {
        self.0.feed.open();
        Session {
            editor: self.clone(),
            gestures: Some(Gestures::new(self.0.host.clone())),
        }
    }
}

/// The editor for as long as one window shows it.
struct Session {
    editor: Editor,
    /// `None` after a panic, which ends all gestures.
    gestures: Option<Gestures>,
}

impl Session {
    /// On Windows and macOS the system calls this, and a panic that got out would abort the host.
    fn show(&mut self, ui: &mut Ui) {
        let Shared {
            feed, memory, view, ..
        } = &*self.editor.0;
        let Some(gestures) = &mut self.gestures else {
            ui.centered_and_justified(|ui| ui.label(FAILURE));
            return;
        };
        match contained(|| lock(view).show(ui, gestures, feed, memory)) {
            Some(Some(size)) if cfg!(target_os = "linux") => {
                *lock(&self.editor.0.wanted_size) = Some(size);
                contained(|| self.editor.0.host.wake());
            }
            Some(_) => {}
            None => {
                self.gestures = None;
                ui.ctx().request_repaint();
            }
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.editor.0.feed.close();
        self.editor.0.board.learn(None);
        // The ends of the gestures that the closing has cut short.
        self.gestures = None;
        contained(|| self.editor.0.host.deliver());
    }
}
