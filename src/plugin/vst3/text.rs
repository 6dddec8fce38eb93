//! Text in the SDK's fixed arrays, which end at a zero.

use std::array;
use std::ffi::{CStr, c_char};

use vst3::Steinberg::FIDString;

/// The length of the SDK's `String128`.
const LONGEST: usize = 128;

fn terminated<T: Default, const N: usize>(units: impl Iterator<Item = T>) -> [T; N] {
    let mut units = units.take(N - 1);
    array::from_fn(|_| units.next().unwrap_or_default())
}

pub(super) fn narrow<const N: usize>(text: &str) -> [c_char; N] {
    terminated(text.bytes().map(|byte| byte as c_char))
}

pub(super) fn wide<const N: usize>(text: &str) -> [u16; N] {
    terminated(text.encode_utf16())
}

/// # Safety
/// `text` is null, or ends at a zero.
pub(super) unsafe fn read(text: *const u16) -> Option<String> {
    if text.is_null() {
        return None;
    }
    // SAFETY: the caller's promise, and nothing is read past the zero.
    let units = (0..LONGEST).map(|index| unsafe { *text.add(index) });
    char::decode_utf16(units.take_while(|&unit| unit != 0))
        .collect::<Result<_, _>>()
        .ok()
}

/// # Safety
/// Each is null, or ends at a zero.
pub(super) unsafe fn same(a: FIDString, b: FIDString) -> bool {
    // SAFETY: the caller's promise.
    !a.is_null() && !b.is_null() && unsafe { CStr::from_ptr(a) == CStr::from_ptr(b) }
}
