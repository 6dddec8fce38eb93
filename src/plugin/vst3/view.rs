//! The editor's view. A host calls all of this on its main thread.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::ptr;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::handler::Handler;
use super::{answer, guarded, result, text};
use crate::editor::{Editor, HostSize, Parent, Window};
use crate::system::contain::contained;

/// About a frame of the editor, so that a host records a drag as finely as it is drawn.
const TIMER_MS: u64 = 15;

const PLATFORM: FIDString = if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else if cfg!(windows) {
    kPlatformTypeHWND
} else {
    kPlatformTypeX11EmbedWindowID
};

pub(super) fn create(
    editor: Editor,
    handler: Arc<Handler>,
    is_in_ardour: bool,
) -> Option<ComPtr<IPlugView>> {
    let inner = Rc::new_cyclic(|inner: &Weak<Inner>| {
        let inner = inner.clone();
        let ask = move |size| inner.upgrade().is_some_and(|inner| inner.ask(size));
        Inner {
            window: Window::new(editor, ask),
            handler,
            view: Cell::new(ptr::null_mut()),
            frame: RefCell::new(None),
            timer: RefCell::new(None),
            is_in_ardour,
            gives_least_size: Cell::new(false),
            true_size: Cell::new(None),
        }
    });
    let view = ComWrapper::new(View(inner.clone())).to_com_ptr::<IPlugView>()?;
    inner.view.set(view.as_ptr());
    Some(view)
}

/// The host may call back from any call to it, so no borrow is kept during one.
struct Inner {
    window: Window,
    handler: Arc<Handler>,
    /// The [`View`] that owns this, until it is dropped.
    view: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    timer: RefCell<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
    is_in_ardour: bool,
    /// Ardour takes the size that it reads just after the opening for the least that there can be.
    /// So it is given that, and the timer then asks for the true one.
    gives_least_size: Cell<bool>,
    true_size: Cell<Option<HostSize>>,
}

impl Inner {
    fn ask(&self, size: HostSize) -> bool {
        let frame = self.frame.borrow().clone();
        // SAFETY: `view` is null or alive, and the frame is a counted reference.
        unsafe {
            let view = ComRef::from_raw(self.view.get()).map(|view| view.to_com_ptr());
            frame.zip(view).is_some_and(|(frame, view)| {
                frame.resizeView(view.as_ptr(), &mut rect(size)) == kResultOk
            })
        }
    }

    /// Only a Linux host has a run loop, and only there has the window another thread.
    fn start_timer(self: &Rc<Self>) -> Option<()> {
        self.stop_timer();
        let frame = self.frame.borrow().clone();
        let run_loop = frame
            .filter(|_| self.window.is_open())?
            .cast::<IRunLoop>()?;
        let timer = ComWrapper::new(Timer(Rc::downgrade(self))).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: both are counted references, and are kept until the timer is stopped.
        let started = unsafe { run_loop.registerTimer(timer.as_ptr(), TIMER_MS) } == kResultOk;
        self.timer.replace(started.then_some((run_loop, timer)));
        Some(())
    }

    fn stop_timer(&self) {
        if let Some((run_loop, timer)) = self.timer.take() {
            // SAFETY: as in `start_timer`.
            unsafe { run_loop.unregisterTimer(timer.as_ptr()) };
        }
    }

    fn close(&self) {
        self.stop_timer();
        self.window.close();
        // The end of a drag that the closing has cut short.
        self.handler.update();
    }
}

struct Timer(Weak<Inner>);

impl Class for Timer {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Timer {
    unsafe fn onTimer(&self) {
        if let Some(inner) = self.0.upgrade() {
            contained(|| {
                inner.handler.update();
                inner.gives_least_size.set(false);
                if let Some(size) = inner.true_size.take() {
                    inner.window.ask_for(size);
                }
                inner.window.idle();
            });
        }
    }
}

struct View(Rc<Inner>);

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

/// A host may let go of a view that it has not removed.
impl Drop for View {
    fn drop(&mut self) {
        self.0.view.set(ptr::null_mut());
        contained(|| self.0.close());
    }
}

fn rect([width, height]: HostSize) -> ViewRect {
    ViewRect {
        left: 0,
        top: 0,
        right: width as int32,
        bottom: height as int32,
    }
}

fn size(rect: &ViewRect) -> HostSize {
    [(rect.right, rect.left), (rect.bottom, rect.top)]
        .map(|(far, near)| far.saturating_sub(near).max(0) as u32)
}

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them. A host keeps the parent window until it has removed the view.
impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        result(unsafe { text::same(platform, PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        let parent = unsafe { Parent::new(parent).filter(|_| text::same(platform, PLATFORM)) };
        let Some(parent) = parent else {
            return kInvalidArgument;
        };
        guarded(|| {
            self.0.handler.adopt_this_thread();
            let opened = self.0.window.open(parent);
            self.0.start_timer();
            let has_timer = self.0.timer.borrow().is_some();
            self.0
                .gives_least_size
                .set(self.0.is_in_ardour && has_timer);
            result(opened.is_ok())
        })
    }

    unsafe fn removed(&self) -> tresult {
        guarded(|| {
            self.0.close();
            kResultOk
        })
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        guarded(|| {
            self.0.stop_timer();
            let frame = unsafe { ComRef::from_raw(frame) };
            drop(self.0.frame.replace(frame.map(|frame| frame.to_com_ptr())));
            self.0.start_timer();
            kResultOk
        })
    }

    // The window has the mouse and the keyboard from the system. What a host offers, it keeps.
    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn getSize(&self, place: *mut ViewRect) -> tresult {
        guarded(|| {
            let mut size = self.0.window.size();
            if self.0.gives_least_size.take() {
                self.0.true_size.set(Some(size));
                size = self.0.window.constrain([0, 0]);
            }
            unsafe { answer(place, Some(rect(size))) }
        })
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        guarded(|| match unsafe { rect.as_ref() }.map(size) {
            // A host's frame may have no size yet, which is not the user's choice.
            Some(size) if !size.contains(&0) => result(self.0.window.set_size(size)),
            _ => kInvalidArgument,
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        guarded(|| {
            let Some(rect) = (unsafe { rect.as_mut() }) else {
                return kInvalidArgument;
            };
            let [width, height] = self.0.window.constrain(size(rect));
            rect.right = rect.left.saturating_add_unsigned(width);
            rect.bottom = rect.top.saturating_add_unsigned(height);
            kResultOk
        })
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        guarded(|| {
            let (window, before) = (&self.0.window, self.0.window.size());
            let taken = window.set_scale(scale.into());
            // An open window asks for its new size itself. A host may have read this one already.
            if !window.is_open() && window.size() != before {
                self.0.ask(window.size());
            }
            result(taken)
        })
    }
}
