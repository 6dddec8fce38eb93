//! What the window library leaves undone on Windows, where the window shares the host's thread.
//!
//! A host may run its message loop inside any call to it, and the library aborts if that reaches a
//! window in mid-frame. So edits and changes of focus wait until the frame has been drawn.

use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

use egui_baseview::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::UI::HiDpi::GetDpiForWindow;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
use windows_sys::Win32::UI::Shell::{DefSubclassProc, RemoveWindowSubclass, SetWindowSubclass};
use windows_sys::Win32::UI::WindowsAndMessaging::*;

use crate::editor::Editor;
use crate::system::contain::contained;

/// Ours to the guard. Its first parameter says whether a text field wants the keys.
const TAKE_KEYS: u32 = WM_APP;

struct Guard {
    editor: Editor,
    is_drawing: Cell<bool>,
    is_typing: Cell<bool>,
    /// The window that we took the focus from.
    focus_before: Cell<HWND>,
}

fn handle(window: &impl HasWindowHandle) -> Option<HWND> {
    match window.window_handle().ok()?.as_raw() {
        RawWindowHandle::Win32(handle) => Some(handle.hwnd.get() as HWND),
        _ => None,
    }
}

/// The pixels per point of the screen that a window is on, read as the window library reads it.
pub(super) fn screen_scale(window: &impl HasWindowHandle) -> Option<f64> {
    // SAFETY: it takes any handle, and gives 0 for a stale one.
    let dpi = unsafe { GetDpiForWindow(handle(window)?) };
    (dpi > 0).then(|| f64::from(dpi) / f64::from(USER_DEFAULT_SCREEN_DPI))
}

/// Puts [`procedure`] in front of the library's, for as long as the window lives.
pub(super) fn guard(window: &WindowContext, editor: Editor) -> Option<()> {
    let window = handle(window)?;
    let guard = Rc::into_raw(Rc::new(Guard {
        editor,
        is_drawing: Cell::new(false),
        is_typing: Cell::new(false),
        focus_before: Cell::new(ptr::null_mut()),
    }));
    // SAFETY: this is the window's thread, and the count passes to the window only on success.
    unsafe {
        if SetWindowSubclass(window, Some(procedure), 0, guard as usize) == 0 {
            drop(Rc::from_raw(guard));
            return None;
        }
    }
    Some(())
}

/// The library takes the focus at each click. While it has that, it takes each key out of the queue
/// before the host can see it, and passes none on. So the focus is kept only for typing.
pub(super) fn take_keys(window: &WindowContext, take: bool) {
    if let Some(window) = handle(window) {
        // SAFETY: the message carries no pointer.
        unsafe { PostMessageW(window, TAKE_KEYS, take.into(), 0) };
    }
}

unsafe extern "system" fn procedure(
    window: HWND,
    message: u32,
    first: WPARAM,
    second: LPARAM,
    id: usize,
    guard: usize,
) -> LRESULT {
    let pointer = guard as *const Guard;
    // SAFETY: the window owns one count until `WM_NCDESTROY`, which may come from within this call.
    // The rest passes on what the system gave.
    unsafe {
        Rc::increment_strong_count(pointer);
        let guard = Rc::from_raw(pointer);
        match message {
            // A host that repaints while it grants a drag of the corner.
            WM_PAINT if guard.is_drawing.get() => {
                guard.editor.0.feed.repaint();
                return DefWindowProcW(window, message, first, second);
            }
            WM_PAINT => {
                guard.is_drawing.set(true);
                let answer = DefSubclassProc(window, message, first, second);
                guard.is_drawing.set(false);
                contained(|| guard.editor.0.host.deliver());
                return answer;
            }
            TAKE_KEYS => {
                guard.route_keys(window, first != 0);
                return 0;
            }
            // A host's frame that is a dialog would keep Enter, Escape and the arrows.
            WM_GETDLGCODE if guard.is_typing.get() => return DLGC_WANTALLKEYS as LRESULT,
            // The library would do the same, and panic if no window had the focus before.
            WM_LBUTTONDOWN | WM_MBUTTONDOWN | WM_RBUTTONDOWN | WM_XBUTTONDOWN => {
                SetFocus(window);
            }
            WM_SETFOCUS => guard.focus_before.set(first as HWND),
            WM_NCDESTROY => {
                RemoveWindowSubclass(window, Some(procedure), id);
                Rc::decrement_strong_count(pointer);
            }
            _ => {}
        }
        DefSubclassProc(window, message, first, second)
    }
}

impl Guard {
    fn route_keys(&self, window: HWND, take: bool) {
        self.is_typing.set(take);
        // SAFETY: these take any handle, also a stale one.
        unsafe {
            if take {
                SetFocus(window);
            } else if GetFocus() == window {
                // The focus of another frame would bring that frame to the front.
                let before = self.focus_before.get();
                let is_near = GetAncestor(before, GA_ROOT) == GetAncestor(window, GA_ROOT);
                SetFocus(if is_near && before != window {
                    before
                } else {
                    GetParent(window)
                });
            }
        }
    }
}
