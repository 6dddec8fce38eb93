//! Keep Vibrato and Vibrato Depth.

use std::f64::consts::TAU;

use esola::{Latency, Settings};
use xtask::corpus;
use xtask::singer::{Singer, Vowel};

use crate::rig::*;

fn sung(hz: f64, rate_hz: f64, cents: f64) -> Vec<f32> {
    Singer::new(RATE, 1)
        .note(Vowel::A, 2.5, |at_s| {
            hz * (cents / 1200.0 * (TAU * rate_hz * at_s).sin()).exp2()
        })
        .finish()
        .samples
}

fn keeping(stretch: f32) -> Settings {
    with(|s| (s.stretch, s.keep_vibrato) = (stretch, true))
}

/// The rate in Hz and the depth in cents of the strongest swing in a second of the contour.
fn swing(sound: &[f32], from_s: f64) -> (f64, f64) {
    let notes: Vec<f32> = contour(during(sound, RATE, from_s..from_s + 1.1), RATE)[5..105]
        .iter()
        .map(|note| note.unwrap() as f32)
        .collect();
    let mean = notes.iter().sum::<f32>() / notes.len() as f32;
    let cents: Vec<f32> = notes.iter().map(|note| 100.0 * (note - mean)).collect();
    (200..1500)
        .map(|step| f64::from(step) / 100.0)
        .map(|hz| (hz, amplitude(&cents, 100, hz)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap()
}

#[test]
fn rate_and_depth_survive_stretch_and_freeze() {
    let mut faults = Vec::new();
    for (hz, rate_hz, cents) in [(130.0, 4.5, 40.0), (260.0, 5.8, 80.0), (520.0, 7.0, 50.0)] {
        let input = sung(hz, rate_hz, cents);
        let (mut live, mut frozen, mut kept) = (keeping(2.0), keeping(1.0), keeping(1.5));
        (live.latency, frozen.freeze, kept.keep_formants, kept.pitch) =
            (Latency::Live, true, true, 3.0);
        let rendered = [0.7, 1.5, 2.0].map(|stretch| (render(RATE, &input, keeping(stretch)), 0.3));
        let played = [keeping(1.5), keeping(2.0), live, kept]
            .map(|settings| (play(RATE, &input, settings), 1.0));
        let held = (
            automate(RATE, &input, &[(0, keeping(1.0)), (RATE as usize, frozen)]),
            1.3,
        );
        for (case, (output, from_s)) in rendered.into_iter().chain(played).chain([held]).enumerate()
        {
            let got = swing(&output, from_s);
            if (got.0 / rate_hz - 1.0).abs() > 0.05 || (got.1 / cents - 1.0).abs() > 0.2 {
                faults.push(format!(
                    "case {case}: {got:.2?} for {rate_hz} Hz, {cents} cents"
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn depth_flattens_and_doubles_at_any_stretch() {
    let input = sung(220.0, 5.5, 50.0);
    for (stretch, keep_vibrato) in [(1.0, false), (1.5, false), (1.5, true)] {
        for depth in [0.0, 200.0] {
            let output = play(
                RATE,
                &input,
                with(|s| {
                    (s.stretch, s.keep_vibrato, s.vibrato_depth) = (stretch, keep_vibrato, depth)
                }),
            );
            let cents = swing(&output, 1.0).1;
            assert!(
                (cents - f64::from(depth) / 2.0).abs() < 8.0,
                "{cents} cents at {depth} %, x{stretch}, {keep_vibrato}"
            );
        }
    }
}

#[test]
fn a_change_of_note_does_not_ring() {
    let input = Singer::new(RATE, 1)
        .note(
            Vowel::A,
            1.5,
            |at_s| if at_s < 0.75 { 220.0 } else { 247.0 },
        )
        .finish()
        .samples;
    assert_eq!(
        first_difference(
            &render(RATE, &input, keeping(2.0))[..],
            &render(
                RATE,
                &input,
                with(|s| (s.stretch, s.vibrato_depth) = (2.0, 0.0))
            )
        ),
        None
    );
    let notes = contour(&render(RATE, &input, keeping(2.0)), RATE);
    assert!(
        notes[10..146]
            .iter()
            .all(|note| (note.unwrap() - 57.0).abs() < 0.03)
            && notes[154..290]
                .iter()
                .all(|note| (note.unwrap() - 59.0).abs() < 0.03)
    );
}

/// The median rate of the swings in a contour, from the time between each two peaks.
fn typical_rate_hz(notes: &[Option<f64>]) -> f64 {
    let is_peak = |&n: &usize| {
        let near: Option<Vec<f64>> = notes[n - 6..=n + 6].iter().copied().collect();
        near.is_some_and(|near| {
            near.iter().all(|note| *note <= near[6]) && near[0].max(near[12]) < near[6] - 0.1
        })
    };
    let peaks: Vec<usize> = (6..notes.len() - 6).filter(is_peak).collect();
    let mut gaps: Vec<usize> = peaks.windows(2).map(|pair| pair[1] - pair[0]).collect();
    gaps.sort_unstable();
    let middle = &gaps[gaps.len() / 4..(3 * gaps.len()).div_ceil(4)];
    100.0 * middle.len() as f64 / middle.iter().sum::<usize>() as f64
}

#[test]
fn real_vibrato_keeps_its_rate_and_speech_gains_none() -> anyhow::Result<()> {
    for (name, voice) in corpus::recordings(&["singing", "speech"])? {
        let heard = |settings| {
            contour(
                &render(voice.rate, &voice.channels[0], settings),
                voice.rate,
            )
        };
        if name.contains("vibrato") || name.contains("soprano") {
            for stretch in [0.7, 1.5, 2.0] {
                let change = typical_rate_hz(&heard(keeping(stretch)))
                    / typical_rate_hz(&heard(keeping(1.0)));
                assert!(
                    (change - 1.0).abs() < 0.1,
                    "{name} at x{stretch}: x{change}"
                );
            }
        } else if name.contains("speech") {
            let pairs = heard(keeping(2.0))
                .into_iter()
                .zip(heard(settings(0.0, 2.0)));
            let mut cents: Vec<f64> = pairs
                .filter_map(|(a, b)| Some(100.0 * (a? - b?).abs()))
                .collect();
            cents.sort_by(f64::total_cmp);
            assert!(cents[cents.len() / 2] < 10.0, "{name}");
        }
    }
    Ok(())
}
