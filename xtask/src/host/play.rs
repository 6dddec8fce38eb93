//! Plays audio and automation through a track.

use std::thread;

use anyhow::{Context, Result, ensure};
use clack_extensions::state::PluginState;
use clack_host::events::Match;
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteExpressionEvent, NoteExpressionType, NoteOffEvent, NoteOnEvent,
    ParamModEvent, ParamValueEvent, TransportEvent,
};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;

use super::insert::{LIVE_BLOCK, beside};
use super::{
    Action, Change, Desk, Edit, Host, Insert, LARGEST_BLOCK, Layout, Song, Told, Track, extension,
};

impl Track {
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
            input.len() == self.layout.channels(true),
            "the track has {} channels, not {}",
            self.layout.channels(true),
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
        let mut output = vec![vec![0.0; frames]; self.layout.channels(false)];

        let cues = self.cues(frames, block, automation)?;
        let told = self.instance.told();
        let layout = self.layout;
        let loader = extension::<PluginState>(&self.instance)?;
        let (processor, plugin) = (&mut self.processor, self.instance.plugin_handle());
        // On the main thread, the plugin would take short cuts that it cannot take in a DAW.
        thread::scope(|scope| {
            let audio = scope.spawn(|| {
                process(
                    (processor, layout),
                    &mut input,
                    &mut output,
                    block,
                    cues.iter(),
                    &told,
                )
            });
            for mut state in states.iter().copied() {
                loader.load(&plugin, &mut state)?;
            }
            audio.join().ok().context("the audio thread panicked")?
        })?;
        self.instance.idle();
        Ok(output)
    }

    pub(super) fn loop_while(
        &mut self,
        input: &[Vec<f32>],
        automation: &[Change],
        work: &mut dyn FnMut(&mut dyn Desk) -> Result<()>,
    ) -> Result<()> {
        let cues = self.cues(input[0].len(), LIVE_BLOCK, automation)?;
        let (mut input, mut output) = (
            input.to_vec(),
            vec![input[0].clone(); self.layout.channels(false)],
        );
        let (processor, told) = (&mut self.processor, self.instance.told());
        let layout = self.layout;
        beside(
            |goes_on| {
                let cues = cues.iter().take_while(|_| goes_on());
                process(
                    (processor, layout),
                    &mut input,
                    &mut output,
                    LIVE_BLOCK,
                    cues,
                    &told,
                )
            },
            || work(&mut self.instance),
        )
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
                changes.next_if(|change| change.frame < frames.max(1).min(start + block))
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
                    Action::SilentNoteOn(key) => {
                        events.push(&NoteOnEvent::new(offset, note(*key), 0.0))
                    }
                    Action::NoteOff(key) => {
                        events.push(&NoteOffEvent::new(offset, note(*key), 0.0))
                    }
                    Action::Express(key, semitones) => events.push(&NoteExpressionEvent::new(
                        offset,
                        note(*key),
                        NoteExpressionType::Tuning,
                        *semitones,
                    )),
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
        let tail = self.reported_tail()?.context("the tail never ends")?;
        let silence = vec![vec![0.0; tail.max(latency)]; self.layout.channels(true)];
        for (channel, ending) in output.iter_mut().zip(self.play(&silence, block, &[])?) {
            channel.extend(ending);
            channel.drain(..latency);
        }
        Ok(output)
    }
}

struct Cue {
    transport: Option<TransportEvent>,
    events: EventBuffer,
}

fn note(key: u8) -> Pckn {
    Pckn::new(0u16, 0u16, u16::from(key), Match::All)
}

/// The `main` channels, and then each pair.
fn by_port(channels: &mut [Vec<f32>], main: usize) -> std::vec::IntoIter<&mut [Vec<f32>]> {
    let (main, others) = channels.split_at_mut(main);
    Vec::from_iter(std::iter::once(main).chain(others.chunks_mut(2))).into_iter()
}

fn process<'a>(
    (processor, layout): (&mut StartedPluginAudioProcessor<Host>, Layout),
    input: &mut [Vec<f32>],
    output: &mut [Vec<f32>],
    block: usize,
    cues: impl Iterator<Item = &'a Cue>,
    told: &Told,
) -> Result<()> {
    let frames = input[0].len();
    let [mut input_ports, mut output_ports] = [true, false]
        .map(|it| AudioPorts::with_capacity(layout.channels(it), layout.ports(it).len()));
    for (start, cue) in (0..).step_by(block).zip(cues) {
        let end = frames.min(start + block);
        let from = by_port(input, layout.inputs).map(|port| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(
                (port.iter_mut())
                    .map(move |channel| InputChannel::variable(&mut channel[start..end])),
            ),
        });
        let to = by_port(output, layout.outputs).map(|port| AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(
                port.iter_mut().map(move |channel| &mut channel[start..end]),
            ),
        });
        let mut sent = EventBuffer::new();
        processor.process(
            &input_ports.with_input_buffers(from),
            &mut output_ports.with_output_buffers(to),
            &cue.events.as_input(),
            &mut sent.as_output(),
            None,
            cue.transport.as_ref(),
        )?;
        told.record().edits.extend(sent.iter().filter_map(edit));
    }
    Ok(())
}

fn edit(event: &UnknownEvent) -> Option<(u32, Edit)> {
    let (id, edit) = match event.as_core_event()? {
        CoreEventSpace::ParamGestureBegin(event) => (event.param_id(), Edit::Begin),
        CoreEventSpace::ParamValue(event) => (event.param_id(), Edit::Set(event.value())),
        CoreEventSpace::ParamGestureEnd(event) => (event.param_id(), Edit::End),
        _ => return None,
    };
    Some((id?.get(), edit))
}
