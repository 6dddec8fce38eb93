//! The CLAP, on clack. Its types say on which thread each call comes and may be made, and it stops
//! a panic at the boundary.

mod audio;
#[cfg(feature = "audio-unit")]
mod audio_unit;
mod entry;
mod gestures;
mod gui;
mod params;
mod ports;
mod presets;
mod tail;

use std::cell::{Cell, RefCell};
use std::io::{Read, Write};
use std::rc::Rc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Mutex};

use clack_extensions::audio_ports::PluginAudioPorts;
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::PluginGui;
use clack_extensions::latency::{HostLatency, PluginLatency, PluginLatencyImpl};
use clack_extensions::note_ports::PluginNotePorts;
use clack_extensions::params::{HostParams, ParamRescanFlags, PluginParams};
use clack_extensions::preset_discovery::PluginPresetLoad;
use clack_extensions::remote_controls::PluginRemoteControls;
use clack_extensions::render::{PluginRender, PluginRenderImpl, RenderMode};
use clack_extensions::state::{HostState, PluginState, PluginStateImpl};
use clack_plugin::prelude::*;
use clack_plugin::stream::{InputStream, OutputStream};

use super::Instance;
use crate::Settings;
use crate::editor::{Editor, Window, has_windows};
use crate::system::contain::lock;

const ID: &str = env!("BUNDLE_ID");
const CUT_SHORT: PluginError = PluginError::Message("the state is cut short");

struct Clap;

impl Plugin for Clap {
    type AudioProcessor<'a> = audio::AudioThread<'a>;
    type Shared<'a> = Shared;
    type MainThread<'a> = MainThread<'a>;

    fn declare_extensions(builder: &mut PluginExtensions<Self>, _: Option<&Shared>) {
        builder
            .register::<PluginAudioPorts>()
            .register::<PluginAudioPortsConfig>()
            .register::<PluginLatency>()
            .register::<PluginNotePorts>()
            .register::<PluginParams>()
            .register::<PluginPresetLoad>()
            .register::<PluginRemoteControls>()
            .register::<PluginRender>()
            .register::<PluginState>()
            .register::<tail::Tail>();
        if has_windows() {
            builder.register::<PluginGui>();
        }
        #[cfg(feature = "audio-unit")]
        builder.register::<audio_unit::ParameterOrder>();
    }
}

struct Shared(Arc<Instance>);

impl Shared {
    fn new(host: HostSharedHandle) -> Self {
        let instance = Instance::new(&Settings::default());
        instance.meet(&host.name().unwrap_or_default().to_string_lossy());
        Self(instance)
    }
}

impl PluginShared<'_> for Shared {}

struct MainThread<'a> {
    host: HostMainThreadHandle<'a>,
    instance: &'a Instance,
    /// The editor's way to the host, until the plugin is destroyed.
    line: Arc<Mutex<Option<HostSharedHandle<'static>>>>,
    editor: Editor,
    window: RefCell<Option<Rc<Window>>>,
    /// An index into [`super::LAYOUTS`].
    layout: Cell<usize>,
    /// As of the last activation. CLAP lets it change at no other time.
    latency: Cell<Option<u32>>,
    /// The Audio Unit's wrapper never restarts a plugin, and takes a new latency at any time.
    is_audio_unit: bool,
}

impl<'a> MainThread<'a> {
    /// An Audio Unit has a layout of its own, which is `unit`.
    fn new(
        host: HostMainThreadHandle<'a>,
        Shared(instance): &'a Shared,
        unit: Option<usize>,
    ) -> Self {
        let params = host.get_extension::<HostParams>();
        // SAFETY: `MainThread` takes the handle back when it is dropped, which is within `'a`.
        let handle = unsafe { host.shared().with_arbitrary_lifetime() };
        let line = Arc::new(Mutex::new(Some(handle)));
        let editors_line = line.clone();
        let editor = instance.editor(move || {
            // Both requests may come from any thread but the audio thread.
            if let Some(host) = &*lock(&editors_line) {
                params.inspect(|params| params.request_flush(host));
                host.request_callback();
            }
        });
        #[cfg(feature = "audio-unit")]
        if let Some(layout) = unit {
            audio_unit::made(instance, super::LAYOUTS[layout]);
        }
        Self {
            host,
            instance,
            line,
            editor,
            window: RefCell::new(None),
            layout: Cell::new(unit.unwrap_or(0)),
            latency: Cell::new(None),
            is_audio_unit: unit.is_some(),
        }
    }

    fn announce_values(&self) {
        if let Some(params) = self.host.get_extension::<HostParams>() {
            params.rescan(&self.host, ParamRescanFlags::VALUES);
        }
    }

    fn announce_latency(&self, latency: u32) {
        if self.latency.replace(Some(latency)) != Some(latency)
            && let Some(host_latency) = self.host.get_extension::<HostLatency>()
        {
            host_latency.changed(&self.host);
        }
    }
}

impl<'a> PluginMainThread<'a, Shared> for MainThread<'a> {
    fn on_main_thread(&self) {
        if self.is_audio_unit {
            self.announce_latency(self.instance.latency());
        }
        if self.instance.is_dirty.swap(false, SeqCst)
            && let Some(state) = self.host.get_extension::<HostState>()
        {
            state.mark_dirty(&self.host);
        }
        if let Ok(window) = self.window() {
            window.idle();
        }
    }
}

/// A host may destroy the plugin with its editor open.
impl Drop for MainThread<'_> {
    fn drop(&mut self) {
        lock(&self.line).take();
        drop(self.window.take());
    }
}

impl PluginLatencyImpl for MainThread<'_> {
    fn get(&self) -> u32 {
        self.latency
            .get()
            .unwrap_or_else(|| self.instance.latency())
    }
}

impl PluginRenderImpl for MainThread<'_> {
    fn has_hard_realtime_requirement(&self) -> bool {
        false
    }

    // An export sounds as playback does.
    fn set(&self, _: RenderMode) -> Result<(), PluginError> {
        Ok(())
    }
}

/// The state comes after its length, in eight bytes with the lowest first.
impl PluginStateImpl for MainThread<'_> {
    fn save(&self, output: &mut OutputStream) -> Result<(), PluginError> {
        let state = self.instance.save()?;
        output.write_all(&(state.len() as u64).to_le_bytes())?;
        Ok(output.write_all(&state)?)
    }

    fn load(&self, input: &mut InputStream) -> Result<(), PluginError> {
        let mut length = [0; 8];
        input.read_exact(&mut length).map_err(|_| CUT_SHORT)?;
        let length = u64::from_le_bytes(length);
        let state = super::state::read(input.take(length))?;
        if state.len() as u64 != length {
            return Err(CUT_SHORT);
        }
        self.instance.load(&state)?;
        self.announce_values();
        Ok(())
    }
}
