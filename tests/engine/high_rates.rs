//! At 88.2 kHz and above, the formants and Poly are made at a lower rate, and sound the same.

use esola::{Method, Resync, Settings};
use xtask::probe::cents_off;
use xtask::singer::{phrase, steady_vowel};

use crate::rig::*;

const HIGH_RATES: [u32; 4] = [88_200, 96_000, 176_400, 192_000];

fn poly(pitch: f32, stretch: f32) -> Settings {
    with(|s| (s.engine, s.pitch, s.stretch) = (Method::Poly, pitch, stretch))
}

#[test]
fn each_layer_is_in_tune() {
    for rate in HIGH_RATES {
        let input = steady_vowel(rate, 196.0, 0.6);
        for (settings, semitones) in [
            (kept(-7.0, 3.0), -7.0),
            (poly(5.0, 1.0), 5.0),
            (voice_alone(|_| ()), 4.0),
        ] {
            let output = play(rate, &input, settings);
            let cents = cents_off(
                during(&output, rate, 0.3..0.6),
                rate,
                196.0 * ratio(semitones),
            );
            assert!(cents < 2.0, "{cents} cents at {rate} Hz: {settings:?}");
        }
    }
}

/// The band is kept for only about half of the longest lag.
#[test]
fn each_layer_still_has_its_sound_nearly_30_s_behind() {
    let rate = 96_000;
    let notes = [(196.0, 1.0), (262.0, 1.0)].map(|(hz, seconds)| steady_vowel(rate, hz, seconds));
    let input = [notes.concat(), steady_vowel(rate, 150.0, 1.0).repeat(29)].concat();
    for mut going in [kept(5.0, 0.0), poly(5.0, 1.0)] {
        going.resync = Resync::Manual;
        let mut frozen = going;
        frozen.freeze = true;
        let changes = [(0.0, going), (0.5, frozen), (29.5, going)];
        let output = automate(
            rate,
            &input,
            &changes.map(|(at_s, it)| (frames(rate, at_s), it)),
        );
        let off = cents_off(during(&output, rate, 30.3..30.8), rate, 262.0 * ratio(5.0));
        assert!(off < 2.0, "{off} cents: {going:?}");
    }
}

#[test]
fn the_treble_is_kept_and_what_lies_above_it_does_not_fold_down() {
    for rate in HIGH_RATES {
        let band_hz = f64::from(if rate % 48_000 == 0 { 48_000 } else { 44_100 });
        let gain_db = |hz: f64, heard_hz: f64| {
            let output = play(rate, &sine(rate, hz, 0.5), poly(0.0, 1.1));
            20.0 * (amplitude(during(&output, rate, 0.3..0.5), rate, heard_hz) / 0.5).log10()
        };
        let (kept, folded) = (
            gain_db(16_000.0, 16_000.0),
            gain_db(band_hz - 12_000.0, 12_000.0),
        );
        assert!(
            kept.abs() < 1.0 && folded < -70.0,
            "{kept} and {folded} dB at {rate} Hz"
        );
    }
}

#[test]
fn a_layer_is_in_step_with_the_input() {
    for rate in HIGH_RATES {
        // A formant shift too small to hear turns the layer on, and leaves the pulses where they are.
        let input = steady_vowel(rate, 196.0, 0.3);
        let output = play(rate, &input, kept(0.0, 0.001));
        let error = difference(&output, &delayed(&input, latency(rate)));
        let share = peak(during(&error, rate, 0.1..0.3)) / peak(&input);
        assert!(share > 1e-4 && share < 0.1, "{share} at {rate} Hz");
    }
}

#[test]
fn output_does_not_depend_on_block_size() {
    let (rate, bypass) = (192_000, with(|s| s.bypass = true));
    let input = &phrase(rate, 1).samples[..300_000];
    let changes = in_turn(
        &[kept(-24.0, 12.0), bypass, kept(4.0, 0.0), poly(24.0, 1.0)],
        70_001,
    );
    let [whole, pieces] = [usize::MAX, 61]
        .map(|block| drive(&mut engine(rate, 1), &[input], &[block], &changes).remove(0));
    assert!(peak(&whole) > 0.1);
    assert_eq!(first_difference(&whole, &pieces), None);
}
