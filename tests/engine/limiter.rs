//! Limiter: nothing clips, nothing clicks, and nothing else changes.

use esola::{Harmony, Latency, Renderer, Settings};
use xtask::probe::{click_db, level_db};
use xtask::singer::{faded_out, phrase, steady_vowel};

use crate::rig::*;

fn limited(settings: Settings) -> Settings {
    let mut limited = settings;
    limited.limiter = true;
    limited
}

/// A vowel that starts and ends without a click.
fn note(hz: f64, seconds: f64) -> Vec<f32> {
    let mut note = faded_out(RATE, steady_vowel(RATE, hz, seconds));
    note.reverse();
    faded_out(RATE, note)
}

fn choir(output_gain: f32) -> Settings {
    with(|s| {
        (s.harmony, s.latency, s.output_gain) = (Harmony::Midi, Latency::Live, output_gain);
        s.midi_voices = std::array::from_fn(|n| Some((50 + 3 * n as u8, 127)));
    })
}

#[test]
fn no_sample_passes_full_scale_at_any_rate() {
    for rate in RATES {
        let mut input = scaled(&phrase(rate, 1).samples[..frames(rate, 1.5)], 2.0);
        input[frames(rate, 1.0)] = 9e5;
        for settings in [choir(12.0), with(|s| s.bypass = true)] {
            assert!(peak(&play(rate, &input, settings)) > 2.0);
            let output = play(rate, &input, limited(settings));
            assert!((0.9..=1.0).contains(&peak(&output)), "{rate} Hz");
        }
    }
}

#[test]
fn under_a_decibel_from_the_top_it_only_adds_the_millisecond_that_it_reports() {
    for rate in RATES {
        let input = phrase(rate, 2).samples;
        let input = scaled(&input, 0.8912 / peak(&input));
        let mut engine = engine(rate, 1);
        engine.set(&limited(Settings::default()));
        assert_eq!(engine.latency(), latency(rate) + rate as usize / 1000);
        let output = play(rate, &input, limited(Settings::default()));
        assert!(output == delayed(&input, engine.latency()), "{rate} Hz");
    }
}

#[test]
fn bypass_leaves_untouched_whatever_does_not_clip() {
    let input = scaled(&steady_vowel(RATE, 100.0, 0.3), 2.0);
    let output = play(RATE, &input, limited(with(|s| s.bypass = true)));
    assert!(output == delayed(&input, latency(RATE) + 48));
}

#[test]
fn it_neither_clicks_nor_distorts_and_lets_go_after_a_loud_note() {
    for hz in [45.0, 110.0, 440.0] {
        let soft = scaled(&note(hz, 1.2), 0.1);
        let input = [vec![0.0; 12_000], note(hz, 0.4), note(hz, 0.4), soft].concat();
        let loud = with(|s| s.output_gain = 12.0);
        let output = play(RATE, &input, limited(loud));
        assert!(click_db(&output, RATE) < -70.0, "{hz} Hz");
        let free = delayed(&play(RATE, &input, loud), 48);
        assert!(during(&output, RATE, 1.9..2.2) == during(&free, RATE, 1.9..2.2));

        let tone = play(RATE, &sine(RATE, hz, 1.0), limited(loud));
        let [first, third] = [1.0, 3.0].map(|k| amplitude(&tone[9_600..], RATE, k * hz));
        assert!(first > 0.9 && third < 1e-4, "{third} at {hz} Hz");
    }
}

#[test]
fn both_sides_get_one_gain() {
    let left = scaled(&steady_vowel(RATE, 150.0, 0.5), 8.0);
    let changes = [(0, limited(Settings::default()))];
    let input = [&left[..], &scaled(&left, 0.125)];
    let output = drive(&mut engine(RATE, 2), &input, &[256], &changes);
    assert!(peak(&output[0]) < 1.0 && scaled(&output[0], 0.125) == output[1]);
}

#[test]
fn switching_it_makes_no_click_and_the_blocks_do_not_matter() {
    let input = note(130.0, 1.5);
    let loud = with(|s| (s.output_gain, s.pitch) = (12.0, 2.0));
    let frames = [0, 14_001, 14_030, 14_300, 25_007, 40_003];
    let states = [loud, limited(loud)].into_iter().cycle();
    let changes: Vec<_> = frames.into_iter().zip(states).collect();
    let output = automate(RATE, &input, &changes);
    assert!(click_db(&output, RATE) < -60.0);
    assert_blocks_do_not_matter(&input, &changes, &output);
}

#[test]
fn a_render_is_limited_in_place_as_the_plugin_is() {
    let input = phrase(RATE, 3).samples;
    let quiet = settings(-3.0, 1.25);
    assert!(render(RATE, &input, limited(quiet)) == render(RATE, &input, quiet));

    let loud = limited(choir(12.0));
    let (mut renderer, mut rendered) = (Renderer::real_time(RATE, 1, &loud).unwrap(), vec![]);
    renderer.push(&input, &mut rendered);
    renderer.finish(&mut rendered);
    assert!(rendered.len() == input.len() && level_db(&rendered) > -20.0);
    let played = play(RATE, &input, loud).split_off(288);
    assert_eq!(first_difference(&played, &rendered[..played.len()]), None);
}
