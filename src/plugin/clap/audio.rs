//! The audio thread: a block's events and sound, and what the host has to hear of afterwards.

use std::sync::atomic::Ordering::SeqCst;

use clack_extensions::params::PluginAudioProcessorParams;
use clack_extensions::tail::HostTail;
use clack_plugin::events::event_types::{NoteExpressionType, TransportEvent, TransportFlags};
use clack_plugin::events::spaces::CoreEventSpace;
use clack_plugin::prelude::*;
use clap_sys::audio_buffer::clap_audio_buffer;

use super::gestures::Gestures;
use super::params::{self, Change};
use super::{MainThread, Shared};
use crate::LookAhead;
use crate::engine::time::Transport;
use crate::keyboard::{Address, Message};
use crate::plugin::buffers::{self, Buffers, Buses, Spare};
use crate::plugin::{Instance, LAYOUTS, Processor};

pub(super) struct AudioThread<'a> {
    host: HostAudioProcessorHandle<'a>,
    host_tail: Option<HostTail>,
    is_audio_unit: bool,
    instance: &'a Instance,
    processor: Processor,
    spare: Spare,
    gestures: Gestures<'a>,
    /// What the host has, or has been asked to fetch.
    latency: u32,
    tail: Option<u32>,
}

impl AudioThread<'_> {
    fn report(&mut self, frames: usize, output: &mut OutputEvents) {
        self.gestures.follow(&mut self.processor, frames);
        params::deliver_edits(self.instance, output);
        let latency = self.processor.latency();
        if std::mem::replace(&mut self.latency, latency) != latency {
            if self.is_audio_unit {
                self.host.request_callback();
            } else {
                self.host.request_restart();
            }
        }
        let tail = self.instance.tail();
        if std::mem::replace(&mut self.tail, tail) != tail
            && let Some(host_tail) = self.host_tail
        {
            host_tail.changed(&mut self.host);
        }
    }
}

impl<'a> PluginAudioProcessor<'a, Shared, MainThread<'a>> for AudioThread<'a> {
    fn activate(
        host: HostAudioProcessorHandle<'a>,
        main: &MainThread<'a>,
        Shared(instance): &'a Shared,
        config: PluginAudioConfiguration,
    ) -> Result<Self, PluginError> {
        instance.set_rate(config.sample_rate);
        let layout = LAYOUTS[main.layout.get()];
        // An Audio Unit is not activated again for a new latency.
        let room = match main.is_audio_unit {
            true => LookAhead::Long,
            false => instance.room(),
        };
        let processor = Processor::new(instance.clone(), layout, room);
        let latency = processor.latency();
        main.announce_latency(latency);
        Ok(Self {
            // The Audio Unit's wrapper would run the host's listeners on the audio thread.
            host_tail: host.get_extension().filter(|_| !main.is_audio_unit),
            is_audio_unit: main.is_audio_unit,
            host,
            instance,
            processor,
            spare: Spare::new(
                usize::from(layout.has_side_chain) * config.max_frames_count as usize,
            ),
            gestures: Gestures::new(instance),
            latency,
            tail: instance.tail(),
        })
    }

    fn start_processing(&mut self) -> Result<(), PluginError> {
        self.reset();
        Ok(())
    }

    fn reset(&mut self) {
        self.processor
            .block(&mut Buffers::default(), |processor, _| processor.reset());
    }

