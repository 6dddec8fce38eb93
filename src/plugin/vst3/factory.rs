//! The library's entry points, and what a host learns of the plugin before it makes one.

use std::ffi::c_void;
use std::path::Path;
use std::ptr;

use vst3::Steinberg::Vst::ComponentFlags_::kSimpleModeSupported;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::text::{narrow, wide};
use super::{Vst3, answer, guarded};
use crate::plugin::instance::is_ardour;
use crate::plugin::{NAME, VENDOR, VERSION};

const PLUGIN: (TUID, &str) = (class_id(env!("BUNDLE_VST3_CLASS")), NAME);
/// Ardour widens a track without Strict I/O to all of a plugin's outputs, and that would silence a
/// project that was saved with two. So there the voices have outputs only in this twin.
const TWIN: (TUID, &str) = (
    class_id(env!("BUNDLE_VST3_VOICES_CLASS")),
    env!("BUNDLE_VST3_VOICES_NAME"),
);
const CATEGORY: &str = "Audio Module Class";
const SUBCATEGORIES: &str = "Fx|Pitch Shift";
const SDK_VERSION: &str = "VST 3.8.0";
const CARDINALITY: int32 = PClassInfo_::ClassCardinality_::kManyInstances as int32;

/// On Windows, COM turns some of its bytes round.
const fn class_id(digits: &str) -> TUID {
    let Ok(id) = u128::from_str_radix(digits, 16) else {
        panic!("a class in bundler.toml is not hexadecimal");
    };
    vst3::uid(
        (id >> 96) as u32,
        (id >> 64) as u32,
        (id >> 32) as u32,
        id as u32,
    )
}

/// The classes that this `program` is shown. A factory is not told the host's name, and some hosts
/// refuse a bundle with two.
fn classes_for(program: &Path) -> &'static [(TUID, &'static str)] {
    let name = program.file_name().unwrap_or_default();
    match is_ardour(&name.to_string_lossy()) {
        true => &[PLUGIN, TWIN],
        false => &[PLUGIN],
    }
}

struct Factory {
    classes: &'static [(TUID, &'static str)],
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

// SAFETY, for each `unsafe` block below: the pointers are the host's, and are null or as the SDK
// describes them.
impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, place: *mut PFactoryInfo) -> tresult {
        let info = PFactoryInfo {
            vendor: narrow(VENDOR),
            url: narrow(""),
            email: narrow(""),
            flags: PFactoryInfo_::FactoryFlags_::kUnicode as int32,
        };
        unsafe { answer(place, Some(info)) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.classes.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, place: *mut PClassInfo) -> tresult {
        let info = self
            .classes
            .get(index as usize)
            .map(|&(cid, name)| PClassInfo {
                cid,
                cardinality: CARDINALITY,
                category: narrow(CATEGORY),
                name: narrow(name),
            });
        unsafe { answer(place, info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        place: *mut *mut c_void,
    ) -> tresult {
        if class.is_null() || interface.is_null() || place.is_null() {
            return kInvalidArgument;
        }
        guarded(|| unsafe {
            place.write(ptr::null_mut());
            let class = class.cast::<TUID>().read();
            if class != PLUGIN.0 && class != TWIN.0 {
                return kNoInterface;
            }
            let plugin = ComWrapper::new(Vst3::new(class == TWIN.0));
            plugin
                .as_com_ref::<FUnknown>()
                .map_or(kNoInterface, |unknown| {
                    let unknown = unknown.as_ptr();
                    ((*(*unknown).vtbl).queryInterface)(unknown, interface.cast(), place)
                })
        })
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, place: *mut PClassInfo2) -> tresult {
        let info = self
            .classes
            .get(index as usize)
            .map(|&(cid, name)| PClassInfo2 {
                cid,
                cardinality: CARDINALITY,
                category: narrow(CATEGORY),
                name: narrow(name),
                classFlags: kSimpleModeSupported as uint32,
                subCategories: narrow(SUBCATEGORIES),
                vendor: narrow(VENDOR),
                version: narrow(VERSION),
                sdkVersion: narrow(SDK_VERSION),
            });
        unsafe { answer(place, info) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, place: *mut PClassInfoW) -> tresult {
        let info = self
            .classes
            .get(index as usize)
            .map(|&(cid, name)| PClassInfoW {
                cid,
                cardinality: CARDINALITY,
                category: narrow(CATEGORY),
                name: wide(name),
                classFlags: kSimpleModeSupported as uint32,
                subCategories: narrow(SUBCATEGORIES),
                vendor: wide(VENDOR),
                version: wide(VERSION),
                sdkVersion: wide(SDK_VERSION),
            });
        unsafe { answer(place, info) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let classes = classes_for(&std::env::current_exe().unwrap_or_default());
    let factory = ComWrapper::new(Factory { classes }).to_com_ptr::<IPluginFactory>();
    factory.map_or(ptr::null_mut(), |factory| factory.into_raw())
}

/// Each system has its own pair of names for loading and unloading. Neither has anything to do.
macro_rules! module {
    ($abi:literal, $entry:ident($($handle:ty)?), $exit:ident) => {
        #[unsafe(no_mangle)]
        extern $abi fn $entry($(_: $handle)?) -> bool {
            true
        }

        #[unsafe(no_mangle)]
        extern $abi fn $exit() -> bool {
            true
        }
    };
}

#[cfg(windows)]
module!("system", InitDll(), ExitDll);
#[cfg(target_os = "macos")]
module!("C", bundleEntry(*mut c_void), bundleExit);
#[cfg(all(unix, not(target_os = "macos")))]
module!("C", ModuleEntry(*mut c_void), ModuleExit);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ardour_s_programs_are_shown_the_twin() {
        for (program, classes) in [
            ("/usr/lib/ardour7/ardour-vst3-scanner", 2),
            ("Mixbus10.exe", 2),
            ("/home/ardour/python3", 1),
            ("", 1),
        ] {
            assert_eq!(classes_for(Path::new(program)), &[PLUGIN, TWIN][..classes]);
        }
    }
}
