//! A keyboard's messages. VST3 has notes, and brings a controller only as a parameter that the plugin
//! has set aside for it. So that there are under two hundred and not thousands, only what
//! bends has one on each channel.

use vst3::Steinberg::Vst::Event_::EventTypes_::{
    kLegacyMIDICCOutEvent, kNoteExpressionValueEvent, kNoteOffEvent, kNoteOnEvent,
};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{
    kIsHidden, kIsList, kIsProgramChange, kIsReadOnly,
};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int16, int32, kResultFalse, tresult};

use super::text::wide;
use super::{Vst3, answer, expression};
use crate::keyboard::{
    ALL_NOTES_OFF, ALL_SOUND_OFF, Address, CHANNELS, DATA_ENTRY, DATA_ENTRY_FINE, Message,
    NRPN_HIGH, NRPN_LOW, POLY_MODE_ON, RESET_ALL_CONTROLLERS, RPN_LOW, SUSTAIN, is_free_controller,
};

const WHEEL: u8 = ControllerNumbers_::kPitchBend as u8;
const PROGRAM: u8 = ControllerNumbers_::kCtrlProgramChange as u8;
/// A controller's ID is this plus its number, less 256 for each channel after the first. A test
/// keeps the controls' IDs out of the way.
const FIRST_ID: ParamID = 0x7fff_ff00;

/// Those that all channels share, and those that each has. The high half of a registered
/// parameter's number is 0 for all that a keyboard sends, and so has none.
const SHARED: [(u8, &str); 5] = [
    (SUSTAIN, "Sustain"),
    (ALL_NOTES_OFF, "All Notes Off"),
    (ALL_SOUND_OFF, "All Sound Off"),
    (RESET_ALL_CONTROLLERS, "Reset Controllers"),
    (NRPN_LOW, "NRPN"),
];
const OWN: [(u8, &str); 4] = [
    (WHEEL, "Pitch Bend"),
    (RPN_LOW, "RPN"),
    (DATA_ENTRY, "Data Entry"),
    (DATA_ENTRY_FINE, "Data Entry Fine"),
];

/// The rest, which are for MIDI learn and the set list. All channels share them too.
fn others() -> impl Iterator<Item = u8> {
    (0..=PROGRAM).filter(|&number| is_other(number))
}

const fn is_other(number: u8) -> bool {
    number == PROGRAM || number != SUSTAIN && is_free_controller(number)
}

const OTHER_COUNT: usize = {
    let (mut count, mut number) = (0, 0);
    while number <= PROGRAM {
        count += is_other(number) as usize;
        number += 1;
    }
    count
};

#[derive(Clone, Copy)]
pub(super) struct Controller {
    pub channel: u8,
    pub number: u8,
    /// Empty for one that goes by its number.
    name: &'static str,
}

impl Controller {
    const NAMED_COUNT: usize = SHARED.len() + OWN.len() * CHANNELS as usize;
    pub const COUNT: usize = Self::NAMED_COUNT + OTHER_COUNT;
    /// Those that are no part of a registered parameter.
    pub const PLAIN_COUNT: usize = SHARED.len() - 1 + CHANNELS as usize + OTHER_COUNT;
    pub const PROGRAM: Self = Self::other(PROGRAM);

    const fn other(number: u8) -> Self {
        Self {
            channel: 0,
            number,
            name: if number == PROGRAM { "Program" } else { "" },
        }
    }

    pub fn nth(index: usize) -> Option<Self> {
        if let Some(index) = index.checked_sub(Self::NAMED_COUNT) {
            return others().nth(index).map(Self::other);
        }
        let (channel, (number, name)) = match index.checked_sub(SHARED.len()) {
            None => (0, SHARED[index]),
            Some(index) => (index / OWN.len(), OWN[index % OWN.len()]),
        };
        Some(Self {
            channel: channel as u8,
            number,
            name,
        })
    }

