//! A MIDI keyboard: its keys, its sustain pedal, and all that bends a key.
//!
//! There is one singer to play, so the pedal and the panic messages act on the keys of all channels.

mod channels;
mod message;
#[cfg(test)]
mod tests;

#[cfg(feature = "plugin")]
pub(crate) use channels::{BEND_RANGE, CHANNELS, MANAGERS, NO_PARAMETER};
pub(crate) use message::*;

use crate::engine::controls::{Keys, MOST_VOICES, Notes};
use channels::Channels;

/// More than two hands hold. Past it, the oldest key is forgotten.
const MOST_HELD: usize = 32;
/// The most that either plugin format lets a note be tuned by.
pub(crate) const MOST_TUNING_SEMITONES: f32 = 120.0;

#[derive(Clone, Copy, Default)]
struct Key {
    address: Address,
    /// Those that have had no release yet. With none, the pedal alone holds it.
    strikes: u32,
    velocity: u8,
    /// The harmony voice that sings it, until a newer key needs that.
    voice: Option<usize>,
    /// In semitones: what it was struck with, and what the host has bent it by since.
    detuning: f32,
    expression: f32,
    /// The bend that it was let go with in a zone, where its channel passes to another note.
    last_bend: Option<f32>,
}

impl Key {
    fn channel(&self) -> u8 {
        self.address.channel.unwrap_or(0)
    }

    /// In semitones.
    fn bend(&self, channels: &Channels) -> f32 {
        let own = self.last_bend.unwrap_or(channels.bend(self.channel()));
        let manager = channels.manager(self.channel());
        own + manager.map_or(0.0, |it| channels.bend(it)) + self.detuning + self.expression
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Keyboard {
    /// A stack, with the newest key on top.
    keys: [Key; MOST_HELD],
    len: usize,
    pedal: bool,
    channels: Channels,
    /// The one that was last played, whose wheel counts while no key is held.
    channel: u8,
}

impl Keyboard {
    pub fn keys(&self) -> Keys {
        let (held, channels) = (&self.keys[..self.len], &self.channels);
        let (mut voices, mut bends) = ([None; MOST_VOICES], [0.0; MOST_VOICES]);
        for key in held {
            if let Some((voice, note)) = key.voice.zip(key.address.note) {
                (voices[voice], bends[voice]) = (Some((note, key.velocity)), key.bend(channels));
            }
        }
        let wheel = channels.bend(channels.manager(self.channel).unwrap_or(self.channel));
        let notes = held.iter().filter_map(|key| key.address.note);
        Keys {
            voices,
            bends,
            newest: notes.clone().next_back(),
            chord: Notes::NONE.with(notes.map(i32::from)),
            bend: held.last().map_or(wheel, |key| key.bend(channels)),
        }
    }

    /// Whether `channel` is a member of an MPE zone.
    #[cfg(feature = "cli")]
    pub fn is_in_zone(&self, channel: u8) -> bool {
        self.channels.manager(channel).is_some()
    }

    /// Ends every note, lifts the pedal and centres the wheels. Ranges and zones stay.
    #[cfg(feature = "plugin")]
    pub fn let_go(&mut self) {
        self.len = 0;
        self.take(Message::ResetControllers);
    }

    pub fn take(&mut self, message: Message) {
        match message {
            Message::Press {
                key,
                velocity,
                detuning,
            } => self.press(key, velocity, detuning),
            Message::Release(address) => self.release(address),
            Message::Choke(address) => self.remove(|key| address.covers(key.address)),
            Message::Express(address, semitones) => {
                for key in self.keys_at(address) {
                    key.expression = tuning(semitones);
                }
            }
            Message::Controller(SUSTAIN, value) => {
                let down = value >= 64;
                self.pedal = down;
                self.remove(|key| key.strikes == 0 && !down);
            }
            Message::Wheel(channel, share) if share.is_finite() => {
                self.channels.turn(channel, share);
                if self.len == 0 {
                    self.channel = channel;
                }
            }
            Message::Wheel(..) | Message::Controller(..) | Message::Program(_) => {}
            Message::Enter(channel, entry) => self.channels.enter(channel, entry),
            Message::ResetControllers => {
                self.take(Message::Controller(SUSTAIN, 0));
                self.channels.reset_controllers();
            }
        }
    }

    fn keys_at(&mut self, address: Address) -> impl Iterator<Item = &mut Key> {
        let held = self.keys[..self.len].iter_mut();
        held.filter(move |key| address.covers(key.address))
    }

    fn press(&mut self, address: Address, velocity: f32, detuning: f32) {
        if !matches!(address.note, Some(..128)) {
            return;
        }
        // A repeated note often begins before the last one ends, and that end is not its own.
        let before = self.keys_at(address).next().copied().unwrap_or_default();
        self.remove(|key| address.covers(key.address));
        if self.len == MOST_HELD {
            let first = self.first_to_go(|_| true).unwrap_or(0);
            self.keys[first..].rotate_left(1);
            self.len -= 1;
        }
        let key = Key {
            address,
            strikes: before.strikes.saturating_add(1),
            velocity: (127.0 * velocity.clamp(0.0, 1.0)).round() as u8,
            voice: before.voice.or_else(|| self.take_voice()),
            detuning: tuning(detuning),
            ..Key::default()
        };
        (self.keys[self.len], self.channel) = (key, key.channel());
        self.len += 1;
    }

    /// One key's release ends one strike, and any wider one ends them all.
    fn release(&mut self, address: Address) {
        let is_one = address.note.is_some() && address.channel.is_some();
        let (channels, pedal) = (self.channels, self.pedal);
        for key in self.keys_at(address).filter(|key| key.strikes > 0) {
            key.strikes = if is_one { key.strikes - 1 } else { 0 };
            let is_left = key.strikes == 0 && channels.manager(key.channel()).is_some();
            key.last_bend = is_left.then(|| channels.bend(key.channel()));
        }
        self.remove(|key| key.strikes == 0 && !pedal);
    }

    /// Of some keys, the oldest that only the pedal holds, or else the oldest.
    fn first_to_go(&self, is_among: impl Fn(&Key) -> bool) -> Option<usize> {
        (0..self.len)
            .filter(|&index| is_among(&self.keys[index]))
            .min_by_key(|&index| self.keys[index].strikes > 0)
    }

    /// The first voice that is free, or else another key's.
    fn take_voice(&mut self) -> Option<usize> {
        let held = &self.keys[..self.len];
        let free = (0..MOST_VOICES).find(|&voice| held.iter().all(|key| key.voice != Some(voice)));
        free.or_else(|| {
            let first = self.first_to_go(|key| key.voice.is_some())?;
            self.keys[first].voice.take()
        })
    }

    fn remove(&mut self, goes: impl Fn(&Key) -> bool) {
        for index in (0..self.len).rev() {
            if goes(&self.keys[index]) {
                self.keys[index..self.len].rotate_left(1);
                self.len -= 1;
            }
        }
    }
}

/// A host's number, made safe.
fn tuning(semitones: f32) -> f32 {
    if semitones.is_nan() {
        return 0.0;
    }
    semitones.clamp(-MOST_TUNING_SEMITONES, MOST_TUNING_SEMITONES)
}
