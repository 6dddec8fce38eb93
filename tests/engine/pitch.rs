//! Pitch lands where it is asked to, and Stretch leaves it alone.

use esola::Settings;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters};
use xtask::probe::{cents_off, level_db};
use xtask::singer::steady_vowel;

use crate::rig::*;

/// Time for the tracker to find the lowest voice.
const SETTLING_S: f64 = 0.2;

/// What is wrong with a held note played live, if anything.
fn out_of_tune(rate: u32, hz: f64, settings: Settings) -> Option<String> {
    let want_hz = hz * ratio(settings.pitch);
    let settling_s = SETTLING_S * f64::from(settings.stretch.max(1.0));
    let seconds = settling_s + (24.0 / want_hz).max(0.3);
    let output = play(rate, &steady_vowel(rate, hz, seconds), settings);
    let off = cents_off(&output[frames(rate, settling_s)..], rate, want_hz);
    (off >= 1.0).then(|| {
        format!(
            "{hz} Hz at {rate} Hz, {} st, x{}: {off:.2} cents",
            settings.pitch, settings.stretch
        )
    })
}

#[test]
fn pitch_is_within_a_cent_from_40_to_2000_hz() {
    let mut faults = Vec::new();
    for hz in [
        40.0, 49.0, 55.0, 82.4, 130.8, 220.0, 349.2, 523.3, 784.0, 1_100.0, 1_319.0, 1_661.0,
        2_000.0,
    ] {
        for pitch in [-12.0, -5.0, 0.3, 4.0, 12.0] {
            faults.extend(out_of_tune(RATE, hz, settings(pitch, 1.0)));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn pitch_is_within_a_cent_at_every_rate() {
    let mut faults = Vec::new();
    for rate in RATES {
        for (hz, pitch) in [(98.0, 7.0), (440.0, -5.0), (1_000.0, 3.0)] {
            faults.extend(out_of_tune(rate, hz, settings(pitch, 1.0)));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn pitch_does_not_depend_on_stretch_live() {
    let mut faults = Vec::new();
    for hz in [40.0, 55.0, 196.0, 1_100.0, 2_000.0] {
        for (pitch, stretch) in [(0.0, 2.0), (-7.0, 1.5), (5.0, 1.3), (5.0, 0.5)] {
            faults.extend(out_of_tune(RATE, hz, settings(pitch, stretch)));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_rendered_note_keeps_its_pitch_and_level() {
    for hz in [65.4, 196.0, 880.0] {
        let voice = steady_vowel(RATE, hz, 1.6);
        for (pitch, stretch) in [(0.0, 0.5), (0.0, 2.0), (7.0, 0.7), (-4.0, 1.5)] {
            let output = render(RATE, &voice, settings(pitch, stretch));
            let middle = &output[output.len() / 5..output.len() * 9 / 10];
            let off = cents_off(middle, RATE, hz * ratio(pitch));
            let gain_db = level_db(middle) - level_db(&voice);
            assert!(
                off < 1.0 && gain_db.abs() < 0.5,
                "{hz} Hz, {pitch} st, x{stretch}: {off:.2} cents, {gain_db:.2} dB"
            );
        }
    }
}

fn resampled_by_rubato(input: &[f32], ratio: f64) -> Vec<f32> {
    let parameters = SincInterpolationParameters::default();
    let mut resampler =
        Async::<f32>::new_sinc(1.0 / ratio, 1.0, &parameters, 1_024, 1, FixedAsync::Input).unwrap();
    let adapter = InterleavedSlice::new(input, 1, input.len()).unwrap();
    resampler
        .process_all(&adapter, input.len(), None)
        .unwrap()
        .take_data()
}

/// What is left of `got`, in dB, once `want` is taken away at the best delay and at unit gain.
/// The two resamplers may start a fraction of a frame apart, and that is no fault.
fn residue_db(got: &[f32], want: &[f32], hz: f64) -> f64 {
    let step = std::f64::consts::TAU * hz / f64::from(RATE);
    let quadrature: Vec<f64> = want
        .windows(3)
        .map(|w| f64::from(w[2] - w[0]) / (2.0 * step.sin()))
        .collect();
    let samples = || {
        got[1..]
            .iter()
            .zip(&want[1..])
            .zip(&quadrature)
            .map(|((&got, &want), &q)| (f64::from(got), f64::from(want), q))
    };
    let sum =
        |term: fn(f64, f64, f64) -> f64| samples().map(|(g, w, q)| term(g, w, q)).sum::<f64>();
    let (ww, wq, qq) = (
        sum(|_, w, _| w * w),
        sum(|_, w, q| w * q),
        sum(|_, _, q| q * q),
    );
    let (gw, gq) = (sum(|g, w, _| g * w), sum(|g, _, q| g * q));
    let (sin, cos) = (gq * ww - gw * wq).atan2(gw * qq - gq * wq).sin_cos();
    let residue: Vec<f32> = samples()
        .map(|(g, w, q)| (g - cos * w - sin * q) as f32)
        .collect();
    level_db(&residue) - level_db(want)
}

#[test]
fn without_splices_a_shift_agrees_with_rubato() {
    for hz in [440.0, 3_000.0] {
        let tone = sine(RATE, hz, 0.25);
        for pitch in [-12.0, -5.0, 4.0, 12.0] {
            // Like a tape at another speed, this leaves nothing to repeat or to skip.
            let output = render(RATE, &tone, settings(pitch, ratio(-pitch) as f32));
            let reference = resampled_by_rubato(&tone, ratio(pitch));
            let middle = |samples| during(samples, RATE, 0.03..0.1);
            let residue = residue_db(middle(&output), middle(&reference), hz * ratio(pitch));
            assert!(residue < -50.0, "{hz} Hz, {pitch} st: {residue:.1} dB");
        }
    }
}
