//! The editor's window, as a host's main thread sees it.
//!
//! On Windows and macOS the window lives on that thread. On X11 it has a thread of its own, which
//! reaches the host only through [`Host::wake`](super::Host::wake).

mod app;
mod keys;
#[cfg(target_os = "linux")]
mod opengl;
#[cfg(windows)]
mod win32;
#[cfg(target_os = "linux")]
mod x11;

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::c_void;
use std::num::{NonZeroIsize, NonZeroU32};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use egui::{Vec2, vec2};
use egui_baseview::baseview::dpi::{LogicalSize, PhysicalSize, Size};
use egui_baseview::baseview::host::{self, HostCallbacks, HostMainThreadCaller};
use egui_baseview::baseview::{self, HandlerError, WindowSize};
use egui_baseview::{EguiWindow, EguiWindowSettings};
use raw_window_handle as raw;

use super::Editor;
use super::layout::{LARGEST_SIZE, SMALLEST_SIZE};
use crate::system::contain::{contained, lock};
use app::App;

/// Screens run from 1 to about 4. A host that says something far outside is not believed.
const SCALES: std::ops::RangeInclusive<f64> = 0.5..=8.0;
/// A window's thread ends within a frame. One that hangs must not take the host with it.
const PATIENCE: Duration = Duration::from_secs(5);

/// A width and a height as hosts count them: in points on macOS, and in pixels elsewhere.
pub(crate) type HostSize = [u32; 2];

/// The window library draws by a display link, which a view has only from macOS 14, and asking an
/// older one would end the host. A host that is offered no editor shows controls of its own.
pub(crate) fn has_windows() -> bool {
    #[cfg(target_os = "macos")]
    return objc2::runtime::AnyClass::get(c"NSView")
        .is_some_and(|view| view.responds_to(objc2::sel!(displayLinkWithTarget:selector:)));
    #[cfg(not(target_os = "macos"))]
    true
}

/// The host's window: an X11 ID, an `HWND` or an `NSView`, whichever this system has.
#[derive(Clone, Copy)]
pub(crate) struct Parent(raw::RawWindowHandle);

impl Parent {
    /// # Safety
    /// The window must last until ours has been closed.
    pub unsafe fn new(handle: *mut c_void) -> Option<Self> {
        Some(Self(if cfg!(target_os = "macos") {
            raw::AppKitWindowHandle::new(NonNull::new(handle)?).into()
        } else if cfg!(windows) {
            raw::Win32WindowHandle::new(NonZeroIsize::new(handle as isize)?).into()
        } else {
            raw::XcbWindowHandle::new(NonZeroU32::new(handle as usize as u32)?).into()
        }))
    }
}

impl raw::HasWindowHandle for Parent {
    fn window_handle(&self) -> Result<raw::WindowHandle<'_>, raw::HandleError> {
        // SAFETY: the promise made to `Parent::new`.
        Ok(unsafe { raw::WindowHandle::borrow_raw(self.0) })
    }
}

/// Has a size from when it is made, and something to show from [`Window::open`] on. A host may
/// call back into any method from another, so none keeps a borrow while it calls out.
pub(crate) struct Window {
    editor: Editor,
    ask: Ask,
    /// The screen's own scale. Windows gives it with a parent, and macOS has no need to.
    screen_scale: Cell<Option<f64>>,
    host_scale: Cell<Option<f64>>,
    open: RefCell<Option<Rc<Open>>>,
}

struct Open {
    /// `None` only while it is being dropped.
    window: Option<baseview::Window>,
    parent: Parent,
    /// Pixels per point, over what the window library takes them to be.
    zoom: f64,
    /// Disconnects when the window's thread has ended.
    thread: mpsc::Receiver<()>,
}

impl Drop for Open {
    fn drop(&mut self) {
        // The library passes on a panic of its thread, and may return before that thread has let
        // go of the parent, which the host is about to destroy.
        contained(|| drop(self.window.take()));
        self.thread.recv_timeout(PATIENCE).ok();
    }
}

