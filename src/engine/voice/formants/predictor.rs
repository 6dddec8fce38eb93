//! The linear predictor of a correlation.

use crate::engine::dsp::Kernels;

/// A reflection coefficient of 1 is unstable, and rounding could take a higher one than this there.
const MOST_REFLECTION: f64 = 0.9999;
/// The doubles in a vector.
const WIDTH: usize = 4;

/// Schur's recursion gives what Levinson's does. It has no sums, so each stage vectorises.
pub(super) struct Predictor {
    kernels: Kernels,
    order: usize,
    /// The prediction-error filter, and the same backwards. That one ends at `order`.
    filters: [Box<[f64]>; 2],
    /// The correlation through each. The second starts at the lag of the newest stage.
    errors: [Box<[f64]>; 2],
}

impl Predictor {
    pub fn new(order: usize) -> Self {
        let row = || vec![0.0; order + 1 + WIDTH].into_boxed_slice();
        Self {
            kernels: Kernels::fastest(),
            order,
            filters: [row(), row()],
            errors: [row(), row()],
        }
    }

    /// The prediction-error filter from 1 on, and the power that it leaves. It stops short of any
    /// stage that would be unstable.
    pub fn solve(&mut self, correlation: &[f64]) -> (&[f64], f64) {
        let (order, [a, b], [ahead, behind]) = (self.order, &mut self.filters, &mut self.errors);
        for row in [&mut *ahead, &mut *behind] {
            row[..=order].copy_from_slice(&correlation[..=order]);
            row[order + 1..].fill(0.0);
        }
        a.fill(0.0);
        b.fill(0.0);
        (a[0], b[order]) = (1.0, 1.0);
        self.kernels.widely(
            #[inline(always)]
            || {
                for stage in 1..=order {
                    let reflection = -ahead[stage] / behind[0];
                    if reflection.is_nan() || reflection.abs() > MOST_REFLECTION {
                        break;
                    }
                    reflect(&mut ahead[stage..], behind, reflection);
                    reflect(a, &mut b[order - stage..], reflection);
                }
            },
        );
        (&a[..=order], behind[0])
    }
}

/// Adds a share of each to the other, in whole vectors.
#[inline(always)]
fn reflect(a: &mut [f64], b: &mut [f64], share: f64) {
    let (a, b) = (a.as_chunks_mut::<WIDTH>().0, b.as_chunks_mut::<WIDTH>().0);
    for (a, b) in a.iter_mut().zip(b) {
        let (x, y) = (*a, *b);
        *a = std::array::from_fn(|n| x[n] + share * y[n]);
        *b = std::array::from_fn(|n| y[n] + share * x[n]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_solves_the_normal_equations() {
        let mut random = fastrand::Rng::with_seed(0);
        let noise: Vec<f64> = (0..400).map(|_| random.f64() - 0.5).collect();
        let sound: Vec<f64> = noise.windows(9).map(|x| x.iter().sum()).collect();
        let lag = |lag: usize| sound.iter().zip(&sound[lag..]).map(|(a, b)| a * b).sum();
        let r: Vec<f64> = (0..100).map(lag).collect();
        for order in [1, 12, 13, 14, 15, 52, 92] {
            let mut predictor = Predictor::new(order);
            predictor.solve(&r[1..]);
            let (filter, error) = predictor.solve(&r);
            assert_eq!(filter[0], 1.0);
            for row in 0..=order {
                let sum: f64 = (0..=order).map(|k| filter[k] * r[row.abs_diff(k)]).sum();
                let want = if row == 0 { error } else { 0.0 };
                assert!((sum - want).abs() < 1e-9, "row {row} of {order}: {sum}");
            }
        }
    }
}
