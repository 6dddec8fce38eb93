//! What a host finds in the library before it makes a plugin.

use std::ffi::CStr;

use clack_extensions::preset_discovery::factory::PresetDiscoveryFactoryWrapper;
use clack_plugin::entry::prelude::{self as entry, *};
use clack_plugin::plugin::features;
use clack_plugin::prelude::*;

use super::presets::Discovery;
use super::{Clap, ID, MainThread, Shared};
use crate::plugin::layout::PLAIN;
use crate::plugin::{NAME, VENDOR, VERSION};

clack_export_entry!(Entry);

struct Entry {
    plugins: PluginFactoryWrapper<Factory>,
    presets: PresetDiscoveryFactoryWrapper<Discovery>,
}

fn descriptor(id: &str) -> PluginDescriptor {
    PluginDescriptor::new(id, NAME)
        .with_vendor(VENDOR)
        .with_version(VERSION)
        .with_description(env!("BUNDLE_DESCRIPTION"))
        .with_features([
            features::AUDIO_EFFECT,
            features::PITCH_SHIFTER,
            features::MONO,
            features::STEREO,
        ])
}

impl entry::Entry for Entry {
    /// The Audio Unit's wrapper offers only a plugin's first layout, so for it each plain one is
    /// a plugin of its own. They follow the plain CLAP, and the wrapper knows them by their places.
    fn new(_: Option<&CStr>) -> Result<Self, EntryLoadError> {
        let units = PLAIN.iter().filter(|_| cfg!(feature = "audio-unit"));
        let units = units.map(|it| format!("{ID}.au-{}", it.name.to_lowercase().replace(' ', "-")));
        let all = [ID.to_owned()].into_iter().chain(units);
        Ok(Self {
            plugins: PluginFactoryWrapper::new(Factory(all.map(|id| descriptor(&id)).collect())),
            presets: PresetDiscoveryFactoryWrapper::new(Discovery::new()),
        })
    }

    fn declare_factories<'a>(&'a self, builder: &mut EntryFactories<'a>) {
        builder.register_factory(&self.plugins);
        builder.register_factory(&self.presets);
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
            |host| Ok(Shared::new(host)),
            move |host, shared| Ok(MainThread::new(host, shared, place.checked_sub(1))),
        ))
    }
}
