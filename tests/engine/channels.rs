//! All channels are spliced together, whichever of them holds the voice.

use xtask::probe::{cents_off, level_db};
use xtask::singer::{phrase, steady_vowel};

use crate::rig::*;

fn shift(input: &[&[f32]]) -> Vec<Vec<f32>> {
    drive(
        &mut engine(RATE, input.len()),
        input,
        &[256],
        &[(0, settings(5.0, 1.3))],
    )
}

#[track_caller]
fn assert_in_tune(output: &[f32], sung_hz: f64) {
    let off = cents_off(&output[frames(RATE, 0.3)..], RATE, sung_hz * ratio(5.0));
    assert!(off < 1.0, "{off} cents");
}

#[test]
fn channels_share_their_splices() {
    // Only the same edit on every channel keeps one channel the difference of two others.
    let (first, second) = (phrase(RATE, 1).samples, phrase(RATE, 2).samples);
    let second = scaled(&delayed(&second, 9_001), 0.6);
    let output = shift(&[&first, &second, &difference(&first, &second)]);
    assert!(peak(&output[2]) > 0.3);
    assert!(peak(&difference(&difference(&output[0], &output[1]), &output[2])) < 1e-5);
}

#[test]
fn opposite_sides_stay_opposite_and_in_tune() {
    let voice = steady_vowel(RATE, 147.0, 0.8);
    let output = shift(&[&voice, &scaled(&voice, -1.0)]);
    assert_eq!(
        first_difference(&output[0], &scaled(&output[1], -1.0)),
        None
    );
    assert_in_tune(&output[0], 147.0);
}

#[test]
fn a_panned_voice_is_as_loud_from_opposite_sides_as_from_equal_ones() {
    let voice = phrase(RATE, 1).samples;
    for pan in [-100.0, -50.0, 30.0, 100.0] {
        let changes = [(0, voice_alone(|s| s.voice_1_pan = pan))];
        // The offset is the same on both sides, and is no part of the sound.
        let [equal, opposite] = [1.0, -0.8].map(|gain| {
            let right = scaled(&voice, gain).into_iter().map(|x| x + 1e-3);
            let input = [
                voice.iter().map(|x| x + 1e-3).collect(),
                right.collect::<Vec<_>>(),
            ];
            drive(
                &mut engine(RATE, 2),
                &[&input[0], &input[1]],
                &[256],
                &changes,
            )
        });
        let side = usize::from(pan > 0.0);
        let windows = |sound: &[f32]| -> Vec<_> { sound.chunks(2_400).map(level_db).collect() };
        for (equal, opposite) in windows(&equal[side])
            .into_iter()
            .zip(windows(&opposite[side]))
        {
            assert!(
                equal < -50.0 || equal - opposite < 2.0,
                "{opposite} for {equal} dB at {pan}"
            );
        }
    }
}

#[test]
fn a_silent_side_stays_silent_and_the_other_in_tune() {
    let voice = steady_vowel(RATE, 147.0, 0.8);
    let silence = vec![0.0; voice.len()];
    for side in 0..2 {
        let mut input = [&silence[..]; 2];
        input[side] = &voice;
        let output = shift(&input);
        assert_eq!(peak(&output[1 - side]), 0.0);
        assert_in_tune(&output[side], 147.0);
    }
}

#[test]
fn a_voice_that_changes_sides_is_followed() {
    let silence = vec![0.0; frames(RATE, 1.0)];
    let left = [
        &steady_vowel(RATE, 147.0, 0.5)[..],
        &silence,
        &silence[..frames(RATE, 0.3)],
    ]
    .concat();
    let right = [&silence[..], &steady_vowel(RATE, 233.0, 0.8)].concat();
    assert_in_tune(&shift(&[&left, &right])[1][silence.len()..], 233.0);
}
