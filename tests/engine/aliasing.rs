//! What a shift pushes past half the sample rate is removed, and the rest is kept.

use xtask::probe::level_db;

use crate::rig::*;

const ALIAS_LIMIT_DB: f64 = -70.0;

/// The gain for a tone once Pitch has been moved from 0, as a user would move it.
fn gain_db(rate: u32, hz: f64, pitch: f32) -> f64 {
    let tone = sine(rate, hz, 0.8);
    let output = automate(
        rate,
        &tone,
        &[(0, settings(0.0, 1.0)), (1_000, settings(pitch, 1.0))],
    );
    level_db(during(&output, rate, 0.5..0.8)) - level_db(&tone)
}

#[test]
fn a_tone_shifted_out_of_the_band_does_not_fold_back() {
    for (rate, hz, pitch) in [
        (48_000, 17_000.0, 12.0),
        (48_000, 22_000.0, 12.0),
        (48_000, 22_000.0, 7.0),
        (44_100, 17_000.0, 12.0),
        (16_000, 6_000.0, 12.0),
    ] {
        let alias = gain_db(rate, hz, pitch);
        assert!(
            alias < ALIAS_LIMIT_DB,
            "{hz} Hz at {rate} Hz, {pitch} st: {alias:.1} dB"
        );
    }
}

#[test]
fn a_tone_that_stays_in_the_band_keeps_its_level() {
    for (hz, pitch) in [(5_000.0, 12.0), (8_000.0, 4.0), (10_000.0, -5.0)] {
        let gain = gain_db(RATE, hz, pitch);
        assert!(gain.abs() < 1.5, "{hz} Hz, {pitch} st: {gain:.1} dB");
    }
}
