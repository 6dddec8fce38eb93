//! How the harmony voices sound together, and beside the lead.

use anyhow::Result;
use esola::{Harmony, Interval, Latency, Scale, Settings, Tune};
use xtask::probe::{click_db, level_db, sounding_spans_s};
use xtask::singer::{Singer, Vowel, phrase, steady_vowel};

use crate::rig::*;

/// The lead and four voices, all at its level.
fn quintet(edit: impl FnOnce(&mut Settings)) -> Settings {
    voice_alone(|s| {
        (s.voice_2, s.voice_3, s.voice_4) =
            (Interval::FifthUp, Interval::Unison, Interval::OctaveDown);
        (s.voice_2_level, s.voice_3_level, s.voice_4_level) = (0.0, 0.0, 0.0);
        (s.lead_level, s.humanise) = (0.0, 60.0);
        edit(s);
    })
}

fn stereo(left: &[f32], right: &[f32], settings: Settings) -> Vec<Vec<f32>> {
    drive(
        &mut engine(RATE, 2),
        &[left, right],
        &[256],
        &[(0, settings)],
    )
}

#[test]
fn with_harmony_off_its_controls_change_nothing_and_once_it_has_faded_nor_does_its_past() {
    let voice = phrase(RATE, 1).samples;
    let lead = |s: &mut Settings| (s.pitch, s.tune, s.scale) = (3.0, Tune::Scale, Scale::Major);
    let plain = play(RATE, &voice, with(lead));
    let on = quintet(|s| {
        lead(s);
        s.lead_level = -20.0;
    });
    let mut off = on;
    off.harmony = Harmony::Off;
    assert_eq!(first_difference(&play(RATE, &voice, off), &plain), None);
    let after = automate(RATE, &voice, &in_turn(&[on, off], 32_000));
    assert!(peak(&difference(&after[..32_000], &plain[..32_000])) > 0.1);
    assert_eq!(first_difference(&after[48_000..], &plain[48_000..]), None);
}

#[test]
fn voices_come_go_and_move_without_a_click_in_blocks_of_any_size() {
    let voice = steady_vowel(RATE, 196.0, 2.0);
    let chord = |notes: [u8; 3]| {
        quintet(|s| {
            s.harmony = Harmony::Midi;
            s.midi_voices = std::array::from_fn(|n| Some((*notes.get(n)?, 100)));
        })
    };
    let states = [
        Settings::default(),
        quintet(|_| {}),
        quintet(|s| {
            (s.voice_1, s.voice_2, s.humanise) = (Interval::OctaveUp, Interval::Off, 100.0)
        }),
        quintet(|s| (s.lead_level, s.voice_1_formant, s.humanise) = (-60.0, -5.0, 0.0)),
        chord([48, 60, 67]),
        chord([72, 50, 67]),
        Settings::default(),
    ];
    let changes = in_turn(&states, 12_007);
    let output = automate(RATE, &voice, &changes);
    let click = click_db(&output[4_800..], RATE);
    assert!(click < -70.0, "{click:.1} dB");
    assert_blocks_do_not_matter(&voice, &changes, &output);

    let voice = phrase(RATE, 1).samples;
    let changes = [(
        0,
        quintet(|s| (s.latency, s.lead_level) = (Latency::Live, -9.0)),
    )];
    assert_blocks_do_not_matter(&voice, &changes, &automate(RATE, &voice, &changes));
}

#[test]
fn a_bounce_repeats_after_a_reset() {
    let voice = &phrase(RATE, 1).samples[20_000..];
    let (settings, mut used) = (quintet(|_| {}), engine(RATE, 1));
    drive(
        &mut used,
        &[&voice[..70_003]],
        &[100],
        &[(0, quintet(|s| s.pitch = 4.0))],
    );
    used.reset();
    let again = drive(&mut used, &[voice], &[256], &[(0, settings)]);
    assert_eq!(
        first_difference(&again[0], &play(RATE, voice, settings)),
        None
    );
}

#[test]
fn hiss_is_heard_once_at_the_level_of_the_loudest_voice_also_over_a_hum() {
    let hiss = Singer::new(RATE, 1).fricative(0.5).finish().samples;
    for hum in [0.0, 0.1] {
        let sound = difference(&hiss, &scaled(&steady_vowel(RATE, 150.0, 0.5), hum));
        for (lead_db, voice_db, gain) in [(0.0, 0.0, 1.0), (-60.0, 0.0, 1.0), (-6.0, 6.0, 1.995)] {
            let settings = quintet(|s| (s.lead_level, s.voice_2_level) = (lead_db, voice_db));
            let want = scaled(&delayed(&sound, latency(RATE)), gain);
            let error = difference(&play(RATE, &sound, settings), &want);
            assert!(
                peak(during(&error, RATE, 0.15..0.48)) < 1e-3,
                "{hum}, {lead_db} dB"
            );
        }
    }
}

#[test]
fn a_bright_buzz_is_no_hiss() {
    let pulses: Vec<f32> = (0..24_000).map(|n| f32::from(n % 200 == 0) * 0.5).collect();
    let output = play(
        RATE,
        &pulses,
        voice_alone(|s| s.voice_1 = Interval::FifthUp),
    );
    let [sung, fifth] = [240.0, 240.0 * ratio(6.0)].map(|hz| amplitude(&output[9_600..], RATE, hz));
    assert!(fifth > 10.0 * sung, "{fifth} against {sung}");
}

