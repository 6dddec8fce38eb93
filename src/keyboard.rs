//! A MIDI keyboard: its keys, its sustain pedal and its pitch wheel.
//!
//! There is one singer to play, so a controller on any channel acts on the keys of all.

use crate::engine::controls::{Keys, MOST_VOICES, Notes};

/// More than two hands hold. Past it, the oldest key is forgotten.
const MOST_HELD: usize = 32;
/// How far the wheel bends each way, in semitones. It is General MIDI's default.
const BEND_RANGE: f32 = 2.0;
const WHEEL_CENTRE: f32 = 8192.0;
const WHEEL_TOP: f32 = 16383.0;

/// Which keys a message means. `None` stands for any.
#[derive(Clone, Copy, Default)]
pub(crate) struct Address {
    pub note: Option<u8>,
    pub channel: Option<u8>,
    pub voice: Option<i32>,
}

impl Address {
    /// Both plugin formats write "any" as a negative number.
    pub(crate) fn new(note: i16, channel: i16, voice: i32) -> Self {
        Self {
            note: (note >= 0).then_some(note.min(u8::MAX.into()) as u8),
            channel: u8::try_from(channel).ok(),
            voice: (voice >= 0).then_some(voice),
        }
    }

    /// The voice counts only where no key is named, so a host that muddles its IDs leaves none stuck.
    fn covers(self, key: Self) -> bool {
        let named = match self.note {
            Some(_) => self.note == key.note,
            None => self.voice.is_none() || self.voice == key.voice,
        };
        named && self.channel.zip(key.channel).is_none_or(|(a, b)| a == b)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Message {
    /// With its velocity, from 0 to 1.
    Press(Address, f32),
    Release(Address),
    /// Ends notes, whatever the pedal says.
    Choke(Address),
    Pedal(bool),
    /// From 0 to 1, as MIDI's fourteen bits are from 0 to all set.
    Wheel(f32),
    ResetControllers,
}

/// MIDI's numbers for the controllers that do something here.
pub(crate) const SUSTAIN: u8 = 64;
pub(crate) const ALL_SOUND_OFF: u8 = 120;
pub(crate) const RESET_ALL_CONTROLLERS: u8 = 121;
pub(crate) const ALL_NOTES_OFF: u8 = 123;
/// The changes of mode up to this one end all notes too.
pub(crate) const POLY_MODE_ON: u8 = 127;

impl Message {
    /// `value` is from 0 to 1.
    pub(crate) fn controller(number: u8, value: f32) -> Option<Self> {
        match number {
            SUSTAIN => Some(Self::Pedal(value >= 0.5)),
            ALL_SOUND_OFF => Some(Self::Choke(Address::default())),
            RESET_ALL_CONTROLLERS => Some(Self::ResetControllers),
            // As if each key were let go, so the pedal keeps what it holds.
            ALL_NOTES_OFF..=POLY_MODE_ON => Some(Self::Release(Address::default())),
            _ => None,
        }
    }

    pub(crate) fn wheel(low: u8, high: u8) -> Self {
        Self::Wheel(f32::from(u16::from(high & 0x7f) << 7 | u16::from(low & 0x7f)) / WHEEL_TOP)
    }

    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let key = Address::new(first.into(), (status & 0x0f).into(), -1);
        match status >> 4 {
            0x9 if second > 0 => Some(Self::Press(key, f32::from(second) / 127.0)),
            0x8 | 0x9 => Some(Self::Release(key)),
            0xb => Self::controller(first, f32::from(second) / 127.0),
            0xe => Some(Self::wheel(first, second)),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Key {
    address: Address,
    /// Let go, and sounding by the pedal alone.
    is_sustained: bool,
    velocity: u8,
    /// The harmony voice that sings it, until a newer key needs that.
    voice: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Keyboard {
    /// A stack, with the newest key on top.
    keys: [Key; MOST_HELD],
    len: usize,
    pedal: bool,
    /// In semitones.
    bend: f32,
}

impl Keyboard {
    pub fn keys(&self) -> Keys {
        let held = self.keys[..self.len].iter();
        let mut voices = [None; MOST_VOICES];
        for key in held.clone() {
            if let Some((voice, note)) = key.voice.zip(key.address.note) {
                voices[voice] = Some((note, key.velocity));
            }
        }
        Keys {
            voices,
            newest: self.newest(),
            chord: Notes::NONE.with(held.filter_map(|key| key.address.note.map(i32::from))),
            bend: self.bend,
        }
    }

    fn newest(&self) -> Option<u8> {
        self.keys[..self.len].last()?.address.note
    }

    pub fn take(&mut self, message: Message) {
        match message {
            Message::Press(address, velocity) => self.press(address, velocity),
            Message::Release(address) if self.pedal => {
                for key in &mut self.keys[..self.len] {
                    key.is_sustained |= address.covers(key.address);
                }
            }
            Message::Release(address) | Message::Choke(address) => {
                self.remove(|key| address.covers(key.address));
            }
            Message::Pedal(down) => {
                self.pedal = down;
                self.remove(|key| key.is_sustained && !down);
            }
            Message::Wheel(share) if share.is_finite() => {
                // The centre is no half: there are 8,192 steps below it and 8,191 above.
                let steps = (share.clamp(0.0, 1.0) * WHEEL_TOP).round() - WHEEL_CENTRE;
                let reach = if steps > 0.0 {
                    WHEEL_TOP - WHEEL_CENTRE
                } else {
                    WHEEL_CENTRE
                };
                self.bend = BEND_RANGE * steps / reach;
            }
            Message::Wheel(_) => {}
            Message::ResetControllers => {
                self.take(Message::Pedal(false));
                self.bend = 0.0;
            }
        }
    }

    fn press(&mut self, address: Address, velocity: f32) {
        if !matches!(address.note, Some(..128)) {
            return;
        }
        // A key struck twice keeps its voice, and has to go with one release.
        let mut held = self.keys[..self.len].iter();
        let voice = held.find_map(|key| key.voice.filter(|_| address.covers(key.address)));
        self.remove(|key| address.covers(key.address));
        if self.len == MOST_HELD {
            // A run under the pedal must not push out a key that a finger still holds.
            let oldest = self.keys.iter().position(|key| key.is_sustained);
            self.keys[oldest.unwrap_or(0)..].rotate_left(1);
            self.len -= 1;
        }
        self.keys[self.len] = Key {
            address,
            is_sustained: false,
            velocity: (127.0 * velocity.clamp(0.0, 1.0)).round() as u8,
            voice: voice.or_else(|| self.take_voice()),
        };
        self.len += 1;
    }

    /// The first voice that is free, or else that of the oldest key.
    fn take_voice(&mut self) -> Option<usize> {
        let held = &mut self.keys[..self.len];
        (0..MOST_VOICES)
            .find(|&voice| held.iter().all(|key| key.voice != Some(voice)))
            .or_else(|| held.iter_mut().find_map(|key| key.voice.take()))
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

#[cfg(test)]
mod tests {
    use super::Message::*;
    use super::*;

    fn key(channel: i16, note: i16) -> Address {
        Address::new(note, channel, note.into())
    }

    #[test]
    fn a_forearm_on_the_keyboard_keeps_the_newest_keys_in_order() {
        let mut keyboard = Keyboard::default();
        (0..=400).for_each(|note| keyboard.take(Press(key(0, note), 1.0)));
        for note in (128 - MOST_HELD as u8..128).rev() {
            assert_eq!(keyboard.newest(), Some(note));
            keyboard.take(Release(key(0, note.into())));
        }
        assert_eq!(keyboard.newest(), None);
    }

    #[test]
    fn a_release_takes_only_its_own_channel_or_voice() {
        let mut keyboard = Keyboard::default();
        for (channel, note) in [(0, 60), (1, 60), (1, 60), (1, 64)] {
            keyboard.take(Press(key(channel, note), 1.0));
        }
        keyboard.take(Release(Address::new(-1, -1, 64)));
        for (channel, left) in [(0, Some(60)), (1, None)] {
            keyboard.take(Release(Address::new(60, channel, -1)));
            assert_eq!(keyboard.newest(), left);
        }
    }

    #[test]
    fn a_long_run_under_the_pedal_returns_to_the_key_that_is_held() {
        let mut keyboard = Keyboard::default();
        keyboard.take(Press(key(0, 20), 1.0));
        keyboard.take(Pedal(true));
        for note in 30..100 {
            keyboard.take(Press(key(0, note), 1.0));
            keyboard.take(Release(key(0, note)));
        }
        assert_eq!(keyboard.newest(), Some(99));
        keyboard.take(Pedal(false));
        assert_eq!(keyboard.newest(), Some(20));
    }

    #[test]
    fn a_key_keeps_its_voice_until_a_ninth_takes_the_oldest() {
        let mut keyboard = Keyboard::default();
        let mut notes_after = |messages: &[Message]| {
            messages.iter().for_each(|&message| keyboard.take(message));
            keyboard.keys().voices.map(|it| it.map_or(0, |it| it.0))
        };
        let press = |note| Press(key(0, note), 1.0);
        notes_after(&[50, 51, 52, 53, 54, 55, 56, 57].map(press));
        assert_eq!(
            notes_after(&[Release(key(0, 52)), Release(key(0, 54)), press(56)]),
            [50, 51, 0, 53, 0, 55, 56, 57]
        );
        assert_eq!(
            notes_after(&[60, 61, 62, 63].map(press)),
            [62, 63, 60, 53, 61, 55, 56, 57]
        );
        assert_eq!(notes_after(&[Release(key(0, 50))])[0], 62);
    }

    #[test]
    fn the_wheel_is_exact_at_its_ends_and_its_centre() {
        let mut keyboard = Keyboard::default();
        for (message, semitones) in [
            (Message::wheel(0, 0), -2.0),
            (Message::wheel(0, 64), 0.0),
            (Message::wheel(127, 127), 2.0),
            (Wheel(0.5), 0.0),
        ] {
            keyboard.take(message);
            assert_eq!(keyboard.bend, semitones);
        }
    }
}
