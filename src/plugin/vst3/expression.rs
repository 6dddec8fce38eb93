//! Note expression, by which a host bends one note alone. Of its kinds, only tuning is taken.

use std::slice;

use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::{kInvalidTypeID, kTuningTypeID};
use vst3::Steinberg::Vst::NoteExpressionTypeInfo_::NoteExpressionTypeFlags_::kIsBipolar;
use vst3::Steinberg::Vst::PhysicalUITypeIDs_::kPUIXMovement;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int16, int32, kInvalidArgument, kResultOk, tresult};

use super::text::{self, wide};
use super::{Vst3, answer, guarded};
use crate::keyboard::{Address, MOST_TUNING_SEMITONES, Message};

const TUNING: NoteExpressionTypeID = kTuningTypeID as NoteExpressionTypeID;
/// From a value of 0 to one of 1.
const SPAN_SEMITONES: f64 = 2.0 * MOST_TUNING_SEMITONES as f64;

fn semitones(value: NoteExpressionValue) -> f64 {
    SPAN_SEMITONES * (value - 0.5)
}

pub(super) fn message(event: NoteExpressionValueEvent) -> Option<Message> {
    let key = Address::new(-1, -1, event.noteId);
    (event.typeId == TUNING && key.id.is_some())
        .then(|| Message::Express(key, semitones(event.value) as f32))
}

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them.
impl INoteExpressionControllerTrait for Vst3 {
    unsafe fn getNoteExpressionCount(&self, bus: int32, _: int16) -> int32 {
        (bus == 0).into()
    }

    unsafe fn getNoteExpressionInfo(
        &self,
        bus: int32,
        _: int16,
        index: int32,
        place: *mut NoteExpressionTypeInfo,
    ) -> tresult {
        let info = NoteExpressionTypeInfo {
            typeId: TUNING,
            title: wide("Tuning"),
            shortTitle: wide("Tuning"),
            units: wide("st"),
            unitId: -1,
            valueDesc: NoteExpressionValueDescription {
                defaultValue: 0.5,
                minimum: 0.0,
                maximum: 1.0,
                stepCount: 0,
            },
            associatedParameterId: kNoParamId,
            flags: kIsBipolar as int32,
        };
        unsafe { answer(place, ((bus, index) == (0, 0)).then_some(info)) }
    }

    unsafe fn getNoteExpressionStringByValue(
        &self,
        _: int32,
        _: int16,
        kind: NoteExpressionTypeID,
        value: NoteExpressionValue,
        place: *mut String128,
    ) -> tresult {
        guarded(|| {
            let text = (kind == TUNING).then(|| wide(&format!("{:+.2}", semitones(value))));
            unsafe { answer(place, text) }
        })
    }

    unsafe fn getNoteExpressionValueByString(
        &self,
        _: int32,
        _: int16,
        kind: NoteExpressionTypeID,
        text: *const TChar,
        place: *mut NoteExpressionValue,
    ) -> tresult {
        guarded(|| {
            let typed = unsafe { text::read(text) }.and_then(|it| it.trim().parse::<f64>().ok());
            let typed = typed.filter(|it| kind == TUNING && it.is_finite());
            let value = typed.map(|it| (0.5 + it / SPAN_SEMITONES).clamp(0.0, 1.0));
            unsafe { answer(place, value) }
        })
    }
}

/// With this, a host can turn a finger's slide along an MPE keyboard into tuning by itself.
impl INoteExpressionPhysicalUIMappingTrait for Vst3 {
    unsafe fn getPhysicalUIMapping(
        &self,
        bus: int32,
        _: int16,
        list: *mut PhysicalUIMapList,
    ) -> tresult {
        let Some(list) = unsafe { list.as_ref() }.filter(|it| bus == 0 && !it.map.is_null()) else {
            return kInvalidArgument;
        };
        for entry in unsafe { slice::from_raw_parts_mut(list.map, list.count as usize) } {
            let is_slide = entry.physicalUITypeID == kPUIXMovement as PhysicalUITypeID;
            entry.noteExpressionTypeID = if is_slide {
                TUNING
            } else {
                kInvalidTypeID as NoteExpressionTypeID
            };
        }
        kResultOk
    }
}
