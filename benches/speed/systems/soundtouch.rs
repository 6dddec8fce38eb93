//! SoundTouch, through its C interface. It is loaded at run time, so that building does not need it.

use std::ffi::{c_int, c_uint, c_void};

use anyhow::{Context, Result, ensure};
use libloading::{Library, library_filename};

use super::{Case, DRAIN_FRAMES, Stream, Task};

type Handle = *mut c_void;

// From SoundTouch.h.
const SEQUENCE_MS: c_int = 3;
const SEEK_WINDOW_MS: c_int = 4;
const OVERLAP_MS: c_int = 5;

struct SoundTouch {
    handle: Handle,
    put: unsafe extern "C" fn(Handle, *const f32, c_uint) -> c_int,
    receive: unsafe extern "C" fn(Handle, *mut f32, c_uint) -> c_uint,
    destroy: unsafe extern "C" fn(Handle),
    channels: usize,
    _library: Library,
}

pub fn open(case: Case) -> Result<Box<dyn Stream>> {
    open_with(case, &[])
}

/// With the shorter frames that suit a voice.
pub fn open_for_speech(case: Case) -> Result<Box<dyn Stream>> {
    open_with(
        case,
        &[(SEQUENCE_MS, 40), (SEEK_WINDOW_MS, 15), (OVERLAP_MS, 8)],
    )
}

fn open_with(case: Case, settings: &[(c_int, c_int)]) -> Result<Box<dyn Stream>> {
    let (channels, rate) = (case.channels, case.rate);
    type SetCount = unsafe extern "C" fn(Handle, c_uint) -> c_int;
    type SetSetting = unsafe extern "C" fn(Handle, c_int, c_int) -> c_int;
    let (setter, value): (&[u8], _) = match case.task {
        Task::Stretch(stretch) => (b"soundtouch_setTempo", stretch.recip()),
        Task::Pitch(semitones) => (b"soundtouch_setPitchSemiTones", semitones),
    };
    // SAFETY: the signatures are those of SoundTouchDLL.h, and the library outlives the pointers into it.
    unsafe {
        let library =
            Library::new(library_filename("SoundTouchDll")).context("install libsoundtouch-dev")?;
        let handle =
            library.get::<unsafe extern "C" fn() -> Handle>(b"soundtouch_createInstance")?();
        ensure!(!handle.is_null(), "no stream was made");
        library.get::<SetCount>(b"soundtouch_setSampleRate")?(handle, rate);
        library.get::<SetCount>(b"soundtouch_setChannels")?(handle, channels as c_uint);
        library.get::<unsafe extern "C" fn(Handle, f32)>(setter)?(handle, value);
        for &(setting, value) in settings {
            let taken =
                library.get::<SetSetting>(b"soundtouch_setSetting")?(handle, setting, value);
            ensure!(taken != 0, "setting {setting} was refused");
        }
        Ok(Box::new(SoundTouch {
            handle,
            put: *library.get(b"soundtouch_putSamples")?,
            receive: *library.get(b"soundtouch_receiveSamples")?,
            destroy: *library.get(b"soundtouch_destroyInstance")?,
            channels,
            _library: library,
        }))
    }
}

impl Stream for SoundTouch {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        // SAFETY: the handle is live, and each count is the frames that its buffer holds.
        let frames = unsafe {
            (self.put)(
                self.handle,
                block.as_ptr(),
                (block.len() / self.channels) as c_uint,
            );
            (self.receive)(
                self.handle,
                out[..DRAIN_FRAMES * self.channels].as_mut_ptr(),
                DRAIN_FRAMES as c_uint,
            )
        };
        frames as usize * self.channels
    }
}

impl Drop for SoundTouch {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.destroy)(self.handle) }
    }
}
