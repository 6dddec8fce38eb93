//! The ports: audio in and out, in each layout, and notes in.

use clack_extensions::audio_ports::{
    AudioPortFlags, AudioPortInfo, AudioPortInfoWriter, AudioPortType, PluginAudioPortsImpl,
};
use clack_extensions::audio_ports_config::{
    AudioPortConfigWriter, AudioPortsConfiguration, MainPortInfo, PluginAudioPortsConfigImpl,
};
use clack_extensions::note_ports::{
    NoteDialect, NoteDialects, NotePortInfo, NotePortInfoWriter, PluginNotePortsImpl,
};
use clack_plugin::prelude::*;

use super::MainThread;
use crate::plugin::LAYOUTS;

impl PluginAudioPortsImpl for MainThread<'_> {
    fn count(&self, is_input: bool) -> u32 {
        LAYOUTS[self.layout.get()].ports(is_input) as u32
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut AudioPortInfoWriter) {
        let layout = LAYOUTS[self.layout.get()];
        let Some((name, channels)) = layout.port(is_input, index as usize) else {
            return;
        };
        // Inputs have the even IDs, and outputs the odd.
        let id = |is_input: bool| ClapId::new(2 * index + u32::from(!is_input));
        let (is_main, channel_count) = (index == 0, channels as u32);
        writer.set(&AudioPortInfo {
            id: id(is_input),
            name: name.as_bytes(),
            channel_count,
            flags: if is_main {
                AudioPortFlags::IS_MAIN
            } else {
                AudioPortFlags::empty()
            },
            port_type: AudioPortType::from_channel_count(channel_count),
            in_place_pair: (is_main && layout.inputs == layout.outputs).then(|| id(!is_input)),
        });
    }
}

impl PluginAudioPortsConfigImpl for MainThread<'_> {
    fn count(&self) -> u32 {
        LAYOUTS.len() as u32
    }

    fn get(&self, index: u32, writer: &mut AudioPortConfigWriter) {
        let Some(layout) = LAYOUTS.get(index as usize) else {
            return;
        };
        let port = |channels: usize| {
            Some(MainPortInfo {
                channel_count: channels as u32,
                port_type: AudioPortType::from_channel_count(channels as u32),
            })
        };
        writer.write(&AudioPortsConfiguration {
            id: ClapId::new(index),
            name: layout.name.as_bytes(),
            input_port_count: layout.ports(true) as u32,
            output_port_count: layout.ports(false) as u32,
            main_input: port(layout.inputs),
            main_output: port(layout.outputs),
        });
    }

    fn select(&self, id: ClapId) -> Result<(), PluginError> {
        let index = id.get() as usize;
        LAYOUTS
            .get(index)
            .map(|_| self.layout.set(index))
            .ok_or(PluginError::Message("there is no such layout"))
    }
}

impl PluginNotePortsImpl for MainThread<'_> {
    fn count(&self, is_input: bool) -> u32 {
        is_input.into()
    }

    fn get(&self, index: u32, is_input: bool, writer: &mut NotePortInfoWriter) {
        if index == 0 && is_input {
            writer.set(&NotePortInfo {
                id: ClapId::new(0),
                name: b"Note Input",
                supported_dialects: NoteDialects::CLAP
                    | NoteDialects::MIDI
                    | NoteDialects::MIDI_MPE,
                preferred_dialect: Some(NoteDialect::Clap),
            });
        }
    }
}
