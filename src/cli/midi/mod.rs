//! Standard MIDI files: what a keyboard that played one would hold, from instant to instant.

#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use midly::{Format, MetaMessage, MidiMessage, Timing, TrackEventKind};

use crate::engine::controls::Keys;
use crate::keyboard::{Keyboard, Message};
use crate::text_file;

/// Many times the largest score. It bounds what a wrong file can make us allocate.
const MOST_BYTES: u64 = 16 << 20;
/// 120 beats a minute, which a file has until it sets a tempo.
const FIRST_BEAT_S: f64 = 0.5;
/// Channel 10, counted from 0. In General MIDI its keys are drums, and have no pitch.
const DRUM_CHANNEL: u8 = 9;

#[derive(Clone, Copy)]
enum Event {
    /// The seconds in a beat.
    Tempo(f64),
    Played {
        channel: u8,
        message: MidiMessage,
    },
}

impl Event {
    /// The channel, if it strikes a key.
    fn strikes(self) -> Option<u8> {
        match self {
            Self::Played {
                channel,
                message: MidiMessage::NoteOn { vel, .. },
            } if vel > 0 => Some(channel),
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

    let (mut player, mut changes) = (Player::new(), Vec::<(f64, Keys)>::new());
    let (mut beat_s, mut last_tick, mut time_s) = (FIRST_BEAT_S, 0, 0.0);
    for (tick, event) in events {
        let tick_s = match timing {
            Timing::Metrical(ticks) => beat_s / f64::from(ticks.as_int()),
            Timing::Timecode(frames, ticks) => 1.0 / f64::from(frames.as_f32() * f32::from(ticks)),
        };
        time_s += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * tick_s;
        match event {
            Event::Tempo(seconds) => beat_s = seconds,
            Event::Played { channel, .. } if channel == DRUM_CHANNEL && has_melody => {}
            Event::Played { channel, message } => {
                let keys = player.play(channel, message);
                if changes.last().is_none_or(|last| last.1 != keys) {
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
    // midly negates this byte as the frame rate, which overflows.
    ensure!(
        bytes.get(12) != Some(&0x80),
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
                    events.push((tick, Event::Played { channel, message }));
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

struct Player {
    keyboard: Keyboard,
    /// For each channel and key, the notes that have begun and not ended. A repeated note is often
    /// written to begin before the last one ends, and that end must not be taken for its own.
    sounding: [[u32; 128]; 16],
}

impl Player {
    fn new() -> Self {
        Self {
            keyboard: Keyboard::default(),
            sounding: [[0; 128]; 16],
        }
    }

    fn play(&mut self, channel: u8, message: MidiMessage) -> Keys {
        let sounding = &mut self.sounding[usize::from(channel)];
        let bytes = match message {
            MidiMessage::NoteOn { key, vel } if vel > 0 => {
                sounding[usize::from(key.as_int())] += 1;
                Some([0x90, key.as_int(), vel.as_int()])
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                let count = &mut sounding[usize::from(key.as_int())];
                *count = count.saturating_sub(1);
                (*count == 0).then_some([0x80, key.as_int(), 0])
            }
            MidiMessage::Controller { controller, value } => {
                Some([0xb0, controller.as_int(), value.as_int()])
            }
            MidiMessage::PitchBend { bend } => {
                let steps = bend.0.as_int();
                Some([0xe0, steps as u8 & 0x7f, (steps >> 7) as u8])
            }
            _ => None,
        };
        let message = bytes.and_then(|[kind, a, b]| Message::from_midi([kind | channel, a, b]));
        if let Some(message) = message {
            if let Message::Release(keys) | Message::Choke(keys) = message
                && keys.note.is_none()
            {
                self.sounding = [[0; 128]; 16];
            }
            self.keyboard.take(message);
        }
        self.keyboard.keys()
    }
}
