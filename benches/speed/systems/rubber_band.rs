//! Rubber Band in real-time mode. It is loaded at run time, so that building does not need it.

use std::ffi::{c_int, c_uint, c_void};

use anyhow::{Context, Result, ensure};
use libloading::{Library, library_filename};

use super::{BLOCK_FRAMES, Case, DRAIN_FRAMES, Stream, Task, deinterleave};

type Handle = *mut c_void;

// From rubberband-c.h.
const REAL_TIME: c_int = 0x1;
const THREADING_NEVER: c_int = 0x1_0000;
const FORMANT_PRESERVED: c_int = 0x100_0000;
const ENGINE_FASTER: c_int = 0;
const ENGINE_FINER: c_int = 0x2000_0000;

struct RubberBand {
    handle: Handle,
    process: unsafe extern "C" fn(Handle, *const *const f32, c_uint, c_int),
    available: unsafe extern "C" fn(Handle) -> c_int,
    retrieve: unsafe extern "C" fn(Handle, *const *mut f32, c_uint) -> c_uint,
    delete: unsafe extern "C" fn(Handle),
    channels: usize,
    _library: Library,
}

pub fn open_r2(case: Case) -> Result<Box<dyn Stream>> {
    open(case, ENGINE_FASTER)
}

pub fn open_r2_keeping_formants(case: Case) -> Result<Box<dyn Stream>> {
    open(case, ENGINE_FASTER | FORMANT_PRESERVED)
}

pub fn open_r3(case: Case) -> Result<Box<dyn Stream>> {
    open(case, ENGINE_FINER)
}

fn open(case: Case, options: c_int) -> Result<Box<dyn Stream>> {
    let (channels, rate) = (case.channels, case.rate);
    type New = unsafe extern "C" fn(c_uint, c_uint, c_int, f64, f64) -> Handle;
    type SetSize = unsafe extern "C" fn(Handle, c_uint);
    let (time, pitch) = match case.task {
        Task::Stretch(stretch) => (f64::from(stretch), 1.0),
        Task::Pitch(semitones) => (1.0, (f64::from(semitones) / 12.0).exp2()),
    };
    let options = REAL_TIME | THREADING_NEVER | options;
    // SAFETY: the signatures are those of rubberband-c.h, and the library outlives the pointers into it.
    unsafe {
        let library =
            Library::new(library_filename("rubberband")).context("install librubberband-dev")?;
        // An older library would run R2 under both names.
        library
            .get::<*const c_void>(b"rubberband_get_engine_version")
            .context("Rubber Band 3 or later is needed")?;
        let handle =
            library.get::<New>(b"rubberband_new")?(rate, channels as c_uint, options, time, pitch);
        ensure!(!handle.is_null(), "no stream was made");
        library.get::<SetSize>(b"rubberband_set_max_process_size")?(handle, BLOCK_FRAMES as c_uint);
        Ok(Box::new(RubberBand {
            handle,
            process: *library.get(b"rubberband_process")?,
            available: *library.get(b"rubberband_available")?,
            retrieve: *library.get(b"rubberband_retrieve")?,
            delete: *library.get(b"rubberband_delete")?,
            channels,
            _library: library,
        }))
    }
}

impl Stream for RubberBand {
    fn feed(&mut self, block: &[f32], out: &mut Vec<f32>) -> usize {
        let inputs = deinterleave(block, self.channels, out).map(|channel| channel.as_ptr());
        // SAFETY: the handle is live, and there is a pointer to a whole block for each channel.
        let ready = unsafe {
            (self.process)(self.handle, inputs.as_ptr(), BLOCK_FRAMES as c_uint, 0);
            (self.available)(self.handle)
        };
        if ready <= 0 {
            return 0;
        }
        let ready = (ready as usize).min(DRAIN_FRAMES);
        let (left, right) = out[..2 * ready].split_at_mut(ready);
        let outputs = [left.as_mut_ptr(), right.as_mut_ptr()];
        // SAFETY: the handle is live, and each pointer has room for `ready` frames.
        let frames = unsafe { (self.retrieve)(self.handle, outputs.as_ptr(), ready as c_uint) };
        frames as usize * self.channels
    }
}

impl Drop for RubberBand {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.delete)(self.handle) }
    }
}
