//! Backing singers: Follow Side-chain, Harmony Tune and Harmony Vibrato.

use esola::{Harmony, Interval, Latency, LookAhead, Renderer, Scale, Settings, Tune};
use xtask::band::Band;
use xtask::probe::{cents_off, click_db};
use xtask::singer::{band_limited_vowel, faded_out, hz_of, melody, phrase, steady_vowel, vibrato};

use crate::rig::*;

const MAJOR: &[f64] = &[45.0, 52.0, 57.0, 61.0, 64.0];
const MINOR: &[f64] = &[45.0, 52.0, 57.0, 60.0, 64.0];

fn follower(edit: impl FnOnce(&mut Settings)) -> Settings {
    voice_alone(|s| {
        (s.follow_side_chain, s.scale) = (true, Scale::Chromatic);
        edit(s);
    })
}

/// Without the latency.
fn accompanied(voice: &[f32], side: &[f32], settings: Settings, block: usize) -> Vec<f32> {
    bounce_beside(&mut engine(RATE, 1), voice, side, &[(0, settings)], block)
}

#[track_caller]
fn assert_note(output: &[f32], seconds: std::ops::Range<f64>, note: f64) {
    let off = cents_off(during(output, RATE, seconds.clone()), RATE, hz_of(note));
    assert!(off < 3.0, "{off:.1} cents from {note} during {seconds:?}");
}

#[test]
fn the_third_follows_the_guitar_and_with_foresight_is_on_time() {
    let voice = faded_out(RATE, steady_vowel(RATE, hz_of(57.0), 2.0));
    let guitar = Band::strumming(RATE, &[MINOR, MAJOR], 1.0).samples;
    let mut renderer = Renderer::new(RATE, 1, &follower(|_| {})).unwrap();
    guitar
        .chunks(1_000)
        .for_each(|piece| renderer.hear_chords(piece));
    let mut rendered = Vec::new();
    renderer.push(&voice, &mut rendered);
    renderer.finish(&mut rendered);
    let play = |edit: fn(&mut Settings)| accompanied(&voice, &guitar, follower(edit), 256);
    for (output, late_s) in [
        (play(|_| {}), 0.17),
        (play(|s| s.latency = Latency::Live), 0.19),
        (play(|s| s.look_ahead = LookAhead::Short), 0.06),
        (rendered, 0.06),
    ] {
        assert_note(&output, late_s..late_s + 0.1, 60.0);
        assert_note(&output, 0.86..0.96, 60.0);
        assert_note(&output, 1.0 + late_s..1.1 + late_s, 61.0);
        assert!(click_db(during(&output, RATE, 0.1..1.9), RATE) < -60.0);
    }
}

#[test]
fn tune_takes_the_chord_as_it_takes_keys_and_keys_go_first() {
    let voice = steady_vowel(RATE, hz_of(59.7), 0.8);
    let guitar = Band::strumming(RATE, &[MAJOR], 0.8).samples;
    type Edit = fn(&mut Settings);
    let cases: [(Edit, f64); 5] = [
        (|_| {}, 61.0),
        (|s| s.skip_c_sharp = true, 57.0),
        (|s| s.tune = Tune::Robot, 57.0),
        (|s| s.hold(&[(43, 90), (47, 90), (50, 90)], 0.0), 59.0),
        (|s| s.follow_side_chain = false, 60.0),
    ];
    for (edit, want) in cases {
        let mut settings = with(|s| (s.tune, s.follow_side_chain) = (Tune::Scale, true));
        edit(&mut settings);
        assert_note(&accompanied(&voice, &guitar, settings, 256), 0.4..0.7, want);
    }
}

#[test]
fn the_side_chain_changes_no_more_than_the_chord_in_blocks_of_any_size() {
    let voice = &phrase(RATE, 1).samples[..frames(RATE, 1.8)];
    let guitar = Band::strumming(RATE, &[MINOR, MAJOR, MINOR], 0.6).samples;
    let trio = follower(|s| (s.lead_level, s.harmony_tune, s.harmony_vibrato) = (0.0, 70.0, 50.0));
    let whole = accompanied(voice, &guitar, trio, usize::MAX);
    for block in [1, 17, 513] {
        assert_eq!(
            first_difference(&accompanied(voice, &guitar, trio, block), &whole),
            None
        );
    }
    let mut deaf = trio;
    deaf.follow_side_chain = false;
    let alone = bounce(RATE, voice, &[(0, deaf)]);
    assert!(alone != whole);
    for side in [vec![], vec![0.0; voice.len()], vec![f32::NAN; voice.len()]] {
        assert_eq!(
            first_difference(&accompanied(voice, &side, trio, 256), &alone),
            None
        );
    }
    let shift = with(|s| (s.pitch, s.follow_side_chain) = (4.0, true));
    let plain = bounce(RATE, voice, &[(0, settings(4.0, 1.0))]);
    assert_eq!(
        first_difference(&accompanied(voice, &guitar, shift, 256), &plain),
        None
    );
}

