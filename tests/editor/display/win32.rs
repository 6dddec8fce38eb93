//! The desktop of Windows, and a host that keeps every key press that reaches its message loop.

use std::cell::Cell;
use std::path::PathBuf;
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, mem};

use anyhow::{Context, Result, ensure};
use windows_sys::Win32::Foundation::{HWND, POINT, RECT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::System::Ole::OleInitialize;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;
use xtask::host::Size;

pub const RETURN: char = '\r';

thread_local! {
    static KEYS_HEARD: Cell<usize> = const { Cell::new(0) };
}

/// There is one mouse, so the tests take turns.
pub struct Screen {
    _turn: MutexGuard<'static, ()>,
}

impl Screen {
    /// Or the reason to skip the test.
    pub fn take() -> Result<Result<Self, &'static str>> {
        static TURN: Mutex<()> = Mutex::new(());
        if env::var_os("ESOLA_TEST_DESKTOP").is_none() {
            return Ok(Err(
                "set ESOLA_TEST_DESKTOP=1 to lend it the mouse and the keyboard",
            ));
        }
        let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        Ok(Ok(Self { _turn }))
    }

    pub fn variable(&self) -> Option<(&str, &str)> {
        None
    }
}

/// The user's own, since Windows lets no variable move it.
pub fn preset_folder() -> Result<PathBuf> {
    Ok(PathBuf::from(env::var("APPDATA")?).join("esola/presets"))
}

// SAFETY, for each `unsafe` block below: these calls take any handle, and each pointer is to a local.

/// The host's message loop, for one frame at most: an editor that is never idle would keep it going.
pub fn pump() {
    let mut message = MSG::default();
    while unsafe { PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) } != 0 {
        match message.message {
            WM_KEYDOWN => KEYS_HEARD.set(KEYS_HEARD.get() + 1),
            WM_KEYUP..=WM_KEYLAST => {}
            _ => _ = unsafe { DispatchMessageW(&message) },
        }
        if message.message == WM_PAINT {
            break;
        }
    }
}

pub struct Display;

/// A host's window, and the bare one in it that a plugin gets.
pub struct Frame<'a> {
    _display: &'a Display,
    outer: HWND,
    pub inner: HWND,
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        unsafe { DestroyWindow(self.outer) };
    }
}

fn send(kind: INPUT_TYPE, what: INPUT_0) -> Result<()> {
    let input = INPUT {
        r#type: kind,
        Anonymous: what,
    };
    let sent = unsafe { SendInput(1, &input, mem::size_of::<INPUT>() as i32) };
    ensure!(sent == 1, "the input was refused");
    Ok(())
}

impl Display {
    pub fn connect() -> Result<Self> {
        let class = WNDCLASSW {
            lpfnWndProc: Some(DefWindowProcW),
            lpszClassName: w!("Host"),
            hbrBackground: unsafe { GetStockObject(BLACK_BRUSH) },
            ..WNDCLASSW::default()
        };
        ensure!(unsafe { RegisterClassW(&class) } != 0, "no window class");
        // As hosts do. Without it, Wine 8 unloads half of OLE with the plugin.
        ensure!(unsafe { OleInitialize(null()) } >= 0, "no OLE");
        Ok(Self)
    }

    /// Repaints every window at once and runs the message loop, as a host may in any call to it.
    pub fn meddle() {
        unsafe {
            let now = RDW_INVALIDATE | RDW_ALLCHILDREN | RDW_UPDATENOW;
            RedrawWindow(GetActiveWindow(), null(), null_mut(), now);
        }
        pump();
    }

