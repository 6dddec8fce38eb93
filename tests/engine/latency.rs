//! The latency is short, constant and true, and neutral settings do nothing else.

use esola::Settings;
use xtask::probe::sounding_spans_s;
use xtask::singer::{Singer, Vowel, phrase};

use crate::rig::*;

#[test]
fn neutral_gives_the_delayed_input_exactly() {
    for rate in RATES {
        let voice = Singer::new(rate, 1)
            .fricative(0.1)
            .note(Vowel::A, 0.3, |_| 180.0)
            .rest(0.1)
            .plosive()
            .finish()
            .samples;
        let output = play(rate, &voice, Settings::default());
        assert_eq!(
            first_difference(&output, &delayed(&voice, latency(rate))),
            None,
            "{rate} Hz"
        );
    }
}

#[test]
fn latency_is_at_most_20_ms_whatever_the_settings() {
    for rate in RATES {
        let mut engine = engine(rate, 2);
        let latency = engine.latency();
        assert!(
            (1..=rate as usize / 50).contains(&latency),
            "{latency} frames at {rate} Hz"
        );
        for settings in [
            settings(24.0, 0.25),
            settings(-24.0, 4.0),
            with(|s| s.bypass = true),
        ] {
            engine.set(&settings);
            engine.process(&mut [[0.1; 512]; 2]);
            assert_eq!(engine.latency(), latency, "{rate} Hz, {settings:?}");
        }
    }
}

#[test]
fn shifted_notes_start_at_the_reported_latency() {
    let note = |singer: Singer, hz: f64| singer.note(Vowel::A, 0.25, move |_| hz).rest(0.213);
    let voice = [110.0, 220.0, 165.0]
        .into_iter()
        .fold(Singer::new(RATE, 1).rest(0.2), note)
        .finish()
        .samples;
    let want = sounding_spans_s(&delayed(&voice, latency(RATE)), RATE);
    for pitch in [-12.0, -5.0, 4.0, 12.0] {
        let got = sounding_spans_s(&play(RATE, &voice, settings(pitch, 1.0)), RATE);
        assert_eq!(got.len(), want.len(), "{pitch} st: {got:?}");
        for (got, want) in got.iter().zip(&want) {
            let late_ms = 1e3 * (got.start - want.start);
            assert!(late_ms.abs() < 5.0, "{pitch} st: {late_ms:.1} ms late");
        }
    }
}

#[test]
fn mix_blends_in_the_delayed_dry_voice() {
    let voice = phrase(RATE, 1).samples;
    let dry = delayed(&voice, latency(RATE));
    let mixed = |mix| {
        play(
            RATE,
            &voice,
            with(|s| (s.pitch, s.stretch, s.mix) = (7.0, 1.2, mix)),
        )
    };
    assert_eq!(first_difference(&mixed(0.0), &dry), None);

    let wet = mixed(100.0);
    assert!(peak(&difference(&wet, &dry)) > 0.1);
    let blend: Vec<f32> = dry
        .iter()
        .zip(&wet)
        .map(|(dry, wet)| 0.75 * dry + 0.25 * wet)
        .collect();
    assert!(peak(&difference(&mixed(25.0), &blend)) < 1e-5);
}

#[test]
fn bypass_gives_the_delayed_input_whatever_else_is_set() {
    let voice = phrase(RATE, 1).samples;
    let bypassed = with(|s| (s.pitch, s.stretch, s.output_gain, s.bypass) = (7.0, 2.0, -6.0, true));
    assert_eq!(
        first_difference(
            &play(RATE, &voice, bypassed),
            &delayed(&voice, latency(RATE))
        ),
        None
    );
}

#[test]
fn output_gain_is_in_decibels() {
    let tone = sine(RATE, 200.0, 0.1);
    for db in [-24.0, -6.0, 12.0] {
        let want = scaled(&delayed(&tone, latency(RATE)), 10f32.powf(db / 20.0));
        let output = play(RATE, &tone, with(|s| s.output_gain = db));
        assert!(peak(&difference(&output, &want)) < 1e-5, "{db} dB");
    }
}

#[test]
fn live_onsets_are_on_time_when_shifted_up() {
    use xtask::singer::{Singer, Vowel};
    let note = |singer: Singer, _| singer.rest(0.163).note(Vowel::A, 0.15, |_| 110.0);
    let input = (0..10).fold(Singer::new(RATE, 1), note).finish().samples;
    let output = play(
        RATE,
        &input,
        with(|s| (s.pitch, s.latency) = (7.0, esola::Latency::Live)),
    );
    let [sung, heard] = [input, output].map(|sound| xtask::probe::sounding_spans_s(&sound, RATE));
    assert_eq!(sung.len(), heard.len());
    for (sung, heard) in sung.iter().zip(heard) {
        assert!(
            (heard.start - sung.start - 0.005).abs() < 0.005,
            "{heard:?} for {sung:?}"
        );
    }
}
