//! A host's channel pointers, as the slices that the engine works on in place.

use std::{ptr, slice};

const MOST_CHANNELS: usize = 2;

/// The channels of a bus, or none if the host gave no buffers for it.
///
/// # Safety
/// `channels` is null, or leads to `count` pointers that stay valid for `'a`.
pub(super) unsafe fn bus<'a>(channels: *const *mut f32, count: usize) -> &'a [*mut f32] {
    if channels.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(channels, count) }
}

/// The outputs, each holding a copy of its input.
pub(super) struct Buffers<'a> {
    channels: [&'a mut [f32]; MOST_CHANNELS],
    count: usize,
}

impl<'a> Buffers<'a> {
    /// A lone input goes to every output, and an output with no input is silent. One that is null,
    /// or that repeats an earlier one, ends the list.
    ///
    /// # Safety
    /// Each pointer is null, or leads to `frames` samples that nothing else touches during `'a`.
    /// Two pointers are equal, or their samples do not overlap.
    pub unsafe fn new(inputs: &[*mut f32], outputs: &[*mut f32], frames: usize) -> Self {
        let mut count = 0;
        for (index, &output) in outputs.iter().enumerate().take(MOST_CHANNELS) {
            if output.is_null() || outputs[..index].contains(&output) {
                break;
            }
            count += 1;
        }
        // A host may feed both sides from the first one's buffer, so that one is overwritten last.
        for (index, &output) in outputs[..count].iter().enumerate().rev() {
            // SAFETY: the caller's promise.
            unsafe {
                let input = inputs.get(index).or(inputs.first());
                match input.filter(|input| !input.is_null()) {
                    Some(&input) if input == output => {}
                    Some(&input) => ptr::copy(input, output, frames),
                    None => ptr::write_bytes(output, 0, frames),
                }
            }
        }
        let mut channels: [&mut [f32]; MOST_CHANNELS] = Default::default();
        for (channel, &output) in channels.iter_mut().zip(&outputs[..count]) {
            // SAFETY: the caller's promise, and no two of these outputs are the same.
            *channel = unsafe { slice::from_raw_parts_mut(output, frames) };
        }
        Self { channels, count }
    }

    pub fn channels(&mut self) -> &mut [&'a mut [f32]] {
        &mut self.channels[..self.count]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_shared_and_repeated_buffers_are_made_safe() {
        let check = |inputs: &[Option<usize>], outputs: &[Option<usize>], want: &[f32]| {
            let mut samples = [1.0, 2.0, 3.0];
            let base = samples.as_mut_ptr();
            let pointers = |list: &[Option<usize>]| -> Vec<_> {
                let at = |index: &Option<usize>| index.map(|index| base.wrapping_add(index));
                list.iter()
                    .map(|index| at(index).unwrap_or_default())
                    .collect()
            };
            // SAFETY: each pointer is null, or leads to one of `samples`.
            let mut buffers = unsafe { Buffers::new(&pointers(inputs), &pointers(outputs), 1) };
            let got: Vec<_> = buffers
                .channels()
                .iter()
                .map(|channel| channel[0])
                .collect();
            assert_eq!(got, want);
        };
        check(&[Some(0), Some(1)], &[Some(0), Some(2)], &[1.0, 2.0]);
        check(&[Some(0), Some(0)], &[Some(0), Some(1)], &[1.0, 1.0]);
        check(&[Some(0)], &[Some(0), Some(1)], &[1.0, 1.0]);
        check(&[Some(1)], &[Some(0), Some(1)], &[2.0, 2.0]);
        check(&[None], &[Some(1), Some(2)], &[0.0, 0.0]);
        check(&[Some(0), Some(1)], &[Some(2), Some(2)], &[1.0]);
        check(&[Some(0), Some(1)], &[None, Some(2)], &[]);
    }
}