    fn process(
        &mut self,
        process: Process,
        mut audio: Audio,
        events: Events,
    ) -> Result<ProcessStatus, PluginError> {
        let is_audio_unit = self.is_audio_unit;
        if is_audio_unit && self.instance.wants_reset.swap(false, SeqCst) {
            self.reset();
        }
        let frames = audio.frames_count() as usize;
        let (inputs, outputs) = audio.raw_buffers();
        // SAFETY: the host's buffers hold `frames` samples, and are ours during this call.
        let mut buffers = unsafe {
            let bus = |port: Option<&clap_audio_buffer>| {
                port.map_or(&[][..], |it| {
                    buffers::bus(it.data32, it.channel_count as usize)
                })
            };
            let buses = Buses {
                input: bus(inputs.first()),
                side_chain: bus(inputs.get(1)),
                outputs: std::array::from_fn(|index| bus(outputs.get(index))),
                unused: [false; _],
            };
            Buffers::new(&buses, frames, &mut self.spare)
        };
        outputs.iter_mut().for_each(|port| port.constant_mask = 0);
        self.processor.block(&mut buffers, |processor, buffers| {
            processor.follow(process.transport.map(transport).unwrap_or_default());
            let timed = events.input.iter();
            let timed = timed.map(|event| (event.header().time() as usize, event));
            processor.play_events(buffers, frames, timed, |processor, event| {
                take(processor, event, is_audio_unit);
            });
        });
        self.report(frames, events.output);
        // Sleep would stop the grid, which runs on through silence.
        Ok(ProcessStatus::Continue)
    }
}

impl PluginAudioProcessorParams for AudioThread<'_> {
    fn flush(&mut self, input: &InputEvents, output: &mut OutputEvents) {
        self.processor
            .block(&mut Buffers::default(), |processor, _| {
                input
                    .iter()
                    .for_each(|event| take(processor, event, self.is_audio_unit));
            });
        self.report(0, output);
    }
}

fn take(processor: &mut Processor, event: &UnknownEvent, is_audio_unit: bool) {
    let address = |key: Pckn| Address::new(key.raw_key(), key.raw_channel(), key.raw_note_id());
    match (Change::of(event), event.as_core_event()) {
        (Some(Change::Value(control, travel)), _) => processor.jump(control, travel),
        (Some(Change::Offset(control, offset)), _) => processor.modulate(control, offset),
        (_, Some(CoreEventSpace::Transport(report))) => processor.follow(transport(report)),
        // The Audio Unit's wrapper makes this of MIDI's other way of writing a note's end.
        (_, Some(CoreEventSpace::NoteOn(note))) if is_audio_unit && note.velocity() == 0.0 => {
            processor.take(Message::Release(address(note.pckn())));
        }
        // Unlike MIDI's, this is a note at a velocity of 0 too.
        (_, Some(CoreEventSpace::NoteOn(note))) => {
            processor.take(Message::press(address(note.pckn()), note.velocity() as f32));
        }
        (_, Some(CoreEventSpace::NoteOff(note))) => {
            processor.take(Message::Release(address(note.pckn())));
        }
        (_, Some(CoreEventSpace::NoteChoke(note))) => {
            processor.take(Message::Choke(address(note.pckn())));
        }
        (_, Some(CoreEventSpace::NoteExpression(note)))
            if note.expression_type() == Some(NoteExpressionType::Tuning) =>
        {
            processor.take(Message::Express(address(note.pckn()), note.value() as f32));
        }
        (_, Some(CoreEventSpace::Midi(midi))) => {
            if let Some(message) = Message::from_midi(midi.data()) {
                processor.take(message);
            }
        }
        _ => {}
    }
}

fn transport(report: &TransportEvent) -> Transport {
    let has = |flag| report.flags.contains(flag);
    let has_beats = has(TransportFlags::HAS_BEATS_TIMELINE);
    let bar_start = report.bar_start.to_float();
    Transport {
        playing: has(TransportFlags::IS_PLAYING),
        position_s: has(TransportFlags::HAS_SECONDS_TIMELINE)
            .then(|| report.song_pos_seconds.to_float()),
        position_beats: has_beats.then(|| report.song_pos_beats.to_float()),
        tempo_bpm: has(TransportFlags::HAS_TEMPO).then_some(report.tempo),
        signature: has(TransportFlags::HAS_TIME_SIGNATURE).then_some((
            report.time_signature_numerator.into(),
            report.time_signature_denominator.into(),
        )),
        bar_start: has_beats.then_some(bar_start),
        bar_number: Some(report.bar_number)
            .filter(|&it| has_beats && (it != 0 || bar_start == 0.0)),
    }
}
