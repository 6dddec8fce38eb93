//! What one pedal, knob or key moves, and how.

use std::fmt;

use crate::engine::controls::{Control, Kind, Repeat, folded};
use crate::keyboard::{CHANNELS, Message};

/// MIDI counts controllers and notes up to this.
const NUMBERS: u16 = 128;
/// The value of a controller from which a switch is down. It is also the middle of a knob.
const HALF_WAY: u8 = 64;
const FULL: u8 = 127;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    /// On any channel, since VST3 does not say which.
    Controller(u8),
    /// The channel, from 0, tells a foot switch from the keyboard that plays the harmony.
    Note { channel: u8, note: u8 },
}

impl Source {
    /// Who sent `message`, and a value from 0 to 127.
    pub fn of(message: Message) -> Option<(Self, u8)> {
        let (key, value) = match message {
            Message::Controller(number, value) => {
                return Some((Self::Controller(number), value.min(FULL)));
            }
            Message::Press { key, .. } => (key, FULL),
            Message::Release(key) => (key, 0),
            _ => return None,
        };
        let (channel, note) = (key.channel?, key.note?);
        (channel < CHANNELS && note <= FULL).then_some((Self::Note { channel, note }, value))
    }

    pub(super) fn code(self) -> u16 {
        match self {
            Self::Controller(number) => number.into(),
            Self::Note { channel, note } => NUMBERS * (1 + u16::from(channel)) + u16::from(note),
        }
    }

    pub(super) fn from_code(code: u16) -> Self {
        let note = (code % NUMBERS) as u8;
        match ((code / NUMBERS) as u8).checked_sub(1) {
            Some(channel) => Self::Note { channel, note },
            None => Self::Controller(note),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Controller(number) => write!(f, "CC {number}"),
            Self::Note { channel, note } => write!(f, "Note {note}, channel {}", channel + 1),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    /// Never one that changes the latency.
    Control(Control),
    NextSong,
    PreviousSong,
}

impl Target {
    pub fn name(self) -> &'static str {
        match self {
            Self::Control(control) => control.spec().name,
            Self::NextSong => "Next Song",
            Self::PreviousSong => "Previous Song",
        }
    }

    pub(super) fn named(text: &str) -> Option<Self> {
        let steps = [Self::NextSong, Self::PreviousSong].into_iter();
        (Control::named(text).map(Self::Control))
            .or_else(|| { steps }.find(|it| folded(it.name()) == folded(text)))
    }

    pub fn can_be_mapped(self) -> bool {
        !matches!(self, Self::Control(control) if !control.spec().automatable)
    }

    /// Whether it is pressed, and not turned.
    pub fn is_switch(self) -> bool {
        !matches!(self, Self::Control(control) if control.spec().kind != Kind::Switch)
    }

    pub(super) fn code(self) -> u16 {
        match self {
            Self::Control(control) => control as u16,
            Self::NextSong => u16::MAX,
            Self::PreviousSong => u16::MAX - 1,
        }
    }

    pub(super) fn from_code(code: u16) -> Self {
        match Control::ALL.get(usize::from(code)) {
            Some(&control) => Self::Control(control),
            None if code == u16::MAX => Self::NextSong,
            None => Self::PreviousSong,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mapping {
    pub source: Source,
    pub target: Target,
    /// Whether each press goes to the other end. Otherwise the control follows the pedal.
    pub latches: bool,
    /// The control's plain values with the pedal up and down.
    pub ends: [f32; 2],
}

impl Mapping {
    /// Over the control's whole range, but Repeat goes only up to eighths. A switch latches, unless it is one that is held.
    pub fn new(source: Source, target: Target) -> Self {
        let (ends, latches) = match target {
            Target::Control(Control::Repeat) => ([0.0, f32::from(Repeat::Eighth as u8)], false),
            Target::Control(control) => (
                control.spec().range().into(),
                target.is_switch()
                    && !matches!(
                        control,
                        Control::Freeze | Control::ResyncNow | Control::Reverse
                    ),
            ),
            _ => ([0.0, 1.0], false),
        };
        Self {
            source,
            target,
            latches,
            ends,
        }
    }

    /// Whether `value` is a new press, after `before`. Some foot switches never say that they are up.
    pub fn is_press(value: u8, before: u8) -> bool {
        value >= HALF_WAY && (before < HALF_WAY || before == value)
    }

    /// Where `value` takes its `control`, which stands at `travel`.
    pub fn travel(&self, control: Control, travel: f32, value: u8, before: u8) -> f32 {
        let [up, down] = self.ends.map(|plain| control.travel_of_plain(plain));
        let share = match control.spec().kind {
            _ if self.latches && !Self::is_press(value, before) => return travel,
            _ if self.latches => f32::from((travel - up).abs() <= (travel - down).abs()),
            Kind::Switch => f32::from(value >= HALF_WAY),
            // In two halves, so that a knob's middle is exactly the control's.
            _ => {
                let half = if value > HALF_WAY {
                    FULL - HALF_WAY
                } else {
                    HALF_WAY
                };
                0.5 + 0.5 * (f32::from(value) - f32::from(HALF_WAY)) / f32::from(half)
            }
        };
        control.travel(control.position_at(up * (1.0 - share) + down * share))
    }
}
