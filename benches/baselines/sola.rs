//! SOLA: frames are taken at a fixed step, and each is delayed in the output to where it correlates
//! best with what is there. The VSOLA paper's two variants differ only in that step.

use crate::kernels::dot;

/// The paper's search range for music, SR.
const SEARCH_S: f64 = 0.02;
/// Lstat / SR: how much may be repeated or dropped at a joint.
const STATIONARY_RANGES: f64 = 5.0 / 3.0;
/// The paper sets no least overlap, but a few samples correlate well by chance, and then click.
const LEAST_OVERLAP_RANGES: f64 = 0.25;

#[derive(Clone, Copy, Debug)]
pub enum Sola {
    /// Frames of twice the search range, which overlap by half (equation 4).
    Saola,
    /// Frames as long as the factor allows (equations 12 and 13).
    Vsola,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub joints: u64,
    /// In the correlations, their energies and the crossfades.
    pub multiply_adds: u64,
}

impl Sola {
    /// The synthesis step Ss, in search ranges. VSOLA's is infinite at a factor of 1.
    pub fn step_ranges(self, factor: f64) -> f64 {
        match self {
            Self::Saola => 1.0,
            Self::Vsola => factor * (STATIONARY_RANGES - 1.0) / (1.0 - factor).abs(),
        }
    }

    /// Gives exactly round(length × `factor`) samples, and what they cost.
    pub fn stretch(self, input: &[f32], rate: u32, factor: f64) -> (Vec<f32>, Work) {
        let len = (input.len() as f64 * factor).round() as usize;
        let range = (SEARCH_S * f64::from(rate)).round() as usize;
        // Near a factor of 1, one frame holds everything.
        let step = (self.step_ranges(factor) * range as f64).min(len as f64);
        let frame_len = range + step.ceil() as usize;
        let padded = [input, &vec![0.0; frame_len + 1]].concat();

        let mut output = padded[..frame_len].to_vec();
        let mut work = Work::default();
        for index in 1.. {
            let at = f64::from(index) * step;
            let nominal = at.round() as usize;
            if nominal >= len {
                break;
            }
            let frame = &padded[(at / factor).round() as usize..][..frame_len];
            let start = nominal + best_delay(&output[nominal..], frame, range, &mut work);
            join(&mut output, start, frame, &mut work);
        }
        output.truncate(len);
        (output, work)
    }
}

/// The delay into `tail`, at most `range`, with the highest normalised cross-correlation.
fn best_delay(tail: &[f32], frame: &[f32], range: usize, work: &mut Work) -> usize {
    let least_overlap = (LEAST_OVERLAP_RANGES * range as f64) as usize;
    let tail_energy = running_energy(tail, work);
    let frame_energy = running_energy(&frame[..frame.len().min(tail.len())], work);
    let mut best = (0, f64::NEG_INFINITY);
    for delay in 0..=range.min(tail.len() - least_overlap) {
        let overlap = frame.len().min(tail.len() - delay);
        let sum = f64::from(dot(&tail[delay..][..overlap], &frame[..overlap]));
        work.multiply_adds += overlap as u64;
        let energy = (tail_energy[delay + overlap] - tail_energy[delay]) * frame_energy[overlap];
        // The signed square ranks the same, and needs no root.
        let score = sum * sum.abs() / energy.max(1e-30);
        if score > best.1 {
            best = (delay, score);
        }
    }
    best.0
}

/// Entry n is the energy of the first n samples.
fn running_energy(samples: &[f32], work: &mut Work) -> Vec<f64> {
    work.multiply_adds += samples.len() as u64;
    let sums = samples.iter().scan(0.0, |sum, &sample| {
        *sum += f64::from(sample).powi(2);
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// Fades linearly into `frame` over the whole overlap (equations 2 and 3).
fn join(output: &mut Vec<f32>, start: usize, frame: &[f32], work: &mut Work) {
    output.truncate(start + frame.len());
    let overlap = output.len() - start;
    for (n, (old, new)) in output[start..].iter_mut().zip(frame).enumerate() {
        *old += n as f32 / (overlap - 1) as f32 * (new - *old);
    }
    output.extend(&frame[overlap..]);
    work.joints += 1;
    work.multiply_adds += overlap as u64;
}
