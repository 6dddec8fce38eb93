//! A small CLAP host. It knows the plugin only as a user does: controls by name, values as text.

mod change;
mod parameters;
mod play;
mod requests;
mod song;

use std::env::{self, consts};
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Context, Result};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
pub use clack_extensions::params::ParamInfoFlags;
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub use change::{Action, Change};
pub use parameters::Parameter;
use requests::{Host, MainThread, Requests};
pub use song::Song;

pub const LARGEST_BLOCK: usize = 4096;

/// One running instance of a plugin.
pub struct Track {
    // Declared before the instance, which can deactivate itself only once this has been dropped.
    processor: StartedPluginAudioProcessor<Host>,
    instance: PluginInstance<Host>,
    parameters: Vec<Parameter>,
    channels: usize,
    rate: u32,
    /// Moves on as the track plays. Without one, the plugin is given no transport.
    pub song: Option<Song>,
}

impl Track {
    /// Loads and activates the first plugin in `clap`, a bundle or the library inside one.
    pub fn open(clap: &Path, rate: u32, channels: usize) -> Result<Self> {
        // SAFETY: loading runs the library's code, and callers pass this project's own build.
        let entry = unsafe { PluginEntry::load(clap) }
            .with_context(|| format!("cannot load {}", clap.display()))?;
        let factory = entry
            .get_plugin_factory()
            .context("it has no plugin factory")?;
        let id = factory
            .plugin_descriptors()
            .find_map(|plugin| plugin.id())
            .context("it holds no plugin")?;
        let host = HostInfo::new(
            "ESOLA xtask",
            "The ESOLA developers",
            "",
            env!("CARGO_PKG_VERSION"),
        )?;
        let mut instance = PluginInstance::<Host>::new(
            |_| Requests::default(),
            |requests| MainThread(requests),
            &entry,
            id,
            &host,
        )?;

        select_layout(&mut instance, channels)?;
        let parameters = parameters::list(&mut instance)?;
        let processor = start(&mut instance, rate)?;
        Ok(Self {
            processor,
            instance,
            parameters,
            channels,
            rate,
            song: None,
        })
    }

    /// Opens the library that Cargo builds beside a test's executable.
    pub fn open_beside_test(rate: u32, channels: usize) -> Result<Self> {
        let library = format!("{}esola{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
        Self::open(&env::current_exe()?.with_file_name(library), rate, channels)
    }

    /// Whether the plugin has asked for a restart, which is how CLAP changes latency.
    pub fn wants_restart(&self) -> bool {
        self.instance
            .access_shared_handler(|requests| requests.restart.load(SeqCst))
    }

    /// Deactivates and activates. Also gives the new latency, if the plugin announced one.
    pub fn restart(mut self) -> Result<(Self, Option<usize>)> {
        self.instance.deactivate(self.processor.stop_processing());
        self.instance.access_shared_handler(|requests| {
            requests.restart.store(false, SeqCst);
            requests.latency_changed.store(false, SeqCst);
        });
        self.processor = start(&mut self.instance, self.rate)?;
        let announced = self
            .instance
            .access_shared_handler(|requests| requests.latency_changed.load(SeqCst));
        let latency = announced.then_some(self.latency()?);
        Ok((self, latency))
    }

    /// A [`restart`](Self::restart) at another sample rate.
    pub fn restart_at(mut self, rate: u32) -> Result<Self> {
        self.rate = rate;
        Ok(self.restart()?.0)
    }

    /// Tells the plugin that what follows is an export.
    pub fn go_offline(&mut self) -> Result<()> {
        Ok(extension::<PluginRender>(&self.instance)?
            .set(&self.instance.plugin_handle(), RenderMode::Offline)?)
    }

    /// In frames.
    pub fn latency(&mut self) -> Result<usize> {
        let latency = extension::<PluginLatency>(&self.instance)?;
        Ok(latency.get(&self.instance.plugin_handle()) as usize)
    }

    /// In frames. A plugin need not know it before its first block.
    pub fn tail(&mut self) -> Result<usize> {
        match extension::<PluginTail>(&self.instance)?.get(&self.processor.plugin_handle()) {
            TailLength::Finite(frames) => Ok(frames as usize),
            TailLength::Infinite => anyhow::bail!("the tail never ends"),
        }
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut state = Vec::new();
        extension::<PluginState>(&self.instance)?
            .save(&self.instance.plugin_handle(), &mut state)?;
        Ok(state)
    }

    pub fn restore(&mut self, mut state: &[u8]) -> Result<()> {
        Ok(extension::<PluginState>(&self.instance)?
            .load(&self.instance.plugin_handle(), &mut state)?)
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }
}

fn start(
    instance: &mut PluginInstance<Host>,
    rate: u32,
) -> Result<StartedPluginAudioProcessor<Host>> {
    let config = PluginAudioConfiguration {
        sample_rate: rate.into(),
        min_frames_count: 1,
        max_frames_count: LARGEST_BLOCK as u32,
    };
    instance
        .activate(|_, _| (), config)?
        .start_processing()
        .ok()
        .context("the plugin did not start")
}

fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(
    instance: &PluginInstance<Host>,
) -> Result<E> {
    instance
        .plugin_shared_handle()
        .get_extension()
        .with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
}

fn select_layout(instance: &mut PluginInstance<Host>, channels: usize) -> Result<()> {
    let layouts = extension::<PluginAudioPortsConfig>(instance)?;
    let plugin = instance.plugin_handle();
    let mut buffer = AudioPortsConfigBuffer::new();
    let id = (0..layouts.count(&plugin)).find_map(|index| {
        let layout = layouts.get(&plugin, index, &mut buffer)?;
        (layout.main_output?.channel_count as usize == channels).then_some(layout.id)
    });
    Ok(layouts.select(
        &plugin,
        id.with_context(|| format!("the plugin does not take {channels} channels"))?,
    )?)
}
