//! The audio processor: its layouts, its latency and tail, and each block.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::{MutexGuard, TryLockError};

use vst3::ComRef;
use vst3::Steinberg::Vst::IProcessContextRequirements_::Flags_ as Needs;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_ as State;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use super::component::AUDIO;
use super::{Vst3, answer, automation, guarded, result};
use crate::engine::time::Transport;
use crate::plugin::Processor;
use crate::plugin::buffers::{Buffers, Buses, Spare};
use crate::system::contain::contained;

const SINGLE_PRECISION: int32 = SymbolicSampleSizes_::kSample32 as int32;

impl Vst3 {
    /// Never waits.
    fn try_processor(&self) -> Option<MutexGuard<'_, Option<(Processor, Spare)>>> {
        match self.processor.try_lock() {
            Ok(processor) => Some(processor),
            Err(TryLockError::Poisoned(processor)) => Some(processor.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }
}

fn transport(context: &ProcessContext, rate: u32) -> Transport {
    let has = |flag| context.state & flag as uint32 != 0;
    let signature = (context.timeSigNumerator, context.timeSigDenominator);
    Transport {
        playing: has(State::kPlaying),
        position_s: Some(context.projectTimeSamples as f64 / f64::from(rate)),
        position_beats: has(State::kProjectTimeMusicValid).then_some(context.projectTimeMusic),
        tempo_bpm: has(State::kTempoValid).then_some(context.tempo),
        signature: has(State::kTimeSigValid).then_some(signature),
        bar_start: has(State::kBarPositionValid).then_some(context.barPositionMusic),
        bar_number: None,
    }
}

/// The channels of each of `count` buses.
///
/// # Safety
/// `speakers` is null, or leads to so many.
unsafe fn channels(speakers: *const SpeakerArrangement, count: int32) -> Vec<usize> {
    let count = if speakers.is_null() { 0 } else { count.max(0) };
    // SAFETY: the caller's promise.
    (0..count as usize)
        .map(|index| unsafe { *speakers.add(index) }.count_ones() as usize)
        .collect()
}

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them.
impl IAudioProcessorTrait for Vst3 {
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        let (inputs, outputs) = unsafe {
            (
                channels(inputs, input_count),
                channels(outputs, output_count),
            )
        };
        result(
            self.buses
                .arrange(&inputs, &outputs, self.is_active.load(SeqCst)),
        )
    }

    unsafe fn getBusArrangement(
        &self,
        way: BusDirection,
        index: int32,
        place: *mut SpeakerArrangement,
    ) -> tresult {
        let speakers = self
            .bus(AUDIO, way, index)
            .map(|(_, channels)| match channels {
                0 => SpeakerArr::kEmpty,
                1 => SpeakerArr::kMono,
                _ => SpeakerArr::kStereo,
            });
        unsafe { answer(place, speakers) }
    }

    unsafe fn canProcessSampleSize(&self, size: int32) -> tresult {
        result(size == SINGLE_PRECISION)
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        contained(|| self.handler.latency()).unwrap_or(0)
    }

    unsafe fn getTailSamples(&self) -> uint32 {
        contained(|| self.instance.tail().unwrap_or(kInfiniteTail)).unwrap_or(kNoTail)
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let setup = unsafe { setup.as_ref() };
        let setup = setup.filter(|setup| setup.symbolicSampleSize == SINGLE_PRECISION);
        if let Some(setup) = setup {
            self.instance.set_rate(setup.sampleRate);
            self.longest_block
                .store(setup.maxSamplesPerBlock.max(0) as usize, SeqCst);
        }
        result(setup.is_some())
    }

    unsafe fn setProcessing(&self, processing: TBool) -> tresult {
        self.is_processing.store(processing != 0, SeqCst);
        if processing != 0
            && let Some(Some((processor, _))) = self.try_processor().as_deref_mut()
        {
            processor.block(&mut Buffers::default(), |processor, _| processor.reset());
        }
        kResultOk
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        guarded(|| {
            let (Some(data), Some(mut processor)) =
                (unsafe { data.as_ref() }, self.try_processor())
            else {
                return kResultFalse;
            };
            let (changes, events) = unsafe {
                (
                    ComRef::from_raw(data.inputParameterChanges),
                    ComRef::from_raw(data.inputEvents),
                )
            };
            // Without sound to play, a block still brings its parameters and its notes.
            let has_sound = data.numSamples > 0 && data.symbolicSampleSize == SINGLE_PRECISION;
            let buses = match has_sound {
                true => unsafe { self.buses.of_block(data) },
                false => Buses::default(),
            };
            let frames = data.numSamples.max(0) as usize;
            let Some((processor, spare)) = processor.as_mut() else {
                // The input is passed on.
                unsafe { Buffers::new(&buses, frames, &mut Spare::new(0)) };
                automation::settle(&self.instance, changes);
                return kResultOk;
            };
            let mut buffers = unsafe { Buffers::new(&buses, frames, spare) };
            let frames = buffers.main[0].len();
            let context = unsafe { data.processContext.as_ref() };
            processor.block(&mut buffers, |processor, buffers| {
                if frames > 0 {
                    let report = context.map(|context| transport(context, self.instance.rate()));
                    processor.follow(report.unwrap_or_default());
                }
                automation::play(processor, buffers, frames, changes, events);
            });
            automation::report(processor, frames, unsafe {
                ComRef::from_raw(data.outputParameterChanges)
            });
            kResultOk
        })
    }
}

impl IProcessContextRequirementsTrait for Vst3 {
    unsafe fn getProcessContextRequirements(&self) -> uint32 {
        (Needs::kNeedTransportState
            | Needs::kNeedProjectTimeMusic
            | Needs::kNeedBarPositionMusic
            | Needs::kNeedTempo
            | Needs::kNeedTimeSignature) as uint32
    }
}
