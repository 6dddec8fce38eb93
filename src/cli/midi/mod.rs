//! Standard MIDI files: what a keyboard that played one would hold, from instant to instant.

#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use midly::{Format, MetaMessage, MidiMessage, Timing, TrackEventKind};

use crate::engine::controls::Keys;
use crate::keyboard::{Keyboard, Message};
use crate::system::text_file;

/// Many times the largest score. It bounds what a wrong file can make us allocate.
const MOST_BYTES: u64 = 16 << 20;
/// 120 beats a minute, which a file has until it sets a tempo.
const FIRST_BEAT_S: f64 = 0.5;
/// Channel 10, counted from 0. In General MIDI its keys are drums, and have no pitch. In an MPE
/// zone it is a channel like the others.
const DRUM_CHANNEL: u8 = 9;

#[derive(Clone, Copy)]
enum Event {
    /// The seconds in a beat.
    Tempo(f64),
    Played {
        channel: u8,
        message: Message,
    },
}

impl Event {
    /// The channel, if it strikes a key.
    fn strikes(self) -> Option<u8> {
        match self {
            Self::Played {
                channel,
                message: Message::Press { .. },
            } => Some(channel),
            _ => None,
        }
    }
}

pub(super) fn open(path: &Path) -> Result<Vec<(f64, Keys)>> {
    text_file::read_bytes(path, MOST_BYTES)
        .map_err(Into::into)
        .and_then(|bytes| parse(&bytes))
        .with_context(|| format!("cannot read {}", path.display()))
}

/// Each change of the keys, with its time in seconds.
pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<(f64, Keys)>> {
    let (timing, events) = read_events(bytes)?;
    let mut struck = events.iter().filter_map(|(_, event)| event.strikes());
    ensure!(struck.clone().next().is_some(), "it has no notes");
    let has_melody = struck.any(|channel| channel != DRUM_CHANNEL);

    let (mut keyboard, mut changes) = (Keyboard::default(), Vec::<(f64, Keys)>::new());
    let (mut beat_s, mut last_tick, mut time_s) = (FIRST_BEAT_S, 0, 0.0);
    for (tick, event) in events {
        let tick_s = match timing {
            Timing::Metrical(ticks) => beat_s / f64::from(ticks.as_int()),
            Timing::Timecode(frames, ticks) => 1.0 / f64::from(frames.as_f32() * f32::from(ticks)),
        };
        time_s += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * tick_s;
        match event {
            Event::Tempo(seconds) => beat_s = seconds,
            Event::Played { channel, message } => {
                let is_drum =
                    channel == DRUM_CHANNEL && has_melody && !keyboard.is_in_zone(channel);
                // Its key may have been struck while there was a zone.
                let ends_key = matches!(message, Message::Release(key) if key.note.is_some());
                if is_drum && !ends_key {
                    continue;
                }
                keyboard.take(message);
                let keys = keyboard.keys();
                if changes.last().map_or(Keys::default(), |last| last.1) != keys {
                    changes.push((time_s, keys));
                }
            }
        }
    }
    Ok(changes)
}

/// The events of all the tracks, in order, each with its tick.
fn read_events(bytes: &[u8]) -> Result<(Timing, Vec<(u64, Event)>)> {
    ensure!(!bytes.is_empty(), "it is empty");
    let start = bytes.windows(4).position(|name| name == b"MThd");
    let Some(start) = start.filter(|&start| start == 0 || bytes.starts_with(b"RIFF")) else {
        bail!("it is not a standard MIDI file");
    };
    let bytes = &bytes[start..];
    // midly negates this byte as the frame rate, which overflows. It reads a header among tracks too.
    let overflows = |header: &[u8]| header.starts_with(b"MThd") && header[12] == 0x80;
    ensure!(
        !bytes.windows(13).any(overflows),
        "its header has no valid frame rate"
    );
    let (header, mut tracks) = midly::parse(bytes).map_err(|error| damage("its header", &error))?;
    let ticks = match header.timing {
        Timing::Metrical(ticks) => ticks.as_int(),
        Timing::Timecode(_, ticks) => ticks.into(),
    };
    ensure!(ticks > 0, "its header divides time into 0 ticks");

    // Only the tracks that are declared, since some files are padded after them.
    let (declared, mut events, mut tick) = (tracks.size_hint().0, Vec::new(), 0);
    for number in 1..=declared {
        let damaged = |error| damage(&format!("track {number}"), &error);
        let track = tracks
            .next()
            .with_context(|| format!("it is cut short: track {number} of {declared} is missing"))?;
        if header.format != Format::Sequential {
            tick = 0;
        }
        for event in track.map_err(damaged)? {
            let event = event.map_err(damaged)?;
            tick += u64::from(event.delta.as_int());
            match event.kind {
                TrackEventKind::Meta(MetaMessage::EndOfTrack) => break,
                TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => {
                    ensure!(
                        microseconds > 0,
                        "track {number} has a beat that takes no time"
                    );
                    events.push((tick, Event::Tempo(f64::from(microseconds.as_int()) / 1e6)));
                }
                TrackEventKind::Midi { channel, message } => {
                    let channel = channel.as_int();
                    let message = keyboard_message(channel, message);
                    events
                        .extend(message.map(|message| (tick, Event::Played { channel, message })));
                }
                _ => {}
            }
        }
    }
    events.sort_by_key(|(tick, _)| *tick);
    Ok((header.timing, events))
}

fn damage(part: &str, error: &midly::Error) -> anyhow::Error {
    anyhow!(
        "{part} is damaged or cut short ({})",
        error.kind().message()
    )
}

fn keyboard_message(channel: u8, message: MidiMessage) -> Option<Message> {
    let [kind, first, second] = match message {
        MidiMessage::NoteOn { key, vel } => [0x90, key.as_int(), vel.as_int()],
        MidiMessage::NoteOff { key, .. } => [0x80, key.as_int(), 0],
        MidiMessage::Controller { controller, value } => {
            [0xb0, controller.as_int(), value.as_int()]
        }
        MidiMessage::PitchBend { bend } => {
            let steps = bend.0.as_int();
            [0xe0, steps as u8 & 0x7f, (steps >> 7) as u8]
        }
        _ => return None,
    };
    Message::from_midi([kind | channel, first, second])
}