    fn new(channel: u8, number: u8) -> Option<Self> {
        let among = |list: &[(u8, &'static str)], channel| {
            let &(number, name) = list.iter().find(|it| it.0 == number)?;
            Some(Self {
                channel,
                number,
                name,
            })
        };
        let other = is_other(number).then_some(Self::other(number));
        (among(&OWN, channel).or(among(&SHARED, 0)).or(other)).filter(|_| channel < CHANNELS)
    }

    pub fn find(id: ParamID) -> Option<Self> {
        let channel = (FIRST_ID >> 8).checked_sub(id >> 8)?;
        Self::new(channel.try_into().ok()?, id as u8).filter(|it| it.id() == id)
    }

    pub const fn id(self) -> ParamID {
        FIRST_ID + self.number as ParamID - ((self.channel as ParamID) << 8)
    }

    /// Where it stands until it is moved.
    pub fn rest(self) -> ParamValue {
        if self.number == WHEEL { 0.5 } else { 0.0 }
    }

    /// Whether it is one of the steps that set a registered parameter.
    pub fn is_entry(self) -> bool {
        matches!(self.message(0.0), Some(Message::Enter(..)))
    }

    /// A host that ignores the hidden flag may still pass over a name that starts as these do.
    pub fn info(self) -> ParameterInfo {
        let name = wide(&match self.channel {
            _ if self.name.is_empty() => format!("MIDI CC {}", self.number),
            0 => format!("MIDI CC {}", self.name),
            channel => format!("MIDI CC {} {}", self.name, channel + 1),
        });
        // The SDK forbids a read-only list of programs, and a hidden one has to be that.
        let (steps, flags) = match self.number {
            PROGRAM => (127, kIsProgramChange | kIsList),
            _ => (0, kIsHidden | kIsReadOnly),
        };
        ParameterInfo {
            id: self.id(),
            title: name,
            shortTitle: name,
            units: wide(""),
            stepCount: steps,
            defaultNormalizedValue: self.rest(),
            unitId: kRootUnitId,
            flags,
        }
    }

    /// Each point is a message, even one that repeats the value before it.
    pub fn message(self, travel: f32) -> Option<Message> {
        match self.number {
            WHEEL => Some(Message::Wheel(self.channel, travel)),
            PROGRAM => Some(Message::Program(byte(travel))),
            number => Message::controller(self.channel, number, byte(travel)),
        }
    }
}

/// The value that a controller was sent with.
pub(super) fn byte(travel: f32) -> u8 {
    (127.0 * travel).round() as u8
}

pub(super) fn message(event: &Event) -> Option<Message> {
    let is = |kind| event.r#type == kind as u16;
    // SAFETY: each arm reads the member of the union that the event's type names.
    unsafe {
        if is(kNoteOnEvent) {
            let note = event.__field0.noteOn;
            let key = Address::new(note.pitch, note.channel, note.noteId);
            // Some hosts pass on MIDI's other way of writing a note's end.
            Some(if note.velocity > 0.0 {
                Message::Press {
                    key,
                    velocity: note.velocity,
                    detuning: note.tuning / 100.0,
                }
            } else {
                Message::Release(key)
            })
        } else if is(kNoteOffEvent) {
            let note = event.__field0.noteOff;
            let key = Address::new(note.pitch, note.channel, note.noteId);
            Some(Message::Release(key))
        } else if is(kNoteExpressionValueEvent) {
            expression::message(event.__field0.noteExpressionValue)
        } else if is(kLegacyMIDICCOutEvent) {
            // What a plugin earlier in the chain has sent, if the host leaves it as it is.
            let midi = event.__field0.midiCCOut;
            let (channel, value) = (midi.channel as u8 % CHANNELS, midi.value as u8);
            match midi.controlNumber {
                WHEEL => Some(Message::wheel(channel, value, midi.value2 as u8)),
                PROGRAM => Some(Message::Program(value)),
                number => Message::controller(channel, number, value),
            }
        } else {
            None
        }
    }
}

impl IMidiMappingTrait for Vst3 {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        channel: int16,
        number: CtrlNumber,
        place: *mut ParamID,
    ) -> tresult {
        let number = match u8::try_from(number) {
            Ok(ALL_NOTES_OFF..=POLY_MODE_ON) => Some(ALL_NOTES_OFF),
            Ok(NRPN_HIGH) => Some(NRPN_LOW),
            number => number.ok(),
        };
        let wanted = u8::try_from(channel).ok().zip(number).filter(|_| bus == 0);
        match wanted.and_then(|(channel, number)| Controller::new(channel, number)) {
            // SAFETY: the host's pointer is null, or can be written.
            Some(controller) => unsafe { answer(place, Some(controller.id())) },
            None => kResultFalse,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::parameters;

    #[test]
    fn each_controller_has_an_id_of_its_own() {
        let all: Vec<_> = (0..).map_while(Controller::nth).collect();
        for controller in &all {
            assert_eq!(parameters::find(controller.id()), None);
            let found = Controller::find(controller.id()).map(|it| (it.channel, it.name));
            assert_eq!(found, Some((controller.channel, controller.name)));
        }
        let plain = all.iter().filter(|it| !it.is_entry()).count();
        assert_eq!(
            (all.len(), plain),
            (Controller::COUNT, Controller::PLAIN_COUNT)
        );
    }
}
