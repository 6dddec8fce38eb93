//! What a keyboard can be told, whether by MIDI's bytes or by a plugin format's events.

/// MIDI's numbers for the controllers that do something here.
const BANK: u8 = 0;
pub(crate) const DATA_ENTRY: u8 = 6;
const BANK_FINE: u8 = 32;
pub(crate) const DATA_ENTRY_FINE: u8 = 38;
pub(crate) const SUSTAIN: u8 = 64;
pub(crate) const NRPN_LOW: u8 = 98;
pub(crate) const NRPN_HIGH: u8 = 99;
pub(crate) const RPN_LOW: u8 = 100;
const RPN_HIGH: u8 = 101;
pub(crate) const ALL_SOUND_OFF: u8 = 120;
pub(crate) const RESET_ALL_CONTROLLERS: u8 = 121;
pub(crate) const ALL_NOTES_OFF: u8 = 123;
/// The changes of mode up to this one end all notes too.
pub(crate) const POLY_MODE_ON: u8 = 127;

/// The wheel has fourteen bits.
pub(super) const WHEEL_TOP: f32 = 16383.0;

/// Whether a pedal or a knob may send it. The rest come with a Program Change, set a parameter or
/// end notes.
pub(crate) const fn is_free_controller(number: u8) -> bool {
    !matches!(
        number,
        BANK | BANK_FINE | DATA_ENTRY | DATA_ENTRY_FINE | NRPN_LOW..=RPN_HIGH | ALL_SOUND_OFF..
    )
}

/// Which keys a message means. `None` stands for any.
#[derive(Clone, Copy, Default)]
pub(crate) struct Address {
    pub note: Option<u8>,
    pub channel: Option<u8>,
    /// The host's own number for one note.
    pub id: Option<i32>,
}

impl Address {
    /// Both plugin formats write "any" as -1.
    pub(crate) fn new(note: i16, channel: i16, id: i32) -> Self {
        Self {
            note: (note >= 0).then_some(note.min(u8::MAX.into()) as u8),
            channel: u8::try_from(channel).ok(),
            id: (id != -1).then_some(id),
        }
    }

    /// The ID counts only where no key is named, so a host that muddles its IDs leaves none stuck.
    pub(super) fn covers(self, key: Self) -> bool {
        let named = match self.note {
            Some(_) => self.note == key.note,
            None => self.id.is_none() || self.id == key.id,
        };
        named && self.channel.zip(key.channel).is_none_or(|(a, b)| a == b)
    }
}

/// One step of setting a registered parameter (RPN), which is first chosen and then given a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    /// The two halves of its number.
    High(u8),
    Low(u8),
    /// The values that follow are for a parameter of a maker's own (NRPN).
    Foreign,
    /// The two halves of its value.
    Coarse(u8),
    Fine(u8),
}

#[derive(Clone, Copy)]
pub(crate) enum Message {
    Press {
        key: Address,
        /// From 0 to 1.
        velocity: f32,
        /// In semitones, for as long as the note lasts.
        detuning: f32,
    },
    Release(Address),
    /// Ends notes, whatever the pedal says.
    Choke(Address),
    /// Bends notes that are sounding by so many semitones.
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    Express(Address, f32),
    /// The number and the value of a [free](is_free_controller) one. Only Sustain acts on the keys.
    Controller(u8, u8),
    #[cfg_attr(not(feature = "plugin"), allow(dead_code))]
    Program(u8),
    /// A channel's wheel, from 0 to 1, as MIDI's fourteen bits are from 0 to all set.
    Wheel(u8, f32),
    Enter(u8, Entry),
    ResetControllers,
}

impl Message {
    pub(crate) fn press(key: Address, velocity: f32) -> Self {
        Self::Press {
            key,
            velocity,
            detuning: 0.0,
        }
    }

    pub(crate) fn controller(channel: u8, number: u8, value: u8) -> Option<Self> {
        let enter = |entry| Self::Enter(channel, entry);
        Some(match number {
            DATA_ENTRY => enter(Entry::Coarse(value)),
            DATA_ENTRY_FINE => enter(Entry::Fine(value)),
            NRPN_LOW | NRPN_HIGH => enter(Entry::Foreign),
            RPN_LOW => enter(Entry::Low(value)),
            RPN_HIGH => enter(Entry::High(value)),
            ALL_SOUND_OFF => Self::Choke(Address::default()),
            RESET_ALL_CONTROLLERS => Self::ResetControllers,
            // As if each key were let go, so the pedal keeps what it holds.
            ALL_NOTES_OFF..=POLY_MODE_ON => Self::Release(Address::default()),
            _ if is_free_controller(number) => Self::Controller(number, value),
            _ => return None,
        })
    }

    pub(crate) fn wheel(channel: u8, low: u8, high: u8) -> Self {
        let steps = u16::from(high & 0x7f) << 7 | u16::from(low & 0x7f);
        Self::Wheel(channel, f32::from(steps) / WHEEL_TOP)
    }

    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let channel = status & 0x0f;
        let key = Address::new(first.into(), channel.into(), -1);
        match status >> 4 {
            0x9 if second > 0 => Some(Self::press(key, f32::from(second) / 127.0)),
            0x8 | 0x9 => Some(Self::Release(key)),
            0xb => Self::controller(channel, first, second),
            0xc => Some(Self::Program(first)),
            0xe => Some(Self::wheel(channel, first, second)),
            _ => None,
        }
    }
}
