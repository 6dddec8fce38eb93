//! The keys that are held on a MIDI keyboard.

use nice_plug::midi::{Channel, Key, NoteEvent, VoiceID};

/// More than two hands hold. Past it, the oldest key is forgotten.
const MOST_HELD: usize = 32;

#[derive(Clone, Copy, Default)]
struct Held {
    note: u8,
    channel: Option<u8>,
    voice: Option<i32>,
}

/// A stack, with the newest key on top.
#[derive(Default)]
pub(super) struct Keys {
    held: [Held; MOST_HELD],
    len: usize,
}

impl Keys {
    pub fn newest(&self) -> Option<u8> {
        self.held[..self.len].last().map(|held| held.note)
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn take(&mut self, event: NoteEvent<()>) {
        match event {
            NoteEvent::NoteOn {
                voice_id,
                channel,
                key: key @ Key::Number(note @ ..128),
                ..
            } => {
                // A key struck twice has to go with one release.
                self.release(key, channel, voice_id);
                if self.len == MOST_HELD {
                    self.held.rotate_left(1);
                    self.len -= 1;
                }
                self.held[self.len] = Held {
                    note,
                    channel: channel.number(),
                    voice: voice_id.id(),
                };
                self.len += 1;
            }
            NoteEvent::NoteOff {
                voice_id,
                channel,
                key,
                ..
            }
            | NoteEvent::Choke {
                voice_id,
                channel,
                key,
                ..
            } => self.release(key, channel, voice_id),
            _ => {}
        }
    }

    /// The voice counts only where no key is named, so a host that muddles its IDs leaves none stuck.
    fn release(&mut self, key: Key, channel: Channel, voice: VoiceID) {
        for index in (0..self.len).rev() {
            let held = self.held[index];
            let named = match key.number() {
                Some(note) => note == held.note,
                None => voice.is_wildcard() || voice.id() == held.voice,
            };
            if named
                && channel
                    .number()
                    .zip(held.channel)
                    .is_none_or(|(a, b)| a == b)
            {
                self.held[index..self.len].rotate_left(1);
                self.len -= 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn press(keys: &mut Keys, channel: u8, note: u8) {
        keys.take(NoteEvent::NoteOn {
            timing: 0,
            voice_id: VoiceID::ID(note.into()),
            channel: Channel::Number(channel),
            key: Key::Number(note),
            velocity: 1.0,
        });
    }

    #[test]
    fn a_forearm_on_the_keyboard_keeps_the_newest_keys_in_order() {
        let mut keys = Keys::default();
        (0..=200).for_each(|note| press(&mut keys, 0, note));
        for note in (128 - MOST_HELD as u8..128).rev() {
            assert_eq!(keys.newest(), Some(note));
            keys.release(Key::Number(note), Channel::Number(0), VoiceID::Wildcard);
        }
        assert_eq!(keys.newest(), None);
    }

    #[test]
    fn a_release_takes_only_its_own_channel_or_voice() {
        let mut keys = Keys::default();
        for (channel, note) in [(0, 60), (1, 60), (1, 60), (1, 64)] {
            press(&mut keys, channel, note);
        }
        keys.release(Key::Wildcard, Channel::Wildcard, VoiceID::ID(64));
        for (channel, left) in [(0, Some(60)), (1, None)] {
            keys.release(Key::Number(60), Channel::Number(channel), VoiceID::Wildcard);
            assert_eq!(keys.newest(), left);
        }
    }
}