    pub fn frame(&self, left: i16, size: Size) -> Result<Frame<'_>> {
        let [width, height] = size.map(|length| length as i32);
        let window = |parent, style, left: i16| unsafe {
            let (class, style) = (w!("Host"), style | WS_VISIBLE | WS_CLIPCHILDREN);
            let (left, none) = (left.into(), null_mut());
            CreateWindowExW(
                0, class, class, style, left, 0, width, height, parent, none, none, none,
            )
        };
        let outer = window(null_mut(), WS_POPUP, left);
        let frame = Frame {
            _display: self,
            outer,
            inner: window(outer, WS_CHILD, 0),
        };
        ensure!(!frame.inner.is_null(), "no window");
        frame.focus()?;
        Ok(frame)
    }

    pub fn button(&self, down: bool) -> Result<()> {
        let mi = MOUSEINPUT {
            dwFlags: if down {
                MOUSEEVENTF_LEFTDOWN
            } else {
                MOUSEEVENTF_LEFTUP
            },
            ..MOUSEINPUT::default()
        };
        send(INPUT_MOUSE, INPUT_0 { mi })
    }

    pub fn right_click(&self) -> Result<()> {
        let mi = MOUSEINPUT {
            dwFlags: MOUSEEVENTF_RIGHTDOWN | MOUSEEVENTF_RIGHTUP,
            ..MOUSEINPUT::default()
        };
        send(INPUT_MOUSE, INPUT_0 { mi })
    }

    /// Presses and releases the key with this on it, with Shift if that needs it.
    pub fn key(&self, symbol: char) -> Result<()> {
        let [key, shift] = unsafe { VkKeyScanW(symbol as u16) }.to_le_bytes();
        let keys = Vec::from_iter(
            (shift == 1)
                .then_some(VK_SHIFT)
                .into_iter()
                .chain([key.into()]),
        );
        let downs = keys.iter().map(|&key| (key, 0));
        for (key, flags) in downs.chain(keys.iter().rev().map(|&key| (key, KEYEVENTF_KEYUP))) {
            let ki = KEYBDINPUT {
                wVk: key,
                wScan: unsafe { MapVirtualKeyW(key.into(), MAPVK_VK_TO_VSC) } as u16,
                dwFlags: flags,
                ..KEYBDINPUT::default()
            };
            send(INPUT_KEYBOARD, INPUT_0 { ki })?;
        }
        Ok(())
    }

    /// How many key presses have reached the host since the last call.
    pub fn keys_heard(&self) -> Result<usize> {
        // Input comes before a frame, so this takes all of it.
        pump();
        Ok(KEYS_HEARD.take())
    }
}

impl Frame<'_> {
    pub fn focus(&self) -> Result<()> {
        unsafe {
            SetForegroundWindow(self.outer);
            SetFocus(self.outer);
        }
        Ok(())
    }

    pub fn editor_has_focus(&self) -> Result<bool> {
        Ok(Some(unsafe { GetFocus() }) == self.editor()?)
    }

    /// Whether the editor's window would ask a dialog for its keys.
    pub fn editor_listens(&self) -> Result<bool> {
        let editor = self.editor()?.context("no editor")?;
        let asked = unsafe { SendMessageW(editor, WM_GETDLGCODE, 0, 0) };
        Ok(asked as u32 & DLGC_WANTALLKEYS != 0)
    }

    pub fn resize(&self, [width, height]: Size) -> Result<()> {
        for window in [self.outer, self.inner] {
            let (width, height, only) = (width as i32, height as i32, SWP_NOMOVE | SWP_NOZORDER);
            let done = unsafe { SetWindowPos(window, null_mut(), 0, 0, width, height, only) };
            ensure!(done != 0, "the frame keeps its size");
        }
        Ok(())
    }

    pub fn editor(&self) -> Result<Option<HWND>> {
        Ok(Some(unsafe { GetWindow(self.inner, GW_CHILD) }).filter(|editor| !editor.is_null()))
    }

    pub fn editor_size(&self) -> Result<Size> {
        let (editor, mut shape) = (self.editor()?.context("no editor")?, RECT::default());
        unsafe { GetClientRect(editor, &mut shape) };
        Ok([shape.right as u32, shape.bottom as u32])
    }

    fn on_screen(&self, place: [i16; 2]) -> POINT {
        let [x, y] = place.map(i32::from);
        let mut point = POINT { x, y };
        unsafe { ClientToScreen(self.inner, &mut point) };
        point
    }

    pub fn point(&self, place: [i16; 2]) -> Result<()> {
        let POINT { x, y } = self.on_screen(place);
        ensure!(unsafe { SetCursorPos(x, y) } != 0, "the pointer stays");
        Ok(())
    }

    /// Red, green and blue.
    pub fn colour(&self, place: [i16; 2]) -> Result<[u8; 3]> {
        let (editor, [x, y]) = (self.editor()?.context("no editor")?, place.map(i32::from));
        let row = self.editor_size()?[1] as i32 - 1 - y;
        let on_screen = self.on_screen(place);
        unsafe {
            let (screen, own) = (GetDC(null_mut()), GetDC(editor));
            let mut colour = GetPixel(screen, on_screen.x, on_screen.y);
            // Debian's Wine 8 shows no OpenGL in any child window, but keeps the last frame.
            if env::var_os("WINECONFIGDIR").is_some() {
                let context = wglCreateContext(own);
                wglMakeCurrent(own, context);
                let pixel = (&raw mut colour).cast();
                glReadPixels(x, row, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
                wglDeleteContext(context);
            }
            ReleaseDC(null_mut(), screen);
            ReleaseDC(editor, own);
            let [red, green, blue, _] = colour.to_le_bytes();
            Ok([red, green, blue])
        }
    }
}
