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
        (16_000, [146.83, 185.0, 220.0]),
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

/// Major, minor and diminished, each with its two inversions, in semitones over the lowest note.
const TRIADS: [[u8; 3]; 9] = [
    [0, 4, 7],
    [0, 3, 8],
    [0, 5, 9],
    [0, 3, 7],
    [0, 4, 9],
    [0, 5, 8],
    [0, 3, 6],
    [0, 3, 9],
    [0, 6, 9],
];
const C3_HZ: f64 = 130.81;
/// Pitch and Stretch.
const CHANGES: [(f32, f32); 9] = [
    (-12.0, 1.0),
    (-7.0, 1.0),
    (-5.0, 1.0),
    (4.0, 1.0),
    (7.0, 1.0),
    (12.0, 1.0),
    (0.0, 0.75),
    (0.0, 1.25),
    (0.0, 2.0),
];

/// A second of notes whose `harmonics` fall by 6 dB an octave.
fn tones(rate: u32, notes_hz: [f64; 3], gains: [f32; 3], harmonics: u8) -> Vec<f32> {
    let mut sum = vec![0.0; rate as usize];
    for (hz, gain) in notes_hz.into_iter().zip(gains) {
        for harmonic in (1..=harmonics).filter(|&n| hz * f64::from(n) < f64::from(rate) / 2.0) {
            let partial = sine(rate, hz * f64::from(harmonic), 1.0);
            for (sum, x) in sum.iter_mut().zip(partial) {
                *sum += x * gain / (4.0 * f32::from(harmonic));
            }
        }
    }
    sum
}

/// How far each note is from where `pitch` should put it, once the chord has settled.
fn cents_of_notes(
    rate: u32,
    input: &[f32],
    notes_hz: [f64; 3],
    (pitch, stretch): (f32, f32),
) -> [i32; 3] {
    let output = render(rate, input, poly(pitch, stretch));
    let start_s = 0.25 * f64::from(stretch);
    let settled = during(&output, rate, start_s..start_s + 0.5);
    // Eight frames to a cycle of the top note are quick to measure, and no harmonic folds onto a note.
    let step = ((f64::from(rate) / (8.0 * notes_hz[2] * ratio(pitch))) as usize).max(1);
    let thinned: Vec<f32> = settled.iter().step_by(step).copied().collect();
    notes_hz.map(|hz| cents_off(&thinned, rate, hz * ratio(pitch) * step as f64))
}

#[test]
fn every_triad_from_c3_to_c6_is_within_5_cents_at_any_pitch_and_stretch() {
    // Each triad meets each change, and these take turns. The lowest chords are the hardest.
    let mut roots = [0_u8, 1, 0, 2, 4, 7, 11, 16, 24, 31, 36]
        .into_iter()
        .cycle();
    let mut rates = [16_000, 44_100, 11_025, 48_000, 22_050].into_iter().cycle();
    let mut harmonics = [1, 6].into_iter().cycle();
    let mut gains = [
        [1.0, 1.0, 1.0],
        [0.5, 1.0, 1.0],
        [1.0, 1.0, 1.0],
        [1.0, 0.5, 1.0],
        [1.0, 1.0, 1.0],
        [1.0, 1.0, 0.5],
        [1.0, 1.0, 1.0],
    ]
    .into_iter()
    .cycle();
    let mut faults = Vec::new();
    for triad in TRIADS {
        for change in CHANGES {
            let (root, rate) = (roots.next().unwrap(), rates.next().unwrap());
            let (gains, harmonics) = (gains.next().unwrap(), harmonics.next().unwrap());
            let notes_hz = triad.map(|step| C3_HZ * ratio(f32::from(root + step)));
            let input = tones(rate, notes_hz, gains, harmonics);
            let cents = cents_of_notes(rate, &input, notes_hz, change);
            if cents.iter().any(|cents| cents.abs() > 5) {
                faults.push(format!(
                    "{notes_hz:.0?} x {gains:?}, {harmonics} harmonics, {change:?}, {rate} Hz: {cents:?}"
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn a_chord_stays_in_tune_under_a_drum() {
    let (rate, notes_hz) = (16_000, [146.83, 185.0, 220.0]);
    let mut input = tones(rate, notes_hz, [0.2; 3], 1);
    for hit in input.iter_mut().step_by(frames(rate, 0.13)) {
        *hit += 0.9;
    }
    for change in CHANGES {
        let cents = cents_of_notes(rate, &input, notes_hz, change);
        assert!(
            cents.iter().all(|cents| cents.abs() <= 5),
            "{change:?}: {cents:?}"
        );
    }
}

#[test]
fn a_note_is_not_heard_ahead_of_its_attack() {
    let note = tones(RATE, [110.0, 165.0, 220.0], [1.0; 3], 6);
    let input = [vec![0.0; frames(RATE, 0.4)], note].concat();
    for (pitch, stretch) in [(-5.0, 1.0), (0.0, 0.75)] {
        let (output, at_s) = (
            render(RATE, &input, poly(pitch, stretch)),
            0.4 * f64::from(stretch),
        );
        let ahead = peak(during(&output, RATE, 0.0..at_s - 0.015)) / peak(&output);
        assert!(ahead < 0.001, "{ahead} at {pitch} st, x{stretch}");
    }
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
