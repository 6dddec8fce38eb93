//! Mains hum is no singer, and a quiet or a steady singer is no hum.

use std::f64::consts::TAU;

use esola::{Harmony, Latency, Settings, Tune};
use xtask::probe::cents_off;
use xtask::singer::{band_limited_vowel, hz_of, steady_vowel, vibrato};

use crate::rig::*;

/// No harmonic of either mains is near it.
const KEY: u8 = 56;

/// The height of each harmonic: a loop to earth, a magnetic field, a transformer, a rectifier, and a
/// dimmer's buzz.
const KINDS: [fn(u32) -> f64; 5] = [
    |k| f64::from(k < 8) / f64::from(k),
    |k| f64::from(k == 1),
    |k| {
        [0.0, 0.4, 0.0, 1.0, 0.0, 0.5]
            .get(k as usize)
            .copied()
            .unwrap_or(0.0)
    },
    |k| f64::from(k % 2 == 0) / f64::from(k),
    |k| f64::from(k).powf(-0.3),
];

/// The mains wander, as they do.
fn hum(rate: u32, hz: f64, kind: fn(u32) -> f64, db: f64, seconds: f64) -> Vec<f32> {
    let wave = |n| {
        let at_s = n as f64 / f64::from(rate);
        let cycles = hz * (at_s + 0.001 * at_s.sin());
        let harmonic = |k| kind(k) * (TAU * f64::from(k) * cycles + f64::from(k * k)).sin();
        (1..24).map(harmonic).sum::<f64>() as f32
    };
    at_level(
        &(0..frames(rate, seconds)).map(wave).collect::<Vec<_>>(),
        db,
    )
}

fn on_the_key(latency: Latency) -> [Settings; 2] {
    [
        voice_alone(|s| {
            (s.harmony, s.midi_voices[0], s.latency) = (Harmony::Midi, Some((KEY, 127)), latency);
        }),
        with(|s| (s.tune, s.midi_note, s.latency) = (Tune::MidiNote, Some(KEY), latency)),
    ]
}

#[test]
fn hum_is_neither_harmonised_nor_tuned_before_a_note_or_after_it() {
    let cases = [
        (48_000, 50.0, Latency::Studio),
        (16_000, 60.0, Latency::Live),
    ];
    for (rate, hz, latency) in cases {
        let silence = vec![0.0; frames(rate, 1.0)];
        let sung = [&silence[..], &steady_vowel(rate, 180.0, 0.5), &silence].concat();
        let hiss = at_level(&noise(2.5)[..sung.len()], -72.0);
        for (number, kind) in KINDS.into_iter().enumerate() {
            let room = difference(&hum(rate, hz, kind, -55.0, 2.5), &hiss);
            for settings in on_the_key(latency) {
                let output = play(rate, &difference(&sung, &room), settings);
                let db = |seconds| {
                    let key = amplitude(during(&output, rate, seconds), rate, hz_of(KEY.into()));
                    20.0 * key.log10()
                };
                let heard = [0.35..0.95, 1.1..1.5, 1.6..2.5].map(db);
                let is_right = heard[0] < -90.0 && heard[1] > -50.0 && heard[2] < -90.0;
                assert!(
                    is_right,
                    "{heard:?} dB, kind {number} at {hz} Hz: {settings:?}"
                );
            }
        }
    }
}

#[test]
fn a_quiet_singer_and_a_long_steady_note_are_still_heard() {
    const RATE: u32 = 16_000;
    let steady = |hz, db| at_level(&steady_vowel(RATE, hz, 6.0), db);
    let on_the_mains = band_limited_vowel(RATE, 6.0, vibrato(120.0, 15.0));
    for (name, voice) in [
        ("a quiet A2", steady(110.0, -55.0)),
        ("a quiet G2", steady(98.0, -55.0)),
        ("a quiet C2", steady(65.4, -55.0)),
        ("a quiet third harmonic", steady(150.0, -55.0)),
        ("a loud second harmonic", steady(120.0, -30.0)),
        ("a loud fundamental", steady(60.0, -30.0)),
        (
            "a quiet voice that is not quite still",
            at_level(&on_the_mains, -55.0),
        ),
        (
            "a quiet note over hum",
            difference(
                &steady(130.8, -45.0),
                &hum(RATE, 50.0, KINDS[0], -60.0, 6.0),
            ),
        ),
    ] {
        let before = hum(RATE, 60.0, KINDS[0], -65.0, 1.0);
        for settings in on_the_key(Latency::Studio) {
            let output = play(RATE, &[&before[..], &voice].concat(), settings);
            for start_s in [1.1, 6.5] {
                let heard = during(&output, RATE, start_s..start_s + 0.4);
                let off = cents_off(heard, RATE, hz_of(KEY.into()));
                assert!(
                    off < 30.0,
                    "{name}: {off} cents at {start_s} s: {settings:?}"
                );
            }
        }
    }
}
