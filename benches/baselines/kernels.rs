//! Correlation, the one inner loop of the searches. It is plain Rust that the compiler vectorises.

/// Lags that are summed side by side: enough to hide the delay of an addition.
const LAGS: usize = 32;

/// The sum of `pattern[n] * signal[lag + n]` for each lag at which `pattern` fits.
pub fn correlate(pattern: &[f32], signal: &[f32]) -> Vec<f32> {
    let mut sums = vec![0.0; signal.len() - pattern.len() + 1];
    let (groups, rest) = sums.as_chunks_mut::<LAGS>();
    for (index, group) in groups.iter_mut().enumerate() {
        let mut lanes = [0.0; LAGS];
        for (weight, window) in pattern.iter().zip(signal[index * LAGS..].windows(LAGS)) {
            for (lane, sample) in lanes.iter_mut().zip(window) {
                *lane += weight * sample;
            }
        }
        *group = lanes;
    }
    for (sum, lag) in rest.iter_mut().zip(groups.len() * LAGS..) {
        *sum = pattern.iter().zip(&signal[lag..]).map(|(a, b)| a * b).sum();
    }
    sums
}

/// The sum of `a[n] * b[n]` over two slices of one length, for a search whose overlap varies.
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LAGS>(), b.as_chunks::<LAGS>());
    let mut lanes = [0.0; LAGS];
    for (a, b) in a.iter().zip(b) {
        for ((lane, a), b) in lanes.iter_mut().zip(a).zip(b) {
            *lane += a * b;
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    lanes.into_iter().chain(rest).sum()
}

/// The lag with the highest normalised cross-correlation.
pub fn best_match(pattern: &[f32], signal: &[f32]) -> usize {
    let square = |sample: &f32| f64::from(*sample).powi(2);
    let mut energy: f64 = signal[..pattern.len()].iter().map(square).sum();
    let mut best = (0, f64::NEG_INFINITY);
    for (lag, sum) in correlate(pattern, signal).into_iter().enumerate() {
        // The signed square ranks the same, and needs no root.
        let score = f64::from(sum) * f64::from(sum.abs()) / energy.max(1e-20);
        if score > best.1 {
            best = (lag, score);
        }
        energy += signal.get(lag + pattern.len()).map_or(0.0, square) - square(&signal[lag]);
    }
    best.0
}
