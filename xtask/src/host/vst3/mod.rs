//! A small VST3 host, which notes each call that breaks the specification's rules on threads.

// The interfaces' names are the SDK's, and its constants are signed on Windows and not elsewhere.
#![allow(non_snake_case, clippy::unnecessary_cast)]

mod callbacks;
mod desk;
mod lists;
mod play;

use std::ffi::c_void;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComWrapper, Interface};

use super::{LARGEST_BLOCK, Layout, Size, Song};
use callbacks::Callbacks;
pub use desk::Vst3Desk;

/// One running instance of a VST3.
pub struct Vst3Track {
    processor: ComPtr<IAudioProcessor>,
    pub desk: Vst3Desk,
    pub class_id: TUID,
    layout: Layout,
    rate: u32,
    song: Option<Song>,
}

#[track_caller]
fn check(result: tresult) -> Result<()> {
    let place = std::panic::Location::caller();
    ensure!(result == kResultOk, "the plugin said {result} at {place}");
    Ok(())
}

/// Has the plugin fill in one of the SDK's structures.
///
/// # Safety
/// All zeros must be a `T`.
#[track_caller]
unsafe fn filled<T>(fill: impl FnOnce(*mut T) -> tresult) -> Result<T> {
    // SAFETY: the caller's promise.
    let mut value = unsafe { std::mem::zeroed() };
    check(fill(&mut value))?;
    Ok(value)
}

fn size(rect: &ViewRect) -> Size {
    [rect.right - rect.left, rect.bottom - rect.top].map(|length| length as u32)
}

fn arrange(
    component: &ComPtr<IComponent>,
    processor: &ComPtr<IAudioProcessor>,
    layout: Layout,
) -> Result<()> {
    // SAFETY: both are counted references.
    unsafe {
        let ports = [true, false].map(|is_input| layout.ports(is_input));
        let speakers = |&channels: &usize| match channels {
            1 => SpeakerArr::kMono,
            _ => SpeakerArr::kStereo,
        };
        let [mut ins, mut outs] = ports
            .each_ref()
            .map(|it| Vec::from_iter(it.iter().map(speakers)));
        let counts = [ins.len(), outs.len()].map(|it| it as int32);
        check(processor.setBusArrangements(
            ins.as_mut_ptr(),
            counts[0],
            outs.as_mut_ptr(),
            counts[1],
        ))?;
        for (way, ports) in (0..).zip(ports) {
            for (index, channels) in (0..).zip(ports) {
                let bus = filled(|info| component.getBusInfo(0, way, index, info))?;
                let taken = filled(|place| processor.getBusArrangement(way, index, place))?;
                let is_right =
                    (taken, bus.channelCount as usize) == (speakers(&channels), channels);
                ensure!(is_right, "its buses are not those of {layout:?}");
            }
        }
    }
    Ok(())
}

pub fn read_text(text: &[u16]) -> String {
    String::from_utf16_lossy(text.split(|&unit| unit == 0).next().unwrap_or_default())
}

// SAFETY, for each `unsafe` block in this module and those below it: the interfaces are counted
// references to this project's own build, and are called as the SDK describes.
impl Vst3Track {
    /// Loads and activates the first class in the library inside a bundle, in a host of that `name`.
    pub fn open(name: &str, library: &Path, rate: u32, layout: impl Into<Layout>) -> Result<Self> {
        Self::open_class(None, name, library, rate, layout.into())
    }

    /// The same for any `class`, whether or not the factory lists it.
    pub fn open_class(
        class: Option<TUID>,
        name: &str,
        library: &Path,
        rate: u32,
        layout: Layout,
    ) -> Result<Self> {
        unsafe {
            // Never unloaded, since a view may outlive its track.
            let library = Box::leak(Box::new(libloading::Library::new(library)?));
            let factory = library
                .get::<unsafe extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory")?;
            let factory = ComPtr::from_raw(factory()).context("it has no factory")?;
            let class_id = class.unwrap_or(filled(|info| factory.getClassInfo(0, info))?.cid);
            let interface = IComponent::IID.as_ptr().cast();
            let component: *mut c_void =
                filled(|place| factory.createInstance(class_id.as_ptr(), interface, place))?;
            let component = ComPtr::<IComponent>::from_raw(component.cast());
            let component = component.context("it made no component")?;
            let callbacks = ComWrapper::new(Callbacks::new(name));
            check(component.initialize(callbacks.as_com_ref().context("no host")?.as_ptr()))?;

            let controller: ComPtr<IEditController> = component.cast().context("no controller")?;
            let processor: ComPtr<IAudioProcessor> = component.cast().context("no processor")?;
            let handler = callbacks.as_com_ref().context("no handler")?;
            check(controller.setComponentHandler(handler.as_ptr()))?;
            arrange(&component, &processor, layout)?;
            let others = [(0, 1, layout.has_side_chain)].into_iter();
            for (way, index, is_on) in
                others.chain((1..).zip(layout.voices).map(|(n, it)| (1, n, it)))
            {
                if !is_on && index >= component.getBusCount(0, way) {
                    continue;
                }
                let bus = filled(|info| component.getBusInfo(0, way, index, info))?;
                let is_optional = (bus.busType, bus.flags) == (BusTypes_::kAux as BusType, 0);
                ensure!(
                    is_optional,
                    "its bus {index} is not an auxiliary one that starts off"
                );
                if is_on {
                    check(component.activateBus(0, way, index, 1))?;
                }
            }
            check(processor.setupProcessing(&mut ProcessSetup {
                processMode: ProcessModes_::kRealtime as int32,
                symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
                maxSamplesPerBlock: LARGEST_BLOCK as int32,
                sampleRate: rate.into(),
            }))?;
            check(component.setActive(1))?;
            let track = Self {
                processor,
                desk: Vst3Desk::new(component, controller, callbacks),
                class_id,
                layout,
                rate,
                song: None,
            };
            track.latency();
            check(track.processor.setProcessing(1))?;
            Ok(track)
        }
    }

    /// Opens the library that Cargo builds beside a test's executable.
    pub fn open_beside_test(rate: u32, layout: impl Into<Layout>) -> Result<Self> {
        Self::open(
            super::insert::NAME,
            &super::library_beside_test()?,
            rate,
            layout,
        )
    }

    /// Asks for a layout while the plugin is active, which the specification forbids.
    pub fn rearrange(&self, layout: impl Into<Layout>) -> Result<()> {
        arrange(&self.desk.component, &self.processor, layout.into())
    }

    /// How many audio buses it has, in and out.
    pub fn buses(&self) -> [int32; 2] {
        [0, 1].map(|way| unsafe { self.desk.component.getBusCount(0, way) })
    }

    /// In frames.
    pub fn latency(&self) -> usize {
        unsafe { self.processor.getLatencySamples() as usize }
    }
}

/// An editor that is still open is let go of last, and is never removed, as in a careless host.
impl Drop for Vst3Track {
    fn drop(&mut self) {
        unsafe {
            self.processor.setProcessing(0);
            self.desk.component.setActive(0);
            self.desk.component.terminate();
        }
        self.desk
            .callbacks
            .is_terminated
            .store(true, std::sync::atomic::Ordering::SeqCst);
    }
}
