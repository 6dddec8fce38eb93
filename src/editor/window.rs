//! The editor's window in a host.

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egui::{Ui, Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{self, HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor,
};

use super::layout::{LARGEST_SIZE, SMALLEST_SIZE};
use super::{Feed, Gestures, View};
use crate::plugin::{Link, Parameters};
use crate::presets::Library;

/// Makes the framework's editor afresh for each opening. That one fixes its size before a project
/// is loaded, and never tells its app that the window has closed.
pub(crate) struct Window(Arc<Shared>);

struct Shared {
    params: Arc<Parameters>,
    feed: Arc<Feed>,
    view: Mutex<View>,
    /// Pixels per point, on the screen where the window last was.
    scale: Mutex<f64>,
}

/// The audio thread takes none of these locks.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl Window {
    pub fn new(params: Arc<Parameters>, feed: Arc<Feed>) -> Self {
        Self(Arc::new(Shared {
            params,
            feed,
            view: Mutex::new(View::new(Library::user())),
            scale: Mutex::new(1.0),
        }))
    }
}

impl Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        gui: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        create_egui_editor(
            EguiEditorState::from_size(logical(self.0.params.editor.size()), 1.0),
            self.0.feed.repaint.clone(),
            EguiNiceSettings::new()
                .with_tile("ESOLA")
                .with_resize_hint(self.resize_hint()),
            App::new(self.0.clone(), gui.clone()),
        )
        .ok_or("the editor could not be made")?
        .spawn(parent, wait_for_parent, fallback_scale_factor, gui, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let size = logical(self.0.params.editor.size());
        NativeSize::from_size(size.into(), *lock(&self.0.scale))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(SMALLEST_SIZE)), Some(logical(LARGEST_SIZE)))
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller makes the same promise that this function asks for.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

/// Lives as long as one window.
struct App {
    shared: Arc<Shared>,
    gestures: Gestures,
}

impl App {
    fn new(shared: Arc<Shared>, gui: GuiContext) -> Self {
        shared.feed.open();
        Self {
            gestures: Gestures::new(Link::new(shared.params.clone(), gui)),
            shared,
        }
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.shared.feed.close();
    }
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        *lock(&self.shared.scale) = frame.baseview_window().scale_factor();
        frame.set_clear_color(super::theme::BACKGROUND.into());
        lock(&self.shared.view).open(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        let Shared {
            params, feed, view, ..
        } = &*self.shared;
        lock(view).show(ui, &mut self.gestures, feed, &params.editor);
    }

    fn resized(&mut self, size: WindowSize) {
        *lock(&self.shared.scale) = size.scale_factor;
        let points = vec2(size.logical.width as f32, size.logical.height as f32);
        self.shared.params.editor.set_size(points);
        self.shared.feed.repaint.request_repaint();
    }
}
