//! The plugin as both back ends play it: from one input to two outputs, with a side-chain and raw MIDI.

use std::sync::Arc;

use anyhow::Result;

use crate::engine::dsp::Format;
use crate::engine::time::Transport;
use crate::keyboard::Message;
use crate::plugin::{Buffers, Instance, MONO_TO_STEREO, Processor};

/// The tempo of Resync's grid while nothing names one, as in a host's new song.
const STEADY_BPM: f64 = 120.0;

/// A channel message. One of two bytes ends in 0.
pub(super) type Midi = [u8; 3];

pub(super) struct Player(Processor);

impl Player {
    pub fn new(instance: &Arc<Instance>, rate: u32) -> Result<Self> {
        // The plugin would pass the voice on untouched at a rate that the engine does not take.
        Format::new(rate, 1)?;
        instance.set_rate(rate.into());
        Ok(Self(Processor::new(
            instance.clone(),
            MONO_TO_STEREO,
            crate::LookAhead::Long,
        )))
    }

    /// Turns the microphone's sound in `left` into both sides. `side_chain` may be empty. Each
    /// message comes with its frame.
    pub fn play(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        side_chain: &[f32],
        transport: Transport,
        midi: impl Iterator<Item = (usize, Midi)>,
    ) {
        let frames = left.len();
        right.copy_from_slice(left);
        self.0.block(
            &mut Buffers::stereo([left, right], side_chain),
            |processor, buffers| {
                processor.follow(transport);
                processor.play_events(buffers, frames, midi, take_midi);
            },
        );
    }
}

fn take_midi(processor: &mut Processor, bytes: Midi) {
    if let Some(message) = Message::from_midi(bytes) {
        processor.take(message);
    }
}

/// `None` for a system message, or one that is broken.
pub(super) fn channel_message(bytes: &[u8]) -> Option<Midi> {
    match *bytes {
        // Some drivers pad these themselves.
        [status @ 0xc0..0xe0, first @ ..0x80] | [status @ 0xc0..0xe0, first @ ..0x80, _] => {
            Some([status, first, 0])
        }
        [status @ 0x80..0xf0, first @ ..0x80, second @ ..0x80] => Some([status, first, second]),
        _ => None,
    }
}

/// The grid of a song in steady 4/4, this many seconds in.
pub(super) fn steady_grid(seconds: f64) -> Transport {
    Transport {
        position_beats: Some(seconds * STEADY_BPM / 60.0),
        tempo_bpm: Some(STEADY_BPM),
        signature: Some((4, 4)),
        ..Transport::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_channel_message_passes_and_nothing_else() {
        for (bytes, passed) in [
            (&[0x93, 60, 100][..], Some([0x93, 60, 100])),
            (&[0xef, 0, 64], Some([0xef, 0, 64])),
            (&[0xc2, 5], Some([0xc2, 5, 0])),
            (&[0xd0, 90, 255], Some([0xd0, 90, 0])),
            (&[0x90, 60], None),
            (&[0x90, 200, 1], None),
            (&[0xf2, 0, 0], None),
            (&[0xf8], None),
            (&[], None),
        ] {
            assert_eq!(channel_message(bytes), passed, "{bytes:x?}");
        }
    }
}
