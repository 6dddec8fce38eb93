//! The VST3, on the bare interfaces. One object is both the component and its controller.
//!
//! Every method that can panic runs [`guarded`]. Once it is initialised, it calls the host only
//! from [`handler::Handler`] and [`view`].

// The interfaces' names are the SDK's, and its constants are signed on Windows and not elsewhere.
#![allow(non_snake_case, clippy::unnecessary_cast)]

mod automation;
mod buses;
mod component;
mod controller;
mod entries;
mod expression;
mod factory;
mod handler;
mod midi;
mod points;
mod process;
mod text;
mod units;
mod view;

use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex};

use vst3::Class;
use vst3::Steinberg::Vst::{
    IAudioProcessor, IComponent, IEditController, IMidiMapping, INoteExpressionController,
    INoteExpressionPhysicalUIMapping, IProcessContextRequirements, IUnitInfo,
};
use vst3::Steinberg::{kInternalError, kResultFalse, kResultOk, tresult};

use super::buffers::Spare;
use super::{Instance, Processor};
use crate::Settings;
use crate::editor::Editor;
use crate::system::contain::contained;
use buses::Arrangement;
use handler::Handler;

struct Vst3 {
    instance: Arc<Instance>,
    handler: Arc<Handler>,
    editor: Editor,
    buses: Arrangement,
    /// Whether it is the class that has the voices' outputs in every host.
    is_twin: bool,
    /// The frames of the longest block that the host will send.
    longest_block: AtomicUsize,
    is_active: AtomicBool,
    is_processing: AtomicBool,
    /// `None` while not active. The audio thread only tries this lock, and finds it taken only if
    /// the host activates and processes at once.
    processor: Mutex<Option<(Processor, Spare)>>,
}

impl Class for Vst3 {
    type Interfaces = (
        IComponent,
        IAudioProcessor,
        IProcessContextRequirements,
        IEditController,
        IMidiMapping,
        INoteExpressionController,
        INoteExpressionPhysicalUIMapping,
        IUnitInfo,
    );
}

impl Vst3 {
    fn new(is_twin: bool) -> Self {
        let instance = Instance::new(&Settings::default());
        let handler = Arc::new(Handler::new(instance.clone()));
        let editors_handler = handler.clone();
        Self {
            editor: instance.editor(move || editors_handler.update()),
            instance,
            handler,
            buses: Arrangement::new(),
            is_twin,
            longest_block: AtomicUsize::new(0),
            is_active: AtomicBool::new(false),
            is_processing: AtomicBool::new(false),
            processor: Mutex::new(None),
        }
    }
}

fn guarded(work: impl FnOnce() -> tresult) -> tresult {
    contained(work).unwrap_or(kInternalError)
}

fn result(done: bool) -> tresult {
    if done { kResultOk } else { kResultFalse }
}

/// Writes a method's answer, if there is one and a place for it.
///
/// # Safety
/// `place` is null, or can be written.
unsafe fn answer<T>(place: *mut T, value: Option<T>) -> tresult {
    match value {
        Some(value) if !place.is_null() => {
            // SAFETY: the caller's promise.
            unsafe { place.write(value) };
            kResultOk
        }
        _ => vst3::Steinberg::kInvalidArgument,
    }
}
