//! Phrase resync takes a singer's breaths for pauses, and never a consonant.

use anyhow::Result;
use esola::Settings;
use xtask::corpus;
use xtask::probe::{click_db, level_db};
use xtask::singer::{Singer, Vowel, steady_vowel};

use crate::rig::*;

const STEP_S: f64 = 0.01;

/// The instant of the input that is heard in each step of the output, without the latency.
///
/// The channels share each splice, so a second one that grows with time says when a sound went in.
fn heard_s(rate: u32, voice: &[f32], changes: &[Change]) -> Vec<f64> {
    // Far below any room, it gives digital silence a time too.
    let dither = noise(1.0).into_iter().cycle();
    let left: Vec<_> = voice
        .iter()
        .zip(dither)
        .map(|(x, d)| x + 1e-6 * d)
        .collect();
    let len = left.len() as f64;
    let grown = |(n, x): (usize, &f32)| (f64::from(*x) * n as f64 / len) as f32;
    let right: Vec<_> = left.iter().enumerate().map(grown).collect();
    let output = drive(&mut engine(rate, 2), &[&left, &right], &[256], changes);
    let [left, right] =
        [0, 1].map(|side| output[side][latency(rate)..].chunks(frames(rate, STEP_S)));
    let dot = |a: &[f32], b: &[f32]| -> f64 {
        a.iter()
            .zip(b)
            .map(|(a, b)| f64::from(*a) * f64::from(*b))
            .sum()
    };
    let at_s = |(left, right)| dot(left, right) / dot(left, left) * len / f64::from(rate);
    left.zip(right).map(at_s).collect()
}

fn late_s(heard_s: &[f64], sung_s: f64) -> Option<f64> {
    let step = heard_s.iter().position(|&at_s| at_s >= sung_s)?;
    Some((step as f64 + 0.5) * STEP_S - heard_s[step])
}

/// The parts of the input that the playhead jumped over.
fn dropped_s(heard_s: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    // A leap's fade takes a step or two, whose times lie between its ends.
    let jumps = heard_s
        .windows(2)
        .filter(|pair| pair[1] - pair[0] > 5.0 * STEP_S);
    jumps.map(|pair| (pair[0] + STEP_S, pair[1] - STEP_S))
}

/// Noise with a throat's colour, that swells and dies away.
fn breath(seconds: f64, db: f64) -> Vec<f32> {
    let (len, mut stages) = (frames(RATE, seconds), [0.0; 3]);
    let swell = |n: usize| (std::f32::consts::PI * n as f32 / len as f32).sin().sqrt();
    let dull = |(n, x): (usize, f32)| {
        let pass = |x: f32, stage: &mut f32| *stage + (x - *stage) * 0.3;
        swell(n)
            * stages.iter_mut().fold(x, |x, stage| {
                *stage = pass(x, stage);
                *stage
            })
    };
    let sound: Vec<_> = noise(seconds).into_iter().enumerate().map(dull).collect();
    below_the_voice(&sound, db)
}

fn below_the_voice(sound: &[f32], db: f64) -> Vec<f32> {
    at_level(sound, level_db(&steady_vowel(RATE, 180.0, 0.2)) - db)
}

fn note(seconds: f64) -> Vec<f32> {
    let singer = Singer::new(RATE, 1).note(Vowel::A, seconds, |_| 180.0);
    singer.finish().samples
}

fn hiss(seconds: f64, db: f64) -> Vec<f32> {
    below_the_voice(
        &Singer::new(RATE, 1).fricative(seconds).finish().samples,
        db,
    )
}

#[test]
fn a_breath_is_shortened_without_a_click_and_the_next_phrase_is_on_time() {
    for db in [23.0, 30.0, 40.0] {
        let voice = [note(2.0), breath(0.5, db), note(1.0)].concat();
        let changes = [(0, settings(0.0, 1.1))];
        let late = late_s(&heard_s(RATE, &voice, &changes), 2.52).unwrap();
        assert!(
            late.abs() < 0.03,
            "{late} s late after a breath {db} dB down"
        );
        let [before, after] = [&voice, &automate(RATE, &voice, &changes)].map(|sound| {
            let sound = during(sound, RATE, 2.0..2.6);
            click_db(sound, RATE)
        });
        assert!(after < before + 3.0, "{after} dB for {before}");
    }
}

