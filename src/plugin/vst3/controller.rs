//! The parameters, as a host's main thread sees them.

use std::ptr;
use std::sync::atomic::Ordering::SeqCst;

use vst3::ComRef;
use vst3::Steinberg::Vst::ParameterInfo_::ParameterFlags_::{kCanAutomate, kIsBypass, kIsList};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::midi::{self, Controller};
use super::text::{self, wide};
use super::{Vst3, answer, guarded, units, view};
use crate::editor::has_windows;
use crate::engine::controls::{Control, Kind};
use crate::gig::Song;
use crate::plugin::parameters::{self, find};
use crate::system::contain::contained;

fn info(control: Control) -> ParameterInfo {
    let spec = control.spec();
    let flag = |flag, is_set| if is_set { flag } else { 0 };
    ParameterInfo {
        id: parameters::id(control),
        title: wide(spec.name),
        shortTitle: wide(spec.name),
        // The unit is part of a value's text.
        units: wide(""),
        stepCount: control.steps() as int32,
        defaultNormalizedValue: parameters::default_travel(control).into(),
        unitId: units::unit_of(control),
        flags: flag(kCanAutomate, spec.automatable)
            | flag(kIsBypass, control == Control::Bypass)
            | flag(kIsList, parameters::is_choice(control)),
    }
}

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them.
impl IEditControllerTrait for Vst3 {
    // The component's state is all that there is, and this object has had it already.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        guarded(|| {
            self.handler.update_after_load();
            kResultOk
        })
    }

    unsafe fn setState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getState(&self, _: *mut IBStream) -> tresult {
        kResultOk
    }

    unsafe fn getParameterCount(&self) -> int32 {
        (Control::ALL.len() + Controller::COUNT) as int32
    }

    unsafe fn getParameterInfo(&self, index: int32, place: *mut ParameterInfo) -> tresult {
        guarded(|| {
            let index = index as usize;
            let info = match Control::ALL.get(index) {
                Some(&control) => Some(info(control)),
                None => Controller::nth(index - Control::ALL.len()).map(Controller::info),
            };
            unsafe { answer(place, info) }
        })
    }

    unsafe fn getParamStringByValue(
        &self,
        id: ParamID,
        travel: ParamValue,
        place: *mut String128,
    ) -> tresult {
        guarded(|| {
            let text = match find(id) {
                Some(control) => Some(parameters::text(control, travel as f32)),
                None if id == Controller::PROGRAM.id() => {
                    Some(Song::plain_name(midi::byte(travel as f32).into()))
                }
                None => Controller::find(id).map(|_| String::new()),
            };
            unsafe { answer(place, text.as_deref().map(wide)) }
        })
    }

    unsafe fn getParamValueByString(
        &self,
        id: ParamID,
        text: *mut TChar,
        place: *mut ParamValue,
    ) -> tresult {
        guarded(|| {
            let (Some(control), Some(text)) = (find(id), unsafe { text::read(text) }) else {
                return kInvalidArgument;
            };
            match parameters::travel_of_text(control, &text) {
                Some(travel) => unsafe { answer(place, Some(travel.into())) },
                None => kResultFalse,
            }
        })
    }

    // Some hosts store automation in these terms, so the SDK's plain value stays a position.
    unsafe fn normalizedParamToPlain(&self, id: ParamID, travel: ParamValue) -> ParamValue {
        match find(id).map(|control| (control, control.spec().kind)) {
            None | Some((_, Kind::Switch)) => travel,
            Some((control, _)) => control.position_at(travel as f32).into(),
        }
    }

    unsafe fn plainParamToNormalized(&self, id: ParamID, position: ParamValue) -> ParamValue {
        match find(id).map(|control| (control, control.spec().kind)) {
            None | Some((_, Kind::Switch)) => position,
            Some((control, Kind::Choice(_))) => control.travel((position as f32).trunc()).into(),
            Some((control, _)) => control.travel(position as f32).into(),
        }
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        match find(id) {
            Some(control) => control.travel(self.instance.values.latest(control)).into(),
            None if id == Controller::PROGRAM.id() => {
                self.instance.board.song().unwrap_or(0) as f64 / 127.0
            }
            None => Controller::find(id).map_or(0.0, Controller::rest),
        }
    }

    unsafe fn setParamNormalized(&self, id: ParamID, travel: ParamValue) -> tresult {
        guarded(|| {
            let Some(control) = find(id).filter(|_| travel.is_finite()) else {
                return Controller::find(id).map_or(kInvalidArgument, |_| kResultOk);
            };
            let travel = travel.clamp(0.0, 1.0) as f32;
            if !control.spec().automatable {
                // This call is the one chance to tell the host of a new latency.
                self.instance.set(control, travel);
                self.handler.update();
            } else if self.is_processing.load(SeqCst) {
                // The processor gets the same value on its own frame, sooner or later than this.
                self.instance.values.announce(control, travel);
            } else {
                self.instance.set(control, travel);
            }
            kResultOk
        })
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        guarded(|| {
            let handler = unsafe { ComRef::from_raw(handler) };
            self.handler
                .connect(handler.map(|handler| handler.to_com_ptr()));
            kResultOk
        })
    }

    unsafe fn createView(&self, name: FIDString) -> *mut IPlugView {
        if !unsafe { text::same(name, ViewType::kEditor) } || !has_windows() {
            return ptr::null_mut();
        }
        contained(|| {
            view::create(
                self.editor.clone(),
                self.handler.clone(),
                self.instance.is_in_ardour(),
            )
        })
        .flatten()
        .map_or(ptr::null_mut(), |view| view.into_raw())
    }
}
