//! A voice stays smooth when periods are left out, and noise stays noise when it is lengthened.

use std::f64::consts::TAU;

use esola::Settings;
use xtask::probe::level_db;

use crate::rig::*;

const PERIOD: usize = 240;

/// The mean power between the harmonics of `hz` that are numbered in `harmonics`, in dB.
fn between_db(sound: &[f32], hz: f64, harmonics: std::ops::Range<u32>) -> f64 {
    let powers: Vec<f64> = harmonics
        .flat_map(|k| sound.chunks_exact(2_400).map(move |part| (k, part)))
        .map(|(k, part)| amplitude(part, RATE, (f64::from(k) + 0.5) * hz).powi(2))
        .collect();
    10.0 * (powers.iter().sum::<f64>() / powers.len() as f64).log10()
}

#[test]
fn speeding_up_calms_the_noise_in_the_bass_and_keeps_the_breath() {
    let tone = |n: usize| (1..5).map(move |k| (TAU * (k * n) as f64 / PERIOD as f64).sin() as f32);
    let input: Vec<f32> = (noise(4.0).iter().enumerate())
        .map(|(n, breath)| 0.1 * tone(n).sum::<f32>() + 0.02 * breath)
        .collect();
    let output = render(RATE, &input, settings(0.0, 0.75));
    let [bass, treble] = [1..4, 30..40].map(|harmonics| {
        between_db(&output, 200.0, harmonics.clone()) - between_db(&input, 200.0, harmonics)
    });
    assert!(
        bass < -4.0 && treble > -2.0,
        "{bass} dB in the bass, {treble} dB in the treble"
    );
    assert!((level_db(&output) - level_db(&input)).abs() < 0.2);
}

/// The highest correlation of each 40 ms with itself at a voice's periods, on average.
fn periodicity(sound: &[f32]) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    let highest = |part: &[f32]| {
        (120..960)
            .map(|lag| dot(part, &part[lag..]))
            .fold(0.0, f32::max)
            / dot(part, part)
    };
    let parts = sound[..frames(RATE, 1.0)].chunks_exact(1_920);
    parts.clone().map(highest).sum::<f32>() / parts.len() as f32
}

#[test]
fn lengthened_noise_is_no_more_periodic_than_it_was() {
    let input = noise(1.0);
    for stretch in [1.5, 2.0] {
        let growth =
            periodicity(&render(RATE, &input, settings(0.0, stretch))) / periodicity(&input);
        assert!(growth < 1.1, "x{growth} at Stretch {stretch}");
    }
}

#[test]
fn a_soft_plosive_after_a_vowel_is_heard_once() {
    let (vowel, room) = (
        xtask::singer::steady_vowel(RATE, 200.0, 0.2),
        scaled(&noise(0.3), 0.002),
    );
    let mut faults = Vec::new();
    for closure_ms in 40..60 {
        let mut pause = room.clone();
        let burst =
            &mut pause[frames(RATE, f64::from(closure_ms) / 1000.0)..][..frames(RATE, 0.004)];
        burst.iter_mut().for_each(|x| *x *= 100.0);
        let input = [&vowel[..], &pause].concat();
        for stretch in [1.5, 2.0] {
            let output = render(RATE, &input, settings(0.0, stretch));
            let after_vowel = &output[frames(RATE, 0.23 * f64::from(stretch))..];
            let loud = || {
                after_vowel
                    .iter()
                    .enumerate()
                    .filter(|(_, x)| x.abs() > 0.03)
            };
            let len = loud().next_back().unwrap().0 - loud().next().unwrap().0;
            if len >= frames(RATE, 0.006) {
                faults.push(format!("{len} frames, {closure_ms} ms after, x{stretch}"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn smoothing_ends_with_the_shift_and_blocks_do_not_matter() {
    let voice = xtask::singer::steady_vowel(RATE, 150.0, 0.4);
    let input = [voice.clone(), vec![0.0; frames(RATE, 0.2)], voice].concat();
    let changes = [
        (0, settings(-7.0, 1.0)),
        (frames(RATE, 0.3), Settings::default()),
    ];
    let (output, from) = (automate(RATE, &input, &changes), frames(RATE, 0.55));
    assert_eq!(
        first_difference(&output[from..], &delayed(&input, latency(RATE))[from..]),
        None
    );
    assert_blocks_do_not_matter(&input, &changes, &output);
}
