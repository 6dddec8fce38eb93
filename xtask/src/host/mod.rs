//! A small CLAP host. It knows the plugin only as a user does: controls by name, values as text.

mod change;
mod requests;
mod song;

use std::env::{self, consts};
use std::ffi::CString;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use anyhow::{Context, Result, ensure};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::latency::PluginLatency;
pub use clack_extensions::params::ParamInfoFlags;
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteOffEvent, NoteOnEvent, ParamModEvent, ParamValueEvent,
    TransportEvent,
};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub use change::{Action, Change};
use requests::{Host, MainThread, Requests};
pub use song::Song;

pub const LARGEST_BLOCK: usize = 4096;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub flags: ParamInfoFlags,
    pub range: RangeInclusive<f64>,
    pub default: f64,
    pub id: ClapId,
}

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
        let parameters = list_parameters(&mut instance)?;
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

    /// The names of the controls on each remote-control page.
    pub fn remote_pages(&mut self) -> Result<Vec<Vec<String>>> {
        let pages = extension::<PluginRemoteControls>(&self.instance)?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = RemoteControlsPageBuffer::new();
        let name = |id| {
            Some(
                self.parameters
                    .iter()
                    .find(|parameter| parameter.id == id)?
                    .name
                    .clone(),
            )
        };
        (0..pages.count(&plugin))
            .map(|index| {
                let page = pages
                    .get(&plugin, index, &mut buffer)
                    .context("a page has no description")?;
                Ok(page
                    .param_ids
                    .into_iter()
                    .flatten()
                    .filter_map(name)
                    .collect())
            })
            .collect()
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Types a value into a control, between blocks.
    pub fn set(&mut self, control: &str, text: &str) -> Result<()> {
        let events = [self.event(0, control, text)?];
        extension::<PluginParams>(&self.instance)?.flush_active(
            &mut self.processor.plugin_handle(),
            &InputEvents::from_buffer(&events),
            &mut OutputEvents::void(),
        );
        Ok(())
    }

    /// What a control shows.
    pub fn text(&mut self, control: &str) -> Result<String> {
        let (id, params) = (
            self.id(control)?,
            extension::<PluginParams>(&self.instance)?,
        );
        let plugin = self.instance.plugin_handle();
        let value = params
            .get_value(&plugin, id)
            .context("the control has no value")?;
        Ok(str::from_utf8(params.value_to_text(&plugin, id, value, &mut [0; 256])?)?.to_owned())
    }

    /// In frames.
    pub fn latency(&mut self) -> Result<usize> {
        Ok(
            extension::<PluginLatency>(&self.instance)?.get(&self.instance.plugin_handle())
                as usize,
        )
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

    /// Plays on from the last call, `block` frames at a time, and gives the output with the
    /// latency still in it. An empty input is one block of no frames.
    pub fn play(
        &mut self,
        input: &[impl AsRef<[f32]>],
        block: usize,
        automation: &[Change],
    ) -> Result<Vec<Vec<f32>>> {
        self.play_while_restoring(input, block, automation, &[])
    }

    /// [`play`](Self::play), while the main thread loads each of `states`.
    pub fn play_while_restoring(
        &mut self,
        input: &[impl AsRef<[f32]>],
        block: usize,
        automation: &[Change],
        states: &[&[u8]],
    ) -> Result<Vec<Vec<f32>>> {
        ensure!(
            input.len() == self.channels,
            "the track has {} channels, not {}",
            self.channels,
            input.len()
        );
        ensure!(
            (1..=LARGEST_BLOCK).contains(&block),
            "a block is from 1 to {LARGEST_BLOCK} frames"
        );
        let mut input: Vec<Vec<f32>> = input
            .iter()
            .map(|channel| channel.as_ref().to_vec())
            .collect();
        let frames = input[0].len();
        ensure!(
            input.iter().all(|channel| channel.len() == frames),
            "the channels differ in length"
        );
        let mut output = vec![vec![0.0; frames]; self.channels];

        let cues = self.cues(frames, block, automation)?;
        let loader = extension::<PluginState>(&self.instance)?;
        let (processor, plugin) = (&mut self.processor, self.instance.plugin_handle());
        // On the main thread, the plugin would take short cuts that it cannot take in a DAW.
        thread::scope(|scope| {
            let audio = scope.spawn(|| process(processor, &mut input, &mut output, block, &cues));
            for mut state in states.iter().copied() {
                loader.load(&plugin, &mut state)?;
            }
            audio.join().ok().context("the audio thread panicked")?
        })?;
        self.instance.call_on_main_thread_callback();
        Ok(output)
    }

    /// What goes with each block. Moves the song on.
    fn cues(&mut self, frames: usize, block: usize, automation: &[Change]) -> Result<Vec<Cue>> {
        let mut changes: Vec<&Change> = automation.iter().collect();
        changes.sort_by_key(|change| change.frame);
        let mut changes = changes.into_iter().peekable();
        let rate = f64::from(self.rate);
        // Counted from the last tempo change, so that rounding does not depend on the blocks.
        let mut anchor = self.song.map(|song| (0, song));
        let song_at = |anchor: Option<(usize, Song)>, frame: usize| {
            anchor.map(|(from, song)| song.after((frame - from) as f64 / rate))
        };
        let mut cues = Vec::new();
        for start in (0..frames.max(1)).step_by(block) {
            let transport = song_at(anchor, start).map(|song| song.event(0));
            let mut events = EventBuffer::new();
            while let Some(change) =
                changes.next_if(|change| change.frame < frames.min(start + block))
            {
                let (offset, all) = ((change.frame - start) as u32, Pckn::match_all());
                match &change.action {
                    Action::Type(control, text) => events.push(&self.event(offset, control, text)?),
                    Action::Set(control, value) => events.push(&ParamValueEvent::new(
                        offset,
                        self.id(control)?,
                        all,
                        *value,
                    )),
                    Action::Modulate(control, amount) => {
                        events.push(&ParamModEvent::new(offset, self.id(control)?, all, *amount))
                    }
                    Action::NoteOn(key) => events.push(&NoteOnEvent::new(offset, note(*key), 0.8)),
                    Action::NoteOff(key) => {
                        events.push(&NoteOffEvent::new(offset, note(*key), 0.0))
                    }
                    Action::Choke(key) => {
                        events.push(&NoteChokeEvent::new(offset, key.map_or(all, note)))
                    }
                    Action::Midi(bytes) => events.push(&MidiEvent::new(offset, 0, *bytes)),
                    Action::Tempo(bpm) => {
                        let mut song =
                            song_at(anchor, change.frame).context("a tempo needs a song")?;
                        song.tempo_bpm = *bpm;
                        events.push(&song.event(offset));
                        anchor = Some((change.frame, song));
                    }
                }
            }
            cues.push(Cue { transport, events });
        }
        self.song = song_at(anchor, frames);
        Ok(cues)
    }

    /// Plays `input` and then the reported tail, and takes the latency off, as a DAW's export does.
    pub fn bounce(
        &mut self,
        input: &[impl AsRef<[f32]>],
        block: usize,
        automation: &[Change],
    ) -> Result<Vec<Vec<f32>>> {
        let mut output = self.play(input, block, automation)?;
        let latency = self.latency()?;
        let silence = vec![vec![0.0; latency + self.tail()?]; self.channels];
        for (channel, ending) in output.iter_mut().zip(self.play(&silence, block, &[])?) {
            channel.extend(ending);
            channel.drain(..latency);
        }
        Ok(output)
    }

    fn id(&self, control: &str) -> Result<ClapId> {
        let found = self
            .parameters
            .iter()
            .find(|parameter| parameter.name == control);
        Ok(found
            .with_context(|| format!("there is no control named {control}"))?
            .id)
    }

    fn event(&mut self, offset: u32, control: &str, text: &str) -> Result<ParamValueEvent> {
        let id = self.id(control)?;
        let value = extension::<PluginParams>(&self.instance)?
            .text_to_value(&self.instance.plugin_handle(), id, &CString::new(text)?)
            .with_context(|| format!("{control} does not take \"{text}\""))?;
        Ok(ParamValueEvent::new(offset, id, Pckn::match_all(), value))
    }
}

struct Cue {
    transport: Option<TransportEvent>,
    events: EventBuffer,
}

fn note(key: u8) -> Pckn {
    Pckn::new(0u16, 0u16, u16::from(key), Match::All)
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

fn process(
    processor: &mut StartedPluginAudioProcessor<Host>,
    input: &mut [Vec<f32>],
    output: &mut [Vec<f32>],
    block: usize,
    cues: &[Cue],
) -> Result<()> {
    let frames = input[0].len();
    let [mut input_ports, mut output_ports] =
        [(); 2].map(|()| AudioPorts::with_capacity(input.len(), 1));
    for (start, cue) in (0..).step_by(block).zip(cues) {
        let end = frames.min(start + block);
        let from = input
            .iter_mut()
            .map(|channel| InputChannel::variable(&mut channel[start..end]));
        let to = output.iter_mut().map(|channel| &mut channel[start..end]);
        processor.process(
            &input_ports.with_input_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_input_only(from),
            }]),
            &mut output_ports.with_output_buffers([AudioPortBuffer {
                latency: 0,
                channels: AudioPortBufferType::f32_output_only(to),
            }]),
            &cue.events.as_input(),
            &mut OutputEvents::void(),
            None,
            cue.transport.as_ref(),
        )?;
    }
    Ok(())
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

fn list_parameters(instance: &mut PluginInstance<Host>) -> Result<Vec<Parameter>> {
    let params = extension::<PluginParams>(instance)?;
    let plugin = instance.plugin_handle();
    let mut buffer = ParamInfoBuffer::new();
    (0..params.count(&plugin))
        .map(|index| {
            let info = params
                .get_info(&plugin, index, &mut buffer)
                .context("a parameter has no description")?;
            Ok(Parameter {
                name: str::from_utf8(info.name)?.to_owned(),
                flags: info.flags,
                range: info.min_value..=info.max_value,
                default: info.default_value,
                id: info.id,
            })
        })
        .collect()
}
