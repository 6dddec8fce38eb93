//! A render has the exact length, and no latency.

use esola::{Engine, EpochFinder, FormatError, Latency, Renderer, Settings};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use xtask::probe::sounding_spans_s;
use xtask::singer::{Singer, Vowel, phrase, steady_vowel};

use crate::rig::*;

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_length_is_the_inputs_times_stretch(
        rate in select(&RATES[..]),
        channels in 1..=3usize,
        frames in prop_oneof![0..4usize, 0..6_000usize],
        pitch in -24.0..=24.0f32,
        stretch in prop_oneof![0.25..=4.0f32, select(&[0.25f32, 0.5, 1.0, 1.5, 4.0][..])],
        push in 1..2_000usize,
    ) {
        let input: Vec<f32> = (0..frames * channels).map(|n| 0.5 * (0.03 * n as f32).sin()).collect();
        let output = render_in_pieces(rate, channels, &input, settings(pitch, stretch), push);
        let want = (frames as f64 * f64::from(stretch)).round() as usize;
        prop_assert_eq!(output.len(), want * channels);
        prop_assert!(peak(&output) < 1.0);
    }
}

#[test]
fn a_neutral_render_is_the_input() {
    for rate in [8_000, 44_100] {
        let voice = &phrase(rate, 1).samples[frames(rate, 0.4)..frames(rate, 2.0)];
        assert_eq!(
            first_difference(&render(rate, voice, Settings::default()), voice),
            None,
            "{rate} Hz"
        );
    }
}

#[test]
fn notes_and_pauses_are_stretched_alike() {
    let note = |singer: Singer| singer.note(Vowel::A, 0.4, |_| 200.0).rest(0.3);
    let voice = note(note(Singer::new(RATE, 1).rest(0.2))).finish().samples;
    let sung = sounding_spans_s(&voice, RATE);
    for (pitch, stretch) in [(0.0, 0.5), (0.0, 2.0), (7.0, 1.0), (-5.0, 1.5)] {
        let spans = sounding_spans_s(&render(RATE, &voice, settings(pitch, stretch)), RATE);
        let near = |got: f64, sung: f64| (got - sung * f64::from(stretch)).abs() < 0.02;
        assert!(
            spans.len() == sung.len()
                && spans
                    .iter()
                    .zip(&sung)
                    .all(|(got, sung)| near(got.start, sung.start) && near(got.end, sung.end)),
            "{pitch} st, x{stretch}: {spans:?}"
        );
    }
}

#[test]
fn a_real_time_render_has_heard_only_what_the_engine_has() -> anyhow::Result<()> {
    let voice = &phrase(RATE, 1).samples[..frames(RATE, 1.5)];
    for latency in [Latency::Studio, Latency::Live] {
        let settings = with(|s| (s.latency, s.keep_formants, s.pitch) = (latency, true, 4.0));
        let mut live = engine(RATE, 1);
        live.set(&settings);
        let (mut renderer, mut output) = (Renderer::real_time(RATE, 1, &settings)?, Vec::new());
        renderer.push(voice, &mut output);
        // It makes a tick of 64 frames at a time.
        let held_back = voice.len() - output.len();
        assert!(
            (live.latency()..live.latency() + 64).contains(&held_back),
            "{held_back}"
        );
    }
    Ok(())
}

/// A period is known only once it has been sung twice.
#[test]
fn foresight_shifts_a_note_from_its_first_periods() {
    let input = [vec![0.0; frames(RATE, 0.2)], steady_vowel(RATE, 100.0, 0.3)].concat();
    let settings = with(|s| (s.latency, s.keep_formants, s.pitch) = (Latency::Live, true, 7.0));
    let first_changes_s = [Renderer::new, Renderer::real_time].map(|make| {
        let (mut renderer, mut output) = (make(RATE, 1, &settings).unwrap(), Vec::new());
        renderer.push(&input, &mut output);
        renderer.finish(&mut output);
        let first = difference(&output, &input)
            .iter()
            .position(|x| x.abs() > 0.02);
        first.unwrap() as f64 / f64::from(RATE) - 0.2
    });
    let [foreseen_s, heard_s] = first_changes_s;
    assert!(
        foreseen_s < 0.02 && foreseen_s < heard_s - 0.005,
        "{first_changes_s:?}"
    );
}

#[test]
fn an_unsupported_format_is_refused() {
    for (rate, channels, error) in [
        (7_999, 1, FormatError::SampleRate(7_999)),
        (192_001, 2, FormatError::SampleRate(192_001)),
        (RATE, 0, FormatError::Channels(0)),
        (RATE, 257, FormatError::Channels(257)),
    ] {
        assert_eq!(
            Renderer::new(rate, channels, &Settings::default()).err(),
            Some(error)
        );
        assert_eq!(Engine::new(rate, channels).err(), Some(error));
        assert_eq!(EpochFinder::new(rate, channels).err(), Some(error));
    }
}
