use std::f32::consts::TAU;

use crate::{Method, Sola, kernels, zff};

const RATE: u32 = 16_000;
const METHODS: [Method; 5] = [
    Method::Sola(Sola::Saola),
    Method::Sola(Sola::Vsola),
    Method::Esola,
    Method::Solafs,
    Method::Wsola,
];
/// No hop is a multiple of it, so frames that are not aligned clash.
const PERIOD: usize = 113;

fn tone(len: usize) -> Vec<f32> {
    let harmonic = |k: usize, n: usize| (TAU * (k * n % PERIOD) as f32 / PERIOD as f32).sin();
    (0..len)
        .map(|n| (1..6).map(|k| 0.3 * harmonic(k, n) / k as f32).sum())
        .collect()
}

#[test]
fn a_steady_tone_keeps_its_period() {
    for method in METHODS {
        for factor in [0.5, 0.75, 1.25, 1.5, 2.0] {
            let output = method.stretch(&tone(16_000), RATE, factor);
            let inner = &output[2_000..output.len() - 2_000];
            let pairs = inner.iter().zip(&inner[PERIOD..]);
            let error = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(error < 1e-3, "{method:?} at {factor}: {error}");
        }
    }
}

#[test]
fn the_length_is_exact_however_short_the_input() {
    for method in METHODS {
        for (len, factor, want) in [(0, 2.0, 0), (1, 4.0, 4), (161, 0.25, 40), (999, 1.5, 1499)] {
            assert_eq!(method.stretch(&tone(len), RATE, factor).len(), want);
        }
    }
}

#[test]
fn vsola_copies_at_a_factor_of_one() {
    let (output, work) = Sola::Vsola.stretch(&tone(5_000), RATE, 1.0);
    assert_eq!(output, tone(5_000));
    assert_eq!(work.multiply_adds, 0);
}

#[test]
fn the_joints_follow_the_papers_ratio() {
    for (factor, want) in [(0.5, 2.0 / 3.0), (0.75, 2.0), (1.5, 2.0), (3.0, 1.0)] {
        let joints = |variant: Sola| variant.stretch(&tone(48_000), RATE, factor).1.joints as f64;
        let ratio = joints(Sola::Saola) / joints(Sola::Vsola);
        assert!((ratio / want - 1.0).abs() < 0.03, "{ratio} at {factor}");
    }
}

#[test]
fn the_filter_equals_the_papers_formulas() {
    let (half, len) = (20, 400);
    let input = [vec![0.0; 100], tone(len), vec![0.0; 100]].concat();
    let mut plain: Vec<f64> = input.iter().map(|&sample| sample.into()).collect();
    for n in (1..plain.len()).rev() {
        plain[n] -= plain[n - 1];
    }
    for _ in 0..4 {
        for n in 1..plain.len() {
            plain[n] += plain[n - 1];
        }
    }
    for _ in 0..3 {
        let detrended = |w: &[f64]| w[half] - w.iter().sum::<f64>() / w.len() as f64;
        plain = plain.windows(2 * half + 1).map(detrended).collect();
    }
    let peak = plain.iter().copied().fold(0.0, f64::max);
    let mut fast = vec![f64::NAN; input.len()];
    zff::filter(&input, half, |n, value| fast[n] = value);
    for (fast, plain) in fast[3 * half..].iter().zip(plain) {
        assert!((fast - plain).abs() < 1e-6 * peak, "{fast} for {plain}");
    }
}

#[test]
fn the_search_finds_a_quiet_copy_at_any_lag() {
    let signal = tone(260);
    for lag in [0, 31, 32, 97, 100] {
        let pattern: Vec<f32> = signal[lag..][..160].iter().map(|x| 0.1 * x).collect();
        assert_eq!(kernels::best_match(&pattern, &signal), lag);
    }
}
