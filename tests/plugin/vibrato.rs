//! Keep Vibrato on a live track.

use std::f64::consts::TAU;

use anyhow::Result;
use xtask::probe::pitch_hz;
use xtask::singer::{Singer, Vowel};

use crate::rig::{RATE, frames, open};

/// High enough that a window much shorter than a swing holds the 20 periods that the probe needs.
const SUNG_HZ: f64 = 440.0;
const STEP_S: f64 = 0.01;

/// The rate in Hz and the depth in cents of the strongest swing in the pitch.
fn swing(sound: &[f32]) -> (f64, f64) {
    let cents: Vec<f64> = sound
        .windows(frames(0.05))
        .step_by(frames(STEP_S))
        .map(|window| 1200.0 * (pitch_hz(window, RATE) / SUNG_HZ).log2())
        .collect();
    let depth = |hz: f64| {
        let along = |wave: fn(f64) -> f64| -> f64 {
            (0..)
                .zip(&cents)
                .map(|(n, cents)| cents * wave(TAU * hz * STEP_S * f64::from(n)))
                .sum()
        };
        2.0 * along(f64::sin).hypot(along(f64::cos)) / cents.len() as f64
    };
    (150..1200)
        .map(|step| f64::from(step) / 100.0)
        .map(|hz| (hz, depth(hz)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap()
}

#[test]
fn a_stretched_note_keeps_its_vibrato() -> Result<()> {
    for (rate_hz, cents) in [(4.5, 40.0), (7.0, 70.0)] {
        let pitch = |at_s: f64| SUNG_HZ * (cents / 1200.0 * (TAU * rate_hz * at_s).sin()).exp2();
        let voice = [Singer::new(RATE, 1)
            .note(Vowel::A, 2.5, pitch)
            .finish()
            .samples];
        for (stretch, keep, want_hz) in [
            ("1.5", "On", rate_hz),
            ("2", "On", rate_hz),
            ("2", "Off", rate_hz / 2.0),
        ] {
            let output = open(RATE, 1, &[("Stretch", stretch), ("Keep Vibrato", keep)])?.play(
                &voice,
                512,
                &[],
            )?;
            let got = swing(&output[0][frames(1.0)..]);
            assert!(
                (got.0 / want_hz - 1.0).abs() < 0.05 && (got.1 / cents - 1.0).abs() < 0.2,
                "{got:.2?} for {want_hz} Hz and {cents} cents, at {stretch} x with Keep Vibrato {keep}"
            );
        }
    }
    Ok(())
}
