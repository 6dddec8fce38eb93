//! WSOLA: each frame moves either way, to where all of it is most like the natural continuation
//! of the frame before.

use crate::frames::{Joint, hop, overlap_add};
use crate::kernels::best_match;

pub fn stretch(input: &[f32], rate: u32, factor: f64) -> Vec<f32> {
    let hop = hop(rate);
    overlap_add(input, hop, factor, |input, Joint { tail, nominal }| {
        let earliest = nominal.saturating_sub(hop / 2);
        // When the continuation itself is in reach, it is the best match without a search.
        if (earliest..=earliest + hop).contains(&tail) {
            return tail;
        }
        earliest + best_match(&input[tail..][..2 * hop], &input[earliest..][..3 * hop])
    })
}
