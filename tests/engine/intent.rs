//! Tune chooses the note that the singer means: each of a run's, and the centre of a vibrato.

use std::f64::consts::TAU;

use esola::{Latency, Settings, Tune};
use xtask::corpus;
use xtask::singer::{band_limited_vowel, hz_of, melody};

use crate::rig::*;

fn hard(latency: Latency) -> Settings {
    with(|s| (s.tune, s.glide, s.latency) = (Tune::Scale, 0.0, latency))
}

/// The notes that come out in Studio, in Live and in a render, each with its latency taken off.
fn tuned(rate: u32, input: &[f32]) -> [Vec<Option<f64>>; 3] {
    let played = |latency, seconds| {
        let late = frames(rate, seconds);
        play(rate, &[input, &vec![0.0; late]].concat(), hard(latency)).split_off(late)
    };
    [
        played(Latency::Studio, 0.02),
        played(Latency::Live, 0.005),
        render(rate, input, hard(Latency::Studio)),
    ]
    .map(|sound| contour(&sound, rate))
}

/// The share of the 10 ms frames that `meant` has a note for which are nearer to another.
fn wrong_share(heard: &[Option<f64>], meant: impl Fn(usize) -> Option<f64>) -> f64 {
    let judged = (0..heard.len()).filter_map(|n| Some((heard[n], meant(n)?)));
    let wrong = |(heard, meant): &(Option<f64>, f64)| heard.map(f64::round) != Some(*meant);
    judged.clone().filter(wrong).count() as f64 / judged.count() as f64
}

#[test]
fn every_note_of_a_run_is_kept() {
    let runs: [(&[f64], f64); 5] = [
        (
            &[57.0, 59.0, 60.0, 62.0, 64.0, 62.0, 60.0, 59.0, 57.0, 58.0],
            0.125,
        ),
        (&[57.0, 58.0], 0.125),
        (&[69.0, 71.0], 0.1),
        (&[48.0, 50.0, 48.0, 47.0], 0.125),
        // Each is sung towards the note before.
        (&[57.3, 57.7, 59.3, 59.7, 62.2, 60.7, 60.3, 58.7], 0.3),
    ];
    for (run, note_s) in runs {
        let notes: Vec<f64> = run.iter().copied().cycle().take(12).collect();
        let meant = |frame: usize| {
            let place = frame as f64 / 100.0 / note_s;
            let is_settled = (place - place.round()).abs() * note_s > 0.035;
            (is_settled && place > 1.0).then(|| notes[place as usize].round())
        };
        for (way, heard) in tuned(RATE, &melody(RATE, &notes, note_s))
            .iter()
            .enumerate()
        {
            let wrong = wrong_share(heard, meant);
            assert!(wrong < 0.03, "{wrong} of {run:?}, way {way}");
        }
    }
}

#[test]
fn a_note_that_is_barely_reached_takes_over() {
    let notes = [57.0, 57.0, 57.0, 57.66, 57.66, 57.66, 57.66, 57.66];
    for heard in tuned(RATE, &melody(RATE, &notes, 0.2)) {
        let meant = |frame| (115..155).contains(&frame).then_some(58.0);
        assert_eq!(wrong_share(&heard, meant), 0.0);
    }
}

#[test]
fn a_wide_vibrato_stays_on_its_note_once_it_has_turned_three_times() {
    for (note, rate_hz, depth) in [
        (47.8f64, 4.5, 0.8),
        (57.0, 5.5, 1.0),
        (62.0, 4.0, 1.2),
        (62.3, 8.0, 1.0),
        (62.4, 5.5, 1.0),
        (69.2, 6.5, 2.0),
    ] {
        let input = band_limited_vowel(RATE, 1.5, |at_s| {
            hz_of(note + depth * (TAU * rate_hz * at_s).sin())
        });
        // The third turn takes up to 50 ms to show. A render sees it coming.
        let firsts = [125.0 / rate_hz, 125.0 / rate_hz, 2.0].map(|frame| frame as usize + 5);
        for (heard, first) in tuned(RATE, &input).iter().zip(firsts) {
            let meant = |frame| (first..145).contains(&frame).then_some(note.round());
            assert_eq!(wrong_share(heard, meant), 0.0, "{rate_hz} Hz from {first}");
        }
    }
}

#[test]
fn a_vibrato_that_grows_never_warbles_and_the_next_note_is_taken() {
    let input = band_limited_vowel(RATE, 2.0, |at_s| {
        let depth = ((at_s - 0.2) / 0.6).clamp(0.0, 1.0) * f64::from(at_s < 1.5);
        let leap = 3.0 * ((at_s - 1.5) / 0.04).clamp(0.0, 1.0);
        hz_of(60.0 + leap + depth * (TAU * 6.0 * at_s).sin())
    });
    for heard in tuned(RATE, &input) {
        let meant = |frame| match frame {
            8..148 => Some(60.0),
            157..195 => Some(63.0),
            _ => None,
        };
        assert_eq!(wrong_share(&heard, meant), 0.0);
    }
}

#[test]
fn real_singers_are_on_the_notes_that_they_hold() -> anyhow::Result<()> {
    for (name, voice) in corpus::recordings(&["singing"])? {
        let sung = contour(&voice.channels[0], voice.rate);
        // The middle of 90 ms within 35 cents of one note.
        let held = |frame: usize| {
            let note = sung[frame]?.round();
            let is_near = |pitch: &Option<f64>| pitch.is_some_and(|it| (it - note).abs() < 0.35);
            let around = sung.get(frame.checked_sub(4)?..frame + 5)?;
            around.iter().all(is_near).then_some(note)
        };
        if (0..sung.len()).filter_map(held).count() < 50 {
            continue;
        }
        for (way, heard) in tuned(voice.rate, &voice.channels[0]).iter().enumerate() {
            let wrong = wrong_share(heard, held);
            assert!(wrong < 0.04, "{wrong} of {name}, way {way}");
        }
    }
    Ok(())
}
