//! A CLAP's main thread.

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::params::PluginParams;
use clack_extensions::state::PluginState;
use clack_host::prelude::*;

use super::{Desk, Host, Size, Told, extension, parameters};

fn native_api() -> Result<GuiApiType<'static>> {
    GuiApiType::default_for_current_platform().context("this system has no windows")
}

impl Desk for PluginInstance<Host> {
    fn told(&self) -> Arc<Told> {
        self.access_shared_handler(|requests| requests.told.clone())
    }

    fn text(&mut self, control: &str) -> Result<String> {
        let id = parameters::id(&parameters::list(self)?, control)?;
        let (params, plugin) = (extension::<PluginParams>(self)?, self.plugin_handle());
        let value = params
            .get_value(&plugin, id)
            .context("the control has no value")?;
        Ok(str::from_utf8(params.value_to_text(&plugin, id, value, &mut [0; 256])?)?.to_owned())
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        extension::<PluginState>(self)?.save(&self.plugin_handle(), &mut state)?;
        Ok(state)
    }

    fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(extension::<PluginState>(self)?.load(&self.plugin_handle(), &mut state)?)
    }

    fn create_editor(&mut self, scale: Option<f64>) -> Result<Size> {
        let gui = extension::<PluginGui>(self)?;
        let embedded = GuiConfiguration {
            api_type: native_api()?,
            is_floating: false,
        };
        gui.create(&self.plugin_handle(), embedded)?;
        scale.map(|scale| self.set_scale(scale)).transpose()?;
        let size = gui.get_size(&self.plugin_handle());
        size.map(|size| [size.width, size.height])
            .context("the editor has no size")
    }

    fn attach_editor(&mut self, parent: usize) -> Result<()> {
        let (gui, plugin) = (extension::<PluginGui>(self)?, self.plugin_handle());
        // SAFETY: callers keep the window until the editor is closed.
        unsafe {
            gui.set_parent(
                &plugin,
                Window::from_generic_ptr(native_api()?, parent as *mut _),
            )?
        };
        Ok(gui.show(&plugin)?)
    }

    fn set_scale(&mut self, scale: f64) -> Result<()> {
        Ok(extension::<PluginGui>(self)?.set_scale(&self.plugin_handle(), scale)?)
    }

    fn resize_editor(&mut self, [width, height]: Size) -> Result<Size> {
        let (gui, plugin) = (extension::<PluginGui>(self)?, self.plugin_handle());
        let size = gui
            .adjust_size(&plugin, GuiSize { width, height })
            .context("the editor takes no size")?;
        gui.set_size(&plugin, size)?;
        Ok([size.width, size.height])
    }

    fn close_editor(&mut self) -> Result<()> {
        let (gui, plugin) = (extension::<PluginGui>(self)?, self.plugin_handle());
        // This fails for an editor that never had a window.
        gui.hide(&plugin).ok();
        gui.destroy(&plugin);
        Ok(())
    }

    fn idle(&mut self) {
        if self.access_shared_handler(|requests| requests.callback.swap(false, SeqCst)) {
            self.call_on_main_thread_callback();
        }
    }
}