impl Window {
    /// `ask` asks the host for a size, and says whether it was granted.
    pub fn new(editor: Editor, ask: impl Fn(HostSize) -> bool + 'static) -> Self {
        #[cfg(target_os = "linux")]
        let screen_scale = Some(x11::screen_scale().unwrap_or(1.0));
        #[cfg(not(target_os = "linux"))]
        let screen_scale = None;
        Self {
            editor,
            ask: Ask {
                host: Rc::new(ask),
                last: Rc::default(),
            },
            screen_scale: Cell::new(screen_scale),
            host_scale: Cell::new(None),
            open: RefCell::new(None),
        }
    }

    fn current(&self) -> Option<Rc<Open>> {
        self.open.borrow().clone()
    }

    fn with<T>(&self, work: impl FnOnce(&baseview::Window, f64) -> T) -> Option<T> {
        let open = self.current()?;
        Some(work(open.window.as_ref()?, open.zoom))
    }

    /// The host's units per point. A host that says 1 often knows no better, so the screen decides.
    fn wanted_scale(&self) -> f64 {
        let by_host = self.host_scale.get().filter(|&scale| scale != 1.0);
        by_host.or(self.screen_scale.get()).unwrap_or(1.0)
    }

    fn scale(&self) -> f64 {
        self.with(|window, zoom| window.size().scale_factor * zoom)
            .filter(|_| !cfg!(target_os = "macos"))
            .unwrap_or_else(|| self.wanted_scale())
    }

    fn in_host_units(&self, points: Vec2) -> HostSize {
        [points.x, points.y].map(|length| (f64::from(length) * self.scale()).round() as u32)
    }

    pub fn size(&self) -> HostSize {
        self.with(|window, _| host_size(window.size()))
            .unwrap_or_else(|| self.in_host_units(self.editor.0.memory.size()))
    }

    /// The nearest size that the layout takes.
    pub fn constrain(&self, size: HostSize) -> HostSize {
        let (least, most) = (
            self.in_host_units(SMALLEST_SIZE),
            self.in_host_units(LARGEST_SIZE),
        );
        [0, 1].map(|axis| size[axis].clamp(least[axis], most[axis]))
    }

    /// Follows the host, as far as the layout can.
    pub fn set_size(&self, size: HostSize) -> bool {
        // The host's answer to a drag of the corner, which may have gone further since.
        if self.ask.last.take() == Some(size) {
            return true;
        }
        let size = self.constrain(size);
        self.with(|window, _| window.resize(library_size(size)).is_ok())
            .unwrap_or_else(|| {
                let points = vec2(size[0] as f32, size[1] as f32) / self.scale() as f32;
                self.editor.0.memory.set_size(points);
                true
            })
    }

    /// Takes the host's pixels per point. macOS counts in points, and has no use for it.
    pub fn set_scale(&self, scale: f64) -> bool {
        if cfg!(target_os = "macos") || !SCALES.contains(&scale) {
            return false;
        }
        let (before, size) = (self.scale(), self.size());
        self.host_scale.set(Some(scale));
        let parent = self.current().map(|open| open.parent);
        #[cfg(windows)]
        self.screen_scale
            .set(parent.and_then(|parent| win32::screen_scale(&parent)));
        if let Some(parent) = parent.filter(|_| self.wanted_scale() != before) {
            // The library keeps a window's first scale in places, so a new one is the safe way.
            self.close();
            let opened = self.spawn(parent).is_ok();
            self.tell_size_unless(size);
            return opened;
        }
        true
    }

    pub fn open(&self, parent: Parent) -> Result<(), Box<dyn Error>> {
        let told = self.size();
        self.close();
        #[cfg(windows)]
        self.screen_scale.set(win32::screen_scale(&parent));
        self.spawn(parent)?;
        self.tell_size_unless(told);
        Ok(())
    }

    /// The window then follows the host's frame.
    pub fn ask_for(&self, size: HostSize) {
        self.ask.size(size);
    }

    fn tell_size_unless(&self, known: HostSize) {
        if self.size() != known {
            self.ask.size(self.size());
        }
    }

