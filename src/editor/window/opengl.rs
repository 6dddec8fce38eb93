//! Two ways in which the window library's use of OpenGL on X11 would end the host.

use std::ffi::c_int;
use std::sync::OnceLock;

use egui_baseview::baseview::WindowContext;
use libloading::Library;
use raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use x11_dl::xlib::{self, Display, XErrorEvent, Xlib, xError};

/// The library loads EGL for each window, and unloads it again. That leaks what a process has
/// little of, such as keys for thread-local data, and OpenGL fails after about 250 windows.
pub(super) fn keep_loaded() {
    static EGL: OnceLock<Option<Library>> = OnceLock::new();
    // SAFETY: it is the system's, and the window library has loaded it already, if it can be.
    EGL.get_or_init(|| unsafe { Library::new("libEGL.so.1") }.ok());
}

/// A host may destroy its window, and ours with it, in the middle of a frame. Under GLX that raises
/// X errors, on which the library panics and Xlib's own handler exits. This drops them, on the
/// window's own connection only. Other errors stay, since drivers probe the server with them.
pub(super) fn outlive_window(window: &WindowContext) -> Option<()> {
    extern "C" fn ignore(_: *mut Display, _: *mut XErrorEvent, _: *mut xError) -> c_int {
        xlib::False
    }

    let RawDisplayHandle::Xlib(handle) = window.display_handle().ok()?.as_raw() else {
        return None;
    };
    let (display, xlib) = (handle.display?.as_ptr().cast(), Xlib::open().ok()?);
    let core = [xlib::BadWindow, xlib::BadDrawable, xlib::BadGC];
    // Among these are GLX's own words for the same.
    let extensions = xlib::FirstExtensionError..=xlib::LastExtensionError;
    for code in core.into_iter().chain(extensions) {
        // SAFETY: `window` keeps the display open, and this is the one thread that uses it.
        unsafe { (xlib.XESetWireToError)(display, code.into(), Some(ignore)) };
    }
    Some(())
}
