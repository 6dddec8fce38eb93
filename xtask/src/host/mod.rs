//! Small hosts: [`Track`] for a CLAP, and one for a VST3. They know the plugin only as a user does:
//! controls by name, values as text.

#[cfg(feature = "tests")]
pub mod browser;
mod change;
mod desk;
#[cfg(feature = "tests")]
mod direct;
mod insert;
mod parameters;
mod play;
mod requests;
mod song;
#[cfg(feature = "tests")]
pub mod vst3;

use std::env::{self, consts};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;

use anyhow::{Context, Result};
use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
pub use clack_extensions::params::ParamInfoFlags;
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub use change::{Action, Change};
#[cfg(feature = "tests")]
pub use direct::Direct;
pub use insert::{Desk, Edit, Insert, Layout, Record, Size, Told};
pub use parameters::Parameter;
use requests::{Host, Listener, Requests};
pub use song::{Bars, Song};

pub const LARGEST_BLOCK: usize = 4096;

/// One running instance of a plugin.
pub struct Track {
    // Declared before the instance, which can deactivate itself only once this has been dropped.
    processor: StartedPluginAudioProcessor<Host>,
    instance: PluginInstance<Host>,
    parameters: Vec<Parameter>,
    layout: Layout,
    rate: u32,
    /// Moves on as the track plays. Without one, the plugin is given no transport.
    pub song: Option<Song>,
}

impl Track {
    /// Loads and activates the first plugin in `clap`, a bundle or the library inside one.
    pub fn open(clap: &Path, rate: u32, layout: impl Into<Layout>) -> Result<Self> {
        Self::open_at(insert::NAME, clap, 0, rate, Some(layout.into()))
    }

    /// The same for the plugin at `place` in the factory, in a host of that `name`. Without
    /// `layout`, none is chosen.
    pub fn open_at(
        name: &str,
        clap: &Path,
        place: u32,
        rate: u32,
        layout: Option<Layout>,
    ) -> Result<Self> {
        // SAFETY: loading runs the library's code, and callers pass this project's own build.
        let entry = unsafe { PluginEntry::load(clap) }
            .with_context(|| format!("cannot load {}", clap.display()))?;
        let factory = entry
            .get_plugin_factory()
            .context("it has no plugin factory")?;
        let id = factory
            .plugin_descriptor(place)
            .and_then(|plugin| plugin.id())
            .context("it holds no such plugin")?;
        let host = HostInfo::new(name, "", "", env!("CARGO_PKG_VERSION"))?;
        let mut instance = PluginInstance::<Host>::new(
            |_| Requests::default(),
            |requests| Listener(requests.told.clone()),
            &entry,
            id,
            &host,
        )?;

        if let Some(layout) = layout {
            select_layout(&mut instance, layout)?;
        }
        let layout = Layout {
            inputs: channels(&mut instance, true)?,
            outputs: channels(&mut instance, false)?,
            ..layout.unwrap_or(1.into())
        };
        let parameters = parameters::list(&mut instance)?;
        let processor = start(&mut instance, rate)?;
        Ok(Self {
            processor,
            instance,
            parameters,
            layout,
            rate,
            song: None,
        })
    }

    /// Opens the library that Cargo builds beside a test's executable.
    pub fn open_beside_test(rate: u32, layout: impl Into<Layout>) -> Result<Self> {
        Self::open(&library_beside_test()?, rate, layout)
    }

