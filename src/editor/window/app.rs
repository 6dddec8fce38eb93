//! What the window library calls, on the window's thread, for as long as one window lives.

use std::cell::Cell;
use std::sync::mpsc::Sender;
use std::thread::{self, ThreadId};

use egui::{Ui, vec2};
use egui_baseview::Frame;
use egui_baseview::baseview::{HandlerError, WindowSize};

use super::keys::Keys;
use crate::editor::{Editor, theme};
use crate::system::contain::{contained, lock};

thread_local! {
    /// Dropped when the thread ends, which is after all of its window is gone.
    static ALIVE: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

pub(super) struct App {
    editor: Editor,
    session: crate::editor::Session,
    /// The host's thread, and what tells it that the window's thread has ended.
    opener: Option<(ThreadId, Sender<()>)>,
    /// `None` where there is no host to leave the keyboard to.
    keys: Option<Keys>,
    zoom: f32,
    is_first_frame: bool,
}

impl App {
    pub fn alone(editor: Editor) -> Self {
        Self {
            session: editor.session(),
            editor,
            opener: None,
            keys: None,
            zoom: 1.0,
            is_first_frame: true,
        }
    }

    pub fn embedded(editor: Editor, zoom: f32, alive: Sender<()>) -> Self {
        Self {
            zoom,
            opener: Some((thread::current().id(), alive)),
            keys: Some(Keys::default()),
            ..Self::alone(editor)
        }
    }
}

impl egui_baseview::App for App {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        if let Some((opener, alive)) = self.opener.take()
            && opener != thread::current().id()
        {
            ALIVE.set(Some(alive));
        }
        #[cfg(target_os = "linux")]
        {
            super::opengl::keep_loaded();
            super::opengl::outlive_window(frame.baseview_window());
            super::x11::listen_for_frames(frame.baseview_window());
        }
        #[cfg(windows)]
        if self.keys.is_some() {
            super::win32::guard(frame.baseview_window(), self.editor.clone())
                .ok_or_else(|| HandlerError::from_boxed("the window has no guard".into()))?;
        }
        // The library's own zoom waits for a frame, and a resize can come before that.
        context.options_mut(|options| options.zoom_factor = self.zoom);
        frame.set_clear_color(theme::BACKGROUND.into());
        contained(|| {
            lock(&self.editor.0.view).open(&context);
            if let Some(keys) = &mut self.keys {
                keys.follow(&context, frame);
            }
        })
        .ok_or_else(|| HandlerError::from_boxed("the editor could not be set up".into()))
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        // With a zoom, egui takes its first frame to be of some other size.
        if std::mem::take(&mut self.is_first_frame) {
            return ui.ctx().request_repaint();
        }
        self.session.show(ui);
        if let Some(keys) = &mut self.keys {
            contained(|| keys.follow(ui.ctx(), frame));
        }
        #[cfg(not(windows))]
        contained(|| self.editor.0.host.deliver());
    }

    fn resized(&mut self, size: WindowSize) {
        let points = vec2(size.logical.width as f32, size.logical.height as f32);
        self.editor.0.memory.set_size(points);
        self.editor.0.feed.repaint();
    }
}
