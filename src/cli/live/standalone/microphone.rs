//! The plugin as the standalone runs it: from given settings, from one input to two outputs.

use std::sync::{Arc, OnceLock};

use anyhow::{Result, ensure};
use nice_plug::midi::MidiResult;
use nice_plug::prelude::*;

use super::transport;
use super::window::Window;
use crate::Settings;
use crate::keyboard::Message;
use crate::plugin::{self, Instance, Processor};

const MOST_INPUTS: usize = 64;

/// The wrapper opens a device only with exactly a layout's inputs, so each count has a layout.
const LAYOUTS: [AudioIOLayout; MOST_INPUTS] = {
    let mut layouts = [AudioIOLayout::const_default(); MOST_INPUTS];
    let mut index = 0;
    while index < MOST_INPUTS {
        layouts[index].main_input_channels = NonZeroU32::new(index as u32 + 1);
        layouts[index].main_output_channels = NonZeroU32::new(2);
        index += 1;
    }
    layouts
};

/// The wrapper builds the plugin with `Default`, so the settings cannot be passed to it.
static START: OnceLock<Settings> = OnceLock::new();

pub(super) fn start_from(settings: Settings) {
    START.get_or_init(|| settings);
}

/// The wrapper's number, counted from 1, for the layout with this many inputs.
pub(super) fn layout_number(inputs: u16) -> Result<u16> {
    ensure!(
        usize::from(inputs) <= MOST_INPUTS,
        "the input device has {inputs} channels, and at most {MOST_INPUTS} work"
    );
    Ok(inputs)
}

pub(super) struct Microphone {
    instance: Arc<Instance>,
    processor: Option<Processor>,
}

impl Default for Microphone {
    fn default() -> Self {
        Self {
            instance: Instance::new(&START.get().copied().unwrap_or_default()),
            processor: None,
        }
    }
}

/// The editor moves the controls itself, and there is no host to tell.
struct NoParams;

// SAFETY: there is no pointer to keep alive.
unsafe impl Params for NoParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        Vec::new()
    }
}

impl Plugin for Microphone {
    const NAME: &'static str = plugin::NAME;
    const VENDOR: &'static str = plugin::VENDOR;
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = plugin::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &LAYOUTS;
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        Arc::new(NoParams)
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window(self.instance.editor(|| {})))
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.instance.set_rate(config.sample_rate.into());
        self.processor = Some(Processor::new(
            self.instance.clone(),
            plugin::MONO_TO_STEREO,
        ));
        true
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let frames = buffer.samples();
        if let Some(processor) = &mut self.processor {
            processor.block(buffer.as_slice(), |processor, channels| {
                processor.follow(transport::read(context.transport()));
                let events = std::iter::from_fn(|| context.next_event());
                let events = events.map(|event| (event.timing() as usize, event));
                processor.play_events(channels, frames, events, |processor, event| {
                    if let Some(MidiResult::Basic(bytes)) = event.as_midi()
                        && let Some(message) = Message::from_midi(bytes)
                    {
                        processor.take(message);
                    }
                });
            });
        }
        ProcessStatus::KeepAlive
    }
}
