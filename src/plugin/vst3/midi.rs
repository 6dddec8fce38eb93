//! A keyboard's messages. VST3 has notes, and brings a controller only as a parameter that the plugin
//! has set aside for it. All channels share one, so there are five and not thousands.

use vst3::Steinberg::Vst::Event_::EventTypes_::{
    kLegacyMIDICCOutEvent, kNoteOffEvent, kNoteOnEvent,
};
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kIsHidden, kIsReadOnly};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int16, int32, kResultFalse, tresult};

use super::component::MIDI_CHANNELS;
use super::text::wide;
use super::{Vst3, answer};
use crate::keyboard::{
    ALL_NOTES_OFF, ALL_SOUND_OFF, Address, Message, POLY_MODE_ON, RESET_ALL_CONTROLLERS, SUSTAIN,
};

const WHEEL: u8 = ControllerNumbers_::kPitchBend as u8;
/// A controller's ID is this plus its number. A test keeps the controls' IDs out of the way.
const FIRST_ID: ParamID = 0x7fff_ff00;

pub(super) struct Controller {
    number: u8,
    name: &'static str,
    pub rest: ParamValue,
}

/// A host that ignores the hidden flag may still pass over a name that starts as these do.
pub(super) const CONTROLLERS: [Controller; 5] = [
    Controller::new(SUSTAIN, "MIDI CC Sustain", 0.0),
    Controller::new(WHEEL, "MIDI CC Pitch Bend", 0.5),
    Controller::new(ALL_NOTES_OFF, "MIDI CC All Notes Off", 0.0),
    Controller::new(ALL_SOUND_OFF, "MIDI CC All Sound Off", 0.0),
    Controller::new(RESET_ALL_CONTROLLERS, "MIDI CC Reset Controllers", 0.0),
];

impl Controller {
    const fn new(number: u8, name: &'static str, rest: ParamValue) -> Self {
        Self { number, name, rest }
    }

    fn id(&self) -> ParamID {
        FIRST_ID + ParamID::from(self.number)
    }

    pub fn info(&self) -> ParameterInfo {
        ParameterInfo {
            id: self.id(),
            title: wide(self.name),
            shortTitle: wide(self.name),
            units: wide(""),
            stepCount: 0,
            defaultNormalizedValue: self.rest,
            unitId: kRootUnitId,
            flags: kIsHidden | kIsReadOnly,
        }
    }

    /// Each point is a message, even one that repeats the value before it.
    pub fn message(&self, value: f32) -> Option<Message> {
        match self.number {
            WHEEL => Some(Message::Wheel(value)),
            number => Message::controller(number, value),
        }
    }
}

pub(super) fn find(id: ParamID) -> Option<&'static Controller> {
    CONTROLLERS.iter().find(|controller| controller.id() == id)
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
                Message::Press(key, note.velocity)
            } else {
                Message::Release(key)
            })
        } else if is(kNoteOffEvent) {
            let note = event.__field0.noteOff;
            let key = Address::new(note.pitch, note.channel, note.noteId);
            Some(Message::Release(key))
        } else if is(kLegacyMIDICCOutEvent) {
            // What a plugin earlier in the chain has sent, if the host leaves it as it is.
            let midi = event.__field0.midiCCOut;
            match midi.controlNumber {
                WHEEL => Some(Message::wheel(midi.value as u8, midi.value2 as u8)),
                number => Message::controller(number, f32::from(midi.value as u8) / 127.0),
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
            number => number.ok(),
        };
        let controller = number.and_then(|number| find(FIRST_ID + ParamID::from(number)));
        match controller {
            // SAFETY: the host's pointer is null, or can be written.
            Some(controller) if bus == 0 && (0..MIDI_CHANNELS).contains(&channel.into()) => unsafe {
                answer(place, Some(controller.id()))
            },
            _ => kResultFalse,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::parameters;

    #[test]
    fn no_control_has_a_controller_s_id() {
        for controller in &CONTROLLERS {
            assert_eq!(parameters::find(controller.id()), None);
        }
    }
}
