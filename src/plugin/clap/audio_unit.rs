//! What clap-wrapper needs of the CLAP to make a good Audio Unit of it.
//!
//! It offers only a plugin's first layout, so each layout is a plugin of its own here. They follow
//! the plain CLAP in the factory, and the bundle's `Info.plist` names them by their places.

use std::ffi::CStr;

use clack_plugin::entry::prelude::{self as entry, *};
use clack_plugin::extensions::prelude::*;
use clack_plugin::prelude::*;

use super::{Clap, ID};
use crate::plugin::LAYOUTS;

pub(super) struct Entry(PluginFactoryWrapper<Factory>);

impl entry::Entry for Entry {
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        let units = LAYOUTS.iter().map(|layout| {
            let name = layout.name.to_lowercase().replace(' ', "-");
            Clap::get_descriptor().with_id(&format!("{ID}.au-{name}"))
        });
        let all = [Clap::get_descriptor()].into_iter().chain(units);
        Ok(Self(PluginFactoryWrapper::new(Factory(all.collect()))))
    }

    fn declare_factories<'a>(&'a self, builder: &mut EntryFactories<'a>) {
        builder.register_factory(&self.0);
    }
}

struct Factory(Vec<PluginDescriptor>);

impl PluginFactoryImpl for Factory {
    fn plugin_count(&self) -> u32 {
        self.0.len() as u32
    }

    fn plugin_descriptor(&self, index: u32) -> Option<&PluginDescriptor> {
        self.0.get(index as usize)
    }

    fn create_plugin<'a>(&'a self, host: HostInfo<'a>, id: &CStr) -> Option<PluginInstance<'a>> {
        let place = self.0.iter().position(|plugin| plugin.id() == Some(id))?;
        Some(PluginInstance::new::<Clap>(
            host,
            &self.0[place],
            Clap::new_shared,
            move |host, shared| {
                let mut main = Clap::new_main_thread(host, shared)?;
                if let Some(layout) = place.checked_sub(1) {
                    main.layout.set(layout);
                    main.is_audio_unit = true;
                }
                Ok(main)
            },
        ))
    }
}

/// Logic and GarageBand store automation by a parameter's place. Without this the wrapper would
/// sort them by ID, and a new control could land among the old ones.
#[derive(Clone, Copy)]
pub(super) struct ParameterOrder;

#[repr(C)]
struct RawParameterOrder(unsafe extern "C" fn(*const clap_plugin, *mut usize, usize) -> bool);

// SAFETY: the identifier is that of `clap_plugin_auv2_param_ordering`, which has one such function.
unsafe impl Extension for ParameterOrder {
    const IDENTIFIERS: &[&CStr] = &[c"clap.plugin-auv2-param-ordering/0"];
    type ExtensionSide = PluginExtensionSide;

    unsafe fn from_raw(_: RawExtension<PluginExtensionSide>) -> Self {
        Self
    }
}

// SAFETY: as above.
unsafe impl ExtensionImplementation<Clap> for ParameterOrder {
    const IMPLEMENTATION: RawExtensionImplementation =
        RawExtensionImplementation::new(&RawParameterOrder(as_declared));
}

unsafe extern "C" fn as_declared(_: *const clap_plugin, order: *mut usize, count: usize) -> bool {
    // SAFETY: the wrapper passes room for `count` places.
    (0..count).for_each(|place| unsafe { order.add(place).write(place) });
    true
}