#[test]
fn no_consonant_is_taken_for_a_breath() {
    let closure = || vec![0.0; frames(RATE, 0.06)];
    let (air, long_air) = (|| breath(0.12, 28.0), || breath(0.5, 30.0));
    // Each sound, and whether it belongs to a word.
    let gaps = [
        vec![(hiss(0.3, 12.0), true)],
        vec![(hiss(0.3, 30.0), true)],
        vec![(breath(0.2, 25.0), true)],
        vec![(hiss(0.15, 28.0), true), (long_air(), false), (air(), true)],
        vec![
            (air(), true),
            (long_air(), false),
            (hiss(0.15, 28.0), true),
            (closure(), true),
        ],
        vec![
            (closure(), true),
            (hiss(0.03, 25.0), true),
            (long_air(), false),
        ],
    ];
    for (number, gap) in gaps.iter().enumerate() {
        // The playhead meets the present in a different part of it at each of these.
        for stretch in [1.1, 1.25, 1.3, 1.35, 1.4, 2.0] {
            let (mut voice, mut words) = (note(1.5), vec![]);
            for (sound, is_word) in gap {
                let start_s = voice.len() as f64 / f64::from(RATE);
                voice.extend(sound);
                words.extend(is_word.then_some((start_s, voice.len() as f64 / f64::from(RATE))));
            }
            voice.extend(note(2.5));
            for (from_s, to_s) in dropped_s(&heard_s(RATE, &voice, &[(0, settings(0.0, stretch))]))
            {
                let lost_s = |&(start_s, end_s): &(f64, f64)| to_s.min(end_s) - from_s.max(start_s);
                let lost_s = words.iter().map(lost_s).fold(0.0, f64::max);
                assert!(lost_s < 0.015, "{lost_s} s of gap {number} at {stretch}");
            }
        }
    }
}

/// The level of each step, against the level that a tenth of them pass.
fn levels_db(rate: u32, voice: &[f32]) -> Vec<f64> {
    let levels: Vec<_> = voice.chunks(frames(rate, STEP_S)).map(level_db).collect();
    let mut sorted = levels.clone();
    sorted.sort_by(f64::total_cmp);
    let loud = sorted[sorted.len() * 9 / 10];
    levels.iter().map(|level| level - loud).collect()
}

#[test]
fn real_singers_catch_up_in_their_breaths_and_lose_no_word() -> Result<()> {
    /// A breath has to stay this far down, and leaves this much to the words on each side.
    const BREATH_DB: f64 = -20.0;
    const MARGINS_S: f64 = 0.25;
    for (name, recording) in corpus::recordings(&["singing", "hard", "doubles", "speech"])? {
        let (rate, voice) = (recording.rate, &recording.channels[0]);
        let levels = levels_db(rate, voice);
        let slow = heard_s(rate, voice, &[(0, settings(0.0, 1.1))]);
        let (mut step, mut due_s) = (0, 0.0f64);
        for run in levels.chunk_by(|a, b| (*a < BREATH_DB) == (*b < BREATH_DB)) {
            let (seconds, is_first) = (run.len() as f64 * STEP_S, step == 0);
            step += run.len();
            due_s += 0.1 * seconds;
            if run[0] < BREATH_DB && seconds > MARGINS_S && !is_first {
                let Some(late) = late_s(&slow, step as f64 * STEP_S) else {
                    break;
                };
                due_s = (due_s - 1.1 * (seconds - MARGINS_S)).max(0.0);
                println!(
                    "{name}: {:.0} ms late after {seconds:.2} s, for {:.0}",
                    1e3 * late,
                    1e3 * due_s
                );
                assert!(late < due_s + 0.06);
            }
        }
        let padded = [&voice[..], &vec![0.0; voice.len()]].concat();
        for (from_s, to_s) in dropped_s(&heard_s(rate, &padded, &[(0, settings(0.0, 2.0))])) {
            let steps = levels.iter().take((to_s / STEP_S) as usize);
            let loudest = steps
                .skip((from_s / STEP_S) as usize + 1)
                .copied()
                .fold(f64::MIN, f64::max);
            assert!(
                loudest < -15.0,
                "{name}: {loudest} dB in {from_s}..{to_s} s"
            );
        }
    }
    Ok(())
}

#[test]
fn a_few_breaths_make_up_for_a_freeze() {
    let phrase = [note(2.0), breath(0.5, 28.0)].concat();
    let frozen = with(|s| s.freeze = true);
    let changes = in_turn(
        &[Settings::default(), frozen, Settings::default()],
        RATE as usize,
    );
    let late = late_s(&heard_s(RATE, &phrase.repeat(5), &changes), 10.1).unwrap();
    assert!(late.abs() < 0.02, "{late} s");
}
