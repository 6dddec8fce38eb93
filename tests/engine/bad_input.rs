//! Samples and settings that make no sense neither come out nor stick.

use esola::Settings;
use xtask::probe::{cents_off, level_db};
use xtask::singer::steady_vowel;

use crate::rig::*;

const NOT_FINITE: [f32; 3] = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY];
const DENORMAL: f32 = 1e-41;

/// A held note with one `bad` sample, and later a run of them. It is clean from 0.4 s on.
fn spoiled(bad: f32) -> Vec<f32> {
    let mut voice = steady_vowel(RATE, 150.0, 1.5);
    voice[frames(RATE, 0.2)] = bad;
    voice[frames(RATE, 0.35)..frames(RATE, 0.4)].fill(bad);
    voice
}

#[test]
fn samples_that_are_not_finite_never_come_out() {
    for bad in NOT_FINITE {
        let voice = spoiled(bad);
        for settings in [
            Settings::default(),
            settings(5.0, 1.5),
            with(|s| (s.pitch, s.mix) = (-7.0, 50.0)),
        ] {
            assert!(
                peak(&play(RATE, &voice, settings)) < 1.0,
                "live, {bad}, {settings:?}"
            );
            assert!(
                peak(&render(RATE, &voice, settings)) < 1.0,
                "rendered, {bad}, {settings:?}"
            );
        }
    }
}

#[test]
fn the_voice_recovers_from_bad_samples() {
    for bad in NOT_FINITE.into_iter().chain([f32::MAX, -1e20, DENORMAL]) {
        let voice = spoiled(bad);
        let output = play(RATE, &voice, settings(5.0, 1.0));
        assert!(peak(&output).is_finite(), "{bad:e}");
        let later = |samples| during(samples, RATE, 1.0..1.5);
        let off = cents_off(later(&output), RATE, 150.0 * ratio(5.0));
        let gain_db = level_db(later(&output)) - level_db(later(&voice));
        assert!(
            off < 1.0 && gain_db.abs() < 0.5,
            "{bad:e}: {off:.2} cents, {gain_db:.2} dB"
        );
    }
}

#[test]
fn epochs_are_found_again_after_bad_samples() {
    for bad in NOT_FINITE.into_iter().chain([f32::MAX, DENORMAL]) {
        let epochs = find_epochs(RATE, 1, &spoiled(bad), 512);
        let later = epochs
            .iter()
            .filter(|epoch| (1.0..1.4).contains(&epoch.time_s))
            .count();
        assert!(later.abs_diff(60) <= 1, "{bad:e}: {later} epochs");
    }
}

/// Arithmetic on denormals is what is slow, so the cure is that none is kept or passed on.
#[test]
fn denormals_become_silence() {
    let mut voice = steady_vowel(RATE, 150.0, 0.3);
    voice.extend([DENORMAL, -DENORMAL, DENORMAL].repeat(frames(RATE, 0.4)));
    let output = play(RATE, &voice, settings(5.0, 1.2));
    assert!(!output.iter().any(|x| x.is_subnormal()));
    assert_eq!(peak(during(&output, RATE, 1.0..1.5)), 0.0);
}

#[test]
fn settings_out_of_range_are_taken_as_the_nearest_end_and_nan_as_the_default() {
    let voice = steady_vowel(RATE, 150.0, 0.3);
    let all = |[pitch, stretch, mix, gain]: [f32; 4]| {
        with(|s| (s.pitch, s.stretch, s.mix, s.output_gain) = (pitch, stretch, mix, gain))
    };
    for (given, taken) in [
        (all([f32::NAN; 4]), Settings::default()),
        (all([f32::INFINITY; 4]), all([24.0, 4.0, 100.0, 12.0])),
        (
            all([-100.0, 0.0, 500.0, -100.0]),
            all([-24.0, 0.25, 100.0, -24.0]),
        ),
    ] {
        for run in [play, render] {
            assert_eq!(
                first_difference(&run(RATE, &voice, given), &run(RATE, &voice, taken)),
                None,
                "{given:?}"
            );
        }
    }
}
