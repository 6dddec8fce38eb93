//! A DC offset is neither made nor turned into sound.

use esola::{Method, Settings};
use xtask::probe::level_db;
use xtask::singer::steady_vowel;

use crate::rig::*;

/// One percent of full scale, as a cheap interface has.
const OFFSET: f32 = 0.01;

fn moved(sound: &[f32], by: f32) -> Vec<f32> {
    sound.iter().map(|x| x + by).collect()
}

fn mean(sound: &[f32]) -> f32 {
    sound.iter().sum::<f32>() / sound.len() as f32
}

fn hiss(seconds: f64) -> Vec<f32> {
    scaled(&noise(seconds), 1e-3)
}

#[test]
fn raising_a_voice_with_its_formants_kept_adds_none() {
    for hz in [110.0, 233.0, 466.0, 880.0] {
        // A fundamental alone is the worst, since it is all on one side around its crest.
        for input in [steady_vowel(RATE, hz, 0.7), sine(RATE, hz, 0.7)] {
            for pitch in [4.0, 7.0, 12.0] {
                let output = play(RATE, &input, kept(pitch, 0.0));
                let whole_periods = (0.4 * hz * ratio(pitch)).round() / (hz * ratio(pitch));
                let heard = during(&output, RATE, 0.2..0.2 + whole_periods);
                let share = mean(heard).abs() / peak(&input);
                assert!(
                    share < 0.005,
                    "{share} of the input's peak, {hz} Hz, {pitch} st"
                );
            }
        }
    }
}

#[test]
fn a_steady_note_has_nothing_but_its_harmonics() {
    for hz in [110.0, 233.0, 466.0, 880.0] {
        for pitch in [-5.0, 4.0, 7.0] {
            let output = play(RATE, &steady_vowel(RATE, hz, 1.0), kept(pitch, 0.0));
            let (heard, new_hz) = (during(&output, RATE, 0.5..1.0), hz * ratio(pitch));
            // At 0 Hz, and where the sung pitch and the sample rate would beat with the new one.
            let beats_hz = [0.0, hz, (new_hz - hz).abs(), f64::from(RATE) % new_hz];
            for at_hz in beats_hz
                .into_iter()
                .filter(|at_hz| (at_hz - new_hz).abs() > 20.0)
            {
                let db = 20.0 * amplitude(heard, RATE, at_hz).log10() - level_db(heard);
                assert!(db < -48.0, "{db} dB at {at_hz} Hz, {hz} Hz by {pitch} st");
            }
        }
    }
}

#[test]
fn it_does_not_raise_the_noise_floor() {
    let poly = with(|s| (s.engine, s.pitch) = (Method::Poly, -5.0));
    let cases = [
        settings(-5.0, 1.0),
        settings(7.0, 1.0),
        settings(0.0, 2.0),
        settings(0.0, 0.5),
        poly,
    ];
    for settings in cases {
        let [clean_db, offset_db] = [0.0, OFFSET].map(|offset| {
            let output = render(RATE, &moved(&hiss(2.0), offset), settings);
            let heard = &output[output.len() / 3..output.len() * 3 / 4];
            level_db(&moved(heard, -mean(heard)))
        });
        assert!(
            offset_db - clean_db < 1.0,
            "{offset_db} dB for {clean_db}: {settings:?}"
        );
    }
}

#[test]
fn it_does_not_hum_under_a_soft_note() {
    let note = [hiss(0.5), scaled(&steady_vowel(RATE, 200.0, 0.7), 0.02)].concat();
    let [clean, offset] = [0.0, OFFSET].map(|offset| {
        let output = play(RATE, &moved(&note, offset), kept(-12.0, 0.0));
        amplitude(during(&output, RATE, 0.7..1.2), RATE, 100.0)
    });
    assert!(
        (20.0 * (offset / clean).log10()).abs() < 1.0,
        "{offset} for {clean}"
    );
}

/// A low note is not quite even about zero, over any short time.
#[test]
fn a_note_is_not_taken_for_one_that_then_sounds_in_the_pause() {
    let input = [steady_vowel(RATE, 70.0, 0.6), scaled(&hiss(1.0), 0.01)].concat();
    let output = play(RATE, &input, settings(7.0, 1.0));
    let (left, floor) = (
        peak(during(&output, RATE, 0.85..1.6)),
        peak(during(&input, RATE, 0.6..1.6)),
    );
    assert!(left < 3.0 * floor, "{left} over a floor of {floor}");
}

#[test]
fn neutral_settings_leave_it_as_it_is() {
    let input = moved(
        &[hiss(0.3), steady_vowel(RATE, 150.0, 0.3)].concat(),
        OFFSET,
    );
    let output = play(RATE, &input, Settings::default());
    assert_eq!(
        first_difference(&output, &delayed(&input, latency(RATE))),
        None
    );
}

#[test]
fn an_offset_of_full_scale_does_not_lift_the_limit_on_a_new_voices_peak() {
    let settings = with(|s| {
        (s.formant, s.open_quotient) = (-10.0, 0.7);
        (s.speed_quotient, s.return_quotient) = (0.6, 0.5);
    });
    for period in [120, 300, 700] {
        let square = (0..24_000).map(|n| if n % period < period / 2 { 1.0 } else { -1.0 });
        let input: Vec<f32> = std::iter::repeat_n(-1.0, 96_000).chain(square).collect();
        // 6 dB over full scale, and what the resampler's ringing adds to such edges.
        let highest = peak(&play(RATE, &input, settings));
        assert!(highest < 2.6, "{highest} with a period of {period}");
    }
}
