//! Plays audio, automation and MIDI through a VST3.

use std::collections::BTreeMap;
use std::ptr;

use anyhow::{Context, Result, bail};
use vst3::Steinberg::Vst::Event_::EventTypes_::{
    kNoteExpressionValueEvent, kNoteOffEvent, kNoteOnEvent,
};
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as State;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, uint32};
use vst3::{ComPtr, ComWrapper};

use super::lists::{Lists, Outputs, Queue};
use super::{Vst3Track, check};
use crate::host::insert::{LIVE_BLOCK, beside};
use crate::host::{Action, Change, Desk, Insert, Layout, Song};

/// What goes with one block.
#[derive(Default)]
struct Cue {
    points: BTreeMap<ParamID, Vec<(int32, ParamValue)>>,
    events: Vec<Event>,
}

impl Cue {
    fn point(&mut self, id: ParamID, offset: usize, value: ParamValue) {
        self.points
            .entry(id)
            .or_default()
            .push((offset as int32, value));
    }

    /// A note-on, or a note-off if there is no velocity at all.
    fn note(&mut self, offset: usize, channel: u8, key: u8, noteId: i32, velocity: Option<f32>) {
        let mut event: Event = unsafe { std::mem::zeroed() };
        let (channel, pitch, tuning) = (channel.into(), key.into(), 0.0);
        event.sampleOffset = offset as int32;
        if let Some(velocity) = velocity {
            event.r#type = kNoteOnEvent as u16;
            event.__field0.noteOn = NoteOnEvent {
                channel,
                pitch,
                tuning,
                velocity,
                length: 0,
                noteId,
            };
        } else {
            event.r#type = kNoteOffEvent as u16;
            event.__field0.noteOff = NoteOffEvent {
                channel,
                pitch,
                velocity: 0.0,
                noteId,
                tuning,
            };
        }
        self.events.push(event);
    }

