//! The editor's way to the parameters: by control and plain value, through the host.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;

use super::Parameters;
use crate::engine::controls::Control;

pub(crate) struct Link {
    params: Arc<Parameters>,
    gui: GuiContext,
}

impl Link {
    pub fn new(params: Arc<Parameters>, gui: GuiContext) -> Self {
        Self { params, gui }
    }

    /// Without the host's modulation, which an edit would otherwise add a second time.
    pub fn value(&self, control: Control) -> f32 {
        // SAFETY: here and below, the pointer leads into `self.params`, which is alive.
        let position = unsafe { self.pointer(control).unmodulated_plain_value() };
        self.params.number(control, position)
    }

    pub fn normalized(&self, control: Control, plain: f32) -> f32 {
        let position = self.params.position(control, plain);
        // SAFETY: as in `value`.
        unsafe { self.pointer(control).preview_normalized(position) }
    }

    pub fn plain(&self, control: Control, normalized: f32) -> f32 {
        // SAFETY: as in `value`.
        let position = unsafe { self.pointer(control).preview_plain(normalized) };
        self.params.number(control, position)
    }

    pub fn begin(&self, control: Control) {
        // SAFETY: as in `value`.
        unsafe { self.gui.raw_begin_set_parameter(self.pointer(control)) }
    }

    pub fn set(&self, control: Control, plain: f32) {
        let normalized = self.normalized(control, plain);
        // SAFETY: as in `value`.
        unsafe {
            self.gui
                .raw_set_parameter_normalized(self.pointer(control), normalized)
        }
    }

    pub fn end(&self, control: Control) {
        // SAFETY: as in `value`.
        unsafe { self.gui.raw_end_set_parameter(self.pointer(control)) }
    }

    fn pointer(&self, control: Control) -> ParamPtr {
        self.params.pointer(control)
    }
}