#[test]
fn harmony_tune_goes_its_share_of_the_way_and_leaves_the_lead_alone() {
    type Edit = fn(&mut Settings);
    let cases: [(Edit, f64); 8] = [
        (|_| {}, 60.0),
        (|s| s.harmony_tune = 75.0, 59.9),
        (|s| s.harmony_tune = 25.0, 59.7),
        (|s| s.voice_1 = Interval::OctaveDown, 45.0),
        (|s| s.scale = Scale::Chromatic, 61.0),
        (|s| s.pitch = 3.2, 64.0),
        (|s| s.reference = 430.0, 59.602),
        (|s| s.latency = Latency::Live, 60.0),
    ];
    let flat = steady_vowel(RATE, hz_of(56.6), 0.7);
    for (edit, want) in cases {
        let mut settings = voice_alone(|s| s.harmony_tune = 100.0);
        edit(&mut settings);
        assert_note(&play(RATE, &flat, settings), 0.3..0.7, want);
    }
    let voice = &phrase(RATE, 1).samples[..frames(RATE, 2.0)];
    for tune in [Tune::Off, Tune::Scale] {
        let lead = with(|s| (s.pitch, s.tune) = (2.0, tune));
        let mut muted = lead;
        (muted.harmony, muted.voice_1_level) = (Harmony::Intervals, -60.0);
        (muted.harmony_tune, muted.harmony_vibrato) = (100.0, 100.0);
        assert_eq!(
            first_difference(&play(RATE, voice, muted), &play(RATE, voice, lead)),
            None
        );
    }
}

#[test]
fn a_tuned_voice_follows_a_melody_and_the_knob_without_a_click() {
    let voice = melody(RATE, &[56.7, 59.3, 59.8, 62.2], 0.4);
    let amounts = [0.0, 100.0, 30.0, 100.0, 100.0, 100.0];
    let states = amounts
        .map(|amount| voice_alone(|s| (s.harmony_tune, s.scale) = (amount, Scale::Chromatic)));
    let output = automate(RATE, &voice, &in_turn(&states, frames(RATE, 0.15)));
    assert!(click_db(during(&output, RATE, 0.1..1.5), RATE) < -60.0);
    for (start_s, note) in [(0.18, 61.0), (0.55, 63.0), (0.95, 64.0), (1.35, 66.0)] {
        assert_note(&output, start_s..start_s + 0.11, note);
    }
}

#[test]
fn harmony_vibrato_puts_the_singer_s_around_the_voice_s_own_note() {
    let voice = band_limited_vowel(RATE, 2.0, vibrato(hz_of(56.8), 50.0));
    type Edit = fn(&mut Settings);
    let played: Edit = |s| (s.harmony, s.midi_voices[0]) = (Harmony::Midi, Some((60, 127)));
    let ways: [Edit; 3] = [
        played,
        |s| s.harmony_tune = 100.0,
        |s| (s.tune, s.glide) = (Tune::Scale, 0.0),
    ];
    for (way, edit) in ways.into_iter().enumerate() {
        for share in [0.0, 0.5, 1.0] {
            let mut settings = voice_alone(|s| s.harmony_vibrato = 100.0 * share as f32);
            edit(&mut settings);
            let output = play(RATE, &voice, settings);
            let notes = Vec::from_iter(
                contour(during(&output, RATE, 0.8..1.9), RATE)
                    .into_iter()
                    .flatten(),
            );
            let mean = notes.iter().sum::<f64>() / notes.len() as f64;
            let power =
                notes.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / notes.len() as f64;
            let depth = (2.0 * power).sqrt();
            let is_right = (mean - 60.0).abs() < 0.03 && (depth - 0.5 * share).abs() < 0.06;
            assert!(
                is_right,
                "way {way} at {share}: {depth:.2} around {mean:.2}"
            );
        }
    }
}
