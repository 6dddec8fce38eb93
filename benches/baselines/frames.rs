//! Overlap-add with a fixed synthesis shift: frames of 20 ms that overlap by half (section IV-C).

use std::f32::consts::PI;

/// The synthesis shift, which is also the overlap and the largest analysis shift.
pub fn hop(rate: u32) -> usize {
    rate as usize / 100
}

/// Where in the input the two halves of a crossfade come from.
pub struct Joint {
    /// The second half of the last frame, which is what the output holds so far.
    pub tail: usize,
    /// Where the next frame would start if it were not aligned.
    pub nominal: usize,
}

/// `align` is given the input, padded so that three hops can be read from either end of a joint,
/// and says where the next frame starts, at most a hop after its nominal place.
pub fn overlap_add(
    input: &[f32],
    hop: usize,
    factor: f64,
    mut align: impl FnMut(&[f32], Joint) -> usize,
) -> Vec<f32> {
    let padded = [input, &vec![0.0; 5 * hop + 1]].concat();
    let fade: Vec<f32> = (0..hop)
        .map(|n| 0.5 - 0.5 * (PI * (n as f32 + 0.5) / hop as f32).cos())
        .collect();
    let mut output = vec![0.0; (input.len() as f64 * factor).round() as usize];
    let mut tail = 0;
    for (frame, chunk) in output.chunks_mut(hop).enumerate() {
        let nominal = ((frame * hop) as f64 / factor).round() as usize;
        let start = match frame {
            0 => 0,
            _ => align(&padded, Joint { tail, nominal }),
        };
        let sources = padded[tail..].iter().zip(&padded[start..]).zip(&fade);
        for (sample, ((old, new), gain)) in chunk.iter_mut().zip(sources) {
            *sample = old + gain * (new - old);
        }
        tail = start + hop;
    }
    output
}