#[test]
fn real_sibilants_are_no_louder_with_four_voices() -> Result<()> {
    for (name, recording) in xtask::corpus::recordings(&["singing"])? {
        let (rate, voice) = (recording.rate, &recording.channels[0]);
        let voice = &voice[..voice.len().min(frames(rate, 3.0))];
        let (output, step) = (render(rate, voice, quintet(|_| {})), frames(rate, 0.02));
        let energy = |sound: &[f32]| sound.iter().map(|x| x * x).sum::<f32>();
        // The energy of the change is that of a sine at 4 kHz, or more.
        let least = 2.0 - 2.0 * (std::f32::consts::TAU * 4_000.0 / rate as f32).cos();
        let treble = |sound: &[f32]| energy(&difference(&sound[1..], &sound[..sound.len() - 1]));
        let pairs = voice.chunks_exact(step).zip(output.chunks_exact(step));
        let (before, after) = pairs
            .filter(|(sung, _)| treble(sung) > least * energy(sung))
            .fold((0.0, 0.0), |sums, (a, b)| {
                (sums.0 + treble(a), sums.1 + treble(b))
            });
        assert!(after <= 1.26 * before, "{name}: {after} for {before}");
    }
    Ok(())
}

#[test]
fn a_voice_starts_with_the_lead_and_ends_within_the_tail() {
    let take = Singer::new(RATE, 1)
        .rest(0.2)
        .note(Vowel::A, 0.4, |_| 220.0)
        .rest(0.3);
    let voice = take.finish().samples;
    for latency in [Latency::Studio, Latency::Live] {
        for (humanise, most_late_s) in [(0.0, 0.003), (100.0, 0.045)] {
            let mut engine = engine(RATE, 1);
            let settings =
                quintet(|s| (s.latency, s.lead_level, s.humanise) = (latency, -60.0, humanise));
            let output = drive(&mut engine, &[&voice], &[64], &[(0, settings)]).remove(0);
            let want_s = if latency == Latency::Live {
                0.005
            } else {
                0.02
            };
            assert_eq!(engine.latency(), frames(RATE, want_s));
            let late_s = sounding_spans_s(&output, RATE)[0].start - 0.2 - want_s;
            assert!((0.0..most_late_s).contains(&late_s), "{late_s}");
            assert!(peak(&output[frames(RATE, 0.6) + engine.tail()..]) < 1e-4);
        }
    }
}

#[test]
fn pan_keeps_the_power_and_loses_neither_channel() {
    let (voice, silence) = (steady_vowel(RATE, 220.0, 0.5), vec![0.0; 24_000]);
    let levels = |right: &[f32], pan: f32| {
        let output = stereo(&voice, right, voice_alone(|s| s.voice_1_pan = pan));
        [0, 1].map(|side| level_db(&output[side][9_600..]) - level_db(&voice))
    };
    for (right, pan, want) in [
        (&voice, 0.0, [0.0, 0.0]),
        (&voice, -50.0, [2.55, -6.99]),
        (&voice, 100.0, [f64::NEG_INFINITY, 3.01]),
        (&silence, 0.0, [0.0, f64::NEG_INFINITY]),
        (&silence, 100.0, [f64::NEG_INFINITY, -3.01]),
    ] {
        for (db, want) in levels(right, pan).into_iter().zip(want) {
            assert!(
                db == want || (db - want).abs() < 0.3,
                "{db} dB for {want} at {pan}"
            );
        }
    }
}

#[test]
fn two_voices_at_unison_are_unlike_with_humanise_and_in_line_without() {
    let voice = steady_vowel(RATE, 196.0, 4.0);
    for (humanise, likeness) in [(0.0, 0.98..1.01), (30.0, -0.3..0.3), (100.0, -0.3..0.3)] {
        let double = voice_alone(|s| {
            (s.voice_1, s.voice_2, s.voice_2_level) = (Interval::Unison, Interval::Unison, 0.0);
            (s.voice_1_pan, s.voice_2_pan, s.humanise) = (-100.0, 100.0, humanise);
        });
        let sides = stereo(&voice, &voice, double);
        let dot = |a: usize, b: usize| {
            sides[a]
                .iter()
                .zip(&sides[b])
                .map(|(a, b)| a * b)
                .sum::<f32>()
        };
        let found = dot(0, 1) / (dot(0, 0) * dot(1, 1)).sqrt();
        assert!(likeness.contains(&found), "{found} at {humanise} %");
    }
}

#[test]
fn the_input_s_dc_offset_is_not_multiplied() {
    let take = Singer::new(RATE, 1)
        .rest(1.0)
        .note(Vowel::A, 1.0, |_| 200.0);
    let voice: Vec<f32> = take.finish().samples.iter().map(|x| x + 0.02).collect();
    let output = play(RATE, &voice, quintet(|_| {}));
    let mean = during(&output, RATE, 1.1..1.9).iter().sum::<f32>() / 38_400.0;
    assert!((mean - 0.02).abs() < 0.003, "{mean}");
}
