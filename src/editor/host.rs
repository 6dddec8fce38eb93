//! What the editor needs of the plugin that it belongs to.

use crate::engine::controls::Control;

/// Values are plain. On X11 every call comes from the window's own thread.
pub(crate) trait Host: Send + Sync {
    /// Without a host's modulation, which an edit would otherwise add a second time.
    fn value(&self, control: Control) -> f32;
    /// Whether the output has no sides to pan to.
    fn is_mono(&self) -> bool;
    fn begin(&self, control: Control);
    fn set(&self, control: Control, plain: f32);
    fn end(&self, control: Control);
    /// Has the host save the project, though no control has moved.
    fn mark_dirty(&self);
    /// Tells the host of the edits since the last call. The host may do anything in return, so
    /// this waits for the end of a frame.
    fn deliver(&self);
    /// Asks for [`Window::idle`](super::Window::idle) to be called on the main thread.
    fn wake(&self);
}
