//! Text in the SDK's fixed arrays, which end at a zero.

use std::ffi::{CStr, c_char};

use vst3::Steinberg::FIDString;

/// The length of the SDK's `String128`.
const LONGEST: usize = 128;

/// Some hosts ask for a parameter's names with each value that they read, which is many thousands of
/// times in one load. So the time taken goes by the text's length, and not by the array's.
fn terminated<T: Copy + Default, const N: usize>(units: impl Iterator<Item = T>) -> [T; N] {
    let mut text = [T::default(); N];
    for (place, unit) in text[..N - 1].iter_mut().zip(units) {
        *place = unit;
    }
    text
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_ends_at_a_zero_even_if_it_is_too_long() {
        assert_eq!(wide("ab"), [97, 98, 0, 0]);
        assert_eq!(wide("abcde"), [97, 98, 99, 0]);
    }
}
