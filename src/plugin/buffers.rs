//! A host's channel pointers, as the slices that the engine works on in place.

use std::{ptr, slice};

use crate::engine::controls::PARTS;
use crate::engine::live::Ports;

/// Of any one bus.
const MOST_CHANNELS: usize = 2;
/// Over a second. It bounds what a host's word on its longest block can make us allocate.
const MOST_SPARE_FRAMES: usize = 1 << 16;

/// A pointer for each channel.
pub(super) type Bus<'a> = &'a [*mut f32];

/// The channels of a bus, or none if the host gave no buffers for it.
///
/// # Safety
/// `channels` is null, or leads to `count` pointers that stay valid for `'a`.
pub(super) unsafe fn bus<'a>(channels: *const *mut f32, count: usize) -> Bus<'a> {
    if channels.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { slice::from_raw_parts(channels, count.min(MOST_CHANNELS)) }
}

/// All the buses of a block. One that is missing has no channels.
#[derive(Default)]
pub(super) struct Buses<'a> {
    pub input: Bus<'a>,
    pub side_chain: Bus<'a>,
    /// The main one, and then each voice's.
    pub outputs: [Bus<'a>; 1 + PARTS],
    /// The voices whose bus the host has not switched on. It is silent.
    pub unused: [bool; PARTS],
}

/// Room for the side-chain, where a host has it in a buffer that is also an output's.
pub(super) struct Spare([Box<[f32]>; MOST_CHANNELS]);

impl Spare {
    /// For blocks of up to so many `frames`. In a longer one, such a side-chain ends early.
    pub fn new(frames: usize) -> Self {
        // Not zeros, which would leave their pages to be touched by the audio thread.
        Self([(); _].map(|()| vec![1.0; frames.min(MOST_SPARE_FRAMES)].into()))
    }
}

/// The main outputs, each holding a copy of its input, and the other ports.
#[derive(Default)]
pub(crate) struct Buffers<'a> {
    /// The first `count` are there.
    pub(super) main: [&'a mut [f32]; MOST_CHANNELS],
    pub(super) count: usize,
    pub(super) ports: Ports<'a>,
}

