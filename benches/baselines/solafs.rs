//! SOLAFS: each frame is delayed to where its start correlates best with the end of the output.

use crate::frames::{Joint, hop, overlap_add};
use crate::kernels::best_match;

pub fn stretch(input: &[f32], rate: u32, factor: f64) -> Vec<f32> {
    let hop = hop(rate);
    overlap_add(input, hop, factor, |input, Joint { tail, nominal }| {
        // When the output's own continuation is in reach, it is the best match without a search.
        if (nominal..=nominal + hop).contains(&tail) {
            return tail;
        }
        nominal + best_match(&input[tail..][..hop], &input[nominal..][..2 * hop])
    })
}
