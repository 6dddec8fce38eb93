//! The editor, embedded in a window of the host's.

use std::rc::Rc;

use clack_extensions::gui::{
    self, AspectRatioStrategy, GuiApiType, GuiConfiguration, GuiResizeHints, GuiSize, HostGui,
    PluginGuiImpl,
};
use clack_plugin::prelude::*;

use super::MainThread;
use crate::editor::{HostSize, Parent, Window};
use crate::system::contain::lock;

fn gui_size([width, height]: HostSize) -> GuiSize {
    GuiSize { width, height }
}

fn ensure(done: bool, otherwise: &'static str) -> Result<(), PluginError> {
    done.then_some(()).ok_or(PluginError::Message(otherwise))
}

impl MainThread<'_> {
    pub(super) fn window(&self) -> Result<Rc<Window>, PluginError> {
        let window = self.window.borrow().clone();
        window.ok_or(PluginError::Message("the editor has not been created"))
    }
}

impl PluginGuiImpl for MainThread<'_> {
    fn is_api_supported(&self, configuration: GuiConfiguration) -> bool {
        self.get_preferred_api() == Some(configuration)
    }

    fn get_preferred_api(&self) -> Option<GuiConfiguration<'_>> {
        Some(GuiConfiguration {
            api_type: GuiApiType::default_for_current_platform()?,
            is_floating: false,
        })
    }

    fn create(&self, configuration: GuiConfiguration) -> Result<(), PluginError> {
        ensure(
            self.is_api_supported(configuration),
            "the editor needs a window of the system's own kind to be embedded in",
        )?;
        let (gui, line) = (self.host.get_extension::<HostGui>(), self.line.clone());
        let window = Window::new(self.editor.clone(), move |[width, height]| {
            // The host may call back, so the lock is not kept. This is the main thread, on which
            // the plugin cannot be destroyed meanwhile.
            let host = *lock(&line);
            gui.zip(host)
                .is_some_and(|(gui, host)| gui.request_resize(&host, width, height).is_ok())
        });
        drop(self.window.replace(Some(Rc::new(window))));
        Ok(())
    }

    fn destroy(&self) {
        if let Some(window) = self.window.take() {
            window.close();
        }
    }

    fn set_scale(&self, scale: f64) -> Result<(), PluginError> {
        ensure(self.window()?.set_scale(scale), "the scale was not taken")
    }

    fn get_size(&self) -> Option<GuiSize> {
        Some(gui_size(self.window().ok()?.size()))
    }

    fn can_resize(&self) -> bool {
        true
    }

    fn get_resize_hints(&self) -> Option<GuiResizeHints> {
        Some(GuiResizeHints {
            can_resize_horizontally: true,
            can_resize_vertically: true,
            strategy: AspectRatioStrategy::Disregard,
        })
    }

    fn adjust_size(&self, GuiSize { width, height }: GuiSize) -> Option<GuiSize> {
        Some(gui_size(self.window().ok()?.constrain([width, height])))
    }

    fn set_size(&self, GuiSize { width, height }: GuiSize) -> Result<(), PluginError> {
        let resized = self.window()?.set_size([width, height]);
        ensure(resized, "the window could not be resized")
    }

    fn set_parent(&self, parent: gui::Window) -> Result<(), PluginError> {
        // SAFETY: a host keeps the parent until it has destroyed the editor.
        let parent = unsafe { Parent::new(parent.as_generic_ptr()) };
        let parent = parent.ok_or(PluginError::Message("the parent window is null"))?;
        self.window()?.open(parent).map_err(PluginError::Error)
    }

    fn set_transient(&self, _: gui::Window) -> Result<(), PluginError> {
        Err(PluginError::Message("the editor does not float"))
    }

    fn show(&self) -> Result<(), PluginError> {
        ensure(
            self.window()?.set_visible(true),
            "there is no window to show",
        )
    }

    fn hide(&self) -> Result<(), PluginError> {
        ensure(
            self.window()?.set_visible(false),
            "there is no window to hide",
        )
    }
}
