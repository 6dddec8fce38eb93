//! The tail extension. clack's own answers from the audio processor, so it says 0 before activation,
//! and would read the processor from the main thread while it plays.

use std::ffi::CStr;

use clack_extensions::tail::TailLength;
use clack_plugin::extensions::prelude::*;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};

use super::Clap;

#[derive(Clone, Copy)]
pub(super) struct Tail;

// SAFETY: the identifier is that of `clap_plugin_tail`, which is what is implemented below.
unsafe impl Extension for Tail {
    const IDENTIFIERS: &[&CStr] = &[CLAP_EXT_TAIL];
    type ExtensionSide = PluginExtensionSide;

    unsafe fn from_raw(_: RawExtension<PluginExtensionSide>) -> Self {
        Self
    }
}

// SAFETY: as above.
unsafe impl ExtensionImplementation<Clap> for Tail {
    const IMPLEMENTATION: RawExtensionImplementation =
        RawExtensionImplementation::new(&clap_plugin_tail { get: Some(get) });
}

unsafe extern "C" fn get(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes the plugin that it got this extension from.
    let tail =
        unsafe { PluginWrapper::<Clap>::handle(plugin, |plugin| Ok(plugin.shared().0.tail())) };
    tail.map_or(0, |frames| frames.unwrap_or(TailLength::Infinite.to_raw()))
}
