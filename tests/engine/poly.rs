//! The Poly engine.

use esola::{Latency, LookAhead, Method, Settings};
use xtask::probe::{click_db, level_db, sounding_spans_s};
use xtask::singer::steady_vowel;

use crate::rig::*;

fn poly(pitch: f32, stretch: f32) -> Settings {
    with(|s| (s.engine, s.pitch, s.stretch) = (Method::Poly, pitch, stretch))
}

fn chord(rate: u32, notes_hz: [f64; 3], seconds: f64) -> Vec<f32> {
    let [a, b, c] = notes_hz.map(|hz| sine(rate, hz, seconds));
    (0..a.len()).map(|n| (a[n] + b[n] + c[n]) / 3.0).collect()
}

/// How far the strongest sine within a semitone of `hz` is from it.
fn cents_off(sound: &[f32], rate: u32, hz: f64) -> i32 {
    let level =
        |cents: &i32| (1e9 * amplitude(sound, rate, hz * ratio(*cents as f32 / 100.0))) as u64;
    let rough = (-96..=96).step_by(4).max_by_key(level).unwrap();
    (rough - 3..=rough + 3).max_by_key(level).unwrap()
}

const C_MAJOR: [f64; 3] = [261.63, 329.63, 392.0];

#[test]
fn each_note_of_a_chord_is_within_5_cents() {
    let mut faults = Vec::new();
    for (rate, notes_hz) in [
        (48_000, C_MAJOR),
        (44_100, [220.0, 261.63, 329.63]),
        (44_100, [440.0, 554.37, 659.26]),
        (16_000, [196.0, 246.94, 293.66]),
        (96_000, [349.23, 415.3, 493.88]),
    ] {
        let output = play(rate, &chord(rate, notes_hz, 1.0), poly(4.0, 1.0));
        let cents =
            notes_hz.map(|hz| cents_off(during(&output, rate, 0.3..1.0), rate, hz * ratio(4.0)));
        if cents.iter().any(|cents| cents.abs() > 5) {
            faults.push(format!("{notes_hz:?} at {rate} Hz: {cents:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn clicks_come_out_once_each_and_on_time() {
    let times_s: Vec<f64> = (1..14).map(|n| 0.2137 * f64::from(n)).collect();
    let mut input = vec![0.0; frames(RATE, 3.0)];
    times_s
        .iter()
        .for_each(|&at_s| input[frames(RATE, at_s)] = 0.9);
    for stretch in [0.75, 1.25, 2.0] {
        let output = render(RATE, &input, poly(0.0, stretch));
        let spans = sounding_spans_s(&output, RATE);
        assert_eq!(spans.len(), times_s.len(), "x{stretch}: {spans:?}");
        for (span, at_s) in spans.iter().zip(&times_s) {
            let is_whole = peak(during(&output, RATE, span.start - 0.001..span.end + 0.001)) > 0.6;
            assert!(
                is_whole
                    && span.end - span.start < 0.001
                    && (span.start - at_s * f64::from(stretch)).abs() < 0.012,
                "x{stretch}: {span:?} for {at_s}"
            );
        }
    }
}

#[test]
fn neutral_is_the_input_at_a_true_latency_under_80_ms() {
    for rate in RATES {
        let (mut engine, input) = (engine(rate, 1), chord(rate, C_MAJOR, 0.3));
        let output = drive(&mut engine, &[&input], &[256], &[(0, poly(0.0, 1.0))]).remove(0);
        assert!(engine.latency() <= frames(rate, 0.08));
        assert_eq!(
            first_difference(&output, &delayed(&input, engine.latency())),
            None
        );
    }
}

#[test]
fn the_playhead_works_without_a_click_and_blocks_do_not_matter() {
    let input = [chord(RATE, C_MAJOR, 3.0), vec![0.0; RATE as usize]].concat();
    let (mut frozen, mut resync) = (poly(4.0, 1.0), poly(-7.0, 2.0));
    (frozen.freeze, resync.resync_now) = (true, true);
    let states = [
        poly(0.0, 1.0),
        poly(12.0, 2.0),
        poly(-7.0, 2.0),
        resync,
        poly(0.0, 0.5),
        frozen,
    ];
    let changes = in_turn(&states, 22_222);
    let output = automate(RATE, &input, &changes);
    assert!(click_db(during(&output, RATE, 0.2..4.0), RATE) < -70.0);
    let held = during(&output, RATE, 3.3..4.0);
    assert!(
        (level_db(held) - level_db(&input[..48_000])).abs() < 2.0
            && cents_off(held, RATE, 392.0 * ratio(4.0)).abs() < 10
    );
    assert_blocks_do_not_matter(&input, &changes, &output);
}

#[test]
fn look_ahead_speeds_it_up_and_channels_share_their_offsets() {
    let left = [chord(RATE, C_MAJOR, 0.8), vec![0.0; RATE as usize]].concat();
    let mut settings = poly(3.0, 0.5);
    settings.look_ahead = LookAhead::Short;
    let output = drive(
        &mut engine(RATE, 2),
        &[&left, &scaled(&left, -0.5)],
        &[256],
        &[(0, settings)],
    );
    assert!(peak(&difference(&scaled(&output[0], -0.5), &output[1])) < 1e-6);
    let spans = sounding_spans_s(&output[0], RATE);
    assert!(
        spans.len() == 1 && (spans[0].end - spans[0].start - 0.4).abs() < 0.03,
        "{spans:?}"
    );
}

#[test]
fn a_switch_from_live_does_not_click() {
    let input = steady_vowel(RATE, 150.0, 0.6);
    for pitch in [-7.0, 0.5, 7.0] {
        let live = with(|s| (s.latency, s.pitch) = (Latency::Live, pitch));
        for frame in (14_000..15_000).step_by(199) {
            let output = automate(RATE, &input, &[(0, live), (frame, poly(pitch, 1.0))]);
            let click = click_db(during(&output, RATE, 0.2..0.6), RATE);
            assert!(click < -60.0, "{click} dB at {pitch} st, frame {frame}");
        }
    }
}
