//! ESOLA as published (section IV): each frame is delayed until one of its epochs falls on the
//! first epoch of the synthesis frame.

use crate::frames::{Joint, hop, overlap_add};

/// The stretch alone, as when the epochs are embedded in the file.
pub fn stretch_on_epochs(input: &[f32], epochs: &[usize], rate: u32, factor: f64) -> Vec<f32> {
    let hop = hop(rate);
    let distance_to_epoch = |from: usize| {
        let next = epochs.get(epochs.partition_point(|&epoch| epoch < from))?;
        Some(next - from)
    };
    overlap_add(input, hop, factor, |_, Joint { tail, nominal }| {
        // Only the overlap of the synthesis frame has been written. With no epoch in either
        // frame, the paper does not shift.
        let shift = distance_to_epoch(tail)
            .filter(|&first| first < hop)
            .and_then(|first| distance_to_epoch(nominal + first).filter(|k| first + k < 2 * hop));
        nominal + shift.map_or(0, |shift| shift.min(hop))
    })
}