    fn express(&mut self, offset: usize, noteId: i32, semitones: f64) {
        let mut event: Event = unsafe { std::mem::zeroed() };
        (event.sampleOffset, event.r#type) = (offset as int32, kNoteExpressionValueEvent as u16);
        event.__field0.noteExpressionValue = NoteExpressionValueEvent {
            typeId: NoteExpressionTypeIDs_::kTuningTypeID as NoteExpressionTypeID,
            noteId,
            value: 0.5 + semitones / 240.0,
        };
        self.events.push(event);
    }

    fn into_lists(self) -> ComWrapper<Lists> {
        let queue = |(id, points)| ComWrapper::new(Queue { id, points }).to_com_ptr();
        ComWrapper::new(Lists {
            queues: self.points.into_iter().filter_map(queue).collect(),
            events: self.events,
        })
    }
}

/// Blocks that are ready for the audio thread.
struct Tape {
    block: usize,
    layout: Layout,
    lists: Vec<ComWrapper<Lists>>,
    changes: ComWrapper<Outputs>,
    song: Option<Song>,
    rate: f64,
}

impl Tape {
    /// Plays in place, with the channels in and out sharing their buffers in order, and stops early
    /// if `goes_on` says so.
    fn play(
        &self,
        processor: &ComPtr<IAudioProcessor>,
        audio: &mut Vec<Vec<f32>>,
        goes_on: &dyn Fn() -> bool,
    ) -> Result<()> {
        let (frames, output_count) = (audio[0].len(), self.layout.channels(false));
        // An output with no input holds what the plugin has to overwrite.
        audio.resize(
            output_count.max(self.layout.channels(true)),
            vec![f32::NAN; frames],
        );
        for (start, lists) in (0..)
            .step_by(self.block)
            .zip(&self.lists)
            .take_while(|_| goes_on())
        {
            let mut channels: Vec<_> = audio
                .iter_mut()
                .map(|channel| channel[start..].as_mut_ptr())
                .collect();
            let [mut inputs, mut outputs] = [true, false].map(|is_input| {
                let mut first = channels.as_mut_ptr();
                let bus = |count: usize| AudioBusBuffers {
                    numChannels: count as int32,
                    silenceFlags: 0,
                    __field0: AudioBusBuffers__type0 {
                        channelBuffers32: {
                            let next = first.wrapping_add(count);
                            std::mem::replace(&mut first, next)
                        },
                    },
                };
                Vec::from_iter(self.layout.ports(is_input).into_iter().map(bus))
            });
            let mut context = self
                .song
                .map(|song| context(song.after(start as f64 / self.rate), self.rate));
            let mut data = ProcessData {
                processMode: ProcessModes_::kRealtime as int32,
                symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
                numSamples: self.block.min(frames - start) as int32,
                numInputs: inputs.len() as int32,
                numOutputs: outputs.len() as int32,
                inputs: inputs.as_mut_ptr(),
                outputs: outputs.as_mut_ptr(),
                inputParameterChanges: lists.as_com_ref().context("no changes")?.as_ptr(),
                outputParameterChanges: self.changes.as_com_ref().context("no list")?.as_ptr(),
                inputEvents: lists.as_com_ref().context("no events")?.as_ptr(),
                outputEvents: ptr::null_mut(),
                processContext: context.as_mut().map_or(ptr::null_mut(), ptr::from_mut),
            };
            check(unsafe { processor.process(&mut data) })?;
        }
        audio.truncate(output_count);
        Ok(())
    }
}

fn context(song: Song, rate: f64) -> ProcessContext {
    let known = State::kTempoValid
        | State::kTimeSigValid
        | State::kProjectTimeMusicValid
        | State::kBarPositionValid;
    ProcessContext {
        state: (known | if song.playing { State::kPlaying } else { 0 }) as uint32,
        sampleRate: rate,
        projectTimeSamples: (song.seconds * rate).round() as i64,
        projectTimeMusic: song.beats,
        barPositionMusic: song.bar().0,
        tempo: song.tempo_bpm,
        timeSigNumerator: song.signature.0.into(),
        timeSigDenominator: song.signature.1.into(),
        ..unsafe { std::mem::zeroed() }
    }
}

impl Vst3Track {
    /// Plays with a control on straight lines between `corners`, each a frame and a value from 0
    /// to 1. As in a DAW, a block gets its corners and its last frame as points.
    pub fn sweep(
        &mut self,
        input: &[Vec<f32>],
        block: usize,
        control: &str,
        corners: &[(usize, f64)],
    ) -> Result<Vec<Vec<f32>>> {
        let (id, frames) = (self.desk.parameter(control)?.id, input[0].len());
        let mut cues = self.cues(frames, block, &[])?;
        for line in corners.windows(2) {
            let ((from, first), (to, last)) = (line[0], line[1]);
            let is_point =
                |frame: &usize| [from, to].contains(frame) || (frame + 1).is_multiple_of(block);
            for frame in (from..=to.min(frames - 1)).filter(is_point) {
                let value = first + (last - first) * (frame - from) as f64 / (to - from) as f64;
                cues[frame / block].point(id, frame % block, value);
            }
        }
        self.play(input, block, cues)
    }

    fn play(&mut self, input: &[Vec<f32>], block: usize, cues: Vec<Cue>) -> Result<Vec<Vec<f32>>> {
        let (tape, mut audio) = (self.tape(input, block, cues), input.to_vec());
        let processor = &self.processor;
        std::thread::scope(|scope| {
            scope
                .spawn(|| tape.play(processor, &mut audio, &|| true))
                .join()
        })
        .ok()
        .context("the audio thread panicked")??;
        Ok(audio)
    }

    /// Moves the song on.
    fn tape(&mut self, input: &[Vec<f32>], block: usize, cues: Vec<Cue>) -> Tape {
        let (song, rate) = (self.song, f64::from(self.rate));
        self.song = song.map(|song| song.after(input[0].len() as f64 / rate));
        let lists = cues.into_iter().map(Cue::into_lists).collect();
        Tape {
            block,
            layout: self.layout,
            lists,
            changes: Outputs::new(self.desk.told()),
            song,
            rate,
        }
    }