    pub fn layouts(&mut self) -> Result<Vec<Listed>> {
        layouts(&mut self.instance)
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Whether the plugin has asked for a restart, which is how CLAP changes latency.
    pub fn wants_restart(&self) -> bool {
        self.instance
            .access_shared_handler(|requests| requests.restart.load(SeqCst))
    }

    /// Deactivates and activates. Also gives the new latency, if the plugin announced one.
    pub fn restart(mut self) -> Result<(Self, Option<usize>)> {
        self.instance.deactivate(self.processor.stop_processing());
        self.instance
            .access_shared_handler(|requests| requests.restart.store(false, SeqCst));
        let told = self.instance.told();
        told.record().latency_changes = 0;
        self.processor = start(&mut self.instance, self.rate)?;
        let announced = told.record().latency_changes > 0;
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

    pub fn save(&mut self) -> Result<Vec<u8>> {
        self.instance.save()
    }

    pub fn restore(&mut self, state: &[u8]) -> Result<()> {
        self.instance.restore(state)
    }

    pub fn reset(&mut self) {
        self.processor.reset();
    }
}

impl Insert for Track {
    fn format(&self) -> &'static str {
        "CLAP"
    }

    fn desk(&mut self) -> &mut dyn Desk {
        &mut self.instance
    }

    fn type_in(&mut self, control: &str, text: &str) -> Result<()> {
        self.set(control, text)
    }

    fn set_song(&mut self, song: Option<Song>) {
        self.song = song;
    }

    fn process(
        &mut self,
        input: &[Vec<f32>],
        block: usize,
        automation: &[Change],
    ) -> Result<Vec<Vec<f32>>> {
        self.play(input, block, automation)
    }

    fn play_while(
        &mut self,
        input: &[Vec<f32>],
        automation: &[Change],
        work: &mut dyn FnMut(&mut dyn Desk) -> Result<()>,
    ) -> Result<()> {
        self.loop_while(input, automation, work)
    }

    fn reported_tail(&mut self) -> Result<Option<usize>> {
        let tail = extension::<PluginTail>(&self.instance)?;
        Ok(match tail.get(&self.processor.plugin_handle()) {
            TailLength::Finite(frames) => Some(frames as usize),
            TailLength::Infinite => None,
        })
    }
}

fn channels(instance: &mut PluginInstance<Host>, is_input: bool) -> Result<usize> {
    let (ports, mut buffer) = (
        extension::<PluginAudioPorts>(instance)?,
        AudioPortInfoBuffer::new(),
    );
    let port = ports.get(&instance.plugin_handle(), 0, is_input, &mut buffer);
    Ok(port.context("it lacks a port")?.channel_count as usize)
}

/// The library that Cargo builds beside a test's executable.
pub fn library_beside_test() -> Result<PathBuf> {
    let library = format!("{}esola{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
    Ok(env::current_exe()?.with_file_name(library))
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
        .activate(|requests, _| Listener(requests.told.clone()), config)?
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

/// A layout's ID, its main channels in and out, and its ports in and out.
type Listed = (u32, [usize; 2], [usize; 2]);

fn layouts(instance: &mut PluginInstance<Host>) -> Result<Vec<Listed>> {
    let layouts = extension::<PluginAudioPortsConfig>(instance)?;
    let (plugin, mut buffer) = (instance.plugin_handle(), AudioPortsConfigBuffer::new());
    let all = (0..layouts.count(&plugin)).filter_map(|index| {
        let layout = layouts.get(&plugin, index, &mut buffer)?;
        let channels =
            [layout.main_input?, layout.main_output?].map(|it| it.channel_count as usize);
        let ports = [layout.input_port_count, layout.output_port_count].map(|it| it as usize);
        Some((layout.id.get(), channels, ports))
    });
    Ok(all.collect())
}

fn select_layout(instance: &mut PluginInstance<Host>, wanted: Layout) -> Result<()> {
    let ports = [true, false].map(|is_input| wanted.ports(is_input).len());
    let found = (layouts(instance)?.into_iter())
        .find(|it| (it.1, it.2) == ([wanted.inputs, wanted.outputs], ports));
    let (id, ..) = found.with_context(|| format!("the plugin does not take {wanted:?}"))?;
    let layouts = extension::<PluginAudioPortsConfig>(instance)?;
    Ok(layouts.select(&instance.plugin_handle(), ClapId::new(id))?)
}
