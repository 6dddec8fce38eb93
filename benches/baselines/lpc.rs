//! Linear prediction as the PSTS paper sets it up: a 20 ms Hann window on pre-emphasised speech.

use std::f64::consts::TAU;

const WINDOW_S: f64 = 0.02;
const PRE_EMPHASIS: f64 = 0.97;

/// A filter for each mark, which holds until half way to the next.
pub struct Tract {
    /// Where each filter ends, and its coefficients from lag 1 on.
    filters: Vec<(usize, Vec<f64>)>,
}

impl Tract {
    /// `marks` are in rising order.
    pub fn fit(input: &[f32], rate: u32, marks: &[usize]) -> Self {
        let ends = marks.windows(2).map(|pair| pair[0].midpoint(pair[1]));
        let filters = ends
            .chain([input.len()])
            .zip(marks)
            .map(|(end, &mark)| (end, predictor(input, rate, mark)))
            .collect();
        Self { filters }
    }

    pub fn residual(&self, input: &[f32]) -> Vec<f32> {
        self.each_sample()
            .map(|(n, filter)| input[n] - predict(filter, &input[..n]))
            .collect()
    }

    pub fn voice(&self, residual: &[f32]) -> Vec<f32> {
        let mut output = Vec::with_capacity(residual.len());
        for (n, filter) in self.each_sample() {
            output.push(residual[n] + predict(filter, &output));
        }
        output
    }

    fn each_sample(&self) -> impl Iterator<Item = (usize, &[f64])> {
        let mut start = 0;
        self.filters.iter().flat_map(move |(end, filter)| {
            (std::mem::replace(&mut start, *end)..*end).map(move |n| (n, &filter[..]))
        })
    }
}

fn predict(filter: &[f64], past: &[f32]) -> f32 {
    let terms = filter.iter().zip(past.iter().rev());
    terms.map(|(a, &x)| a * f64::from(x)).sum::<f64>() as f32
}

/// The autocorrelation method, by Levinson's recursion.
fn predictor(input: &[f32], rate: u32, centre: usize) -> Vec<f64> {
    let order = rate as usize / 1000 + 2;
    let len = (WINDOW_S * f64::from(rate)) as usize;
    let at = |n: usize| input.get(n).map_or(0.0, |&x| f64::from(x));
    let frame: Vec<f64> = (0..len)
        .map(|k| {
            let n = (centre + k).wrapping_sub(len / 2);
            let window = 1.0 - (TAU * k as f64 / len as f64).cos();
            window * (at(n) - PRE_EMPHASIS * at(n.wrapping_sub(1)))
        })
        .collect();
    let sums: Vec<f64> = (0..=order)
        .map(|lag| frame.iter().zip(&frame[lag..]).map(|(a, b)| a * b).sum())
        .collect();
    // The floor keeps the filter stable on silence and on pure tones.
    let (mut filter, mut error) = (Vec::<f64>::new(), sums[0] * (1.0 + 1e-6) + 1e-20);
    for lag in 1..=order {
        let known = filter.iter().zip(sums[..lag].iter().rev());
        let reflection = (sums[lag] - known.map(|(a, r)| a * r).sum::<f64>()) / error;
        let pairs = filter.iter().zip(filter.iter().rev());
        let updated = pairs.map(|(a, mirror)| a - reflection * mirror);
        filter = updated.chain([reflection]).collect();
        error *= 1.0 - reflection * reflection;
    }
    filter
}