    fn cues(&self, frames: usize, block: usize, automation: &[Change]) -> Result<Vec<Cue>> {
        let mut cues: Vec<_> = (0..frames.div_ceil(block).max(1))
            .map(|_| Cue::default())
            .collect();
        let mut changes: Vec<_> = automation
            .iter()
            .filter(|change| change.frame < frames.max(1))
            .collect();
        changes.sort_by_key(|change| change.frame);
        let mut values = BTreeMap::new();
        for change in changes {
            let (cue, offset) = (&mut cues[change.frame / block], change.frame % block);
            let (id, value) = match change.action {
                Action::Type(ref control, ref text) => {
                    let id = self.desk.parameter(control)?.id;
                    (id, self.desk.parse(id, text)?)
                }
                Action::Set(ref control, value) => {
                    let info = self.desk.parameter(control)?;
                    (info.id, value / f64::from(info.stepCount.max(1)))
                }
                Action::NoteOn(key) => {
                    cue.note(offset, 0, key, key.into(), Some(100.0 / 127.0));
                    continue;
                }
                Action::NoteOff(key) => {
                    cue.note(offset, 0, key, key.into(), None);
                    continue;
                }
                Action::Express(key, semitones) => {
                    cue.express(offset, key.into(), semitones);
                    continue;
                }
                Action::Midi(bytes) => {
                    self.midi(cue, offset, bytes);
                    continue;
                }
                ref action => bail!("VST3 has no {action:?}"),
            };
            // A step is a ramp of one frame, so the frame before it holds the old value.
            let old = values.insert(id, value);
            if offset > 0 {
                let old =
                    old.unwrap_or_else(|| unsafe { self.desk.controller.getParamNormalized(id) });
                cue.point(id, offset - 1, old);
            }
            cue.point(id, offset, value);
        }
        Ok(cues)
    }

    /// A note-on of no velocity is passed on as it is, as some hosts do.
    fn midi(&self, cue: &mut Cue, offset: usize, [status, first, second]: [u8; 3]) {
        let (channel, share) = (status & 0x0f, f64::from(second) / 127.0);
        let (number, value) = match status >> 4 {
            0x8 => return cue.note(offset, channel, first, -1, None),
            0x9 => return cue.note(offset, channel, first, -1, Some(share as f32)),
            0xb => (first, share),
            0xc => (
                ControllerNumbers_::kCtrlProgramChange as u8,
                f64::from(first) / 127.0,
            ),
            0xe => (
                ControllerNumbers_::kPitchBend as u8,
                (f64::from(second) * 128.0 + f64::from(first)) / 16383.0,
            ),
            _ => return,
        };
        if let Some(id) = self.desk.assignment(channel, number) {
            cue.point(id, offset, value);
        }
    }
}

impl Insert for Vst3Track {
    fn format(&self) -> &'static str {
        "VST3"
    }

    fn desk(&mut self) -> &mut dyn Desk {
        &mut self.desk
    }

    /// The controller hears of it at once, and the processor with a block of no frames.
    fn type_in(&mut self, control: &str, text: &str) -> Result<()> {
        let id = self.desk.parameter(control)?.id;
        let value = self.desk.parse(id, text)?;
        check(unsafe { self.desk.controller.setParamNormalized(id, value) })?;
        self.process(&[Vec::new()], 1, &[Change::new(0, control, text)])
            .map(drop)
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
        let cues = self.cues(input[0].len(), block, automation)?;
        self.play(input, block, cues)
    }

    fn play_while(
        &mut self,
        input: &[Vec<f32>],
        automation: &[Change],
        work: &mut dyn FnMut(&mut dyn Desk) -> Result<()>,
    ) -> Result<()> {
        let cues = self.cues(input[0].len(), LIVE_BLOCK, automation)?;
        let tape = self.tape(input, LIVE_BLOCK, cues);
        let processor = &self.processor;
        beside(
            |goes_on| tape.play(processor, &mut input.to_vec(), goes_on),
            || work(&mut self.desk),
        )
    }

    fn reported_tail(&mut self) -> Result<Option<usize>> {
        let frames = unsafe { self.processor.getTailSamples() };
        Ok((frames != kInfiniteTail).then_some(frames as usize))
    }
}
