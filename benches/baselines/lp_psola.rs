//! Standard LP-PSOLA, the baseline of the PSTS paper (its section 2.1).

use std::f32::consts::PI;

use crate::lpc::Tract;

const UNVOICED_STEP_S: f64 = 0.005;
const LONGEST_PERIOD_S: f64 = 0.02;

/// Makes every period `factor` times as long, and keeps the duration. `epochs` are in rising order.
pub fn lp_psola(input: &[f32], rate: u32, epochs: &[usize], factor: f64) -> Vec<f32> {
    let [step, longest] =
        [UNVOICED_STEP_S, LONGEST_PERIOD_S].map(|seconds| (seconds * f64::from(rate)) as usize);
    // Each mark, and how far the synthesis moves on after using it.
    let (mut marks, mut advances) = (vec![0], Vec::new());
    for &epoch in epochs.iter().chain([&input.len()]) {
        let last = marks[marks.len() - 1];
        if epoch > last + longest {
            for mark in (last + step..epoch).step_by(step).chain([epoch]) {
                advances.push((mark - marks[marks.len() - 1]) as f64);
                marks.push(mark);
            }
        } else if epoch > last {
            advances.push(factor * (epoch - last) as f64);
            marks.push(epoch);
        }
    }

    let tract = Tract::fit(input, rate, &marks);
    let residual = tract.residual(input);
    let mut moved = vec![0.0; input.len()];
    let mut at = 0.0;
    while (at as usize) < input.len() {
        let centre = at as usize;
        let after = marks.partition_point(|&mark| mark <= centre);
        let is_nearer = marks[after] - centre < centre - marks[after - 1];
        let index = (after - 1 + usize::from(is_nearer)).min(advances.len() - 1);
        let (first, mark, last) = (marks[index.max(1) - 1], marks[index], marks[index + 1]);
        for (n, sample) in (first..last).zip(&residual[first..]) {
            let half = if n < mark { mark - first } else { last - mark };
            let window = 0.5 + 0.5 * (PI * n.abs_diff(mark) as f32 / half as f32).cos();
            if let Some(to) = moved.get_mut((centre + n).wrapping_sub(mark)) {
                *to += window * sample;
            }
        }
        at += advances[index];
    }
    tract.voice(&moved)
}

#[cfg(test)]
mod tests {
    use xtask::singer::{Singer, Vowel};

    use super::lp_psola;

    #[test]
    fn repeats_at_the_period_asked_for_and_is_transparent_at_one() {
        let take = Singer::new(16_000, 1)
            .note(Vowel::A, 1.0, |_| 160.0)
            .finish();
        let frame = |at_s: &f64| (at_s * 16_000.0 + 0.25) as usize;
        let epochs: Vec<usize> = take.epochs_s.iter().map(frame).collect();
        let mismatch = |a: &[f32], b: &[f32]| {
            let error: f32 = (4_000..12_000).map(|n| (a[n] - b[n]).powi(2)).sum();
            error / a[4_000..12_000].iter().map(|x| x * x).sum::<f32>()
        };
        let same = lp_psola(&take.samples, 16_000, &epochs, 1.0);
        assert!(mismatch(&same, &take.samples) < 1e-6);
        let low = lp_psola(&take.samples, 16_000, &epochs, 2.3);
        assert!(mismatch(&low, &low[230..]) < 0.05);
        assert!(mismatch(&low, &low[100..]) > 0.5);
    }
}