impl<'a> Buffers<'a> {
    #[cfg(any(test, feature = "standalone"))]
    pub fn stereo(main: [&'a mut [f32]; 2], side_chain: &'a [f32]) -> Self {
        let ports = Ports {
            side_chain: [side_chain, &[]],
            ..Ports::default()
        };
        Self {
            main,
            count: 2,
            ports,
        }
    }

    /// A lone input goes to every main output, and any other output is silent. A channel that is
    /// null, or an output that repeats an earlier one, ends its bus.
    ///
    /// # Safety
    /// Each pointer is null, or leads to `frames` samples that nothing else touches during `'a`.
    /// Two pointers are equal, or their samples do not overlap.
    pub(super) unsafe fn new(buses: &Buses, frames: usize, spare: &'a mut Spare) -> Self {
        let (mut buffers, outputs) = (Self::default(), || buses.outputs.iter().copied().flatten());
        let side_chain = buses.side_chain.iter().take_while(|it| !it.is_null());
        for ((place, spare), &input) in
            (buffers.ports.side_chain.iter_mut().zip(&mut spare.0)).zip(side_chain)
        {
            // SAFETY: the caller's promise. It is kept only if no output is written over it.
            let samples = unsafe { slice::from_raw_parts(input, frames) };
            *place = if outputs().any(|&output| output == input) {
                let len = frames.min(spare.len());
                spare[..len].copy_from_slice(&samples[..len]);
                &spare[..len]
            } else {
                samples
            };
        }
        let mut before = 0;
        let [main, voices @ ..] = buses.outputs.map(|bus| {
            let is_own = |&(index, output): &(usize, &*mut f32)| {
                !output.is_null() && outputs().take(before + index).all(|other| other != output)
            };
            let count = bus.iter().enumerate().take_while(is_own).count();
            before += bus.len();
            &bus[..count]
        });
        // A host may feed both sides from the first one's buffer, so that one is overwritten last.
        for (index, &output) in main.iter().enumerate().rev() {
            // SAFETY: the caller's promise.
            unsafe {
                let input = buses.input.get(index).or(buses.input.first());
                match input.filter(|input| !input.is_null()) {
                    Some(&input) if input == output => {}
                    Some(&input) => ptr::copy(input, output, frames),
                    None => ptr::write_bytes(output, 0, frames),
                }
            }
        }
        // SAFETY: the caller's promise, and no two of these outputs are the same.
        let own = |output| unsafe { slice::from_raw_parts_mut(output, frames) };
        buffers.count = main.len();
        (buffers.main.iter_mut().zip(main)).for_each(|(channel, &output)| *channel = own(output));
        for ((port, bus), is_unused) in
            (buffers.ports.voices.iter_mut().zip(voices)).zip(buses.unused)
        {
            for (channel, &output) in port.iter_mut().zip(bus) {
                own(output).fill(0.0);
                if !is_unused {
                    *channel = own(output);
                }
            }
        }
        buffers
    }

    pub(super) fn silence(&mut self) {
        let voices = self.ports.voices.iter_mut().flatten();
        (self.main.iter_mut().chain(voices)).for_each(|channel| channel.fill(0.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Places<'a> = &'a [Option<usize>];

    /// What the main outputs, the side-chain and Voice 1 hold, where channel `n` held `n + 1`.
    fn held(places: [Places; 4]) -> [Vec<f32>; 3] {
        let mut samples = [1.0, 2.0, 3.0, 4.0];
        let base = samples.as_mut_ptr();
        let at = |index: &Option<usize>| index.map(|it| base.wrapping_add(it)).unwrap_or_default();
        let [input, side_chain, main, voice] =
            &places.map(|bus| Vec::from_iter(bus.iter().map(at)));
        let buses = Buses {
            input,
            side_chain,
            outputs: [main, voice, &[], &[], &[]],
            unused: [false; PARTS],
        };
        let mut spare = Spare::new(1);
        // SAFETY: each pointer is null, or leads to one of `samples`.
        let buffers = unsafe { Buffers::new(&buses, 1, &mut spare) };
        [
            buffers.main.map(|it| &*it),
            buffers.ports.side_chain,
            buffers.ports.voices[0].each_ref().map(|it| &**it),
        ]
        .map(|bus| bus.concat())
    }

    #[test]
    fn missing_shared_and_repeated_buffers_are_made_safe() {
        let check = |inputs: Places, outputs: Places, want: &[f32]| {
            assert_eq!(held([inputs, &[], outputs, &[]])[0], want);
        };
        check(&[Some(0), Some(1)], &[Some(0), Some(2)], &[1.0, 2.0]);
        check(&[Some(0), Some(0)], &[Some(0), Some(1)], &[1.0, 1.0]);
        check(&[Some(0)], &[Some(0), Some(1)], &[1.0, 1.0]);
        check(&[Some(1)], &[Some(0), Some(1)], &[2.0, 2.0]);
        check(&[None], &[Some(1), Some(2)], &[0.0, 0.0]);
        check(&[Some(0), Some(1)], &[Some(2), Some(2)], &[1.0]);
        check(&[Some(0), Some(1)], &[None, Some(2)], &[]);
    }

    #[test]
    fn a_side_chain_outlasts_the_outputs_that_share_its_buffers() {
        let [a, b, c, d] = [0, 1, 2, 3].map(Some);
        assert_eq!(
            held([&[a], &[b, c], &[a, b], &[c, d]]),
            [[1.0, 1.0], [2.0, 3.0], [0.0, 0.0]]
        );
        assert_eq!(
            held([&[a], &[a, None], &[a], &[a, d]]),
            [vec![1.0], vec![1.0], vec![]]
        );
        assert_eq!(
            held([&[a], &[None, b], &[c], &[d, d]]),
            [vec![1.0], vec![], vec![0.0]]
        );
    }
}
