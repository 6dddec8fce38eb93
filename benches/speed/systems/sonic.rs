//! Sonic, at its default quality. It is loaded at run time, so that building does not need it.

use std::ffi::{c_int, c_void};

use anyhow::{Context, Result, ensure};
use libloading::{Library, library_filename};

use super::{Case, DRAIN_FRAMES, Stream, Task};

type Handle = *mut c_void;

struct Sonic {
    handle: Handle,
    write: unsafe extern "C" fn(Handle, *const f32, c_int) -> c_int,
    read: unsafe extern "C" fn(Handle, *mut f32, c_int) -> c_int,
    destroy: unsafe extern "C" fn(Handle),
    channels: usize,
    _library: Library,
}

pub fn open(case: Case) -> Result<Box<dyn Stream>> {
    let (channels, rate) = (case.channels, case.rate);
    let (setter, factor): (&[u8], _) = match case.task {
        Task::Stretch(stretch) => (b"sonicSetSpeed", stretch.recip()),
        Task::Pitch(semitones) => (b"sonicSetPitch", (semitones / 12.0).exp2()),
    };
    // SAFETY: the signatures are those of sonic.h, and the library outlives the pointers into it.
    unsafe {
        let library = Library::new(library_filename("sonic")).context("install libsonic-dev")?;
        let create =
            library.get::<unsafe extern "C" fn(c_int, c_int) -> Handle>(b"sonicCreateStream")?;
        let handle = create(rate as c_int, channels as c_int);
        ensure!(!handle.is_null(), "no stream was made");
        library.get::<unsafe extern "C" fn(Handle, f32)>(setter)?(handle, factor);
        Ok(Box::new(Sonic {
            handle,
            write: *library.get(b"sonicWriteFloatToStream")?,
            read: *library.get(b"sonicReadFloatFromStream")?,
            destroy: *library.get(b"sonicDestroyStream")?,
            channels,
            _library: library,
        }))
    }
}

impl Stream for Sonic {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        // SAFETY: the handle is live, and each count is the frames that its buffer holds.
        let frames = unsafe {
            (self.write)(
                self.handle,
                block.as_ptr(),
                (block.len() / self.channels) as c_int,
            );
            (self.read)(
                self.handle,
                out[..DRAIN_FRAMES * self.channels].as_mut_ptr(),
                DRAIN_FRAMES as c_int,
            )
        };
        frames as usize * self.channels
    }
}

impl Drop for Sonic {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.destroy)(self.handle) }
    }
}
