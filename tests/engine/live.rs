//! Live is nearly as true to the singer as Studio is.

use std::f64::consts::TAU;

use esola::{Latency, Settings};
use xtask::singer::{Singer, Vowel};

use crate::rig::*;

/// The RMS error in cents of a shifted vibrato, at the singer's own time.
fn error_cents(hz: f64, settings: Settings) -> f64 {
    let swing = |at_s: f64| hz * (0.6 / 12.0 * (TAU * 6.0 * at_s).sin()).exp2();
    let voice = Singer::new(RATE, 1)
        .note(Vowel::A, 1.5, swing)
        .finish()
        .samples;
    let mut engine = engine(RATE, 1);
    let output = drive(&mut engine, &[&voice], &[256], &[(0, settings)]).remove(0);
    let [sung, heard] = [&voice[..], &output[engine.latency()..]].map(|it| contour(it, RATE));
    let error = |n: usize| Some(heard[n]? - sung[n]? - f64::from(settings.pitch));
    let errors: Vec<f64> = (30..130).filter_map(error).collect();
    assert!(errors.len() > 80, "{} values at {hz} Hz", errors.len());
    100.0 * (errors.iter().map(|it| it * it).sum::<f64>() / errors.len() as f64).sqrt()
}

/// A period late, a low voice would be over twice this far out.
#[test]
fn a_vibrato_is_on_time_with_its_formants_kept() {
    for hz in [130.0, 220.0, 440.0] {
        for pitch in [-5.0, 4.0] {
            let mut live = kept(pitch, 0.0);
            live.latency = Latency::Live;
            let cents = error_cents(hz, live);
            assert!(cents < 6.0, "{cents} cents at {hz} Hz by {pitch} st");
        }
    }
}
