//! Freeze, Resync Now, Look-ahead and Bypass, with no host to give a transport.

use esola::{Latency, LookAhead, Resync};
use xtask::probe::{cents_off, click_db, level_db, sounding_spans_s};
use xtask::singer::{Singer, Vowel, steady_vowel};

use crate::rig::*;

/// Two seconds at 150 Hz, and then 200 Hz.
fn two_notes(seconds: f64) -> Vec<f32> {
    Singer::new(RATE, 1)
        .note(Vowel::A, 2.0, |_| 150.0)
        .note(Vowel::A, seconds - 2.0, |_| 200.0)
        .finish()
        .samples
}

#[test]
fn freeze_outlasts_the_history_and_takes_pitch() {
    const RATE: u32 = 16_000;
    let input = [
        steady_vowel(RATE, 150.0, 2.0),
        steady_vowel(RATE, 200.0, 1.0).repeat(88),
    ]
    .concat();
    for latency in [Latency::Studio, Latency::Live] {
        let set = |at_s, freeze, pitch| {
            (
                frames(RATE, at_s),
                with(|s| (s.freeze, s.pitch, s.latency) = (freeze, pitch, latency)),
            )
        };
        let output = automate(
            RATE,
            &input,
            &[
                set(0.0, false, 0.0),
                set(1.0, true, 0.0),
                set(80.0, true, 5.0),
                set(85.0, false, 0.0),
            ],
        );
        for (at_s, hz) in [
            (3.0, 150.0),
            (31.0, 150.0),
            (78.0, 150.0),
            (82.0, 150.0 * ratio(5.0)),
            (86.0, 200.0),
        ] {
            let heard = during(&output, RATE, at_s..at_s + 1.0);
            assert!(cents_off(heard, RATE, hz) < 3.0, "{latency:?} at {at_s} s");
            assert!(
                (level_db(heard) - level_db(&input[..16_000])).abs() < 3.0,
                "{latency:?} at {at_s} s"
            );
        }
    }
}

#[test]
fn frozen_hiss_keeps_its_level_and_takes_on_no_pitch() {
    let input = Singer::new(RATE, 1)
        .fricative(1.0)
        .rest(2.0)
        .finish()
        .samples;
    let output = automate(
        RATE,
        &input,
        &[
            (0, with(|_| ())),
            (frames(RATE, 0.5), with(|s| s.freeze = true)),
        ],
    );
    let held = during(&output, RATE, 2.0..2.5);
    assert!((level_db(held) - level_db(during(&input, RATE, 0.2..0.8))).abs() < 1.5);
    assert!(repetition(held, 0.002..0.03) < 0.15);
}

#[test]
fn resync_now_and_the_end_of_bypass_return_to_the_present() {
    let slow = with(|s| (s.stretch, s.resync) = (2.0, Resync::Manual));
    let (mut resync, mut bypass) = (slow, slow);
    (resync.resync_now, bypass.bypass) = (true, true);
    let heard = |pressed| {
        automate(
            RATE,
            &two_notes(4.0),
            &[
                (0, slow),
                (frames(RATE, 2.5), pressed),
                (frames(RATE, 2.501), slow),
            ],
        )
    };
    for (pressed, hz) in [(slow, 150.0), (resync, 200.0), (bypass, 200.0)] {
        assert!(
            cents_off(during(&heard(pressed), RATE, 2.53..3.0), RATE, hz) < 3.0,
            "{pressed:?}"
        );
    }
}

#[test]
fn a_full_history_resyncs_without_a_click() {
    let output = play(
        RATE,
        &steady_vowel(RATE, 150.0, 1.0).repeat(42),
        with(|s| (s.stretch, s.resync) = (4.0, Resync::Manual)),
    );
    assert!(click_db(during(&output, RATE, 39.0..42.0), RATE) < -70.0);
}

#[test]
fn with_look_ahead_a_change_waits_for_its_audio() {
    let set = |stretch| with(|s| (s.stretch, s.look_ahead) = (stretch, LookAhead::Medium));
    let input = Singer::new(RATE, 1)
        .rest(0.5)
        .note(Vowel::A, 2.0, |_| 150.0)
        .rest(3.0)
        .finish()
        .samples;
    let output = automate(
        RATE,
        &input,
        &[(0, set(1.0)), (frames(RATE, 1.5), set(0.5))],
    );
    // The second half of the note is sped up, and it is all 2.02 s late.
    let spans = sounding_spans_s(&output, RATE);
    assert!(
        spans.len() == 1
            && (spans[0].start - 2.52).abs() < 0.005
            && (spans[0].end - 4.01).abs() < 0.02,
        "{spans:?}"
    );
}

#[test]
fn every_latency_is_true() {
    let input = steady_vowel(RATE, 150.0, 9.0);
    for (latency, look_ahead, ms) in [
        (Latency::Live, LookAhead::Off, 5),
        (Latency::Live, LookAhead::Short, 505),
        (Latency::Studio, LookAhead::Long, 8_020),
    ] {
        let mut engine = engine(RATE, 1);
        let settings = with(|s| (s.latency, s.look_ahead) = (latency, look_ahead));
        let output = drive(&mut engine, &[&input], &[256], &[(0, settings)]).remove(0);
        assert_eq!(engine.latency(), ms * 48);
        assert_eq!(first_difference(&output, &delayed(&input, ms * 48)), None);
    }
}
