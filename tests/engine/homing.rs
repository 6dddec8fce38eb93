//! When no shift is asked for, the voice drifts back into line with the dry signal.

use esola::{Latency, Settings, Tune};
use xtask::probe::{click_db, level_db};
use xtask::singer::{band_limited_vowel, hz_of};

use crate::rig::*;

/// The furthest that any 10 ms of `sound` are from the level of `like`, in dB.
fn worst_level_db(sound: &[f32], like: &[f32]) -> f64 {
    let len = frames(RATE, 0.01);
    let parts = sound.chunks_exact(len);
    parts.fold(0.0, |worst, part| {
        (level_db(part) - level_db(like)).abs().max(worst)
    })
}

#[test]
fn after_a_correction_an_in_tune_note_comes_into_line_unheard() {
    // A is 200 Hz here, so that 10 ms are whole periods.
    let note = 57.0 + 12.0 * (400.0f64 / 440.0).log2();
    for (keep_formants, latency, late_s) in [
        (false, Latency::Studio, 0.02),
        (false, Latency::Live, 0.005),
        (true, Latency::Studio, 0.02),
    ] {
        // Each leaves the voice at another phase.
        for sharp_s in [0.3, 0.36, 0.42, 0.48] {
            let input = band_limited_vowel(RATE, 3.0, |at_s| {
                hz_of(note + if at_s < sharp_s { 0.4 } else { 0.0 })
            });
            let settings = with(|s| {
                (s.tune, s.reference) = (Tune::Scale, 400.0);
                (s.keep_formants, s.latency) = (keep_formants, latency);
            });
            let output = play(RATE, &input, settings);
            let dry = delayed(&input, frames(RATE, late_s));
            let case = format!("after {sharp_s} s, {keep_formants}, {latency:?}");
            let [wet_end, dry_end] = [&output, &dry].map(|sound| during(sound, RATE, 2.7..3.0));
            assert_eq!(first_difference(wet_end, dry_end), None, "{case}");

            let way = during(&output, RATE, 0.6..3.0);
            assert!(click_db(way, RATE) < -60.0, "{case}");
            assert!(worst_level_db(way, dry_end) < 1.0, "{case}");
            for (frame, heard) in contour(way, RATE).iter().enumerate().take(230).skip(8) {
                let cents = heard.map_or(f64::MAX, |heard| 100.0 * (heard - note));
                assert!(cents.abs() < 3.0, "{cents} cents in frame {frame}, {case}");
            }
        }
    }
}

#[test]
fn noise_comes_into_line_within_a_breath() {
    let input = noise(1.2);
    for pitch in [-3.0, 2.0] {
        let changes = in_turn(&[settings(pitch, 1.0), Settings::default()], 24_000);
        let (output, dry) = (
            automate(RATE, &input, &changes),
            delayed(&input, latency(RATE)),
        );
        let [wet, dry] = [&output, &dry].map(|sound| during(sound, RATE, 0.9..1.2));
        assert_eq!(first_difference(wet, dry), None, "after {pitch} st");
    }
}
