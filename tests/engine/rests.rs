//! The engine rests in digital silence and under Bypass, and nothing is heard of that.

use esola::{Latency, LookAhead, Method, Resync, Settings, Tune};
use xtask::probe::{click_db, level_db, pitch_hz, sounding_spans_s};
use xtask::singer::{faded_out, steady_vowel};

use crate::rig::*;

const HZ: f64 = 200.0;
const CLICK_LIMIT_DB: f64 = -60.0;

/// Settings, and the pitch that they make of [`HZ`].
fn sounds() -> [(Settings, f64); 6] {
    let up = HZ * ratio(4.0);
    [
        (settings(4.0, 1.0), up),
        (
            with(|s| (s.pitch, s.latency) = (-5.0, Latency::Live)),
            HZ * ratio(-5.0),
        ),
        (kept(4.0, 0.0), up),
        (with(|s| (s.pitch, s.engine) = (4.0, Method::Poly)), up),
        (with(|s| (s.tune, s.glide) = (Tune::Scale, 0.0)), 196.0),
        (voice_alone(|_| ()), up),
    ]
}

fn latency_s(settings: Settings) -> f64 {
    let mut engine = engine(RATE, 1);
    engine.set(&settings);
    engine.latency() as f64 / f64::from(RATE)
}

/// At the singer's level, and on its note, from 30 ms after `start_s`.
#[track_caller]
fn assert_sings(output: &[f32], start_s: f64, hz: f64, settings: Settings) {
    let heard = during(output, RATE, start_s + 0.03..start_s + 0.13);
    let cents = 1200.0 * (pitch_hz(heard, RATE) / hz).log2();
    let db = level_db(heard) - level_db(&steady_vowel(RATE, HZ, 0.3));
    assert!(
        cents.abs() < 8.0 && db.abs() < 2.0,
        "{cents} cents, {db} dB: {settings:?}"
    );
}

fn note_gap_note(gap: usize) -> Vec<f32> {
    let note = steady_vowel(RATE, HZ, 0.3);
    [&note[..], &vec![0.0; gap], &note, &[0.0; 9_600]].concat()
}

#[test]
fn a_note_after_silence_is_on_time_and_in_tune() {
    for (settings, hz) in sounds() {
        // It starts at each place in the longest plan.
        for gap in (0..6).map(|ticks| 28_800 + 65 * ticks) {
            let output = play(RATE, &note_gap_note(gap), settings);
            assert_eq!(peak(during(&output, RATE, 0.6..0.9)), 0.0);
            let due_s = 0.3 + gap as f64 / f64::from(RATE) + latency_s(settings);
            let spans = sounding_spans_s(&output, RATE);
            for late_s in [spans[0].start - latency_s(settings), spans[1].start - due_s] {
                assert!(late_s.abs() < 0.002, "{late_s} s late: {settings:?}");
            }
            assert_sings(&output, due_s, hz, settings);
        }
    }
}

#[test]
fn neutral_settings_pass_every_frame_that_follows_a_rest() {
    for latency in [Latency::Studio, Latency::Live] {
        let on = with(|s| s.latency = latency);
        let input = [&[0.0; 1_001][..], &noise(0.1), &[0.0; 30_003], &noise(0.1)].concat();
        let want = delayed(&input, frames(RATE, latency_s(on)));
        assert_eq!(first_difference(&play(RATE, &input, on), &want), None);
    }
}

#[test]
fn lag_goes_on_growing_through_a_rest() {
    let slow = with(|s| (s.stretch, s.resync) = (1.5, Resync::Manual));
    let input = [note_gap_note(48_000), vec![0.0; 48_000]].concat();
    let spans = sounding_spans_s(&play(RATE, &input, slow), RATE);
    let apart_s = spans[1].start - spans[0].start;
    assert!((apart_s - 1.5 * 1.3).abs() < 0.01, "{apart_s} s");
}

#[test]
fn the_voice_is_back_at_once_and_without_a_click_when_bypass_ends() {
    let input = steady_vowel(RATE, HZ, 1.3);
    for (mut on, hz) in sounds() {
        for look_ahead in [LookAhead::Off, LookAhead::Short] {
            on.look_ahead = look_ahead;
            let mut off = on;
            off.bypass = true;
            let output = automate(RATE, &input, &[(0, on), (9_001, off), (48_007, on)]);
            let dry = delayed(&input, frames(RATE, latency_s(on)));
            assert_eq!(
                first_difference(&output[14_000..48_007], &dry[14_000..48_007]),
                None
            );
            assert_sings(&output, 1.0, hz, on);
            let click = click_db(during(&output, RATE, 0.95..1.1), RATE);
            assert!(click < CLICK_LIMIT_DB, "{click} dB: {on:?}");
        }
    }
}

#[test]
fn more_look_ahead_replays_a_note_from_before_a_rest_in_tune() {
    let (on, note) = (settings(4.0, 1.0), steady_vowel(RATE, HZ, 0.5));
    let mut ahead = on;
    ahead.look_ahead = LookAhead::Medium;
    // In the rest, and after the next note has ended it.
    for change_s in [1.0, 1.6] {
        let input = [&note[..], &[0.0; 48_000], &note, &[0.0; 48_000]].concat();
        let output = automate(RATE, &input, &[(0, on), (frames(RATE, change_s), ahead)]);
        assert_sings(&output, latency_s(ahead) + 0.1, HZ * ratio(4.0), ahead);
    }
}

#[test]
fn a_resync_into_silence_fades_the_voice_out() {
    let note = faded_out(RATE, steady_vowel(RATE, HZ, 0.7));
    let input = [note, vec![0.0; 48_000]].concat();
    let ways: [fn(&mut Settings); 4] = [
        |s| s.resync_now = true,
        |s| s.bypass = true,
        |s| s.look_ahead = LookAhead::Short,
        // The first beat that the playhead has not met is the one at 1 s.
        |s| s.resync = Resync::Beat,
    ];
    for (mut slow, _) in sounds() {
        (slow.stretch, slow.resync) = (2.0, Resync::Manual);
        for (way, edit) in ways.iter().enumerate() {
            let mut left = slow;
            edit(&mut left);
            let output = automate(RATE, &input, &[(0, slow), (frames(RATE, 0.97), left)]);
            let click = click_db(during(&output, RATE, 0.5..1.7), RATE);
            assert!(click < CLICK_LIMIT_DB, "{click} dB by way {way}: {slow:?}");
            assert_eq!(peak(during(&output, RATE, 1.3..1.7)) == 0.0, way != 2);
        }
    }
}

#[test]
fn rests_do_not_depend_on_block_size() {
    let input = [note_gap_note(20_011), steady_vowel(RATE, HZ, 0.5)].concat();
    for (on, _) in sounds() {
        let mut off = on;
        off.bypass = true;
        let changes = [(0, on), (40_003, off), (64_001, on)];
        assert_blocks_do_not_matter(&input, &changes, &automate(RATE, &input, &changes));
    }
}
