//! Memory that the system has really handed over. It does so only when a page is first written,
//! and that must not be on the audio thread.

use std::collections::VecDeque;

/// The smallest page of memory on any system that we run on.
const PAGE_BYTES: usize = 4096;

/// So many of the default value.
pub(crate) fn resident<T: Copy + Default>(len: usize) -> Box<[T]> {
    filled(len, T::default()).into()
}

/// An empty queue with room for `len` values, of which `any` is one.
pub(crate) fn resident_queue<T: Clone>(len: usize, any: T) -> VecDeque<T> {
    let mut values = filled(len, any);
    values.clear();
    values.into()
}

fn filled<T: Clone>(len: usize, value: T) -> Vec<T> {
    let mut slots = vec![value.clone(); len];
    // Zeros are not written unless the compiler is made to.
    let step = (PAGE_BYTES / size_of::<T>()).max(1);
    for index in (0..len).step_by(step).chain(len.checked_sub(1)) {
        *std::hint::black_box(&mut slots[index]) = value.clone();
    }
    slots
}
