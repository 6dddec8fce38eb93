//! The component: its life, its buses and its state.

use std::io::{self, Read, Write};
use std::sync::atomic::Ordering::SeqCst;

use vst3::ComRef;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::text::{self, wide};
use super::{Vst3, answer, guarded, result};
use crate::keyboard::CHANNELS;
use crate::plugin::buffers::Spare;
use crate::plugin::{Processor, state};
use crate::system::contain::lock;

pub(super) const AUDIO: MediaType = MediaTypes_::kAudio as MediaType;
const EVENTS: MediaType = MediaTypes_::kEvent as MediaType;
pub(super) const INPUT: BusDirection = BusDirections_::kInput as BusDirection;
const OUTPUT: BusDirection = BusDirections_::kOutput as BusDirection;

impl Vst3 {
    /// The name and the channels of a bus.
    pub(super) fn bus(
        &self,
        kind: MediaType,
        way: BusDirection,
        index: int32,
    ) -> Option<(&str, int32)> {
        match (kind, way, index) {
            (AUDIO, INPUT | OUTPUT, 0..) => {
                let (name, channels) = self.buses.bus(way == INPUT, index as usize)?;
                Some((name, channels as int32))
            }
            (EVENTS, INPUT, 0) => Some(("Note Input", CHANNELS.into())),
            _ => None,
        }
    }
}

impl IPluginBaseTrait for Vst3 {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host's pointer is null or counted, and it gets room for a name.
        guarded(|| unsafe {
            let host = ComRef::from_raw(context).and_then(|it| it.cast::<IHostApplication>());
            let mut name: String128 = wide("");
            if host.is_some_and(|host| host.getName(&mut name) == kResultOk) {
                let name = text::read(name.as_ptr()).unwrap_or_default();
                self.instance.meet(&name);
                (self.buses).offer_voices(self.is_twin || !self.instance.is_in_ardour());
            }
            kResultOk
        })
    }

    /// An editor that outlives this has no way left to the host's handler.
    unsafe fn terminate(&self) -> tresult {
        guarded(|| {
            self.handler.connect(None);
            kResultOk
        })
    }
}

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them.
impl IComponentTrait for Vst3 {
    unsafe fn getControllerClassId(&self, _: *mut TUID) -> tresult {
        kNoInterface
    }

    unsafe fn setIoMode(&self, _: IoMode) -> tresult {
        kResultOk
    }

    unsafe fn getBusCount(&self, kind: MediaType, way: BusDirection) -> int32 {
        (0..)
            .take_while(|&index| self.bus(kind, way, index).is_some())
            .count() as int32
    }

    unsafe fn getBusInfo(
        &self,
        kind: MediaType,
        way: BusDirection,
        index: int32,
        place: *mut BusInfo,
    ) -> tresult {
        let (role, flags) = match index {
            0 => (
                BusTypes_::kMain,
                BusInfo_::BusFlags_::kDefaultActive as uint32,
            ),
            _ => (BusTypes_::kAux, 0),
        };
        let info = self.bus(kind, way, index).map(|(name, channels)| BusInfo {
            mediaType: kind,
            direction: way,
            channelCount: channels,
            name: wide(name),
            busType: role as BusType,
            flags,
        });
        unsafe { answer(place, info) }
    }

    unsafe fn getRoutingInfo(&self, input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult {
        match unsafe { input.as_ref() } {
            Some(&route) if route.mediaType == AUDIO && route.busIndex == 0 => unsafe {
                answer(output, Some(route))
            },
            _ => kResultFalse,
        }
    }

    unsafe fn activateBus(
        &self,
        kind: MediaType,
        way: BusDirection,
        index: int32,
        active: TBool,
    ) -> tresult {
        if self.bus(kind, way, index).is_none() {
            return kInvalidArgument;
        }
        if kind == AUDIO {
            self.buses
                .activate(way == INPUT, index as usize, active != 0);
        }
        kResultOk
    }

    unsafe fn setActive(&self, active: TBool) -> tresult {
        guarded(|| {
            self.is_active.store(active != 0, SeqCst);
            self.is_processing.store(false, SeqCst);
            drop(lock(&self.processor).take());
            if active != 0 {
                let (layout, room) = (self.buses.layout(), self.instance.room());
                let processor = Processor::new(self.instance.clone(), layout, room);
                let spare = Spare::new(self.longest_block.load(SeqCst));
                *lock(&self.processor) = Some((processor, spare));
                self.handler.update();
            }
            kResultOk
        })
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else {
            return kInvalidArgument;
        };
        guarded(|| {
            let loaded = state::read(Stream(stream)).and_then(|state| self.instance.load(&state));
            self.handler.has_new_values.fetch_or(loaded.is_ok(), SeqCst);
            self.handler.update_after_load();
            result(loaded.is_ok())
        })
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else {
            return kInvalidArgument;
        };
        guarded(|| {
            let state = self.instance.save();
            result(state.is_ok_and(|state| Stream(stream).write_all(&state).is_ok()))
        })
    }
}

/// Hosts differ in what they return at the end of a stream, so only the count is believed.
struct Stream<'a>(ComRef<'a, IBStream>);

impl Read for Stream<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (room, mut count) = (bytes.len().min(i32::MAX as usize) as int32, 0);
        // SAFETY: `bytes` has that much room.
        unsafe { self.0.read(bytes.as_mut_ptr().cast(), room, &mut count) };
        Ok(count.clamp(0, room) as usize)
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (len, mut count) = (bytes.len().min(i32::MAX as usize) as int32, 0);
        // SAFETY: `bytes` is that long, and the host only reads it.
        unsafe {
            self.0
                .write(bytes.as_ptr().cast_mut().cast(), len, &mut count)
        };
        Ok(count.clamp(0, len) as usize)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