    fn spawn(&self, parent: Parent) -> Result<(), Box<dyn Error>> {
        let (scale, screen_scale) = (self.wanted_scale(), self.screen_scale.get());
        let zoom = screen_scale.map_or(1.0, |screen| scale / screen);
        let size = match screen_scale {
            Some(_) => library_size(self.size()),
            None => logical(self.editor.0.memory.size()),
        };
        let settings = settings(&self.editor, size)
            .with_parent(&parent)
            .with_zoom_factor(zoom as f32)
            .with_fallback_scale_factor(screen_scale.unwrap_or(scale));
        let host = host::Host::new()
            .with_callbacks(self.ask.clone())
            .with_main_thread(Wake(self.editor.clone()));
        let (alive, thread) = mpsc::channel();
        let app = App::embedded(self.editor.clone(), zoom as f32, alive);
        let window = EguiWindow::create_with_host(settings, app, Some(host))?;
        // On X11 this also waits for the window's loop to run. Until then it would miss a stop.
        let shown = window.show();
        let open = Open {
            window: Some(window),
            parent,
            zoom,
            thread,
        };
        shown?;
        self.editor.0.feed.repaint();
        self.open.replace(Some(Rc::new(open)));
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        self.open.borrow().is_some()
    }

    pub fn set_visible(&self, visible: bool) -> bool {
        self.editor.0.feed.repaint();
        self.with(|window, _| {
            if visible {
                window.show()
            } else {
                window.hide()
            }
        })
        .is_some_and(|done| done.is_ok())
    }

    /// Does what the window's thread has left for this one.
    pub fn idle(&self) {
        self.with(|window, _| window.host_main_thread_callback());
        let wanted = lock(&self.editor.0.wanted_size).take();
        if let Some(points) = wanted.filter(|_| self.is_open()) {
            self.ask_for(self.in_host_units(points));
        }
    }

    /// Ends any gesture. Afterwards nothing of the window runs any more.
    pub fn close(&self) {
        drop(self.open.take());
        self.ask.last.set(None);
    }
}

/// A window that has no host around it.
#[cfg(feature = "standalone")]
pub(crate) fn open_alone(editor: &Editor) -> Result<baseview::Window, baseview::Error> {
    let settings = settings(editor, logical(editor.0.memory.size()))
        .with_min_size(Some(logical(SMALLEST_SIZE)))
        .with_max_size(Some(logical(LARGEST_SIZE)));
    EguiWindow::create(settings, App::alone(editor.clone()))
}

fn settings(editor: &Editor, size: Size) -> EguiWindowSettings {
    EguiWindowSettings::new()
        .with_title("ESOLA")
        .with_size(size)
        .with_repaint_notifier(editor.0.feed.repaint.clone())
}

fn logical(points: Vec2) -> Size {
    LogicalSize::new(points.x, points.y).into()
}

fn library_size([width, height]: HostSize) -> Size {
    if cfg!(target_os = "macos") {
        LogicalSize::new(width, height).into()
    } else {
        PhysicalSize::new(width, height).into()
    }
}

fn host_size(size: WindowSize) -> HostSize {
    if cfg!(target_os = "macos") {
        size.logical.cast::<u32>().into()
    } else {
        size.physical.into()
    }
}

#[derive(Clone)]
struct Ask {
    host: Rc<dyn Fn(HostSize) -> bool>,
    /// Until the host next sets a size.
    last: Rc<Cell<Option<HostSize>>>,
}

impl Ask {
    /// Whether the host has granted it.
    fn size(&self, size: HostSize) -> bool {
        self.last.set(Some(size));
        let granted = (self.host)(size);
        if !granted {
            self.last.set(None);
        }
        granted
    }
}

impl HostCallbacks for Ask {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        if self.size(host_size(size)) {
            Ok(())
        } else {
            Err(HandlerError::from_boxed("the host refused the size".into()))
        }
    }

    // The host's frame stays until the user closes it, and the next opening makes a new window.
    fn destroyed(&mut self) {}
}

struct Wake(Editor);

impl HostMainThreadCaller for Wake {
    fn call_main_thread(&mut self) {
        self.0.0.host.wake();
    }
}
