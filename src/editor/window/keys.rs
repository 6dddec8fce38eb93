//! Leaves the keyboard to the host, except while a text field is being edited.

use egui::Context;
use egui_baseview::{Frame, KeyCapture};

#[cfg(windows)]
use super::win32::take_keys;
#[cfg(target_os = "linux")]
use super::x11::take_keys;

/// A field that vanishes loses its focus a frame later, and that frame has to come.
const RECHECK_S: f32 = 0.1;
/// How long the system may take to say that the window has the focus.
const FOCUS_WAIT_S: f64 = 0.3;

#[derive(Default)]
pub(super) struct Keys {
    /// `None` before the first call.
    is_typing: Option<bool>,
    /// When the typing began, by egui's clock.
    since_s: Option<f64>,
}

impl Keys {
    /// Called after each frame.
    pub fn follow(&mut self, context: &Context, frame: &mut Frame) {
        let has_focus = frame.baseview_window().has_focus();
        let now_s = context.input(|input| input.time);
        // A click elsewhere in the host ends the typing, as a click elsewhere in the editor does.
        let has_left = !has_focus
            && self
                .since_s
                .is_some_and(|since_s| now_s - since_s > FOCUS_WAIT_S);
        let is_typing = context.text_edit_focused() && !has_left;
        self.since_s = is_typing.then(|| self.since_s.unwrap_or(now_s));
        let has_changed = self.is_typing.replace(is_typing) != Some(is_typing);

        if is_typing {
            context.request_repaint_after_secs(RECHECK_S);
        } else {
            // Or the host's space bar would also press whichever button had the focus.
            context.memory_mut(egui::Memory::stop_text_input);
        }
        if has_changed {
            context.request_repaint();
            frame.set_key_capture(if is_typing {
                KeyCapture::CaptureAll
            } else {
                KeyCapture::IgnoreAll
            });
        }
        let window = frame.baseview_window();
        #[cfg(any(target_os = "linux", windows))]
        if has_changed || has_focus && !is_typing {
            take_keys(window, is_typing);
        }
        #[cfg(not(windows))]
        if has_changed && is_typing {
            window.focus().ok();
        }
    }
}
