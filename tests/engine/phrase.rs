//! Stretch on a live track: lag builds up while the voice sounds, and is used up in the pauses.

use std::ops::Range;

use xtask::probe::{cents_off, sounding_spans_s};
use xtask::singer::{Singer, Vowel, steady_vowel};

use crate::rig::*;

const RATE: u32 = 16_000;

/// Notes given as pitch in Hz, seconds sung and seconds of rest, after 0.5 s of silence.
fn sing(notes: &[(f64, f64, f64)]) -> Vec<f32> {
    let note = |singer: Singer, &(hz, sung_s, rest_s): &(f64, f64, f64)| {
        singer.note(Vowel::A, sung_s, |_| hz).rest(rest_s)
    };
    notes
        .iter()
        .fold(Singer::new(RATE, 1).rest(0.5), note)
        .finish()
        .samples
}

/// As a host plays it, with the latency taken out.
fn heard(voice: &[f32], changes: &[Change]) -> Vec<f32> {
    automate(RATE, voice, changes).split_off(latency(RATE))
}

#[track_caller]
fn assert_spans(output: &[f32], want: &[Range<f64>]) {
    let got = sounding_spans_s(output, RATE);
    let near = |(got, want): (&Range<f64>, &Range<f64>)| {
        (got.start - want.start).abs() < 0.02 && (got.end - want.end).abs() < 0.04
    };
    assert!(
        got.len() == want.len() && got.iter().zip(want).all(near),
        "{got:?}"
    );
}

#[test]
fn each_slowed_phrase_starts_on_time() {
    let voice = sing(&[(150.0, 1.0, 1.0), (200.0, 0.6, 0.9), (120.0, 0.4, 1.0)]);
    assert_spans(
        &heard(&voice, &[(0, settings(0.0, 1.5))]),
        &[0.5..2.0, 2.5..3.4, 4.0..4.6],
    );
}

#[test]
fn room_noise_counts_as_a_pause() {
    let voice = sing(&[(150.0, 1.0, 1.0), (200.0, 0.6, 0.9)]);
    let hiss = Singer::new(RATE, 2).fricative(4.0).finish().samples;
    // About 66 dB below full scale.
    let noisy = difference(&voice, &scaled(&hiss, 0.01));
    assert_spans(
        &heard(&noisy, &[(0, settings(0.0, 1.5))]),
        &[0.5..2.0, 2.5..3.4],
    );
}

#[test]
fn a_rumble_that_comes_and_goes_makes_no_phrase_late() {
    let voice = sing(&[(150.0, 0.5, 1.5); 6]);
    let (mut random, mut rumble) = (fastrand::Rng::with_seed(1), 0.0);
    let noisy = voice.iter().map(|x| {
        rumble = 0.99 * rumble + 2e-4 * (random.f32() - 0.5);
        x + rumble
    });
    let want = [0.5, 2.5, 4.5, 6.5, 8.5, 10.5].map(|start_s| start_s..start_s + 1.0);
    let noisy: Vec<_> = noisy.collect();
    assert_spans(&heard(&noisy, &[(0, settings(0.0, 2.0))]), &want);
}

#[test]
fn a_phrase_waits_for_the_one_before_and_nothing_sung_is_dropped() {
    let voice = sing(&[(150.0, 1.0, 0.4), (200.0, 0.5, 3.0)]);
    let output = heard(&voice, &[(0, settings(0.0, 2.0))]);
    let spans = sounding_spans_s(&output, RATE);
    let sung_s: f64 = spans.iter().map(|span| span.end - span.start).sum();
    assert!((sung_s - 3.0).abs() < 0.08, "{spans:?}");
    let end_s = spans[spans.len() - 1].end;
    assert!(cents_off(during(&output, RATE, 2.0..2.4), RATE, 150.0) < 1.0);
    assert!(cents_off(during(&output, RATE, end_s - 0.9..end_s - 0.1), RATE, 200.0) < 1.0);
}

#[test]
fn with_no_lag_to_use_up_a_faster_voice_plays_at_normal_speed() {
    let voice = sing(&[(150.0, 1.0, 0.5), (200.0, 0.5, 0.5)]);
    assert_spans(
        &heard(&voice, &[(0, settings(0.0, 0.5))]),
        &[0.5..1.5, 2.0..2.5],
    );
}

#[test]
fn a_faster_voice_uses_up_the_lag() {
    let voice = sing(&[(150.0, 3.0, 0.3), (200.0, 0.5, 1.0)]);
    // Half a second of lag builds up by 1.5 s, and has drained by 2 s.
    let changes = [
        (0, settings(0.0, 2.0)),
        (frames(RATE, 1.5), settings(0.0, 0.5)),
    ];
    assert_spans(&heard(&voice, &changes), &[0.5..3.5, 3.8..4.3]);
}

#[test]
fn the_tail_covers_a_slowed_ending() {
    for (pitch, stretch) in [(0.0, 1.0), (-12.0, 1.0), (0.0, 2.0), (5.0, 4.0)] {
        let changes = [(0, settings(pitch, stretch))];
        let mut engine = engine(RATE, 1);
        drive(
            &mut engine,
            &[&steady_vowel(RATE, 150.0, 1.0)],
            &[256],
            &changes,
        );
        let tail = engine.tail();
        let silence = vec![0.0; tail + frames(RATE, 0.5)];
        let ending = drive(&mut engine, &[&silence], &[256], &changes).remove(0);
        let end_s = sounding_spans_s(&ending, RATE)
            .last()
            .map_or(0.0, |span| span.end);
        assert!(
            (end_s - f64::from(stretch - 1.0)).abs() < 0.1,
            "{pitch} st, x{stretch}: ends after {end_s} s"
        );
        assert!(
            peak(&ending[tail..]) < 1e-4,
            "{pitch} st, x{stretch}: sound after {tail} frames"
        );
    }
}

#[test]
fn the_voice_goes_on_when_history_is_full() {
    const RATE: u32 = 8_000;
    // At this stretch 30 s of history is full after 40 s. The second holds whole periods.
    let voice = steady_vowel(RATE, 160.0, 1.0).repeat(50);
    let output = play(RATE, &voice, settings(0.0, 4.0));
    for (n, piece) in output.chunks_exact(frames(RATE, 0.02)).enumerate().skip(5) {
        assert!(
            (0.2..0.75).contains(&peak(piece)),
            "{} after {} ms",
            peak(piece),
            20 * n
        );
    }
    assert!(cents_off(during(&output, RATE, 49.0..50.0), RATE, 160.0) < 1.0);
}
