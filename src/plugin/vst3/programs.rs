//! The set list's places as a list of programs. Most VST3 hosts pass Program Change on only to a
//! plugin that has one.

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{IBStream, int16, int32, kNotImplemented, kResultFalse, tresult};

use super::midi::Controller;
use super::text::wide;
use super::{Vst3, answer, guarded, result};
use crate::gig::{MOST_SONGS, Song};

/// Hosts expect a list to have the ID of its parameter.
const LIST: ProgramListID = Controller::PROGRAM.id() as ProgramListID;

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them.
impl IUnitInfoTrait for Vst3 {
    unsafe fn getUnitCount(&self) -> int32 {
        1
    }

    unsafe fn getUnitInfo(&self, index: int32, place: *mut UnitInfo) -> tresult {
        let root = UnitInfo {
            id: kRootUnitId,
            parentUnitId: kNoParentUnitId,
            name: wide("Root"),
            programListId: LIST,
        };
        unsafe { answer(place, (index == 0).then_some(root)) }
    }

    unsafe fn getProgramListCount(&self) -> int32 {
        1
    }

    unsafe fn getProgramListInfo(&self, index: int32, place: *mut ProgramListInfo) -> tresult {
        let list = ProgramListInfo {
            id: LIST,
            name: wide("Set List"),
            programCount: MOST_SONGS as int32,
        };
        unsafe { answer(place, (index == 0).then_some(list)) }
    }

    unsafe fn getProgramName(
        &self,
        list: ProgramListID,
        index: int32,
        place: *mut String128,
    ) -> tresult {
        guarded(|| {
            let index = Some(index as usize).filter(|&it| list == LIST && it < MOST_SONGS);
            unsafe { answer(place, index.map(|index| wide(&Song::plain_name(index)))) }
        })
    }

    unsafe fn getProgramInfo(
        &self,
        _: ProgramListID,
        _: int32,
        _: CString,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn hasProgramPitchNames(&self, _: ProgramListID, _: int32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramPitchName(
        &self,
        _: ProgramListID,
        _: int32,
        _: int16,
        _: *mut String128,
    ) -> tresult {
        kResultFalse
    }

    unsafe fn getSelectedUnit(&self) -> UnitID {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, unit: UnitID) -> tresult {
        result(unit == kRootUnitId)
    }

    unsafe fn getUnitByBus(
        &self,
        _: MediaType,
        _: BusDirection,
        bus: int32,
        _: int32,
        place: *mut UnitID,
    ) -> tresult {
        unsafe { answer(place, (bus == 0).then_some(kRootUnitId)) }
    }

    unsafe fn setUnitProgramData(&self, _: int32, _: int32, _: *mut IBStream) -> tresult {
        kNotImplemented
    }
}
